import { all, get, path, query } from "./api.js";
import { chart } from "./chart.js";
import { button, fill, form, h, input, link, muted, plotWidth, section, select, table } from "./dom.js";
import { count, percent } from "./format.js";
import { scoreTable } from "./parts.js";
import { qualitySections } from "./quality.js";

/** @import { ChartPoint, Fields, ModelEntry, Page, ScoreEntry, StatsRow, Visit } from "./types.js" */

const PAGE = 50;
const MONTH = 30 * 86_400_000;

/** @param {Fields} filter */
async function controlChart({ model, station, serial }) {
  /** @type {Page<ChartPoint>} */
  const { items } = await get(
    path`v1/models/${model}/control-chart` + query({ station, serial, limit: 200 }),
  );
  if (!items.length) return muted("The active version has scored no such run.");
  const runs = items.toReversed().map((point, place) => ({ ...point, place: place + 1 }));
  const [width, xLabel] = [plotWidth(true), `the last ${count(runs.length, "run")}`];
  /** @param {boolean} passed */
  const surprises = (passed) =>
    runs.filter((run) => run.passed === passed).map((run) => [run.place, Math.min(10, -run.log10_p)]);
  const singly = chart({
    title: "Each run: −log₁₀ p, up to 10",
    xLabel,
    isCounted: true,
    width,
    series: [
      { kind: "dots", label: "passed", points: surprises(true) },
      { kind: "cross", label: "failed", points: surprises(false) },
    ],
  });
  const summed = chart({
    title: "Evidence of drift (CUSUM)",
    xLabel,
    isCounted: true,
    width,
    series: [
      {
        kind: "guide",
        label: "limit",
        points: [
          [1, runs[0].limit],
          [runs.length, runs[0].limit],
        ],
      },
      { kind: "line", label: "sum", points: runs.map((run) => [run.place, run.cusum]) },
      {
        kind: "cross",
        label: "alarm",
        points: runs.filter((run) => run.alarm).map((run) => [run.place, run.cusum]),
      },
    ],
  });
  return [
    h("div", { class: "columns" }, singly, summed),
    muted("While nothing changes, the sum passes its limit once in 500 runs."),
  ];
}

/** @param {Fields} filter */
async function yields({ model, station, label, from, to }) {
  /** @type {StatsRow[]} */
  const rows = await all(path`v1/models/${model}/stats`, {
    station,
    label,
    from: from || Date.now() - MONTH,
    to,
  });
  return table(
    rows.toReversed(),
    {
      "Day (UTC)": (row) => h("time", {}, row.time.slice(0, 10)),
      Station: (row) =>
        link(
          `#/history${query({ model, station: row.station })}`,
          h("span", { class: "figure" }, row.station || "–"),
        ),
      "First-pass yield": (row) => (row.first_attempts ? percent(row.first_pass_yield) : "–"),
      Runs: (row) => row.runs,
      Failed: (row) => row.failed,
      "Confirmed false alarms": (row) => row.confirmed_false_alarms,
    },
    "No runs in this time.",
  );
}

/** @param {Fields} filter */
async function scores(filter) {
  const [element, outlet] = [h("div"), h("div")];
  /** @param {ScoreEntry[]} shown @param {string} cursor */
  const load = async (shown, cursor) => {
    /** @type {Page<ScoreEntry>} */
    const page = await get(`v1/scores${query({ ...filter, cursor, limit: PAGE })}`);
    const rows = [...shown, ...page.items];
    const more = page.next && button("Show more", outlet, () => load(rows, page.next));
    const offset = element.firstElementChild?.scrollTop ?? 0;
    fill(
      element,
      scoreTable(rows, "No score matches."),
      h(
        "p",
        { class: "row" },
        more,
        rows.length > 0 && link(`v1/scores.csv${query(filter)}`, "Export all as CSV"),
      ),
      outlet,
    );
    element.firstElementChild?.scrollTo(0, offset);
    if (cursor && more) more.focus({ preventScroll: true });
  };
  await load([], "");
  return element;
}

/** @param {Visit} visit */
export async function historyPage({ fields }) {
  /** @type {ModelEntry[]} */
  const models = await all("v1/models");
  const names = models.map((model) => model.name);
  const moments = Object.fromEntries(
    ["from", "to"].map((end) => [end, fields[end] ? String(Date.parse(fields[end])) : ""]),
  );
  /** @type {Fields} */
  const filter = { ...fields, ...moments };
  const charted = { ...filter, model: filter.model ?? (names.length === 1 ? names[0] : "") };
  const hasChart = names.includes(charted.model);
  const [list, charts, days, quality] = await Promise.all([
    scores({ ...filter, errors: "true" }),
    hasChart && controlChart(charted),
    hasChart && yields(charted),
    hasChart && qualitySections(charted),
  ]);
  const controls = [
    select("Model", "model", [["", "all"], ...names], fields.model),
    input("Station", { name: "station", value: fields.station }),
    input("Serial", { name: "serial", value: fields.serial }),
    input("Label", { name: "label", value: fields.label, placeholder: "lot:7", pattern: ".+:.*" }),
    select(
      "Verdict",
      "passed",
      [
        ["", "all"],
        ["true", "pass"],
        ["false", "fail"],
      ],
      fields.passed,
    ),
    input("From", { name: "from", type: "datetime-local", value: fields.from }),
    input("To", { name: "to", type: "datetime-local", value: fields.to }),
  ];
  return [
    h("h1", {}, "History"),
    h(
      "section",
      {},
      form("Filter", (chosen) => (location.hash = `#/history${query(chosen)}`), controls),
    ),
    names.length > 0 && section("Control chart", charts || muted("Choose a model to see its chart.")),
    quality,
    section("Scores", list),
    days && section("Yield by day", days),
  ];
}
