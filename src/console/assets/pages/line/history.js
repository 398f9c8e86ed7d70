// The recorded runs and their figures. One filter holds for all of the page, so a filtered page is a shift's report.

import { now, path, query, unlessGone } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { timeField, typedTime } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { session } from "../../base/session.js";
import { Form, Input, Select } from "../../ui/forms.js";
import { Fold, Loaded, Section, Title, byName } from "../../ui/layout.js";
import { Hint } from "../../ui/text.js";
import { Capabilities, Causes } from "./quality.js";
import { RunList } from "./run-list.js";
import { PERIODS, TIME_ZONE, Totals, YieldByPeriod } from "./yield.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Capability, Fields, ModelEntry, ParetoRow, Query, StatsRow, Visit } from "../../types.js" */

/** @typedef {ReturnType<typeof useFilter>} PageFilter */

const DAY = 86_400_000;
const UNFILTERED = {
  model: "",
  station: "",
  from: "",
  to: "",
  label: "",
  position: "",
  version: "",
  per: "day",
  starts: "00:00",
  serial: "",
  show: "",
};

/** @param {Fields} fields @returns {Query} */
const scopeOf = ({ model, station, label, position, version, from, to }) => ({
  ...{ model, station, label, position, version },
  from: typedTime(from),
  to: typedTime(to, { isEnd: true }),
});

/** @param {Fields} fields */
function scopeInWords({ model, version, station, position, label, from, to }) {
  const parts = [
    model || "All models",
    version && `version ${version}`,
    station && `station ${station}`,
    position && `position ${position}`,
    label && `label ${label}`,
  ];
  const span = [from && `from ${from}`, to && `until ${to}`].filter(Boolean).join(" ").replaceAll("T", " ");
  return [...parts, span || "all time"].filter(Boolean).join(", ");
}

/** Both forms of the page share one draft, so that either button applies all that was typed. @param {Fields} fields */
function useFilter(fields) {
  const present = Object.fromEntries(
    Object.entries(UNFILTERED).map(([name, usual]) => [name, fields[name] ?? usual]),
  );
  const draft = useDraft("history", present);
  /** @param {Fields} [changes] */
  const apply = (changes) => {
    const chosen = Object.entries({ ...draft.values, ...changes }).map(([name, text]) => [name, text.trim()]);
    const { from, to } = Object.fromEntries(chosen);
    if (from && to && from > to) throw new Error("“From” is after “Until”");
    go(`#/history${query({ ...fields, ...Object.fromEntries(chosen), rows: undefined })}`);
    draft.clear();
  };
  return { draft, apply };
}

/** @param {{ filter: PageFilter, models: string[] }} props */
function Filter({ filter: { draft, apply }, models }) {
  const spans = Object.entries({ "Last 24 hours": 1, "Last 7 days": 7, "All time": 0 }).map(
    ([text, days]) =>
      html`<button type="button" class="quiet" onClick=${() => apply({ from: days ? timeField(now() - days * DAY) : "", to: "" })}>${text}</button>`,
  );
  const isRefined = ["label", "position", "version"].some((name) => draft.values[name]);
  return html`<section class="card screen-only">
    <${Form} verb="Filter" work=${() => apply()} beside=${spans}>
      <div class="fields">
        <${Select} label="Model" options=${[["", "All"], ...models]} ...${draft.bind("model")} />
        <${Input} label="Station" class="short" ...${draft.bind("station")} />
        <${Input} label="From" type="datetime-local" ...${draft.bind("from")} />
        <${Input} label="Until" type="datetime-local" ...${draft.bind("to")} />
        <${Select} label="Yield for each" options=${Object.entries(PERIODS).map(([name, [title]]) => [name, title])} ...${draft.bind("per")} />
        <${Input} label="The day begins at" type="time" ...${draft.bind("starts")} />
      </div>
      <${Fold} title="Label, position and version" isOpen=${isRefined}>
        <div class="fields">
          <${Input} label="Label" placeholder="e.g. lot:7" ...${draft.bind("label")} />
          <${Input} label="Position" ...${draft.bind("position")} />
          <${Input} label="Version" class="short" inputmode="numeric" ...${draft.bind("version")} />
        </div>
      <//>
    <//>
  </section>`;
}

/** @param {Reader} api @param {Query} scope @param {Fields} fields @param {boolean} hasLimits */
function loadFigures(api, { model, ...scope }, { per, starts }, hasLimits) {
  const url = path`v1/models/${String(model)}`;
  /** @type {[Promise<StatsRow[]>, Promise<ParetoRow[]>, Promise<Capability[]> | Capability[]]} */
  const requests = [
    api.all(`${url}/stats`, { ...scope, bucket: per, tz: TIME_ZONE, day_starts: starts }),
    api.all(`${url}/pareto`, scope).catch((error) => unlessGone(error) ?? []),
    hasLimits ? api.all(`${url}/capability`, scope).catch((error) => unlessGone(error) ?? []) : [],
  ];
  return Promise.all(requests);
}

/** @param {{ scope: Query, fields: Fields, model?: ModelEntry }} props */
function Figures({ scope, fields, model }) {
  const hasVersion = Boolean(model && (model.active_version || fields.version));
  const subject = [JSON.stringify(scope), fields.per, fields.starts, hasVersion];
  const source = useData((api) => loadFigures(api, scope, fields, hasVersion), subject, { patience: 60_000 });
  /** @param {[StatsRow[], ParetoRow[], Capability[]]} loaded */
  const show = ([rows, causes, limits]) => html`
    <${Section} title=${scopeInWords(fields)}><${Totals} rows=${rows} /><//>
    <${Section} title="Yield for each ${PERIODS[fields.per][0].toLowerCase()}"><${YieldByPeriod} rows=${rows} fields=${fields} /><//>
    <${Section} title="Failures by cause"><${Causes} causes=${causes} /><//>
    ${limits.length > 0 && html`<${Section} title="Capability against the fixed limits"><${Capabilities} limits=${limits} /><//>`}
  `;
  return html`<${Loaded} source=${source} show=${show} />`;
}

/** @param {{ given: Fields, models: ModelEntry[] }} props */
function History({ given, models }) {
  const names = models.map(byName);
  // With one model there is nothing to choose, unless the user has asked for all.
  const only = names.length === 1 && !Object.keys(given).length ? names[0] : "";
  /** @type {Fields} */
  const fields = {
    ...given,
    model: given.model ?? only,
    per: given.per in PERIODS ? given.per : UNFILTERED.per,
  };
  const [scope, filter] = [scopeOf(fields), useFilter(fields)];
  const hasFigures = fields.model && !session.upstream;
  return html`
    <${Filter} filter=${filter} models=${names} />
    ${
      hasFigures
        ? html`<${Figures} scope=${scope} fields=${fields} model=${models.find(({ name }) => name === fields.model)} />`
        : html`<${Hint}>${scopeInWords(fields)}. ${session.upstream ? "Yield and causes are at the server." : "Choose a model to see its yield and the causes of its failures."}<//>`
    }
    <${RunList} fields=${fields} scope=${scope} draft=${filter.draft} search=${() => filter.apply()} />
  `;
}

/** @param {Visit} visit */
export function HistoryPage({ fields }) {
  const source = useData((api) => api.all("v1/models"), []);
  /** @param {ModelEntry[]} models */
  const show = (models) => html`<${History} given=${fields} models=${models} />`;
  return html`
    <${Title} text="History"><button type="button" onClick=${() => print()}>Print</button><//>
    <${Loaded} source=${source} show=${show} />
  `;
}
