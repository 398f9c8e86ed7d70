// The latest verdict of one bench, to be read from across the room.

import { query } from "./api.js";
import { fill, form, h, input, link, muted } from "./dom.js";
import { age, verdict } from "./format.js";
import { relayWarning } from "./relays.js";

/** @import { Page, Relay, ScoreEntry, Visit } from "./types.js" */

const POLL_MILLISECONDS = 1000;
/** An answer that takes longer counts as a lost connection. */
const PATIENCE_MILLISECONDS = 3000;

/** @param {ScoreEntry} score @param {number} now */
const shown = (score, now) => [
  h("p", { class: "verdict" }, verdict(score.passed ? "nominal" : "anomalous")),
  h("p", { class: "serial" }, score.serial || score.run),
  !score.passed && h("p", { class: "reason" }, score.summary),
  h(
    "p",
    { class: "when" },
    `${age(Math.max(0, now - Date.parse(score.created_at)) / 1000)} ago, ${score.station || score.model}. `,
    link(`#/scores/${score.id}`, "Report"),
  ),
];

/** @param {ScoreEntry} score */
const refused = (score) => [
  h("p", { class: "verdict" }, "▲ No verdict"),
  h("p", { class: "serial" }, score.serial || score.run),
  h("p", { class: "reason" }, `The run was refused: ${score.summary}`),
];

/** @param {string} reason @param {ScoreEntry | undefined} last */
const stale = (reason, last) => [
  h("p", { class: "verdict" }, "▲ No verdict"),
  h("p", { class: "serial" }, reason),
  last && h("p", { class: "when" }, `The last unit seen here was ${last.serial || last.run}.`),
];

/** How this service stands, if it is a relay. @returns {Promise<Relay | undefined>} */
async function ownRelay() {
  const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
  /** @type {Partial<Page<Relay>>} */
  const page = await fetch("v1/relays?limit=1", { signal })
    .then((answer) => answer.json())
    .catch(() => ({}));
  return page.items?.find((relay) => relay.upstream);
}

/** @param {Visit} visit */
export async function stationPage({ fields: { station, model }, signal }) {
  const panel = h("section", { class: "station" });
  const notice = h("div");
  /** @type {ScoreEntry | undefined} */
  let last;
  const refresh = async () => {
    const url = `v1/scores${query({ station, model, errors: "true", limit: 1 })}`;
    const [answer, relay] = await Promise.all([
      fetch(url, { signal: AbortSignal.timeout(PATIENCE_MILLISECONDS) }).catch(() => null),
      ownRelay(),
    ]);
    const isFull = relay?.status === "full";
    fill(notice, relay && relayWarning(relay));
    /** @type {Page<ScoreEntry> | null} */
    const page = answer?.ok ? await answer.json().catch(() => null) : null;
    last = page ? page.items[0] : last;
    // The bench's own clock may be wrong.
    const now = Date.parse(answer?.headers.get("date") ?? "") || Date.now();
    const hasVerdict = page && !isFull && last && last.verdict !== "error";
    panel.className = `station ${!hasVerdict ? "stale" : last?.passed ? "passed" : "failed"}`;
    if (!page) fill(panel, stale(answer?.status === 401 ? "Signed out" : "Connection lost", last));
    else if (isFull) fill(panel, stale("The relay is full", last));
    else if (!last) fill(panel, stale("No unit yet", undefined));
    else fill(panel, hasVerdict ? shown(last, now) : refused(last));
    if (!signal.aborted) setTimeout(refresh, POLL_MILLISECONDS);
  };
  await refresh();
  return [
    h("h1", {}, station ? `Station ${station}` : "All stations"),
    notice,
    panel,
    form("Show", (chosen) => (location.hash = `#/station${query(chosen)}`), [
      input("Station", { name: "station", value: station }),
      input("Model", { name: "model", value: model }),
    ]),
    muted("Bookmark this page on the bench's screen."),
  ];
}
