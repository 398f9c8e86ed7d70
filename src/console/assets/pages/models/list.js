import { inTurns, path, unlessGone } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Fold, Loaded, Table, Title, byName } from "../../ui/layout.js";
import { ModelLink } from "../../ui/scores.js";
import { Badge } from "../../ui/text.js";
import { Status, isPending, reportAddress } from "../training/status.js";
import { Import } from "./import.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Child, Model, ModelEntry, Version } from "../../types.js" */

/** @param {Model} model @returns {Version | undefined} */
export const activeVersion = (model) => model.versions.find(({ active }) => active);

/** With its active version, even if that is not among the latest. @param {Reader} api @param {string} name */
export async function loadModel(api, name) {
  const url = path`v1/models/${name}`;
  /** @type {Model} */
  const model = await api.get(url);
  if (model.active_version && !activeVersion(model))
    model.versions.unshift(await api.get(`${url}/versions/${model.active_version}`));
  return model;
}

/** @param {{ model: Model }} props */
export function Active({ model }) {
  const version = activeVersion(model);
  if (!version) return html`<${Badge} tone="warn">None, so it scores nothing<//>`;
  return html`<a href=${reportAddress(version)}>Version ${version.version}</a> <${Status} version=${version} />`;
}

/** @type {Record<string, (model: Model) => Child>} */
const COLUMNS = {
  Model: ({ name }) => html`<${ModelLink} name=${name} />`,
  Active: (model) => html`<${Active} model=${model} />`,
  Newer: ({ versions }) => {
    const latest = versions.at(-1);
    return (
      latest &&
      !latest.active &&
      html`<a href=${reportAddress(latest)}>Version ${latest.version}</a> <${Status} version=${latest} />`
    );
  },
  Lock: ({ locked }) => locked && "Locked",
};

export function ModelsPage() {
  const models = useData(
    async (api) => {
      /** @type {ModelEntry[]} */
      const entries = await api.all("v1/models");
      return (await inTurns(entries, ({ name }) => loadModel(api, name).catch(unlessGone))).filter(
        (model) => model !== undefined,
      );
    },
    [],
    { every: (all) => (all.some(({ versions }) => versions.some(isPending)) ? 1000 : 10_000) },
  );
  const empty = "There are none yet. A model learns good runs, and then judges new ones.";
  /** @param {Model[]} rows */
  const show = (rows) => html`<${Table} rows=${rows} id=${byName} columns=${COLUMNS} empty=${empty} />`;
  return html`
    <${Title} text="Models">${may("admin") && html`<a class="button primary" href="#/train">New model</a>`}<//>
    <section class="card">
      <${Loaded} source=${models} show=${show} />
      ${may("admin") && html`<${Fold} title="Import a model file"><${Import} taken=${models.data?.map(byName)} /><//>`}
    </section>
  `;
}
