// Versions side by side, on runs that are known to be good and bad.

import { useMemo } from "../../vendor/hooks.js";
import { LONG_PATIENCE, call } from "../../base/api.js";
import { useDraft } from "../../base/drafts.js";
import { count, number, percent } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Chart, Legend } from "../../ui/chart.js";
import { Check, Form, Select } from "../../ui/forms.js";
import { Facts, Fold, Loaded, Section } from "../../ui/layout.js";
import { Hint, Warnings } from "../../ui/text.js";
import { DatasetLink, useDatasets } from "../datasets/list.js";

/** @import { Api, DatasetEntry, ModelVisit } from "../../types.js" */

/** @param {Api["Rejections"]} runs */
export const rate = ({ rejected, runs, rate: share }) =>
  `${rejected} of ${count(runs, "run")} (${percent(share)})`;

/** @param {{ runs: Api["Rejections"], title: string }} props */
const Misjudged = ({ runs: { dataset, misjudged }, title }) =>
  misjudged.length > 0 &&
  html`<${Fold} title="${title} (${misjudged.length})" isOpen=${misjudged.length <= 20}>
    <p class="row">${misjudged.map((run) => html`<${DatasetLink} name=${dataset} run=${run} />`)}</p>
  <//>`;

/** @param {{ result: Api["Evaluation"] }} props */
function Result({ result: { version, good, bad, alpha, warnings } }) {
  /** @param {Api["Rejections"]} runs */
  const interval = (runs) => `${percent(runs.rate_low)} to ${percent(runs.rate_high)}`;
  return html`<${Section} title="Version ${version}">
    <${Facts} isLarge entries=${{ [`Bad runs of ${bad.dataset} that fail`]: rate(bad), [`Good runs of ${good.dataset} that fail`]: rate(good) }} />
    <${Hint}>With 95% confidence, it catches ${interval(bad)} of such bad units, and fails ${interval(good)} of such good ones. It may fail ${percent(alpha)} of those.<//>
    <${Warnings} list=${warnings} />
    <${Misjudged} title="Bad runs that pass" runs=${bad} />
    <${Misjudged} title="Good runs that fail" runs=${good} />
  <//>`;
}

/** @param {{ results: Api["Evaluation"][] }} props */
function Curves({ results }) {
  const series = useMemo(
    () =>
      results.map(({ version, auc, roc }, place) => ({
        ink: place ? "second" : "run",
        shape: "track",
        name: `version ${version}`,
        label: `version ${version}, AUC ${number(auc)}`,
        points: roc.map((point) => [point.false_alarm_rate, point.detection_rate]),
      })),
    [results],
  );
  return html`<${Legend} entries=${series} />
    <${Chart} title="Share of bad runs that fail" xLabel="share of good runs that fail" series=${series} height=${320} />`;
}

/** @param {ModelVisit & { datasets: DatasetEntry[] }} props */
function Trial({ model, url, datasets }) {
  const ready = model.versions.filter(({ status }) => status === "ready").toReversed();
  const draft = useDraft(`evaluate ${model.name}`, {
    good: "",
    bad: "",
    first: String(model.active_version || ready[0]?.version || ""),
    second: "",
    save: false,
  });
  // Results stay while the user looks at a misjudged run, but never stand under other choices than their own.
  const latest = useDraft(
    `evaluated ${model.name}`,
    { choices: "", results: /** @type {Api["Evaluation"][]} */ ([]) },
    { isStored: false },
  );
  const { good, bad, first, second, save } = draft.values;
  const choices = JSON.stringify([good, bad, first, second]);
  const results = latest.values.choices === choices ? latest.values.results : [];

  const evaluate = async () => {
    latest.clear();
    if (!good || !bad || !first)
      throw new Error("Choose a version, a dataset of good runs and one of bad runs");
    const versions = [...new Set([first, second])].filter(Boolean).map(Number);
    const terms = { patience: LONG_PATIENCE };
    latest.set({
      choices,
      results: await Promise.all(
        versions.map((version) => call("POST", `${url}/evaluate`, { good, bad, version, save }, terms)),
      ),
    });
    return save && "The result is kept with the version.";
  };
  const names = datasets.map(({ name }) => name);
  const versions = ready.map(({ version, active }) => [
    String(version),
    `Version ${version}${active ? " (active)" : ""}`,
  ]);
  return html`
    <${Section} title="Try it on runs that you know">
      <${Hint}>This takes two <a href="#/datasets">datasets</a> that were not learnt from: good runs and bad ones. Nothing changes at the benches.<//>
      <${Form} verb="Evaluate" work=${evaluate}>
        <div class="fields">
          <${Select} label="Good runs" options=${names} ...${draft.bind("good")} />
          <${Select} label="Bad runs" options=${names} ...${draft.bind("bad")} />
          <${Select} label="Version" options=${versions} ...${draft.bind("first")} />
          ${ready.length > 1 && html`<${Select} label="Compared with" options=${[["", "None"], ...versions]} ...${draft.bind("second")} />`}
        </div>
        ${may("admin") && html`<${Check} label="Keep the result for the validation report" ...${draft.bind("save")} />`}
      <//>
    <//>
    <div class="columns" aria-live="polite">${results.map((result) => html`<${Result} result=${result} />`)}</div>
    ${results.length > 0 && html`<section class="card"><${Fold} title="For the statistician: the ROC curve"><${Curves} results=${results} /><//></section>`}
  `;
}

/** @param {ModelVisit} visit */
export function Evaluate(visit) {
  /** @param {DatasetEntry[]} datasets */
  const show = (datasets) => html`<${Trial} ...${visit} datasets=${datasets} />`;
  return html`<${Loaded} source=${useDatasets()} show=${show} />`;
}
