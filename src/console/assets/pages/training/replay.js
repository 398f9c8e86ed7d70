// Two versions' verdicts on the same recorded runs.

import { useMemo } from "../../vendor/hooks.js";
import { path } from "../../base/api.js";
import { count, percent } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Chart, Legend } from "../../ui/chart.js";
import { Fold, Section, Table, byId } from "../../ui/layout.js";
import { Verdict } from "../../ui/scores.js";
import { Hint } from "../../ui/text.js";

/** @import { Api, Child } from "../../types.js" */
/** @typedef {{ comparison: Api["Comparison"] }} Props */

/** Far runs are drawn at this edge, or they would squeeze all others into a corner. */
const MOST_EVIDENCE = 8;
const KINDS = [
  { ink: "dot", label: "not marked", mark: "" },
  { ink: "ring", label: "marked good", mark: "good" },
  { ink: "cross", label: "marked bad", mark: "bad" },
];

/** @param {Props} props */
function Scatter({ comparison: { runs, versions } }) {
  const [own, other] = versions;
  const series = useMemo(() => {
    const evidence = (/** @type {number} */ log10) => Math.min(-log10, MOST_EVIDENCE);
    const [x, y] = [-Math.log10(other.alpha), -Math.log10(own.alpha)];
    const end = Math.max(MOST_EVIDENCE, x, y) + 0.3;
    const dots = KINDS.map(({ ink, mark, label }) => {
      const points = runs
        .filter((run) => run.mark === mark)
        .map((run) => [evidence(run.with_log10_p), evidence(run.log10_p)]);
      return { ink, name: label, shape: "dots", points };
    });
    return [
      { ink: "guide", shape: "rule", points: [[x]] },
      {
        ink: "guide",
        shape: "line",
        points: [
          [0, y],
          [end, y],
        ],
      },
      ...dots,
    ];
  }, [runs]);
  return html`
    <${Legend} entries=${[...KINDS, { ink: "guide", label: "alpha" }]} />
    <${Chart} title="−log₁₀ p under version ${own.version}" xLabel="under version ${other.version}" series=${series} height=${360} />
    <${Hint}>At the top left, only version ${own.version} fails a run. At the bottom right, only version ${other.version} does.<//>
  `;
}

/** @param {number} part @param {number} all */
const outOf = (part, all) => (all ? `${part} of ${all}` : "there are none");

/** @param {Props} props */
export function Replay({ comparison }) {
  const { model, versions, changed, runs } = comparison;
  /** @type {Record<string, false | ((tally: Api["Tally"]) => Child)>} */
  const tallies = {
    Version: ({ version }) => html`<a href=${path`#/models/${model}/${version}`}>Version ${version}</a>`,
    "Learnt from": (tally) => count(tally.training_runs, "run"),
    "Units found bad that it catches": (tally) => outOf(tally.marked_bad_caught, tally.marked_bad),
    "Of those that it must catch":
      versions[0].challenge > 0 && ((tally) => outOf(tally.challenge_caught, tally.challenge)),
    "Units found good that it fails": (tally) => outOf(tally.marked_good_failed, tally.marked_good),
    "All units that it fails": (tally) =>
      tally.runs ? `${percent(tally.failed_share)} of ${tally.runs}` : "there are none",
  };
  /** @param {boolean} passed @param {string} mark */
  const verdict = (passed, mark) => html`<${Verdict} score=${{ passed, mark, verdict: "" }} />`;
  /** @type {Record<string, (run: Api["ComparedRun"]) => Child>} */
  const changes = {
    Unit: (run) => html`<a href=${path`#/scores/${run.id}`}>${run.serial || run.id.slice(-8)}</a>`,
    "Found to be": (run) => run.mark || "not checked",
  };
  changes[`Version ${comparison.with}`] = (run) => verdict(run.with_passed, run.mark);
  changes[`Version ${comparison.version}`] = (run) => verdict(run.passed, run.mark);
  return html`<${Section} title="On the recorded runs">
    <${Table} rows=${versions.toReversed()} id=${(/** @type {Api["Tally"]} */ tally) => tally.version} columns=${tallies} />
    <${Hint}>No version gets credit for a run that it has learnt. Such a run counts as it was judged when held out, or not at all.<//>
    ${
      runs.length > 0 &&
      html`
      <h3>Verdicts that would change</h3>
      <${Table} rows=${changed} id=${byId} columns=${changes} most=${12} empty="None." />
      <${Fold} title="Each run under both versions"><${Scatter} comparison=${comparison} /><//>
    `
    }
  <//>`;
}
