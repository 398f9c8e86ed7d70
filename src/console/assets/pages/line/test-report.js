// One verdict and its reasons. Printed, it is a test report.

import { useState } from "../../vendor/hooks.js";
import { call, nameList, path, unlessGone } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { besides, pValue, percent } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { may } from "../../base/session.js";
import { Confirm, Select } from "../../ui/forms.js";
import { Answer, Facts, Fold, Loaded, Section, Table, Title, byName } from "../../ui/layout.js";
import { Plot } from "../../ui/plot.js";
import { ModelLink, UnitLink, standing } from "../../ui/scores.js";
import { Badge, Hint, Notice, Time, Warnings, capitalised, sentence } from "../../ui/text.js";
import { markUrl } from "../models/marks.js";
import { allowed, measured } from "../training/limit-words.js";
import { TEST_TITLES } from "../training/test-names.js";
import { Evidence, isOfAlpha } from "./evidence.js";
import { Inspection } from "./inspection.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Api, Child, Version, Visit } from "../../types.js" */
/** @typedef {{ score: Api["Score"], version?: Version, url: string }} Props `version` is missing once it is deleted. */

const FIRST_SIGNALS = 3;
const VIEWS = [
  ["both", "Curves, and what stands out"],
  ["signals", "Curves alone"],
  ["spectrum", "Spectra, for vibration"],
  ["phase", "One signal against another"],
];

/** @param {Reader} api @param {string} url */
async function loadScore(api, url) {
  /** @type {Api["Score"]} */
  const score = await api.get(url, { steps: false });
  /** @type {Version | undefined} */
  const version = await api.get(path`v1/models/${score.model}/versions/${score.version}`).catch(unlessGone);
  // A later model may have taken the name.
  return {
    score,
    version: version && Date.parse(version.created_at) <= Date.parse(score.created_at) ? version : undefined,
  };
}

/** @param {Record<string, unknown>} [values] */
const pairs = (values = {}) =>
  Object.entries(values)
    .map((pair) => pair.join(": "))
    .join(", ");

/** @param {Props & { feedback: Api["Feedback"] }} props */
function Verdict({ score, version, feedback }) {
  const [tone, headline] = standing({ ...score, ...feedback });
  const entries = {
    Unit: html`<${UnitLink} score=${{ ...score, run: score.run || "without a name" }} />`,
    Station: score.station,
    Tested: html`<${Time} at=${score.tested_at} />`,
    Model: html`<${ModelLink} name=${score.model} version=${score.version} />`,
    Conditions: pairs(score.conditions),
    Labels: pairs(score.labels),
    Relay: score.relay?.name,
    "Sent by": score.key_name,
  };
  const isDoubtful = score.passed && version?.fitness && version.fitness.level !== "fit";
  return html`<${Answer} tone=${tone} headline=${headline}>
    <p class="lead">${sentence(score.summary)} ${score.likely_fault && html`It looks like <strong>${score.likely_fault}</strong>.`}</p>
    <${Facts} entries=${entries} />
    ${isDoubtful && html`<${Notice}>The version that judged it is ${version.fitness?.level}, so a pass says less than it should.<//>`}
    ${version && score.passed && score.alpha < version.alpha && html`<${Notice}>The bench asked for a looser test than the version's own.<//>`}
    <${Warnings} list=${score.warnings.filter((warning) => !isOfAlpha(warning))} />
  <//>`;
}

/** @param {Props} props */
function Measurements({ score, version }) {
  const rows = score.measurements.map((measurement, place) => ({
    ...measurement,
    limit: version?.limits[place],
  }));
  /** @type {Record<string, false | ((row: typeof rows[0]) => Child)>} */
  const columns = {
    Limit: ({ name }) => name,
    Of: Boolean(version) && (({ limit }) => limit && measured(limit)),
    Allowed: Boolean(version) && (({ limit }) => limit && allowed(limit)),
    Value: (row) =>
      row.measured ? besides(row.value, [row.limit?.low, row.limit?.high]) : "Could not be measured",
    Result: ({ passed }) =>
      html`<${Badge} tone=${passed ? "pass" : "fail"}>${passed ? "Kept" : "Broken"}<//>`,
  };
  return html`<${Section} title="Fixed limits"><${Table} rows=${rows} id=${byName} columns=${columns} /><//>`;
}

