// A version beside another, on the recorded runs.

import { call, get, may, path, query } from "./api.js";
import { chart } from "./chart.js";
import { button, failure, h, link, live, muted, plotWidth, section, table } from "./dom.js";
import { badge, pValue, percent } from "./format.js";
import { sentence } from "./learning.js";
import { modelLink, trainingStatus, warnings } from "./parts.js";
import { comparedSensitivity } from "./sensitivity.js";

/** @import { Api, Child, Version, Visit } from "./types.js" */

/** Far runs are drawn at this edge, or they would squeeze all others into a corner. */
const MOST_EVIDENCE = 8;
const HOUR = 3_600_000;

/** @param {Api["Comparison"]} comparison */
function picture({ runs, versions: [own, other] }) {
  /** @param {number} log10 */
  const evidence = (log10) => Math.min(-log10, MOST_EVIDENCE);
  /** @param {(mark: string) => boolean} isWanted */
  const points = (isWanted) =>
    runs
      .filter((run) => isWanted(run.mark))
      .map((run) => [evidence(run.with_log10_p), evidence(run.log10_p)]);
  const [x, y] = [-Math.log10(other.alpha), -Math.log10(own.alpha)];
  const end = 1.05 * Math.max(x + 1, y + 1, ...points(() => true).flat());
  return chart({
    title: `Evidence under v${own.version}, as −log10 p`,
    xLabel: `under v${other.version}`,
    width: plotWidth(true),
    height: 380,
    series: [
      {
        kind: "guide",
        label: "limits",
        points: [
          [x, 0],
          [x, end],
        ],
      },
      {
        kind: "guide",
        points: [
          [0, y],
          [end, y],
        ],
      },
      { kind: "dots", label: "not marked", points: points((mark) => !mark) },
      { kind: "rings", label: "marked good", points: points((mark) => mark === "good") },
      { kind: "cross", label: "marked bad", points: points((mark) => mark === "bad") },
    ],
  });
}

/** @param {boolean} passed @param {number} log10 */
const outcome = (passed, log10) => [
  passed ? badge("pass", "Pass") : badge("fail", "Fail"),
  " ",
  pValue(log10),
];

/** @param {Api["Comparison"]} comparison @param {Version} version */
function report(comparison, version) {
  const { model, better, summary, versions, changed } = comparison;
  const outlet = h("div");
  const activate = async () => {
    await call("PUT", path`v1/models/${model}/active`, { version: version.version });
    location.hash = path`#/models/${model}`;
  };
  return [
    h(
      "section",
      { class: better ? "banner" : "banner failed" },
      h("p", { class: "sentence" }, sentence(summary)),
      may("admin") &&
        !version.active &&
        button(`Activate v${version.version}${better ? "" : " anyway"}`, outlet, activate),
      outlet,
    ),
    section(
      "On the recorded runs",
      table(versions, {
        Version: (own) => link(path`#/models/${model}/${own.version}`, `v${own.version}`),
        "Learnt from": (own) => `${own.training_runs} runs`,
        "Marked bad, caught": (own) => `${own.marked_bad_caught} of ${own.marked_bad}`,
        ...(versions[0].challenge > 0 && {
          "Challenge, caught": (/** @type {Api["Tally"]} */ own) =>
            `${own.challenge_caught} of ${own.challenge}`,
        }),
        "Marked good, failed": (own) => `${own.marked_good_failed} of ${own.marked_good}`,
        "All, failed": (own) => `${percent(own.failed_share)} of ${own.runs}`,
      }),
      muted(
        "No version gets credit for a run that it has learnt: such a run counts as it was judged when held out, or not at all.",
      ),
      warnings(
        version.warnings?.filter(({ code }) =>
          /^(records_|training_runs_|fault_runs_|runs_excluded|unchecked_failures|challenge_missed)/.test(
            code,
          ),
        ),
      ),
    ),
    comparedSensitivity(comparison),
    h(
      "div",
      { class: "columns" },
      section(
        "Each run under both",
        picture(comparison),
        muted(`Top left: only v${comparison.version} fails it. Bottom right: only v${comparison.with} does.`),
      ),
      section(
        "Verdicts that would change",
        table(
          changed,
          {
            Unit: (run) => link(path`#/scores/${run.id}`, run.serial || run.id.slice(-8)),
            Mark: (run) => run.mark,
            [`v${comparison.with}`]: (/** @type {Api["ComparedRun"]} */ run) =>
              outcome(run.with_passed, run.with_log10_p),
            [`v${comparison.version}`]: (/** @type {Api["ComparedRun"]} */ run) =>
              outcome(run.passed, run.log10_p),
          },
          "None.",
        ),
      ),
    ),
  ];
}

/** @param {Visit} visit */
export async function comparisonPage({ names: [model, number], signal }) {
  const url = path`v1/models/${model}/versions/${number}`;
  /** @returns {Promise<[Child, number]>} */
  const draw = async () => {
    /** @type {Version} */
    const version = await get(url);
    if (version.status === "queued" || version.status === "training") {
      return [
        section(
          String(trainingStatus(version)),
          h("progress", { value: version.progress, "aria-label": "Training" }),
        ),
        400,
      ];
    }
    if (version.status !== "ready") return [failure(version.error || "training was cancelled"), HOUR];
    const comparison = await get(
      `${url}/comparison${query({ with: version.active ? version.retrained_from : 0 })}`,
    );
    return [report(comparison, version), HOUR];
  };
  return [h("h1", {}, "Compare ", modelLink(model), ` v${number}`), (await live(signal, draw)).element];
}
