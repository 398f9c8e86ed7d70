// One version: its training while that lasts, and then its report.

import { call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, number, someOf } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { may } from "../../base/session.js";
import { Confirm } from "../../ui/forms.js";
import { Answer, Facts, Fold, Loaded, Section, Table, Title, byId, byName } from "../../ui/layout.js";
import { Hint, Time, Warnings, sentence } from "../../ui/text.js";
import { DatasetLink } from "../datasets/list.js";
import { Fate, runOf } from "../datasets/suspects.js";
import { rate } from "../models/evaluate.js";
import { settingsInWords } from "./differences.js";
import { Sensitivity } from "./sensitivity.js";
import { Statistics } from "./statistics.js";
import { FITNESS, Unfinished, isPending, reportAddress } from "./status.js";

/** @import { Api, Child, Version, Visit } from "../../types.js" */

/** Below this, in standard deviations, a known fault is often missed. */
const CLEAR_SEPARATION = 3;

/** @param {string} url A version's. */
export const useVersion = (url) =>
  useData((api) => /** @type {Promise<Version>} */ (api.get(url)), [url], {
    every: (version) => (isPending(version) ? 500 : 5000),
  });

/** @param {{ version: Version, fitness: Api["Fitness"] }} props */
function Verdict({ version, fitness }) {
  const [tone, headline] = FITNESS[fitness.level];
  return html`<${Answer} tone=${tone} headline=${headline}>
    <p class="lead">${sentence(fitness.summary)}</p>
    <p class="row">
      <strong>${version.active ? "This version scores the units." : "This version is not active, so benches do not use it."}</strong>
      ${
        version.active
          ? may("score") &&
            html`<a class="button primary" href=${path`#/models/${version.name}/score`}>Score a run</a>`
          : html`<a class="button primary" href="${reportAddress(version)}/comparison">See what activating it would change</a>`
      }
    </p>
  <//>`;
}

/** @param {{ version: Version, suspects: Api["SuspectRun"][] }} props */
function Suspects({ version, suspects }) {
  /** @type {Record<string, (run: Api["SuspectRun"]) => Child>} */
  const columns = {
    Run: (run) => html`<${DatasetLink} name=${version.dataset} run=${runOf(run)}>${run.id}<//>`,
    Use: (run) => html`<${Fate} suspect=${run} />`,
    "What sets it apart": (run) => (run.reason ? sentence(run.reason) : run.channel),
  };
  return html`<${Section} title="Suspect training runs">
    <${Table} rows=${suspects} id=${byId} columns=${columns} most=${12} empty="No run stands out from the others." />
    ${
      suspects.length > 0 &&
      html`<${Hint}>
      Check these units. A bad one that was learnt can hide faults like its own, so <a href=${path`#/models/${version.name}/train?from=${version.version}`}>train again without it</a>.
    <//>`
    }
  <//>`;
}

/** @param {{ version: Version }} props */
function BadRuns({ version: { faults = [], challenge, challenge_result: result } }) {
  /** @type {Record<string, (fault: Api["FaultFit"]) => Child>} */
  const columns = {
    "Known fault": ({ name }) => name,
    "Learnt from": ({ runs }) => count(runs, "run"),
    "Told from good runs": ({ separation }) =>
      `${separation < CLEAR_SEPARATION ? "often not" : "clearly"} (${number(separation)} σ)`,
  };
  if (!faults.length && !result) return null;
  return html`<${Section} title="Bad runs">
    ${
      result &&
      html`<p>
      It catches <strong>${result.caught} of ${result.runs}</strong> runs of <${DatasetLink} name=${challenge} />.
      ${result.missed.length > 0 && ` It passes ${someOf(result.missed, 12)}.`}
    </p>`
    }
    <${Table} rows=${faults} id=${byName} columns=${columns} />
  <//>`;
}

/** @param {{ version: Version }} props */
function Record({ version: { trained_by, created_at, activations = [], evaluations = [] } }) {
  /** @param {Api["SavedEvaluation"]} saved */
  const evaluated = ({ result }) => {
    const { good, bad } = /** @type {Api["Evaluation"]} */ (/** @type {unknown} */ (result));
    return html`Evaluated. Of the bad runs in ${bad.dataset} it catches ${rate(bad)}. Of the good runs in ${good.dataset} it wrongly fails ${rate(good)}.`;
  };
  const rows = [
    { created_at, actor: trained_by, text: /** @type {Child} */ ("Trained or imported.") },
    ...activations.map((entry) => ({ ...entry, text: `Activated. ${entry.note}` })),
    ...evaluations.map((entry) => ({ ...entry, text: evaluated(entry) })),
  ].sort((a, b) => Date.parse(a.created_at) - Date.parse(b.created_at));
  /** @type {Record<string, (row: typeof rows[0]) => Child>} */
  const columns = {
    When: (row) => html`<${Time} at=${row.created_at} />`,
    Who: (row) => row.actor,
    What: (row) => row.text,
  };
  return html`<${Section} title="Record"><${Table} rows=${rows} id=${rows.indexOf.bind(rows)} columns=${columns} /><//>`;
}

/** @param {{ version: Version, url: string }} props */
function Report({ version, url }) {
  const { fitness, sensitivity = [], suspect_runs, warnings = [] } = version;
  // The table of suspects says more about these.
  const notes = warnings.filter(({ code }) => code !== "suspect_runs");
  const remove = async () => {
    await call("DELETE", url);
    go("#/models");
  };
  const settings = {
    ...settingsInWords(version),
    "Good runs": html`<${DatasetLink} name=${version.dataset} />`,
  };
  return html`
    ${fitness ? html`<${Verdict} version=${version} fitness=${fitness} />` : html`<${Unfinished} version=${version} />`}
    ${notes.length > 0 && html`<${Section} title="Notes from training"><${Warnings} list=${notes} /><//>`}
    ${sensitivity.length > 0 && html`<${Sensitivity} url=${url} figures=${sensitivity} note=${version.sensitivity_note} />`}
    ${suspect_runs && html`<${Suspects} version=${version} suspects=${suspect_runs} />`}
    <${BadRuns} version=${version} />
    <${Section} title="Settings">
      <${Facts} entries=${settings} />
      ${fitness && html`<${Fold} title="For the statistician"><${Statistics} version=${version} /><//>`}
    <//>
    <${Record} version=${version} />
    <div class="row">
      ${fitness && html`<a class="button" href="${url}/report.html" target="_blank">Validation report to print</a>`}
      ${fitness && may("admin") && html`<a class="button" href="${url}/export" download>Export the model file</a>`}
      ${
        may("admin") &&
        html`<${Confirm} label="Delete this version" question="Delete version ${version.version} of ${version.name}?" verb="Delete the version" isDangerous work=${remove}>
        <p>This cannot be undone. Its scores stay.</p>
        ${version.active && html`<p><strong>It is the active version. Benches will get an error for every unit until another is activated.</strong></p>`}
      <//>`
      }
    </div>
  `;
}

/** @param {Visit} visit */
export function VersionPage({ names: [name, number] }) {
  const url = path`v1/models/${name}/versions/${number}`;
  /** @param {Version} version */
  const show = (version) => html`<${Report} version=${version} url=${url} />`;
  return html`
    <${Title} text="${name}, version ${number}"><a href=${path`#/models/${name}`}>All versions of ${name}</a><//>
    <${Loaded} source=${useVersion(url)} show=${show} />
  `;
}
