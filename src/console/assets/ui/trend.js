// Runs over time as a small chart: one bar a period, with the failed share in red.

import { html } from "../base/html.js";

const [STEP, HEIGHT] = [7, 32];

/** @param {{ periods: { runs: number, failed: number }[], label: string }} props */
export function Trend({ periods, label }) {
  const most = Math.max(1, ...periods.map(({ runs }) => runs));
  /** One run among thousands is still seen. @param {"runs" | "failed"} field */
  const bars = (field) =>
    periods
      .map((period, place) =>
        period[field]
          ? `M${STEP * (place + 0.5)} ${HEIGHT}v${-Math.max(2, (HEIGHT * period[field]) / most)}`
          : "",
      )
      .join("");
  return html`<svg class="trend" width=${STEP * periods.length} height=${HEIGHT + 1} role="img" aria-label=${label}>
    <path class="axis" d="M0 ${HEIGHT + 0.5}h${STEP * periods.length}" />
    <path class="runs" d=${bars("runs")} />
    <path class="failed" d=${bars("failed")} />
  </svg>`;
}
