// The runs that training found unlike the rest.

import { inTurns, path, unlessGone } from "../../base/api.js";
import { html } from "../../base/html.js";
import { Badge } from "../../ui/text.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Api, DatasetEntry, Model, ModelEntry, Version } from "../../types.js" */

/** A later dataset may have taken the name, and an imported version names one of another service. @param {Version} version @param {DatasetEntry} dataset */
export const isTrainedOn = (version, dataset) =>
  version.dataset === dataset.name &&
  Date.parse(dataset.created_at) <= Date.parse(version.created_at) &&
  JSON.stringify(version.channels) === JSON.stringify(dataset.channels);

/** A window's id ends with the samples that it spans. @param {Api["SuspectRun"]} suspect */
export const runOf = ({ id }) => id.replace(/\[\d+\.\.\d+\]$/, "");

/** The latest version that was trained on it, with its report. @param {Reader} api @param {DatasetEntry} dataset */
export async function latestTrainedOn(api, dataset) {
  /** @type {ModelEntry[]} */
  const entries = await api.all("v1/models");
  /** @type {(Model | undefined)[]} */
  const models = await inTurns(entries, ({ name }) => api.get(path`v1/models/${name}`).catch(unlessGone));
  const [latest] = models
    .flatMap((model) => /** @type {Version[]} */ (model?.versions ?? []))
    .filter((version) => version.status === "ready" && isTrainedOn(version, dataset))
    .sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
  return latest
    ? /** @type {Version} */ (await api.get(path`v1/models/${latest.name}/versions/${latest.version}`))
    : null;
}

/** @param {{ suspect: Api["SuspectRun"] }} props */
export function Fate({ suspect: { excluded, is_operating_point } }) {
  const kept = is_operating_point ? "Suspect, kept as a rare operating point" : "Suspect, but learnt";
  return html`<${Badge} tone=${excluded ? "fail" : "warn"}>${excluded ? "Suspect, left out" : kept}<//>`;
}
