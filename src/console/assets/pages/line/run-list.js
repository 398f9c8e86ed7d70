// The recorded runs within History's filter, which can be searched further.

import { useRef } from "../../vendor/hooks.js";
import { query } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { replace } from "../../base/route.js";
import { session } from "../../base/session.js";
import { Button, Form, Input, Select } from "../../ui/forms.js";
import { Loaded, Section } from "../../ui/layout.js";
import { ScoreTable } from "../../ui/scores.js";

/** @import { Draft } from "../../base/drafts.js" */
/** @import { Fields, Query, ScoreEntry } from "../../types.js" */

const PAGE = 50;
/** Each with its title, and its filter. @type {Record<string, [string, Query]>} */
const KINDS = {
  "": ["All runs", {}],
  passed: ["Passed", { passed: true }],
  failed: ["Failed, or without a verdict", { passed: false }],
  unchecked: ["Failed, and not checked", { passed: false, marked: false, errors: false }],
  good: ["Found good", { mark: "good" }],
  bad: ["Found bad", { mark: "bad" }],
  disputed: ["Marked bad, and then changed", { disputed: true }],
  "good-master": ["The good master part", { master: "good" }],
  "bad-master": ["The bad master part", { master: "bad" }],
  episodes: ["Alarms of endless monitoring", { episodes: true }],
};

/** `scope` is what the whole page is filtered by. @param {{ fields: Fields, scope: Query, draft: Draft<Fields>, search: () => void }} props */
export function RunList({ fields, scope, draft, search }) {
  const { serial = "", show: kind = "" } = fields;

  const filter = { ...scope, errors: true, serial_contains: serial, ...KINDS[kind]?.[1] };
  // The length is in the address, so that Back finds the list as it was. An action reads it again.
  const length = useRef(PAGE);
  length.current = Number(fields.rows) || PAGE;
  const source = useData(
    (api) => Promise.all([api.countScores(filter), api.all("v1/scores", filter, length.current)]),
    [JSON.stringify(filter)],
    { patience: 60_000 },
  );
  const more = () => {
    length.current *= 3;
    replace(`#/history${query({ ...fields, rows: length.current })}`);
  };
  /** @param {[number, ScoreEntry[]]} loaded */
  const show = ([total, scores]) => html`
    <p class="row">
      <strong role="status">${scores.length < total ? `The latest ${whole(scores.length)} of ` : ""}${count(total, "run")}</strong>
      ${
        total > 0 &&
        !session.upstream &&
        html`<a class="screen-only" href="v1/scores.csv${query(filter)}" download="scores.csv">Export all as CSV</a>
        <a class="screen-only" href="v1/runs.parquet${query({ ...filter, errors: undefined })}" download="runs.parquet">Export their samples as Parquet</a>`
      }
    </p>
    <${ScoreTable} scores=${scores} empty="No run matches." />
    ${scores.length < total && html`<${Button} work=${more}>Show more<//>`}
  `;
  return html`<${Section} title="Runs">
    <div class="inline">
      <${Form} verb="Search" work=${search}>
        <${Input} label="Serial, or a part of it" ...${draft.bind("serial")} />
        <${Select} label="Which" options=${Object.entries(KINDS).map(([name, [title]]) => [name, title])} ...${draft.bind("show")} />
      <//>
    </div>
    <${Loaded} source=${source} show=${show} />
  <//>`;
}
