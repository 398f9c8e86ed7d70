// Drop files, check how they are read, choose the inputs, save.

import { call, multipart, path, query } from "./api.js";
import { choice, failure, fieldsOf, fill, form, h, input, muted, section, select } from "./dom.js";
import { dropZone, warnings } from "./parts.js";
import { qualityTable, reading } from "./reading.js";

/** @import { Api, Fields } from "./types.js" */

/** @type {[string, string][]} */
const ROLES = [
  ["channel", "Measured"],
  ["input", "Input"],
  ["", "Leave out"],
];

/** @param {Api["Quality"][]} names */
const list = (names) => names.map(({ name }) => `"${name.replaceAll('"', '""')}"`).join(",");

/** @param {Api["Dataset"]} dry @param {File[]} files @param {Fields} options */
function confirmation(dry, files, options) {
  const usual = dry.quality.map((signal) => (signal.is_input ? "input" : "channel"));
  /** @param {Fields} fields */
  const save = async (fields) => {
    const roles = dry.quality.map((_, place) => fields[`role-${place}`]);
    /** @param {string} role */
    const having = (role) => list(dry.quality.filter((_, place) => roles[place] === role));
    if (!having("channel")) throw new Error("At least one signal must be measured.");
    const chosen =
      roles.join() === usual.join() ? {} : { channels: having("channel"), inputs: having("input") };
    await call("POST", `v1/datasets${query({ ...options, ...chosen, name: fields.name })}`, multipart(files));
    location.hash = path`#/datasets/${fields.name}`;
  };
  /** @param {Api["Quality"]} signal */
  const role = (signal) => {
    const place = dry.quality.indexOf(signal);
    return choice({ name: `role-${place}`, "aria-label": `Role of ${signal.name}` }, ROLES, usual[place]);
  };
  const name =
    dry.name === "dry-run" ? files[0].name.replace(/\..*/, "").replace(/[^\w.-]+/g, "-") : dry.name;
  const help =
    "An input is commanded or comes from outside, like a valve's setting. It helps the prediction and is not predicted itself, but its level, spectrum and shape are tested too.";
  return [
    h("h3", {}, "How it was read"),
    reading(dry),
    warnings(dry.warnings),
    h("h3", {}, "Signals"),
    form("Save dataset", save, [
      h("div", {}, muted(help), qualityTable(dry.quality, role)),
      input("Name", { name: "name", value: name, required: true }),
    ]),
  ];
}

export function uploadSection() {
  /** @type {File[]} */
  let files = [];
  let attempts = 0;
  const result = h("div", { "aria-live": "polite" });
  const preview = async () => {
    const [attempt, chosen] = [++attempts, fieldsOf(options)];
    if (!files.length) return fill(result);
    fill(result, muted("Reading…"));
    /** @type {Promise<Api["Dataset"]>} */
    const dry = call("POST", `v1/datasets${query({ ...chosen, dry_run: true })}`, multipart(files));
    const content = await dry.then((dataset) => confirmation(dataset, files, chosen), failure);
    if (attempt === attempts) fill(result, content);
  };
  const options = form("Read again", preview, [
    select("separator", "separator", [["", "detect"], "tab", "semicolon", "comma", "space", "none"]),
    select("decimal", "decimal", [["", "detect"], "point", "comma"]),
    select("layout", "layout", [["", "detect"], "columns", "rows", "long"]),
    select("resample", "resample", [["", "false"], "true"]),
    input("conditions", { name: "conditions", placeholder: "columns, such as part,oil" }),
    ["header", "run", "group", "time", "time_unit", "dt", "encoding", "sheet", "path"].map((name) =>
      input(name, { name, placeholder: "detect" }),
    ),
  ]);
  const zone = dropZone(
    "Drop runs here: CSV, JSON, workbooks, .lvm, TDMS, MDF, Parquet, MATLAB, NumPy, HDF5 or WAV. One run a file, or a column named run.",
    (dropped) => {
      files = dropped;
      preview();
    },
  );
  return section("New dataset", zone, h("details", {}, h("summary", {}, "Reading options"), options), result);
}
