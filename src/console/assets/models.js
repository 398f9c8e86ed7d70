import { all, call, may, path } from "./api.js";
import { failure, fieldsOf, fill, form, h, input, link, muted, section, select, table } from "./dom.js";
import { limitEditor } from "./limits.js";
import { modelLink, trainingStatus } from "./parts.js";

/** @import { Api, DatasetEntry, Fields, ModelEntry } from "./types.js" */

/**
 * @param {DatasetEntry[]} datasets @param {{ name?: string, dataset?: string, alpha?: number, speed?: string, limits?: Api["FixedLimit"][] }} usual
 * @param {() => unknown} [queued] Unless given, the model's page is opened.
 */
export function trainingForm(datasets, usual, queued) {
  const names = datasets.map((dataset) => dataset.name);
  if (!names.length) return muted("First ", link("#/datasets", "upload good runs"), ".");
  const limits = [...(usual.limits ?? [])];
  /** @param {Fields} fields @param {FormData} data */
  const train = async ({ name, dataset, method, percent, speed, activate }, data) => {
    const faults = data.getAll("fault").map((fault) => ({ name: fault, dataset: fault }));
    await call("POST", "v1/models", {
      name,
      dataset,
      method,
      speed,
      faults,
      limits,
      alpha: Number(percent) / 100,
      activate: Boolean(activate),
    });
    location.hash = path`#/models/${name}`;
    await queued?.();
  };
  /** @param {string} text @param {Parameters<typeof h>[1]} attributes */
  const check = (text, attributes) =>
    h("label", { class: "check" }, h("input", { type: "checkbox", ...attributes }), text);
  const controls = [
    input("Model name", { name: "name", value: usual.name, required: true, readonly: Boolean(queued) }),
    select("Good runs", "dataset", names, usual.dataset),
    input("False alarms, in %", {
      name: "percent",
      type: "number",
      value: Number((100 * (usual.alpha ?? 0.01)).toPrecision(6)),
      min: 0,
      max: 99,
      step: "any",
      required: true,
    }),
  ];
  const more = h(
    "details",
    {},
    h("summary", {}, "Known faults and other options"),
    h(
      "fieldset",
      {},
      h("legend", { class: "muted" }, "Datasets of bad runs, each with one fault to learn and name"),
      names.map((value) => check(value, { name: "fault", value })),
    ),
    h(
      "div",
      { class: "row" },
      select("Method", "method", ["auto", "chi2"]),
      input("Shaft's speed", { name: "speed", value: usual.speed, placeholder: "an input or a condition" }),
      check("Score with it once ready", { name: "activate", checked: true }),
    ),
  );
  const [training, editor] = [form("Train", train, controls, more), h("div")];
  const edit = () =>
    limitEditor(fieldsOf(training).dataset, limits).then(
      (parts) => fill(editor, parts),
      (error) => fill(editor, failure(error)),
    );
  const title = `Fixed limits${limits.length ? `: ${limits.map((limit) => limit.name).join(", ")}` : ""}`;
  /** @type {HTMLDetailsElement} */
  const details = h("details", { toggle: () => details.open && edit() }, h("summary", {}, title), editor);
  training.querySelector("[name=dataset]")?.addEventListener("change", () => details.open && edit());
  return [training, details];
}

export async function modelsPage() {
  /** @type {[ModelEntry[], DatasetEntry[]]} */
  const [models, datasets] = await Promise.all([all("v1/models"), all("v1/datasets")]);
  const list = table(
    models,
    {
      Name: (model) => modelLink(model.name),
      Active: (model) => (model.active_version ? `v${model.active_version}` : "None"),
      Latest: (model) => [`v${model.latest_version} `, trainingStatus({ status: model.latest_status })],
    },
    "There are none yet.",
  );
  return [
    h("h1", {}, "Models"),
    section("Stored models", list),
    may("admin") && section("New model", trainingForm(datasets, {})),
  ];
}
