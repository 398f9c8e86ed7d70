// Versions side by side, on runs that are known to be good and bad.

import { call } from "./api.js";
import { chart } from "./chart.js";
import { fill, form, h, link, muted, plotWidth, section, select, table } from "./dom.js";
import { number, percent } from "./format.js";
import { warnings } from "./parts.js";

/** @import { Api, DatasetEntry, Fields } from "./types.js" */

/** @param {Api["Rejections"]} runs */
const rate = (runs) => [
  h("strong", {}, percent(runs.rate)),
  ` of ${runs.runs} `,
  h("span", { class: "muted figure" }, `(${percent(runs.rate_low)} to ${percent(runs.rate_high)})`),
];

/** @param {Api["Evaluation"][]} results */
const outcome = (results) => [
  table(results, {
    Version: (result) => `v${result.version}`,
    Alpha: (result) => percent(result.alpha),
    "Good runs rejected": (result) => rate(result.good),
    "Bad runs rejected": (result) => rate(result.bad),
    AUC: (result) => number(result.auc),
  }),
  muted("In brackets: the 95% confidence interval."),
  warnings(results[0].warnings),
  chart({
    title: "Share of bad runs rejected",
    xLabel: "share of good runs rejected",
    width: Math.min(520, plotWidth()),
    series: results.map((result, place) => ({
      kind: place ? "second" : "line",
      label: `v${result.version}`,
      points: result.roc.map((point) => [point.false_alarm_rate, point.detection_rate]),
    })),
  }),
];

/** @param {string} url @param {number[]} versions @param {DatasetEntry[]} datasets */
export function comparison(url, versions, datasets) {
  const [names, result] = [datasets.map((dataset) => dataset.name), h("div", { "aria-live": "polite" })];
  if (names.length < 2) {
    return section(
      "Evaluate and compare",
      muted("This takes ", link("#/datasets", "two more datasets"), ": other good runs, and bad ones."),
    );
  }
  /** @param {Fields} fields */
  const evaluate = async ({ good, bad, first, second }) => {
    if (!good || !bad) throw new Error("Choose a dataset of good runs and one of bad runs.");
    const chosen = [...new Set([first, second])].filter(Boolean);
    fill(
      result,
      outcome(
        await Promise.all(
          chosen.map((version) => call("POST", `${url}/evaluate`, { good, bad, version: Number(version) })),
        ),
      ),
    );
  };
  const numbers = versions.map(String);
  const controls = [
    select("Other good runs", "good", [["", "choose"], ...names]),
    select("Bad runs", "bad", [["", "choose"], ...names]),
    select("Version", "first", numbers),
    numbers.length > 1 && select("Compared with", "second", [["", "none"], ...numbers], numbers[1]),
  ];
  return section("Evaluate and compare", form("Evaluate", evaluate, controls), result);
}
