// The frame around the pages of one model.

import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Loaded, Tabs, Title } from "../../ui/layout.js";
import { Badge, Notice } from "../../ui/text.js";
import { isPending } from "../training/status.js";
import { NextVersion } from "../training/train.js";
import { Evaluate } from "./evaluate.js";
import { Learning } from "./learning.js";
import { loadModel } from "./list.js";
import { Manage } from "./manage.js";
import { Review } from "./review.js";
import { ScoreRuns } from "./score.js";
import { Stations } from "./stations.js";
import { Versions } from "./versions.js";

/** @import { Child, Model, ModelVisit, Visit } from "../../types.js" */

/** @type {{ tab: string, title: string, page: (visit: ModelVisit) => Child, role?: "score" | "admin" }[]} */
const TABS = [
  { tab: "", title: "Versions", page: Versions },
  { tab: "score", title: "Score runs", page: ScoreRuns, role: "score" },
  { tab: "review", title: "Review failures", page: Review },
  { tab: "stations", title: "Drift and masters", page: Stations },
  { tab: "evaluate", title: "Evaluate", page: Evaluate },
  { tab: "learning", title: "Learn from the line", page: Learning },
  { tab: "train", title: "Train a new version", page: NextVersion, role: "admin" },
  { tab: "manage", title: "Lock and manage", page: Manage, role: "admin" },
];

/** @param {Visit} visit */
export function ModelPage({ names: [name, tab], fields }) {
  const url = path`v1/models/${name}`;
  const source = useData((api) => loadModel(api, name), [url], {
    every: ({ versions }) => (versions.some(isPending) ? 1000 : 5000),
  });
  const tabs = TABS.filter(({ role }) => !role || may(role));
  /** @param {string} part */
  const address = (part) => path`#/models/${name}` + (part && `/${part}`);
  const page = tabs.find((one) => one.tab === tab)?.page;
  /** @param {Model} model */
  const show = (model) =>
    page
      ? html`<${page} model=${model} url=${url} fields=${fields} />`
      : html`<${Notice}>There is no such page for your key.<//>`;
  return html`
    <${Title} text="Model ${name}">
      ${source.data?.locked && html`<${Badge} tone="plain">Locked<//>`}
      <a href=${path`#/history?model=${name}`}>Its history</a>
    <//>
    <${Tabs} label="Pages of the model" links=${tabs.map((one) => [address(one.tab), one.title])} current=${address(tab)} />
    <${Loaded} source=${source} show=${show} />
  `;
}
