// The training report.

import { get, may, path } from "./api.js";
import { chart } from "./chart.js";
import { facts, failure, h, link, muted, plotWidth, section, table } from "./dom.js";
import { badge, number, pValue, percent, time } from "./format.js";
import { modelLink, trainingStatus, warnings } from "./parts.js";
import { fitnessBanner, sensitivitySection } from "./sensitivity.js";

/** @import { Api, Version, Visit } from "./types.js" */

/** @param {number[]} pValues */
const calibration = (pValues) =>
  section(
    "Calibration",
    muted(
      "Each training run, judged by a model that has not seen it. Dots on or below the line mean no more false alarms than promised.",
    ),
    chart({
      title: "Share of good runs rejected",
      xLabel: "alpha",
      width: plotWidth(true),
      series: [
        {
          kind: "guide",
          label: "promised",
          points: [
            [0, 0],
            [1, 1],
          ],
        },
        {
          kind: "dots",
          label: "held-out runs",
          points: pValues.map((p, rank) => [p, (rank + 1) / (pValues.length + 1)]),
        },
      ],
    }),
  );

/** @param {Api["SuspectRun"]} run */
function fate(run) {
  if (run.excluded) return badge("fail", "Left out");
  return badge("warn", run.is_operating_point ? "Kept: rare operating point" : "Kept");
}

/** @param {Version} version */
const findings = ({ held_out_p_values = [], suspect_runs = [], channel_fit = [], faults = [] }) => [
  h(
    "div",
    { class: "columns" },
    calibration(held_out_p_values),
    section(
      "Suspect training runs",
      table(
        suspect_runs,
        {
          Run: (run) => run.id,
          Fate: fate,
          p: (run) => pValue(Math.log10(run.p_value)),
          Test: (run) => run.test,
          Finding: (run) => h("span", { class: "sentence" }, run.reason || run.channel),
        },
        "No run stands out from the others.",
      ),
      suspect_runs.some((run) => !run.excluded) &&
        muted(
          "A run is left out only if a model trained without it clearly rejects it. If a kept one is from a bad unit, remove it from the dataset and train again.",
        ),
    ),
    faults.length > 0 &&
      section(
        "Known faults",
        table(faults, {
          Fault: (fault) => fault.name,
          "Bad runs": (fault) => fault.runs,
          "Distance from good runs": (fault) => `${number(fault.separation)} σ`,
        }),
      ),
  ),
  section(
    "How well each channel is predicted",
    table(channel_fit, {
      Channel: (fit) => fit.name,
      "Change explained": (fit) => (fit.constant ? "constant" : percent(Math.max(0, fit.r_squared))),
      "Typical error": (fit) => number(fit.rms_error),
      "Mean z², ideally 1": (fit) => number(fit.mean_z_squared),
      "Same curve each run": (fit) => (fit.repeats ? "yes" : "no"),
    }),
  ),
];

/** @param {Visit} visit */
export async function versionPage({ names: [name, count] }) {
  const url = path`v1/models/${name}/versions/${count}`;
  /** @type {Version} */
  const version = await get(url);
  return [
    h("h1", {}, `Training report: ${name} v${count}`),
    version.fitness && fitnessBanner(version.fitness),
    version.sensitivity?.[0] && sensitivitySection(url, version.sensitivity, version.sensitivity_note ?? ""),
    h(
      "section",
      {},
      facts({
        Model: modelLink(name),
        Status: [trainingStatus(version), version.active && ", active"],
        Dataset: version.dataset,
        Method: version.method,
        Alpha: percent(version.alpha),
        "False alarms, proven below": version.false_alarm_bound && percent(version.false_alarm_bound),
        Tests: version.tests?.join(", "),
        "Fixed limits": version.limits.map((limit) => limit.name).join(", "),
        Challenge:
          version.challenge_result &&
          `catches ${version.challenge_result.caught} of ${version.challenge_result.runs} bad runs`,
        Runs: version.runs,
        "Steps learnt from": version.transitions?.toLocaleString("en"),
        "Lags, stride, clock":
          version.stride && `${version.lags}, ${version.stride}, ${version.clock ? "yes" : "no"}`,
        Finished: version.finished_at && time(version.finished_at),
        File: version.status === "ready" && may("admin") && link(`${url}/export`, "Export"),
      }),
      version.error && failure(`training failed: ${version.error}`),
      warnings(version.warnings),
      version.method === "chi2" &&
        muted("The method chi2 is not calibrated on held-out runs, so it has no calibration plot."),
    ),
    version.channel_fit && findings(version),
  ];
}
