import { all, get, path, query } from "./api.js";
import { h, link, live, section, table } from "./dom.js";
import { badge, count, percent } from "./format.js";
import { modelLink, scoreTable, trainingStatus } from "./parts.js";
import { relayTable, relayWarning } from "./relays.js";

/** @import { Drift, ModelEntry, Page, Relay, ScoreEntry, StatsRow, Visit } from "./types.js" */

const DAY = 86_400_000;
const MOST_MODELS = 20;

/** @param {ModelEntry} model */
async function standing(model) {
  const url = path`v1/models/${model.name}`;
  /** @type {[StatsRow[], Drift[], Page<Drift>]} */
  const [rows, stations, units] = await Promise.all([
    all(`${url}/stats`, { from: Date.now() - DAY }),
    all(`${url}/drift`),
    get(`${url}/drift?by=serial&limit=5`),
  ]);
  /** @param {"runs" | "failed" | "first_attempts" | "first_passes"} field */
  const sum = (field) => rows.reduce((total, row) => total + row[field], 0);
  const drifting = [...stations, ...units.items].filter((chart) => chart.drifting);
  return {
    ...model,
    drifting,
    runs: sum("runs"),
    failed: sum("failed"),
    firstPass: sum("first_passes") / sum("first_attempts"),
  };
}

/** @param {string} model @param {Drift} drift */
function driftWarning(model, { station, serial, rising_for }) {
  const subject = serial ? `Unit ${serial}` : station ? `Station ${station}` : "The line";
  const text = ` ${subject} has looked less usual than before to ${model}, over its last ${count(rising_for, "run")}. `;
  return h(
    "p",
    { class: "notice" },
    badge("warn", "Drift"),
    text,
    link(`#/history${query({ model, station, serial })}`, "See the chart"),
  );
}

const firstSteps = () =>
  section(
    "Three steps to a first verdict",
    h(
      "ol",
      {},
      h("li", {}, link("#/datasets", "Upload good runs"), ". Twenty are a sound start."),
      h("li", {}, "Train a model on them."),
      h("li", {}, "Drop a new run on the model's page."),
    ),
  );

/** @param {Visit} visit */
export async function overviewPage({ signal }) {
  const view = await live(signal, async () => {
    /** @type {[Page<ModelEntry>, Page<ScoreEntry>, Relay[]]} */
    const [page, scores, relays] = await Promise.all([
      get(`v1/models?limit=${MOST_MODELS}`),
      get("v1/scores?limit=12"),
      all("v1/relays"),
    ]);
    const latest = section("Latest verdicts", scoreTable(scores.items, "No run has been scored yet."));
    const server = relays[0]?.upstream;
    if (server) {
      const role = h("p", {}, `This is a relay. The models and the line's figures are at ${server}.`);
      return [[relays.map(relayWarning), role, relayTable(relays), latest], 2000];
    }
    const models = await Promise.all(page.items.map(standing));
    const modelTable = table(models, {
      Model: (model) => modelLink(model.name),
      "First-pass yield": (model) =>
        Number.isNaN(model.firstPass) ? "–" : h("strong", {}, percent(model.firstPass)),
      Runs: (model) => model.runs,
      Failed: (model) => model.failed,
      Drift: (model) => (model.drifting.length ? badge("warn", "Drifting") : "None"),
      Active: (model) =>
        model.active_version ? `v${model.active_version}` : trainingStatus({ status: model.latest_status }),
    });
    const content = [
      relays.map(relayWarning),
      models.map((model) => model.drifting.map((drift) => driftWarning(model.name, drift))),
      models.length
        ? section("Models in the last 24 hours", modelTable, page.next && link("#/models", "All models"))
        : firstSteps(),
      relayTable(relays),
      latest,
    ];
    return [content, 10_000];
  });
  return [h("h1", {}, "Overview"), view.element];
}
