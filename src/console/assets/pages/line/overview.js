// What needs attention, how each model's line is doing, and the latest verdicts.

import { inTurns } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, sum, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may, session } from "../../base/session.js";
import { Answer, Loaded, Section, Table, Title, byName } from "../../ui/layout.js";
import { ModelLink, ScoreTable } from "../../ui/scores.js";
import { Badge, Hint, sentence } from "../../ui/text.js";
import { Trend } from "../../ui/trend.js";
import { RelayTable } from "../admin/relays.js";
import { openStreams } from "../live/list.js";
import { Active } from "../models/list.js";
import { HOUR, dayStart, ofRelays, ofStreams, ofWebhooks, standingOf } from "./attention.js";
import { FirstSteps } from "./first-steps.js";
import { firstPassYield } from "./yield.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Child, ModelEntry, Relay, ScoreEntry, StatsRow, Tone } from "../../types.js" */
/** @import { Concern, ModelStanding } from "./attention.js" */

const LATEST_SCORES = 10;
/** @type {Tone[]} */
const URGENCY = ["fail", "warn", "plain"];

/** What changes from second to second. @param {Reader} api */
async function loadPresent(api) {
  /** @type {[ScoreEntry[], Relay[]]} */
  const [scores, relays] = await Promise.all([
    api.all("v1/scores", { errors: true }, LATEST_SCORES),
    api.all("v1/relays"),
  ]);
  const webhooks = may("admin") ? await api.all("v1/webhooks") : [];
  return {
    scores,
    relays,
    concerns: [...ofStreams(await openStreams(api)), ...ofRelays(relays), ...ofWebhooks(webhooks)],
  };
}

/** A relay knows only its own bench's share, which would mislead. @param {Reader} api */
async function loadModels(api) {
  /** @type {ModelEntry[]} */
  const models = session.upstream ? [] : await api.all("v1/models");
  return inTurns(models, ({ name }) => standingOf(api, name));
}

/** @type {Record<string, (concern: Concern) => Child>} */
const CONCERN_COLUMNS = {
  What: ({ tone, title, href }) => {
    const badge = html`<${Badge} tone=${tone}>${title}<//>`;
    return href ? html`<a href=${href}>${badge}</a>` : badge;
  },
  Where: ({ text }) => sentence(text),
};

/** @param {{ concerns: Concern[], isComplete: boolean }} props */
function Attention({ concerns, isComplete }) {
  const rows = concerns.toSorted((a, b) => URGENCY.indexOf(a.tone) - URGENCY.indexOf(b.tone));
  const urgent = rows.filter(({ tone }) => tone !== "plain");
  const calm = isComplete ? ["pass", "Nothing is urgent"] : ["plain", "Not everything is known at present"];
  const [tone, headline] = urgent.length
    ? [urgent[0].tone, `${count(urgent.length, "thing")} to look at`]
    : calm;
  // Its figures change while it stays the same concern.
  const id = (/** @type {Concern} */ { href, text }) => href + text.replace(/ \d+ /g, "");
  const others = rows.filter(({ tone }) => tone === "plain");
  /** @param {Concern[]} some */
  const list = (some) =>
    html`<div class="concerns"><${Table} rows=${some} id=${id} columns=${CONCERN_COLUMNS} most=${12} /></div>`;
  return html`<${Answer} tone=${tone} headline=${headline}>
    ${list(urgent)} ${others.length > 0 && html`<h3>When there is time</h3>${list(others)}`}
  <//>`;
}

/** @param {StatsRow[]} rows */
function hourly(rows) {
  return Array.from({ length: 24 }, (_, hour) => {
    const within = rows.filter(({ time }) => Date.parse(time) === dayStart() + hour * HOUR);
    return { runs: sum(within, (row) => row.runs), failed: sum(within, (row) => row.failed) };
  });
}

/** @type {Record<string, (standing: ModelStanding) => Child>} */
const MODEL_COLUMNS = {
  Model: ({ name }) => html`<${ModelLink} name=${name} />`,
  "First-pass yield": ({ hours }) => html`<strong>${firstPassYield(hours)}</strong>`,
  Runs: ({ hours, model }) => model && whole(sum(hours, (row) => row.runs)),
  Failed: ({ hours, model }) => model && whole(sum(hours, (row) => row.failed)),
  "Hour by hour": ({ name, hours }) =>
    html`<${Trend} periods=${hourly(hours)} label="Runs and failures of ${name}, hour by hour" />`,
  Active: ({ model }) => model && html`<${Active} model=${model} />`,
};

export function OverviewPage() {
  const present = useData(loadPresent, [], { every: 3000, patience: 5000 });
  const models = useData(loadModels, [], { every: 15_000, patience: 60_000 });
  /** @param {ModelStanding[]} rows */
  const modelTable = (rows) =>
    rows.length > 0 &&
    html`<${Section} title="The last 24 hours"><${Table} rows=${rows} id=${byName} columns=${MODEL_COLUMNS} most=${30} /><//>`;

  /** @param {Awaited<ReturnType<typeof loadPresent>>} loaded */
  const show = ({ scores, relays, concerns }) => {
    const all = [...concerns, ...(models.data ?? []).flatMap((standing) => standing.concerns)];
    const isNew = !session.upstream && !scores.length;
    const isComplete = Boolean(models.data) && !models.error && !present.error;
    return html`
      ${session.upstream && html`<${Hint}>This is a relay. The models and the line's figures are at ${session.upstream}.<//>`}
      ${(!isNew || all.length > 0) && html`<${Attention} concerns=${all} isComplete=${isComplete} />`}
      ${isNew && models.data && html`<${FirstSteps} model=${models.data.find(({ model }) => model?.active_version)?.name} />`}
      <${Loaded} source=${present.error ? { data: models.data } : models} show=${modelTable} />
      ${scores.length > 0 && html`<${Section} title="Latest verdicts"><${ScoreTable} scores=${scores} /><//>`}
      ${relays.length > 0 && html`<${Section} title="Relays"><${RelayTable} relays=${relays} /><//>`}
    `;
  };
  return html`<${Title} text="Overview" /><${Loaded} source=${present} show=${show} />`;
}
