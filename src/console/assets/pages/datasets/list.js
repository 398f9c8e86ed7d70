import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { someOf, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Loaded, Table, Title, byName } from "../../ui/layout.js";
import { Time } from "../../ui/text.js";

/** @import { Source } from "../../base/data.js" */
/** @import { Child, DatasetEntry } from "../../types.js" */

/** @returns {Source<DatasetEntry[]>} */
export const useDatasets = () => useData((api) => api.all("v1/datasets"), []);

/** @param {{ name: string, run?: string, children?: Child }} props */
export const DatasetLink = ({ name, run, children }) =>
  html`<a href=${path`#/datasets/${name}` + (run ? path`?run=${run}` : "")}>${children ?? run ?? name}</a>`;

/** @type {Record<string, (dataset: DatasetEntry) => Child>} */
const COLUMNS = {
  Name: ({ name }) => html`<${DatasetLink} name=${name} />`,
  Runs: ({ runs }) => whole(runs),
  Measured: ({ channels }) => someOf(channels, 4),
  Inputs: ({ inputs }) => someOf(inputs, 4),
  Conditions: ({ conditions }) => someOf(conditions, 4),
  Created: ({ created_at }) => html`<${Time} at=${created_at} />`,
};

export function DatasetsPage() {
  const empty = "There are none yet. A dataset is a set of runs to learn from, or to try a model on.";
  /** @param {DatasetEntry[]} rows */
  const show = (rows) => html`<${Table} rows=${rows} id=${byName} columns=${COLUMNS} empty=${empty} />`;
  return html`
    <${Title} text="Datasets">${may("admin") && html`<a class="button primary" href="#/upload">New dataset</a>`}<//>
    <section class="card"><${Loaded} source=${useDatasets()} show=${show} /></section>
  `;
}
