// First-pass yield, in all and shift by shift.

import { useMemo } from "../../vendor/hooks.js";
import { query } from "../../base/api.js";
import { clockTime, count, percent, sum, timeField, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Chart } from "../../ui/chart.js";
import { Facts, Table } from "../../ui/layout.js";
import { Hint } from "../../ui/text.js";

/** @import { Child, Fields, StatsRow } from "../../types.js" */

/** Each with its title, and its length in hours. @type {Record<string, [string, number]>} */
export const PERIODS = {
  hour: ["Hour", 1],
  "8h": ["Shift of 8 hours", 8],
  "12h": ["Shift of 12 hours", 12],
  day: ["Day", 24],
  week: ["Week", 168],
};
export const TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
/** Fewer periods make no trend. */
const FEWEST_CHARTED = 4;

/** @param {StatsRow[]} rows */
const passShare = (rows) => sum(rows, (row) => row.first_passes) / sum(rows, (row) => row.first_attempts);

/** Retests alone have no yield. @param {StatsRow[]} rows */
export const firstPassYield = (rows) => (Number.isNaN(passShare(rows)) ? "–" : percent(passShare(rows)));

/** @param {{ rows: StatsRow[] }} props */
export function Totals({ rows }) {
  /** @param {(row: StatsRow) => number} value */
  const total = (value) => whole(sum(rows, value));
  const entries = {
    "First-pass yield": firstPassYield(rows),
    "First attempts": total((row) => row.first_attempts),
    "Runs, with retests": total((row) => row.runs),
    Failed: total((row) => row.failed),
    "Failed, but found good": total((row) => row.confirmed_false_alarms),
  };
  return html`<${Facts} isLarge entries=${entries} />`;
}

/** The address of one period's runs. Periods follow the wall clock. @param {string} time @param {string} station @param {Fields} fields */
function addressOf(time, station, fields) {
  const [start, end] = [new Date(time), new Date(time)];
  end.setHours(end.getHours() + PERIODS[fields.per][1], end.getMinutes() - 1);
  // A period at the edge of the filter counts only its part within it.
  const from = fields.from > timeField(start) ? fields.from : timeField(start);
  const to = fields.to < timeField(end) ? fields.to : timeField(end);
  return `#/history${query({ ...fields, station: station || fields.station, from, to, serial: "", show: "", rows: "" })}`;
}

/** @param {{ rows: StatsRow[], fields: Fields }} props */
export function YieldByPeriod({ rows, fields }) {
  const points = useMemo(() => {
    /** @type {Record<string, StatsRow[]>} */
    const periods = {};
    for (const row of rows) (periods[row.time] ??= []).push(row);
    const shares = Object.values(periods)
      .map(passShare)
      .filter((share) => !Number.isNaN(share));
    return shares.map((share, place) => [place + 1, 100 * share]);
  }, [rows]);
  const series = useMemo(
    () => [
      { ink: "run", shape: "line", points },
      { ink: "dot", shape: "dots", points },
    ],
    [points],
  );
  /** @type {Record<string, (row: StatsRow) => Child>} */
  const columns = {
    Begins: (row) =>
      html`<a class="name" href=${addressOf(row.time, "", fields)}>${clockTime(row.time).slice(0, 16)}</a>`,
    Station: ({ time, station }) =>
      station ? html`<a href=${addressOf(time, station, fields)}>${station}</a>` : "–",
    "First-pass yield": (row) => firstPassYield([row]),
    Runs: ({ runs }) => whole(runs),
    Failed: ({ failed }) => whole(failed),
    "Failed, but found good": (row) => whole(row.confirmed_false_alarms),
  };
  return html`
    ${
      points.length >= FEWEST_CHARTED &&
      html`<${Chart} title="First-pass yield in %" xLabel="${count(points.length, "period")} with runs, oldest first" series=${series} isCounted height=${180} />`
    }
    <${Table} rows=${rows.toReversed()} id=${(/** @type {StatsRow} */ row) => row.time + row.station} columns=${columns} most=${12} empty="There are no runs." />
    <${Hint}>Times are those of ${TIME_ZONE}. Master parts and runs without a verdict do not count.<//>
  `;
}
