// Capability against the fixed limits, and why units fail.

import { all, path } from "./api.js";
import { h, muted, section, table } from "./dom.js";
import { badge, number, percent } from "./format.js";
import { LIMIT_COLUMNS } from "./limits.js";

/** @import { Capability, Fields, ParetoRow } from "./types.js" */

/** What most customers ask of a supplier. */
const CAPABLE = 1.33;
const SHOWN_CAUSES = 12;

/** @param {Capability} row @param {number} value */
function index(row, value) {
  if (row.count < 2) return "–";
  return value >= CAPABLE ? badge("pass", number(value)) : badge("warn", number(value));
}

/** @param {Fields} filter */
export async function qualitySections({ model, ...filter }) {
  /** @type {[Capability[], ParetoRow[]]} */
  const [limits, causes] = await Promise.all([
    all(path`v1/models/${model}/capability`, filter).catch(() => []),
    all(path`v1/models/${model}/pareto`, filter),
  ]);
  const capability = table(limits, {
    ...LIMIT_COLUMNS,
    Units: (row) => row.count,
    Mean: (row) => number(row.mean, 5),
    Deviation: (row) => number(row.deviation),
    Cpk: (row) => index(row, row.cpk),
    Ppk: (row) => index(row, row.ppk),
  });
  const pareto = table(
    causes.slice(0, SHOWN_CAUSES),
    {
      Cause: (row) => row.cause,
      Failures: (row) => row.count,
      Share: ({ share }) =>
        h(
          "span",
          { class: "figure" },
          h("progress", { value: share, "aria-hidden": "true" }),
          ` ${percent(share)}`,
        ),
      "So far": (row) => percent(row.cumulative_share),
    },
    "No unit has failed.",
  );
  return [
    limits.length > 0 && section("Capability", capability, muted(`▲ marks an index below ${CAPABLE}.`)),
    section("Failures by cause", pareto),
  ];
}
