// What a user may say about how files are read. Each field also shows the name by which messages call it.

import { multipart, unlessRefused } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { typedNumber } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Input, Select } from "../../ui/forms.js";
import { Fold } from "../../ui/layout.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Child, ColumnEntry, Fields, Page } from "../../types.js" */

/** A read waits this long for typing to pause. */
export const TYPING_MILLISECONDS = 400;

/** @type {Record<string, { label: string, choices?: (string | string[])[], isColumn?: boolean, example?: string }>} */
const OPTIONS = {
  time: { label: "Column of times", isColumn: true },
  time_unit: { label: "Unit of those times", example: "ms" },
  dt: { label: "Time between samples", example: "0.01" },
  run: { label: "Column that tells runs apart", isColumn: true },
  group: { label: "Column of units or lots", isColumn: true },
  layout: {
    label: "Each row is",
    choices: [
      ["columns", "One sample"],
      ["rows", "One run"],
      ["long", "One reading"],
    ],
  },
  separator: { label: "Between columns", choices: ["tab", "semicolon", "comma", "bar", "space", "none"] },
  decimal: { label: "Decimal mark", choices: ["point", "comma"] },
  header: { label: "Line with the names", example: "0 for none" },
  encoding: { label: "Text encoding", example: "windows-1252" },
  sheet: { label: "Sheet or group" },
  groups: {
    label: "Its groups are",
    choices: [
      ["runs", "Runs"],
      ["signals", "Signals of one run"],
    ],
  },
  path: { label: "Place in a controller's JSON", example: "steps.graph" },
  resample: {
    label: "Even out the samples",
    choices: [
      ["true", "Yes"],
      ["false", "No"],
    ],
  },
  fields: { label: "Serial or time in the file", example: "serial:id code" },
  tz: { label: "Time zone of the file", example: "Europe/Berlin" },
};

/** As a request takes them. @param {Fields} typed @returns {Fields} */
export function readOptions(typed) {
  const options = Object.fromEntries(Object.entries(typed).map(([name, text]) => [name, text.trim()]));
  return { ...options, dt: String(typedNumber(typed.dt ?? "", OPTIONS.dt.label) ?? "") };
}

/** The options that decide where a file's columns are. @param {Fields} typed */
const ofTable = ({ separator, decimal, header, encoding, sheet, groups, path }) => ({
  separator,
  decimal,
  header,
  encoding,
  sheet,
  groups,
  path,
});

/** Those of the first file, or none where that is refused. @param {Reader} api @param {File[]} files @param {Fields} typed */
export async function loadColumns(api, files, typed) {
  if (!files.length || !may("admin")) return [];
  /** @type {Page<ColumnEntry> | undefined} */
  const page = await api
    .post("v1/columns", multipart(files.slice(0, 1), ofTable(typed)))
    .catch(unlessRefused);
  return page?.items ?? [];
}

/** @param {File[]} files @param {Fields} typed */
export const useColumns = (files, typed) =>
  useData((api) => loadColumns(api, files, typed), [files[0], JSON.stringify(ofTable(typed))], {
    isFixed: true,
    delay: TYPING_MILLISECONDS,
  });

/** @param {{ value: Fields, set: (value: Fields) => void, columns?: ColumnEntry[], children?: Child }} props */
export function ReadOptions({ value, set, columns = [], children }) {
  const named = columns.map(({ name, number }) =>
    name ? [name, name] : [String(number), `Column ${number}`],
  );
  const fields = Object.entries(OPTIONS).map(([name, { label, choices, isColumn, example }]) => {
    const field = {
      key: name,
      label,
      hint: html`<code>${name}</code>`,
      value: value[name],
      set: (/** @type {string} */ text) => set({ ...value, [name]: text }),
    };
    const options = isColumn && named.length ? [["none", "None"], ...named] : choices;
    if (options) return html`<${Select} ...${field} options=${[["", "Automatic"], ...options]} />`;
    return html`<${Input} ...${field} placeholder=${example && `e.g. ${example}`} />`;
  });
  const given = Object.keys(OPTIONS).filter((name) => value[name]);
  const title = `How to read the files${given.length ? `: ${given.map((name) => `${name} ${value[name]}`).join(", ")}` : ""}`;
  return html`<${Fold} title=${title}><div class="fields">${fields}${children}</div><//>`;
}
