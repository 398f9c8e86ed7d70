// How files were read, and what looks wrong with their signals.

import { count, number, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Facts } from "../../ui/layout.js";
import { Badge, Hint, Warnings, sentence } from "../../ui/text.js";

/** @import { Api } from "../../types.js" */

/** The table of signals says these, and says them of the runs that are there now. */
const OF_SIGNALS = ["constant", "clipped", "quantised", "copied", "counter"].map((flaw) => `${flaw}_channel`);

/** @param {{ dataset: Api["Dataset"] }} props */
export function Size({ dataset: { runs, dt, axis, trajectories, conditions } }) {
  const lengths = trajectories.map((run) => run.samples).sort((a, b) => a - b);
  const entries = {
    Runs: whole(runs),
    "Samples a run": [...new Set([lengths[0], lengths[lengths.length - 1]])].map(whole).join(" to "),
    [`Step in ${axis}`]: number(dt, 6),
    Conditions: conditions.join(", "),
  };
  return html`<${Facts} isLarge entries=${entries} />`;
}

/** @param {{ dataset: Api["Dataset"] }} props */
export function Reading({ dataset: { read, warnings } }) {
  /** @param {(file: Api["Reading"]) => string | string[]} field */
  const distinct = (field) => [...new Set(read.flatMap(field))].filter(Boolean).join("; ");
  const [time, ignored] = [distinct((file) => file.time), distinct((file) => file.ignored)];
  const entries = {
    Format: distinct((file) => [file.format, file.encoding].filter(Boolean).join(", ")),
    Separator: distinct((file) => file.separator),
    "Decimal mark": distinct((file) => file.decimal),
    "Runs told apart by": distinct((file) => file.run_column),
    "Times from": time.replaceAll("`", ""),
  };
  return html`
    <${Facts} entries=${entries} />
    ${ignored && html`<${Hint}>${sentence(`Not read: ${ignored}`)}<//>`}
    <${Warnings} list=${warnings.filter(({ code }) => !OF_SIGNALS.includes(code))} />
  `;
}

/** @param {{ signal: Api["Quality"] }} props */
export function Flaws({ signal }) {
  const flaws = [
    signal.missing && `${count(signal.missing, "value")} missing`,
    signal.constant && "never changes",
    signal.clipped && "clipped",
    signal.quantised && "coarse steps",
    signal.copy_of && `copy of ${signal.copy_of}`,
    signal.counter && "rises like a counter",
  ].filter(Boolean);
  return flaws.length ? html`<${Badge} tone="warn">${flaws.join(", ")}<//>` : "Nothing odd";
}

/** @param {{ name: string, unit: string }} signal */
export const withUnit = ({ name, unit }) => (unit ? `${name} [${unit}]` : name);

/** @param {Api["Quality"]} signal */
export const readings = ({ min, max }) => `${number(min, 5)} to ${number(max, 5)}`;