/** @param {Props} props */
function Curves({ score, version, url }) {
  const [view, setView] = useState("both");
  const [signal, setSignal] = useState("");
  const names = [...score.channels.map(byName), ...(version?.inputs ?? [])];
  const several = names.length > FIRST_SIGNALS ? `The ${FIRST_SIGNALS} least usual` : "All that were judged";
  const options = signal ? { view, channels: nameList([signal]) } : { view, top: FIRST_SIGNALS };
  return html`<${Section} title="The run beside the good ones">
    <div class="fields screen-only">
      <${Select} label="Show" options=${VIEWS} value=${view} set=${setView} />
      ${names.length > 1 && html`<${Select} label="Signals" options=${[["", several], ...names]} value=${signal} set=${setSignal} />`}
    </div>
    <${Plot} url="${url}/plot.json" options=${options} height=${signal && view !== "phase" ? 280 : undefined} />
    ${view === "both" && html`<${Hint}>A residual is how much more a signal moved in one step than the model expected. A good run stays within its band 95% of the time.<//>`}
  <//>`;
}

/** @type {Record<string, (test: Api["SkippedTest"]) => Child>} */
const SKIPPED_COLUMNS = { Test: ({ name }) => TEST_TITLES[name], Why: ({ reason }) => capitalised(reason) };

/** @param {Props & { feedback: Api["Feedback"] }} props */
function Report(props) {
  const { score, url, feedback } = props;
  const remove = async () => {
    await call("DELETE", url);
    go("#/history");
  };
  return html`
    <${Verdict} ...${props} />
    ${
      score.skipped_tests.length > 0 &&
      html`<${Section} title="Tests that could not judge this run"><${Table} rows=${score.skipped_tests} id=${byName} columns=${SKIPPED_COLUMNS} /><//>`
    }
    ${score.measurements.length > 0 && html`<${Measurements} ...${props} />`}
    <${Curves} ...${props} />
    <${Inspection} id=${score.id} feedback=${feedback} />
    <section class="card screen-only"><${Fold} title="For the statistician"><${Evidence} score=${score} /><//></section>
    <p class="print-only">
      Score ${score.id}, with a p-value of ${pValue(score.log10_p)}. The test is set to fail ${percent(score.alpha)} of good units. That holds
      ${" "}only for units like those that the version was trained on, and does not cover fixed limits. The version's report says what share is proven.
    </p>
    <div class="row screen-only">
      <a class="button" href="${url}/run" download="run-${score.id}.json">Download the samples</a>
      ${
        may("admin") &&
        html`<${Confirm} label="Delete this score" question="Delete this score?" verb="Delete the score" isDangerous work=${remove}>
        <p>It leaves the yield and the unit's record, so an earlier attempt may count in its place. The audit list keeps a note.</p>
      <//>`
      }
    </div>
  `;
}

/** @param {Visit} visit */
export function TestReportPage({ names: [id] }) {
  const url = path`v1/scores/${id}`;
  const source = useData((api) => Promise.all([loadScore(api, url), api.get(markUrl(id))]), [url]);
  /** @param {[Awaited<ReturnType<typeof loadScore>>, Api["Feedback"]]} loaded */
  const show = ([scored, feedback]) => html`<${Report} ...${scored} feedback=${feedback} url=${url} />`;
  const serial = source.data?.[0].score.serial;
  return html`
    <${Title} text="Test report${serial ? `: ${serial}` : ""}"><button type="button" onClick=${() => print()}>Print</button><//>
    <${Loaded} source=${source} show=${show} />
  `;
}
