// One live run: its signals, the evidence against its limit, and its alarms.

import { Refusal, all, get, path } from "./api.js";
import { chart } from "./chart.js";
import { facts, fill, h, link, muted, plotWidth, section, table } from "./dom.js";
import { age, badge, number, pValue, time } from "./format.js";
import { modelLink, warnings } from "./parts.js";
import { state } from "./streams.js";

/** @import { Alarm, Api, Visit } from "./types.js" */
/** @typedef {Api["Stream"] & { offset: number, states: (number | null)[][], evidence: [number, number][] }} Update */

const SHOWN_SAMPLES = 1000;
const SHOWN_CHANNELS = 16;
/** In multiples of the limit. More would flatten the rest. */
const SHOWN_EVIDENCE = 3;
const RETRY_MILLISECONDS = 2000;
/** A connection may die without a word, so after this long without an event the service is asked. */
const DOUBT_MILLISECONDS = 5000;

/** @param {Api["Stream"]} stream @param {boolean} isLost @param {Node} heard */
const standing = (stream, isLost, heard) => [
  isLost ? badge("warn", "No connection") : state(stream),
  stream.alarm && h("p", { class: "sentence" }, !stream.alarming && "Last alarm: ", stream.summary, "."),
  facts({
    "Last heard": [time(stream.updated_at), " ", heard],
    "p-value": [pValue(stream.log10_p), ` (limit ${number(stream.alpha)})`],
    Samples: stream.samples,
    Station: stream.station,
    Model: [modelLink(stream.model), ` v${stream.version}`],
    Closed:
      stream.closed && (stream.score_id ? link(path`#/scores/${stream.score_id}`, "See the score") : "yes"),
  }),
  warnings(stream.warnings),
];

/** @param {string} title @param {number[][]} points @param {Alarm[]} alarms */
function trace(title, points, alarms, isEvidence = false) {
  const raised = points.filter(([sample]) => alarms.some((alarm) => alarm.raised_at === sample));
  const limit = isEvidence ? [points[0], points[points.length - 1]].map(([sample]) => [sample, 1]) : [];
  return chart({
    title,
    xLabel: "sample",
    width: plotWidth(!isEvidence),
    height: 200,
    series: [
      { kind: "guide", label: isEvidence ? "limit" : "", points: limit },
      { kind: "line", points },
      { kind: "cross", label: raised.length ? "alarm" : "", points: raised },
    ],
  });
}

/** Those that have led an alarm come first. @param {string[]} channels @param {Map<number, (number | null)[]>} samples @param {Alarm[]} alarms */
function traces(channels, samples, alarms) {
  const leaders = alarms.map((alarm) => alarm.channel).filter((name) => channels.includes(name));
  return [...new Set([...leaders.toReversed(), ...channels])].slice(0, SHOWN_CHANNELS).map((name) => {
    const channel = channels.indexOf(name);
    const points = [...samples].flatMap(([sample, values]) =>
      values[channel] === null ? [] : [[sample, values[channel]]],
    );
    return trace(
      name,
      points,
      alarms.filter((alarm) => alarm.channel === name),
    );
  });
}

/** @param {Alarm[]} alarms */
const alarmTable = (alarms) =>
  table(
    alarms.toReversed(),
    {
      Alarm: ({ score, number }) => (score ? link(path`#/scores/${score}`, `Plot of no. ${number}`) : number),
      "From sample": (alarm) => alarm.raised_at,
      To: (alarm) => (alarm.cleared_at < 0 ? badge("fail", "Open") : alarm.cleared_at),
      Finding: (alarm) => h("span", { class: "sentence" }, alarm.summary),
    },
    "None so far.",
  );

/**
 * A browser gives up on events after an answer such as 502, so this connects again itself.
 * @param {string} url @param {AbortSignal} signal @param {(update: Update) => void} take @param {(reason: string) => void} lose
 */
