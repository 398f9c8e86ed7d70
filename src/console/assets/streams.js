// Live runs.

import { get, path } from "./api.js";
import { chart } from "./chart.js";
import { facts, fill, h, link, live, muted, plotWidth, section, table } from "./dom.js";
import { badge, number, pValue, time } from "./format.js";
import { modelLink, warnings } from "./parts.js";

/** @import { Api, Page, Visit } from "./types.js" */
/** @typedef {Api["Stream"] & { offset: number, states: (number | null)[][] }} Update */

const SHOWN_SAMPLES = 1000;
const SHOWN_CHANNELS = 16;

/** @param {Api["Stream"]} stream */
const state = (stream) => (stream.alarm ? badge("fail", "Alarm") : badge("pass", "No alarm"));

/** @param {Visit} visit */
export async function streamsPage({ signal }) {
  const view = await live(signal, async () => {
    /** @type {Page<Api["Stream"]>} */
    const { items } = await get("v1/streams");
    const list = table(
      items,
      {
        State: (stream) => link(path`#/streams/${stream.id}`, state(stream)),
        Serial: (stream) => h("span", { class: "figure" }, stream.serial),
        Station: (stream) => h("span", { class: "figure" }, stream.station),
        Model: (stream) => modelLink(stream.model),
        Samples: (stream) => stream.samples,
        "Last heard": (stream) => [time(stream.updated_at), stream.closed && " (closed)"],
      },
      ["No bench is streaming. One starts with ", h("code", {}, "POST /v1/streams"), "."],
    );
    return [h("section", {}, list), 2000];
  });
  return [h("h1", {}, "Live runs"), view.element];
}

/** @param {Api["Stream"]} stream */
const standing = (stream) => [
  state(stream),
  stream.alarm && h("p", { class: "sentence" }, stream.summary, "."),
  facts({
    "p-value": [pValue(stream.log10_p), ` (limit ${number(stream.alpha)})`],
    Samples: stream.samples,
    Station: stream.station,
    Model: [modelLink(stream.model), ` v${stream.version}`],
    "Last heard": time(stream.updated_at),
    Closed:
      stream.closed && (stream.score_id ? link(path`#/scores/${stream.score_id}`, "See the score") : "yes"),
  }),
  warnings(stream.warnings),
];

/** @param {Api["Stream"]} stream @param {Map<number, (number | null)[]>} samples */
const traces = (stream, samples) =>
  stream.channels.slice(0, SHOWN_CHANNELS).map((title, channel) => {
    const points = [...samples].flatMap(([sample, values]) =>
      values[channel] === null ? [] : [[sample, values[channel]]],
    );
    const alarm = points.filter(([sample]) => sample === stream.alarm_at);
    return chart({
      title,
      xLabel: "sample",
      width: plotWidth(true),
      height: 200,
      series: [
        { kind: "line", points },
        { kind: "cross", label: alarm.length ? "alarm" : "", points: alarm },
      ],
    });
  });

/** @param {Visit} visit */
export async function streamPage({ names: [id], signal }) {
  const url = path`v1/streams/${id}`;
  /** @type {Api["Stream"]} */
  const first = await get(url);
  const [banner, charts] = [h("section"), h("div", { class: "columns" })];
  const lost = h(
    "p",
    { class: "notice error", role: "alert", hidden: true },
    "The connection is lost, so this may be out of date.",
  );
  /** @type {Map<number, (number | null)[]>} */
  const samples = new Map();
  /** @param {Api["Stream"]} stream */
  const show = (stream) => {
    banner.className = stream.alarm ? "banner failed" : "banner";
    fill(banner, standing(stream));
    fill(charts, samples.size ? traces(stream, samples) : muted("No samples yet."));
  };
  show(first);

  const events = new EventSource(`${url}/events`);
  events.addEventListener("error", () => (lost.hidden = false));
  events.addEventListener("message", (event) => {
    /** @type {Update} */
    const update = JSON.parse(event.data);
    update.states.forEach((values, place) => samples.set(update.offset + place, values));
    [...samples.keys()]
      .filter((sample) => sample < update.samples - SHOWN_SAMPLES)
      .forEach((sample) => samples.delete(sample));
    lost.hidden = true;
    show(update);
    if (update.closed) events.close();
  });
  if (signal.aborted) events.close();
  signal.addEventListener("abort", () => events.close());
  return [
    h("h1", {}, "Live run", first.serial && `: ${first.serial}`),
    lost,
    banner,
    section("The latest samples", charts),
  ];
}
