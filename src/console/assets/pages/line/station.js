// The latest verdict of one bench, to be read from across the room.

import { useLayoutEffect } from "../../vendor/hooks.js";
import { path, query, unlessGone } from "../../base/api.js";
import { useData, useNow } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { age, typedNumber } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { session } from "../../base/session.js";
import { Form, Input, NumberInput } from "../../ui/forms.js";
import { Fold, Title } from "../../ui/layout.js";
import { standing } from "../../ui/scores.js";
import { Badge, Hint, Notice, sentence } from "../../ui/text.js";
import { LIVE, openStreams } from "../live/list.js";
import { ofRelays } from "./attention.js";
import { unitStanding } from "./unit.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Api, Child, Fields, Relay, ScoreEntry, StationCheck, Stream, Tone, Visit } from "../../types.js" */
/** @typedef {{ tone: Tone, verdict: string, unit?: string, reason?: Child }} Display */
/** @typedef {Awaited<ReturnType<typeof loadBench>>} Bench */

const MINUTE = 60_000;
const USUAL_MINUTES = 5;
const RUNS_LOOKED_AT = 20;
/** An answer that is older than this proves nothing, as after the computer has slept. */
const OLDEST_ANSWER_MILLISECONDS = 6000;

/** A pass that arrives late, as from a backlog, must not hide the run that was tested last. @param {ScoreEntry[]} scores Newest first. */
function latestTested(scores) {
  const [last] = scores;
  const isLate = last?.passed && Date.parse(last.created_at) - Date.parse(last.tested_at) > MINUTE;
  return (
    (isLate && scores.find((score) => Date.parse(score.tested_at) > Date.parse(last.tested_at))) ||
    scores.at(0)
  );
}

/** What may speak against a run that has passed. A relay knows only the run. @param {Reader} api @param {ScoreEntry} passed */
async function loadDoubts(api, { id, model, serial, station, master }) {
  /** @type {[Api["Score"] | undefined, Api["Unit"] | undefined, StationCheck[] | undefined]} */
  const [score, unit, checks] = await Promise.all([
    api.get(path`v1/scores/${id}`, { steps: false }).catch(unlessGone),
    serial && !master && !session.upstream ? api.get(path`v1/units/${serial}`).catch(unlessGone) : undefined,
    session.upstream ? [] : api.all(path`v1/models/${model}/masters`).catch(unlessGone),
  ]);
  const failedMaster = checks?.find((check) => check.station === station && check.status === "failed");
  return { partial: score?.partial, unit, failedMaster };
}

/** @param {Reader} api @param {Fields} filter */
async function loadBench(api, { station, model }) {
  /** @type {[ScoreEntry[], Stream[], Relay[]]} */
  const [scores, streams, relays] = await Promise.all([
    api.all("v1/scores", { station, model, errors: true }, RUNS_LOOKED_AT),
    openStreams(api),
    session.upstream ? api.all("v1/relays") : [],
  ]);
  const last = latestTested(scores);
  const isHere = (/** @type {Stream} */ one) =>
    (!station || one.station === station) && (!model || one.model === model);
  return {
    last,
    relays,
    streams: streams.filter(isHere),
    doubts: last?.passed ? await loadDoubts(api, last) : undefined,
  };
}

/** @param {ScoreEntry} score */
const unitOf = ({ serial, run, position }) =>
  (serial || (run && `run ${run}`)) + (position && ` (${position})`);

/** A unit whose test has begun since the last verdict takes its place. @param {Bench} bench @returns {Display | undefined} */
function underTest({ streams, last }) {
  const alarming = streams.find((stream) => stream.alarming && (!stream.silent || isNewer(stream, last)));
  if (alarming)
    return { tone: "fail", verdict: "Alarm", unit: alarming.serial, reason: sentence(alarming.summary) };
  const testing = streams.find((stream) => !stream.samples_between_false_alarms && isNewer(stream, last));
  if (!testing) return undefined;
  if (testing.silent)
    return {
      tone: "warn",
      verdict: "No verdict",
      unit: testing.serial,
      reason: "Its samples have stopped coming.",
    };
  return { tone: "plain", verdict: "Testing", unit: testing.serial };
}

/** @param {Stream} stream @param {ScoreEntry | undefined} score */
const isNewer = (stream, score) => !score || Date.parse(stream.updated_at) > Date.parse(score.created_at);

