// Whether a model can be trusted, and its versions.

import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, percent, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Answer, Facts, Loaded, Section, Table } from "../../ui/layout.js";
import { Hint, Time, sentence } from "../../ui/text.js";
import { FITNESS, Status, isPending, reportAddress } from "../training/status.js";
import { activeVersion } from "./list.js";

/** @import { Api, Child, ModelVisit, Version } from "../../types.js" */

/** @param {{ version: Version, url: string }} props */
function Proof({ version, url }) {
  const source = useData(
    (api) => api.get(`${url}/feedback`, { version: version.version }),
    [version.version],
    { every: 15_000 },
  );
  /** @param {Api["FeedbackSummary"]} line */
  const show = (line) => {
    if (!line.runs) return html`<${Hint}>It has not scored a unit yet.<//>`;
    const entries = {
      Scored: html`<a href=${path`#/history?model=${version.name}&version=${version.version}`}>${count(line.runs, "run")}</a>`,
      Failed: whole(line.failed),
      "Failed, but found good": whole(line.confirmed_false_alarms),
      "Passed, but found bad": whole(line.confirmed_misses),
      "Failed, and not yet checked": line.unmarked_failures
        ? html`<a href=${path`#/models/${version.name}/review`}>${whole(line.unmarked_failures)}</a>`
        : 0,
    };
    return html`<${Facts} isLarge entries=${entries} />
      <${Hint}>These runs prove that at most ${percent(line.false_alarm_bound)} of good units fail, with 95% confidence. Each failure that nobody has checked counts as a good unit.<//>`;
  };
  return html`<${Section} title="On the line so far"><${Loaded} source=${source} show=${show} /><//>`;
}

/** @type {Record<string, (version: Version) => Child>} */
const COLUMNS = {
  Version: (version) => html`<a href=${reportAddress(version)}>Version ${version.version}</a>`,
  Status: (version) =>
    html`<${Status} version=${version} /> ${isPending(version) && html`<progress value=${version.progress} aria-label="Training" />`}`,
  Use: (version) =>
    version.active
      ? html`<strong>Active</strong>`
      : version.fitness && html`<a href="${reportAddress(version)}/comparison">Compare and activate</a>`,
  "Good runs": ({ dataset }) => dataset,
  "May fail": ({ alpha }) => percent(alpha),
  Created: ({ created_at }) => html`<${Time} at=${created_at} />`,
};

/** @param {ModelVisit} visit */
export function Versions({ model, url }) {
  const active = activeVersion(model);
  const [tone, fitness] = FITNESS[active?.fitness?.level ?? "weak"];
  // The model itself lists only its latest versions.
  const hasEarlier = model.latest_version > model.versions.length && model.latest_version > 100;
  const earlier = useData(
    async (api) => (hasEarlier ? /** @type {Version[]} */ (await api.all(`${url}/versions`)) : []),
    [hasEarlier],
  );
  const isListed = (/** @type {Version} */ old) =>
    model.versions.some(({ version }) => version === old.version);
  const rows = [...(earlier.data ?? []).filter((old) => !isListed(old)), ...model.versions].sort(
    (a, b) => b.version - a.version,
  );
  return html`
    ${
      active?.fitness
        ? html`<${Answer} tone=${tone} headline="Version ${active.version} is active: ${fitness.toLowerCase()}">
            <p class="lead">${sentence(active.fitness.summary)}</p>
            <p><a href=${reportAddress(active)}>See the smallest faults that it finds</a></p>
          <//>
          <${Proof} version=${active} url=${url} />`
        : html`<${Answer} tone="warn" headline="No version is active"><p class="lead">Benches get an error until one is.</p><//>`
    }
    <${Section} title="Versions">
      <${Table} rows=${rows} id=${(/** @type {Version} */ row) => row.version} columns=${COLUMNS} most=${20} />
    <//>
  `;
}
