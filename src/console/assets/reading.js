// How an upload was read, and what looks wrong with its signals.

import { facts, muted, prose, table } from "./dom.js";
import { badge, count, number } from "./format.js";

/** @import { Api, Child } from "./types.js" */

/** @param {Api["Dataset"]} dataset */
export function reading({ read, runs, samples, dt, axis, trajectories }) {
  /** @param {(file: Api["Reading"]) => string | string[]} field */
  const distinct = (field) => [...new Set(read.flatMap(field))].filter(Boolean).join("; ");
  const lengths = trajectories.map((run) => run.samples).sort((a, b) => a - b);
  const ignored = distinct((file) => file.ignored);
  return [
    facts({
      Runs: runs,
      Samples: samples.toLocaleString("en"),
      "Samples a run": [...new Set([lengths[0], lengths.at(-1)])].join(" to "),
      [`Step in ${axis}`]: number(dt, 6),
      Format: distinct((file) => [file.format, file.encoding].filter(Boolean).join(", ")),
      Separator: distinct((file) => file.separator),
      "Decimal mark": distinct((file) => file.decimal),
      "Run column": distinct((file) => file.run_column),
      "Time from": prose(distinct((file) => file.time)).filter(Boolean),
    }),
    ignored && muted(prose(`Ignored: ${ignored}.`)),
  ];
}

/** @param {Api["Quality"]} signal */
function findings(signal) {
  const flaws = [
    signal.missing && `${count(signal.missing, "value")} missing`,
    signal.constant && "constant",
    signal.clipped && "clipped",
    signal.quantised && "coarse steps",
    signal.copy_of && `copy of ${signal.copy_of}`,
    signal.counter && "rises like a counter",
  ].filter(Boolean);
  return flaws.length ? badge("warn", flaws.join(", ")) : badge("pass", "Fine");
}

/** @param {Api["Quality"][]} signals @param {(signal: Api["Quality"]) => Child} role */
export const qualityTable = (signals, role) =>
  table(signals, {
    Signal: (signal) => signal.name + (signal.unit && ` [${signal.unit}]`),
    Role: role,
    Quality: findings,
    Least: (signal) => number(signal.min, 4),
    Greatest: (signal) => number(signal.max, 4),
  });
