// Scoring files by hand.

import { Refusal, call, multipart, path } from "../../base/api.js";
import { useDraft } from "../../base/drafts.js";
import { count, typedTime } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { FileDrop } from "../../ui/files.js";
import { Check, Form, Input, Select } from "../../ui/forms.js";
import { Answer, Fold, Section, Table } from "../../ui/layout.js";
import { UnitLink, Verdict, standing } from "../../ui/scores.js";
import { Hint, Notice, Warnings, sentence } from "../../ui/text.js";
import { ConditionFields, statedConditions } from "../datasets/conditions.js";
import { ReadOptions, readOptions, useColumns } from "../datasets/read-options.js";
import { activeVersion } from "./list.js";

/** @import { Api, Child, Fields, ModelVisit } from "../../types.js" */
/** @typedef {Api["Score"] | Api["Unscored"]} Result */

const ONE_SERIAL =
  "A serial is for one run. Of several, the last would count as a retest of the others. Choose one, or clear the serial";
const KINDS = [
  ["", "A unit"],
  ["good", "The good master part"],
  ["bad", "The bad master part"],
];
/** What is about the files, and so must not carry over to the next unit. */
const OF_FILES = {
  files: /** @type {File[]} */ ([]),
  requestId: "",
  serial: "",
  tested_at: "",
  master: "",
  options: /** @type {Fields} */ ({}),
};
const EMPTY = {
  ...OF_FILES,
  station: "",
  position: "",
  labels: "",
  conditions: /** @type {Fields} */ ({}),
  isTrial: false,
};

/** @type {Record<string, (result: Result) => Child>} */
const COLUMNS = {
  Verdict: (result) => html`<${Verdict} score=${result} />`,
  Unit: (result) => html`<${UnitLink} score=${result} />`,
  Finding: (result) =>
    "error" in result ? sentence(result.error.detail) : !result.passed && sentence(result.summary),
};

/** @param {{ results: Result[] }} props */
function Results({ results }) {
  const refused = results.filter((result) => "error" in result).length;
  const passed = results.filter((result) => result.passed).length;
  const tones = results.map((result) => standing(result)[0]);
  const tone = /** @type {const} */ (["fail", "warn", "plain"]).find((one) => tones.includes(one)) ?? "pass";
  const headline = `${passed} of ${count(results.length, "run")} passed${refused ? `, and ${refused} got no verdict` : ""}`;
  const scores = results.filter((result) => "id" in result);
  const warnings = new Map(
    scores.flatMap((score) => score.warnings).map((warning) => [warning.code, warning]),
  );
  const rows = results.toSorted((a, b) => Number(a.passed) - Number(b.passed));
  return html`<${Answer} tone=${tone} headline=${headline}>
    ${scores.some(({ id }) => !id) && html`<${Hint}>This was a trial, and nothing was recorded.<//>`}
    <${Warnings} list=${[...warnings.values()]} />
    <${Table} rows=${rows} id=${results.indexOf.bind(results)} columns=${COLUMNS} most=${20} />
  <//>`;
}

/** @param {string} url @param {FormData} body @param {boolean} isOneUnit @returns {Promise<{ results: Result[] }>} */
async function send(url, body, isOneUnit) {
  if (!isOneUnit) return call("POST", `${url}/score-batch`, body);
  try {
    return { results: [await call("POST", `${url}/score`, body)] };
  } catch (error) {
    throw error instanceof Refusal && error.code === "several_runs" ? new Error(ONE_SERIAL) : error;
  }
}

/** So that pressing Score again after a lost answer records nothing twice. */
const newRequestId = () => `console:${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;

/** @param {ModelVisit} visit */
export function ScoreRuns({ model, url }) {
  // The results are in the draft, so that they are still there after a look at one of their reports.
  const draft = useDraft(
    `score ${model.name}`,
    { ...EMPTY, results: /** @type {Result[]} */ ([]) },
    { isStored: false },
  );
  const {
    files,
    requestId,
    serial,
    station,
    position,
    master,
    labels,
    conditions,
    options,
    isTrial,
    results,
  } = draft.values;
  const columns = useColumns(files, options);
  const active = activeVersion(model);
  if (!active) return html`<${Notice}>No version is active, so nothing can be scored.<//>`;

  const score = async () => {
    if (!files.length) throw new Error("Choose a file first");
    if (serial.trim() && files.length > 1) throw new Error(ONE_SERIAL);
    draft.set({ results: [] });
    const about = {
      serial,
      station,
      position,
      master,
      tested_at: typedTime(draft.values.tested_at),
      request_id: requestId,
    };
    const repeated = {
      label: labels.split(",").map((label) => label.trim()),
      condition: statedConditions(conditions),
    };
    const body = multipart(files, {
      ...readOptions(options),
      ...about,
      ...repeated,
      record: !isTrial,
      steps: false,
    });
    const answer = await send(url, body, serial.trim() !== "");
    const [first, second] = answer.results;
    const id = !second && "id" in first && first.id;
    const isFinished = !isTrial && answer.results.some((result) => "id" in result);
    draft.set({ ...(isFinished && OF_FILES), results: id ? [] : answer.results });
    if (id) go(path`#/scores/${id}`);
  };
  /** @param {File[]} chosen */
  const keep = (chosen) => draft.set({ files: chosen, requestId: newRequestId(), results: [] });
  /** @param {File[]} chosen */
  const take = (chosen) => {
    keep(chosen);
    draft.set({ options: {} });
  };
  const others = [
    position && "position",
    master && "master part",
    labels && "labels",
    draft.values.tested_at && "time",
  ].filter(Boolean);
  return html`
    <${Section} title="Score runs with version ${active.version}">
      <${Form} verb="Score" work=${score}>
        <${FileDrop} label="Drop new runs here, with the same signals as the good ones." files=${files} take=${take} keep=${keep} />
        <div class="fields">
          <${Input} label="Serial" ...${draft.bind("serial")} />
          <${Input} label="Station" ...${draft.bind("station")} />
          <${ConditionFields} names=${active.conditions.filter((name) => name !== "station")} ...${draft.bind("conditions")} />
        </div>
        <${Check} label="Only a trial: record nothing" ...${draft.bind("isTrial")} />
        <${Fold} title="More about the test${others.length ? `: ${others.join(", ")}` : ""}">
          <div class="fields">
            <${Select} label="What was tested" options=${KINDS} ...${draft.bind("master")} />
            <${Input} label="Position" hint="Which of a unit's joints" ...${draft.bind("position")} />
            <${Input} label="Labels" placeholder="e.g. lot:7, shift:B" ...${draft.bind("labels")} />
            <${Input} label="Tested at" type="datetime-local" hint="Now, if left empty" ...${draft.bind("tested_at")} />
          </div>
        <//>
        <${ReadOptions} ...${draft.bind("options")} columns=${columns.data} />
      <//>
    <//>
    <div aria-live="polite">${results.length > 0 && html`<${Results} results=${results} />`}</div>
  `;
}
