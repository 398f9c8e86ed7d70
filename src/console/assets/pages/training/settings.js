// The training form's values: from a version, and to a request.

import { typedName, typedNumber } from "../../base/format.js";
import { isTrainedOn } from "../datasets/suspects.js";
import { limitRow, typedLimits } from "./limit-rows.js";

/** @import { Api, DatasetEntry, Version } from "../../types.js" */
/** @import { Settings } from "./differences.js" */
/** @typedef {ReturnType<typeof formValues>} Values */

const USUAL_ALPHA = 0.01;
/** A version and a training request call these the same. @type {(keyof Settings)[]} */
const STATED = [
  "dataset",
  "alpha",
  "method",
  "speed",
  "challenge",
  "limits",
  "exclude",
  "include",
  "skip_tests",
  "force_tests",
];

/** @param {Version | undefined} base @param {DatasetEntry[]} datasets */
export function formValues(base, datasets) {
  return {
    name: base?.name ?? "",
    dataset: base && datasets.some((dataset) => isTrainedOn(base, dataset)) ? base.dataset : "",
    percent: String(Number((100 * (base?.alpha ?? USUAL_ALPHA)).toPrecision(12))),
    method: base?.method ?? "auto",
    speed: base?.speed ?? "",
    challenge: base?.challenge ?? "",
    limits: base?.limits.map(limitRow) ?? [],
    faults: base?.requested.faults ?? [],
    exclude: base?.exclude ?? [],
    include: base?.include ?? [],
    skip_tests: base?.skip_tests ?? [],
    force_tests: base?.force_tests ?? [],
  };
}

/** What the version would be. @param {Values} values @param {Api["Dataset"]} dataset @param {Version} [base] @returns {Settings} */
export function typedSettings(values, dataset, base) {
  const percent = typedNumber(values.percent, "The share of good units that may fail") ?? 0;
  if (percent <= 0 || percent >= 100)
    throw new Error("The share of good units that may fail must lie between 0 and 100%");
  const faults = values.faults.map((fault, place) => {
    if (!fault.dataset) throw new Error(`Known fault ${place + 1} needs a dataset of its runs`);
    return { name: typedName(fault.name || fault.dataset, "A fault's name"), dataset: fault.dataset };
  });
  const ids = new Set(dataset.trajectories.map(({ id }) => id));
  // The rest of these settings belongs to one method.
  const kept =
    base?.method === values.method
      ? base.requested
      : base?.requested.noise && { noise: base.requested.noise };
  return {
    ...values,
    alpha: Number((percent / 100).toPrecision(12)),
    limits: typedLimits(values.limits),
    exclude: values.exclude.filter((id) => ids.has(id)),
    include: values.include.filter((id) => ids.has(id)),
    requested: { ...kept, faults },
    channels: dataset.channels,
    inputs: dataset.inputs,
    conditions: dataset.conditions,
    dt: dataset.dt,
    read_options: dataset.read_options,
  };
}

/** Every field is stated, since `inherit` could not take the last limit or fault away. @param {Settings} settings */
export const trainingRequest = (settings) => ({
  ...Object.fromEntries(STATED.map((field) => [field, settings[field]])),
  ...settings.requested,
});
