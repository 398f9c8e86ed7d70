// The part of a training report that is for a statistician.

import { useMemo } from "../../vendor/hooks.js";
import { number, percent, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Chart, Legend } from "../../ui/chart.js";
import { Facts, Table, byName } from "../../ui/layout.js";
import { Hint } from "../../ui/text.js";

/** @import { Api, Child, Version } from "../../types.js" */

/** @type {Record<string, (fit: Api["ChannelFit"]) => Child>} */
const FIT_COLUMNS = {
  Channel: (fit) => fit.name,
  "Change explained": (fit) => (fit.constant ? "constant" : percent(Math.max(0, fit.r_squared))),
  "Typical error": (fit) => number(fit.rms_error),
  "Mean z², ideally 1": (fit) => number(fit.mean_z_squared),
  "Same curve each run": (fit) => (fit.repeats ? "yes" : "no"),
};

/** @param {{ pValues: number[] }} props */
function Calibration({ pValues }) {
  const series = useMemo(
    () => [
      {
        ink: "guide",
        shape: "line",
        points: [
          [0, 0],
          [1, 1],
        ],
      },
      { ink: "dot", shape: "dots", points: pValues.map((p, rank) => [p, (rank + 1) / (pValues.length + 1)]) },
    ],
    [pValues],
  );
  return html`
    <h3>Calibration</h3>
    <${Hint}>Each training run is judged by a model that has not seen it. Dots on or below the line mean no more false alarms than promised.<//>
    <${Legend} entries=${[
      { ink: "guide", label: "promised" },
      { ink: "dot", label: "held-out runs" },
    ]} />
    <${Chart} title="Share of good runs rejected" xLabel="alpha" series=${series} height=${280} />
  `;
}

/** @param {{ version: Version }} props */
export function Statistics({ version }) {
  const entries = {
    Tests: version.tests?.join(", "),
    "Steps learnt from": version.transitions && whole(version.transitions),
    "Runs held out in turn": version.calibration_runs,
    Lags: version.lags,
    Stride: version.stride,
    "Sees the clock": version.stride && (version.clock ? "yes" : "no"),
  };
  return html`
    <${Facts} entries=${entries} />
    ${
      version.held_out_p_values
        ? html`<${Calibration} pValues=${version.held_out_p_values} />`
        : html`<${Hint}>The method chi2 is not calibrated on held-out runs.<//>`
    }
    ${
      version.channel_fit &&
      html`<h3>How well each channel is predicted</h3>
      <${Table} rows=${version.channel_fit} id=${byName} columns=${FIT_COLUMNS} />`
    }
  `;
}
