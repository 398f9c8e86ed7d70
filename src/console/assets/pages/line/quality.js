// Why units fail, and how well the line keeps its fixed limits.

import { besides, count, number, percent, sum, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Meter, Table, byName } from "../../ui/layout.js";
import { Badge, Hint } from "../../ui/text.js";
import { allowed, measured } from "../training/limit-words.js";

/** @import { Capability, Child, ParetoRow } from "../../types.js" */

/** What most customers ask of a supplier. */
const CAPABLE = 1.33;
/** An index from fewer units is too uncertain to be called good. */
const ENOUGH_UNITS = 30;
const SHOWN_CAUSES = 10;

/** @param {{ causes: ParetoRow[] }} props */
export function Causes({ causes }) {
  const rest = causes.length > SHOWN_CAUSES + 1 ? causes.slice(SHOWN_CAUSES) : [];
  const others = {
    cause: count(rest.length, "other cause"),
    count: sum(rest, (row) => row.count),
    share: sum(rest, (row) => row.share),
    cumulative_share: 1,
  };
  /** @type {Record<string, (row: ParetoRow) => Child>} */
  const columns = {
    Cause: ({ cause }) => cause,
    Failures: (row) => whole(row.count),
    Share: ({ share }) => html`<${Meter} share=${share}>${percent(share)}<//>`,
  };
  const rows = rest.length ? [...causes.slice(0, SHOWN_CAUSES), others] : causes;
  return html`<${Table} rows=${rows} id=${(/** @type {ParetoRow} */ row) => row.cause} columns=${columns} empty="No unit has failed." />`;
}

/** @param {Capability} row @param {number} value */
function index(row, value) {
  if (row.count < 2) return "–";
  const good = row.count < ENOUGH_UNITS ? "plain" : "pass";
  return html`<${Badge} tone=${value >= CAPABLE ? good : "warn"}>${number(Math.floor(100 * value) / 100)}<//>`;
}

/** @type {Record<string, (row: Capability) => Child>} */
const CAPABILITY_COLUMNS = {
  Limit: (row) => html`${row.name}<br /><span class="muted">${measured(row)}</span>`,
  Allowed: allowed,
  Units: (row) => whole(row.count),
  Mean: (row) => (row.count ? besides(row.mean, [row.low, row.high]) : "–"),
  Deviation: (row) => (row.count > 1 ? number(row.deviation) : "–"),
  Cpk: (row) => index(row, row.cpk),
  Ppk: (row) => index(row, row.ppk),
};

/** @param {{ limits: Capability[] }} props */
export const Capabilities = ({ limits }) => html`
  <${Table} rows=${limits} id=${byName} columns=${CAPABILITY_COLUMNS} />
  <${Hint}>Only each unit's first attempt counts. ▲ marks an index below ${CAPABLE}, and it takes ${ENOUGH_UNITS} units to trust one above.<//>
`;
