// How the settings of two versions differ.

import { percent, someOf } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Table } from "../../ui/layout.js";
import { limitInWords } from "./limit-words.js";

/** @import { Child, Fields, Version } from "../../types.js" */
/**
 * @typedef {Pick<Version, "dataset" | "alpha" | "method" | "speed" | "challenge" | "limits" | "exclude" | "include" | "skip_tests"
 *   | "force_tests" | "channels" | "inputs" | "conditions" | "dt" | "requested"> & { read_options?: Fields }} Settings
 */

/** @param {string[]} names */
const list = (names) => names.toSorted().join(", ");

/** Each in words, and empty where there is none. @param {Settings} settings @returns {Fields} */
export function settingsInWords(settings) {
  const { faults, ...expert } = settings.requested;
  return {
    "Good runs": settings.dataset,
    "Good units that may fail": percent(settings.alpha),
    "Measured signals": list(settings.channels),
    Inputs: list(settings.inputs),
    Conditions: list(settings.conditions),
    "Time between samples": String(Number(settings.dt.toPrecision(6))),
    ...Object.fromEntries(settings.limits.map((limit) => [`Limit ${limit.name}`, limitInWords(limit)])),
    "Known faults": list(faults.map(({ name }) => name)),
    "Runs left out": list(settings.exclude),
    "Runs known to be good": list(settings.include),
    "Bad runs that it must catch": settings.challenge,
    "Shaft's speed": settings.speed,
    Method: settings.method,
    "Tests switched off": list(settings.skip_tests),
    "Tests switched on": list(settings.force_tests),
    "How files are read": list(Object.entries(settings.read_options ?? {}).map((option) => option.join(" "))),
    "Settings of the method": list(
      Object.entries(expert).map(([name, value]) => `${name} ${JSON.stringify(value)}`),
    ),
  };
}

/** @param {{ before: Settings, after: Settings, titles: string[] }} props */
export function Differences({ before, after, titles: [oldTitle, newTitle] }) {
  const [old, coming] = [settingsInWords(before), settingsInWords(after)];
  const changed = Object.keys({ ...old, ...coming }).filter(
    (name) => (old[name] ?? "") !== (coming[name] ?? ""),
  );
  /** @param {string} [text] */
  const shown = (text) => (text ? someOf(text.split(", "), 40) : html`<em>none</em>`);
  /** @type {Record<string, (name: string) => Child>} */
  const columns = {
    Setting: (name) => name,
    [oldTitle]: (/** @type {string} */ name) => shown(old[name]),
    [newTitle]: (/** @type {string} */ name) => html`<strong>${shown(coming[name])}</strong>`,
  };
  return html`<${Table} rows=${changed} id=${String} columns=${columns} empty="The settings are the same." />`;
}