function follow(url, signal, take, lose) {
  if (signal.aborted) return;
  const [events, ended] = [new EventSource(`${url}/events`), new AbortController()];
  const ask = () => fetch(url, { signal: AbortSignal.timeout(DOUBT_MILLISECONDS) });
  let [heardAt, samples] = [Date.now(), 0];
  const retry = async () => {
    if (ended.signal.aborted) return;
    ended.abort();
    lose("The connection is lost, so this is out of date. Trying again.");
    const isGone = await get(url).then(
      () => false,
      (error) => error instanceof Refusal && error.status === 404,
    );
    if (isGone) lose("This stream has been deleted.");
    else setTimeout(() => follow(url, signal, take, lose), RETRY_MILLISECONDS);
  };
  const timer = setInterval(async () => {
    const before = heardAt;
    if (Date.now() - before < DOUBT_MILLISECONDS) return;
    const status = await ask()
      .then((answer) => answer.json())
      .catch(() => ({}));
    if (heardAt === before && status.samples !== samples) retry();
  }, DOUBT_MILLISECONDS);
  ended.signal.addEventListener("abort", () => {
    events.close();
    clearInterval(timer);
  });
  signal.addEventListener("abort", () => ended.abort(), { signal: ended.signal });
  events.addEventListener("error", retry);
  events.addEventListener("message", (event) => {
    /** @type {Update} */
    const update = JSON.parse(event.data);
    [heardAt, samples] = [Date.now(), update.samples];
    take(update);
    if (update.closed) ended.abort();
  });
}

/** @param {Visit} visit */
export async function streamPage({ names: [id], signal }) {
  const url = path`v1/streams/${id}`;
  /** @type {[Api["Stream"], Alarm[]]} */
  let [stream, alarms] = await Promise.all([get(url), all(`${url}/alarms`)]);
  const [banner, proof, list, charts] = [h("section"), h("div"), h("div"), h("div", { class: "columns" })];
  const [lost, heard] = [h("p", { class: "notice error", role: "alert", hidden: true }), h("span")];
  /** @type {[Map<number, (number | null)[]>, Map<number, number>]} */
  const [samples, evidence] = [new Map(), new Map()];
  let shownAt = Date.now();

  const showAge = () => {
    const heardAt = stream.silent ? shownAt - 1000 * stream.silent_seconds : Date.parse(stream.updated_at);
    fill(heard, !stream.closed && `(${age(Math.max(0, Date.now() - heardAt) / 1000)} ago)`);
  };
  const show = () => {
    const isStale = !lost.hidden || (stream.silent && !stream.alarming);
    banner.className = `banner ${isStale ? "stale" : stream.alarming ? "failed" : ""}`;
    fill(banner, standing(stream, !lost.hidden, heard));
    const title = `Evidence, in multiples of the limit, up to ${SHOWN_EVIDENCE}`;
    fill(proof, evidence.size > 0 && trace(title, [...evidence], alarms, true));
    fill(charts, samples.size ? traces(stream.channels, samples, alarms) : muted("No samples yet."));
    fill(list, alarmTable(alarms));
    showAge();
  };
  /** @param {Update} update */
  const take = (update) => {
    update.states.forEach((values, place) => samples.set(update.offset + place, values));
    update.evidence.forEach(([sample, value]) => evidence.set(sample, Math.min(value, SHOWN_EVIDENCE)));
    for (const shown of [samples, evidence])
      for (const sample of shown.keys()) if (sample < update.samples - SHOWN_SAMPLES) shown.delete(sample);
    if (update.summary !== stream.summary || update.alarming !== stream.alarming || !lost.hidden)
      all(`${url}/alarms`)
        .then((latest) => (alarms = latest))
        .then(show, () => {});
    [stream, shownAt, lost.hidden] = [update, Date.now(), true];
    show();
  };
  show();
  follow(url, signal, take, (reason) => {
    fill(lost, reason);
    lost.hidden = false;
    show();
  });
  const ticking = setInterval(() => (signal.aborted ? clearInterval(ticking) : showAge()), 1000);
  return [
    h("h1", {}, "Live run", stream.serial && `: ${stream.serial}`),
    lost,
    banner,
    section("Alarms", proof, list),
    section("The latest samples", charts),
  ];
}
