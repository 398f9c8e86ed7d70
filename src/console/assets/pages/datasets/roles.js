// Which signals a file offers, and what each is for.

import { useState } from "../../vendor/hooks.js";
import { multipart, nameList, unlessRefused } from "../../base/api.js";
import { html } from "../../base/html.js";
import { Input, Select } from "../../ui/forms.js";
import { Table, byName } from "../../ui/layout.js";
import { Hint } from "../../ui/text.js";
import { yielding } from "./json-files.js";
import { readOptions } from "./read-options.js";
import { Flaws, readings, withUnit } from "./reading.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Api, Child, ColumnEntry, Fields } from "../../types.js" */
/** @typedef {{ name: string, unit: string, role: string }} Signal `role` is the one that it has unless the user says otherwise. */
/** @typedef {{ files: File[], options: Fields, roles: Fields }} Choices */

const ROLES = [
  ["channel", "Measured"],
  ["input", "Input"],
  ["condition", "Condition"],
  ["unused", "Leave out"],
];
/** Roles that the reading options give. @type {Fields} */
const FIXED_ROLES = { time: "Time", run: "Tells runs apart", group: "Unit or lot" };
/** With more signals than this, the table gets a filter. */
const FEW = 12;

/** @param {Choices} choices @param {Fields} [signals] @param {Fields} [more] */
async function body({ files, options }, signals = {}, more = {}) {
  const given = readOptions(options);
  const sent = await yielding(files, { hasOwnRoles: Boolean(signals.channels), hasOwnDt: given.dt !== "" });
  return multipart(sent, { ...given, ...signals, ...more });
}

/** The request for an upload. @param {Choices} choices @param {Signal[]} signals @param {Fields} more */
export function uploadBody(choices, signals, more) {
  /** @param {Signal} signal */
  const roleOf = ({ name, role }) => (role in FIXED_ROLES ? role : (choices.roles[name] ?? role));
  if (signals.every((signal) => roleOf(signal) === signal.role)) return body(choices, {}, more);
  /** @param {string} role */
  const having = (role) => signals.filter((signal) => roleOf(signal) === role).map(({ name }) => name);
  if (!having("channel").length) throw new Error("At least one signal must be measured");
  const [channels, inputs] = [nameList(having("channel")), nameList(having("input"))];
  const typed = (choices.options.conditions ?? "").split(",").map((name) => name.trim());
  const conditions = [...new Set([...having("condition"), ...typed])].filter(Boolean).join(",");
  return body(choices, { channels, inputs, conditions }, more);
}

/** @param {Api["Dataset"] | undefined} dataset @param {ColumnEntry} column @param {Fields} options */
function fixedRole(dataset, { name, number }, options) {
  const { time_column = options.time, run_column = options.run } = dataset?.read[0] ?? {};
  const columns = { time: time_column, run: run_column, group: options.group };
  return Object.entries(columns).find(([, column]) => column === (name || String(number)))?.[0];
}

/** @param {Api["Dataset"]} dataset @param {ColumnEntry[]} columns @param {Fields} options @returns {Signal[]} */
function signalsAsRead(dataset, columns, options) {
  const read = dataset.quality.map(({ name, unit, is_input }) => ({
    name,
    unit,
    role: is_input ? "input" : "channel",
  }));
  // In a table of another layout, the signals are not its columns.
  if (!read.every(({ name }) => columns.some((column) => column.name === name))) return read;
  return columns
    .filter(({ name }) => name)
    .map((column) => {
      const role =
        fixedRole(dataset, column, options) ??
        (dataset.conditions.includes(column.name) ? "condition" : "unused");
      return read.find(({ name }) => name === column.name) ?? { ...column, role };
    });
}

/**
 * For a table that is refused as a whole. Reading a single column shows which others are the time and the run.
 * @param {Reader} api @param {Choices} choices @param {ColumnEntry[]} columns @returns {Promise<Signal[]>}
 */
async function signalsOfRefused(api, choices, columns) {
  const numeric = columns.filter(({ holds }) => holds === "numbers");
  const hasNames = columns.some(({ name }) => name);
  const tried = hasNames
    ? [numeric.at(-1), numeric[numeric.length >> 1], numeric.at(-2)].map((column) => column?.name)
    : ["x1"];
  /** @type {Api["Dataset"] | undefined} */
  let probe;
  for (const name of new Set(tried)) {
    if (probe || !name) continue;
    probe = await api
      .post("v1/datasets", await body(choices, { channels: nameList([name]) }, { dry_run: "true" }))
      .catch(unlessRefused);
  }
  /** @param {ColumnEntry} column */
  const roleOf = (column) =>
    fixedRole(probe, column, choices.options) ?? (column.holds === "numbers" ? "channel" : "unused");
  if (hasNames)
    return columns.filter(({ name }) => name).map((column) => ({ ...column, role: roleOf(column) }));
  return columns
    .filter((column) => roleOf(column) === "channel")
    .map((_, place) => ({ name: `x${place + 1}`, unit: "", role: "channel" }));
}

/** The signals, with the roles that the service gives them by itself. @param {Reader} api @param {Choices} choices @param {ColumnEntry[]} columns */
export async function findSignals(api, choices, columns) {
  /** @type {Api["Dataset"] | undefined} */
  const dataset = await api
    .post("v1/datasets", await body(choices, {}, { dry_run: "true" }))
    .catch(unlessRefused);
  return dataset ? signalsAsRead(dataset, columns, choices.options) : signalsOfRefused(api, choices, columns);
}

/** @param {{ signals: Signal[], quality?: Api["Quality"][], value: Fields, set: (roles: Fields) => void }} props */
export function RoleTable({ signals, quality = [], value, set }) {
  const [filter, setFilter] = useState("");
  const shown = signals.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));
  /** @param {Signal} signal @param {(found: Api["Quality"]) => Child} show */
  const assessed = (signal, show) => quality.filter(({ name }) => name === signal.name).map(show);
  /** @type {Record<string, (signal: Signal) => Child>} */
  const columns = {
    Signal: withUnit,
    Role: ({ name, role }) =>
      FIXED_ROLES[role] ??
      html`<${Select} label="Role of ${name}" isLabelHidden options=${ROLES} value=${value[name] ?? role}
        set=${(/** @type {string} */ chosen) => set({ ...value, [name]: chosen })} />`,
    Readings: (signal) => assessed(signal, readings),
    Quality: (signal) => assessed(signal, (found) => html`<${Flaws} signal=${found} />`),
  };
  /** @param {string} role */
  const setAll = (role) => () =>
    set({ ...value, ...Object.fromEntries(shown.map(({ name }) => [name, role])) });
  return html`
    <${Hint}>
      <strong>Measured</strong> is what the machine does. An <strong>input</strong> is commanded or comes from outside, like a
      ${" "}valve's setting. A <strong>condition</strong> has one value a run, like a part number.
    <//>
    ${
      signals.length > FEW &&
      html`<div class="fields">
      <${Input} label="Only signals whose name has" value=${filter} set=${setFilter} />
      <button type="button" onClick=${setAll("channel")}>Measure these ${shown.length}</button>
      <button type="button" onClick=${setAll("unused")}>Leave out these ${shown.length}</button>
    </div>`
    }
    <${Table} rows=${shown} id=${byName} columns=${columns} most=${40} empty="No signal has such a name." />
  `;
}