/** `doubt` says why a pass may no longer be about the unit at the bench. @param {Bench} bench @param {string} doubt @returns {Display} */
function display(bench, doubt) {
  const { last, relays, doubts } = bench;
  if (relays[0]?.status === "full")
    return { tone: "warn", verdict: "No verdict", reason: "The relay is full, and refuses runs." };
  const live = underTest(bench);
  if (live) return live;
  if (!last) return { tone: "plain", verdict: "No unit yet" };
  const [[tone, verdict], unit] = [standing({ ...last, partial: doubts?.partial }), unitOf(last)];
  if (last.verdict === "error")
    return { tone, verdict, unit, reason: html`The run was refused: ${sentence(last.summary)}` };
  if (tone !== "pass")
    return {
      tone,
      verdict: last.passed || last.master ? verdict : "Fail",
      unit,
      reason: !last.passed && sentence(last.summary),
    };
  const [unitTone, unitVerdict] = doubts?.unit ? unitStanding(doubts.unit) : [tone, verdict];
  if (unitTone === "fail")
    return {
      tone: unitTone,
      verdict: "Unit does not pass",
      unit,
      reason: html`This run passed, but ${sentence(doubts?.unit?.summary ?? "")}`,
    };
  if (unitTone === "warn") return { tone: unitTone, verdict: unitVerdict, unit };
  if (doubts?.failedMaster)
    return {
      tone: "warn",
      verdict: "Check the bench",
      unit,
      reason: html`This unit passed, but ${sentence(doubts.failedMaster.summary)}`,
    };
  return doubt
    ? { tone: "plain", verdict: "Waiting for a unit", reason: `${unit || "The last one"} passed ${doubt}.` }
    : { tone, verdict, unit };
}

/** @param {{ filter: Fields, minutes: number }} props */
function Panel({ filter, minutes }) {
  const { data, error, loadedAt = 0 } = useData((api) => loadBench(api, filter), [], LIVE);
  const time = useNow();
  // During an outage a unit may have been tested without a record, so the pass before it is void.
  const outage = useDraft("outage", { lastSeen: 0 });
  const isLost = Boolean(error || (data && time - loadedAt > OLDEST_ANSWER_MILLISECONDS));
  useLayoutEffect(() => {
    if (isLost) outage.set({ lastSeen: time });
  }, [isLost, error]);

  const last = data?.last;
  const since = last ? time - Math.min(Date.parse(last.created_at), Date.parse(last.tested_at)) : 0;
  const isBeforeOutage = last && Date.parse(last.created_at) < outage.values.lastSeen;
  const doubt =
    since > minutes * MINUTE ? `${age(since)} ago` : isBeforeOutage ? "before the connection was lost" : "";
  /** @type {Display} */
  const unknown = isLost
    ? { tone: "warn", verdict: "No verdict", reason: "The connection is lost. This page keeps trying." }
    : { tone: "plain", verdict: "…" };
  const { tone, verdict, unit, reason } = data && !isLost ? display(data, doubt) : unknown;
  return html`
    ${!isLost && ofRelays(data?.relays ?? []).map((concern) => html`<${Notice}><${Badge} tone=${concern.tone}>${concern.title}<//> ${sentence(concern.text)}<//>`)}
    <section class="station ${tone}">
      <div aria-live="assertive">
        <p class="verdict ${verdict.length > 10 ? "long" : ""}"><${Badge} tone=${tone}>${verdict}<//></p>
        <p class="serial">${unit}</p>
      </div>
      <p class="reason">${reason}</p>
      ${
        last &&
        !isLost &&
        html`<p class="when">
        Last run ${age(since)} ago, ${last.station || last.model}. ${last.verdict !== "error" && html`<a href=${path`#/scores/${last.id}`}>Report</a>`}
      </p>`
      }
    </section>
  `;
}

/** @param {Visit} visit */
export function StationPage({ fields: { station = "", model = "", minutes = String(USUAL_MINUTES) } }) {
  const draft = useDraft("station", { station, model, minutes });
  const show = () => {
    const span = typedNumber(draft.values.minutes, "The time for which a pass is green") ?? USUAL_MINUTES;
    if (span <= 0) throw new Error("The time for which a pass is green must be more than 0");
    go(
      `#/station${query({ station: draft.values.station.trim(), model: draft.values.model.trim(), minutes: span })}`,
    );
    draft.clear();
  };
  return html`
    <${Title} text="${station ? `Station ${station}` : "All stations"}${model && `, ${model}`}" />
    <${Panel} key="${station} ${model}" filter=${{ station, model }} minutes=${Number(minutes) || USUAL_MINUTES} />
    <${Fold} title="Choose the station" isOpen=${!station}>
      <div class="inline">
        <${Form} verb="Show" work=${show}>
          <${Input} label="Station" ...${draft.bind("station")} />
          <${Input} label="Model" placeholder="any" ...${draft.bind("model")} />
          <${NumberInput} label="Minutes that a pass is green" ...${draft.bind("minutes")} />
        <//>
      </div>
      <${Hint}>Then bookmark this page on the bench's screen.<//>
    <//>
  `;
}
