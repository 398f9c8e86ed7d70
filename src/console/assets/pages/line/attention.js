// What needs a person, gathered from all over the service.

import { Refusal, isPassing, now, path, query } from "../../base/api.js";
import { count } from "../../base/format.js";
import { RELAY_STATES } from "../admin/relays.js";
import { webhookState } from "../admin/webhooks.js";
import { streamState } from "../live/list.js";
import { activeVersion, loadModel } from "../models/list.js";
import { MASTER_STATES, chartAddress, loadDrift, subjectOf } from "../models/stations.js";
import { FITNESS, isPending, reportAddress } from "../training/status.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Drift, Model, Relay, StationCheck, StatsRow, Stream, Tone, Webhook } from "../../types.js" */
/** @typedef {{ tone: Tone, title: string, text: string, href?: string }} Concern */
/** @typedef {{ name: string, model?: Model, hours: StatsRow[], concerns: Concern[] }} ModelStanding */

export const HOUR = 3_600_000;
/** The start of the first of the last 24 hours, the present one included. */
export const dayStart = () => (Math.floor(now() / HOUR) - 23) * HOUR;

/** @param {Stream[]} streams @returns {Concern[]} */
export const ofStreams = (streams) =>
  streams
    .filter(({ alarming, silent }) => alarming || silent)
    .map((stream) => {
      const [tone, title] = streamState(stream);
      const place = [stream.model, stream.station, stream.serial].filter(Boolean).join(", ");
      return {
        tone,
        title,
        text: `${place}: ${stream.alarming ? stream.summary : "its samples have stopped coming"}`,
        href: path`#/streams/${stream.id}`,
      };
    });

/** @param {Relay[]} relays @returns {Concern[]} */
export const ofRelays = (relays) =>
  relays
    .filter(({ status }) => status !== "ok")
    .map(({ status, name, summary }) => ({
      tone: RELAY_STATES[status][0],
      title: RELAY_STATES[status][1],
      text: `Relay ${name}: ${summary}`,
    }));

/** @param {Webhook[]} webhooks @returns {Concern[]} */
export const ofWebhooks = (webhooks) =>
  webhooks.flatMap((webhook) => {
    const [tone, title] = webhookState(webhook);
    return tone === "plain"
      ? []
      : [
          {
            tone,
            title,
            text: `Webhook ${webhook.name}: ${webhook.summary}`,
            href: path`#/webhooks/${webhook.name}`,
          },
        ];
  });

/** @param {Model} model @returns {Concern[]} */
function ofVersions(model) {
  const { name } = model;
  const [active, latest] = [activeVersion(model), model.versions.at(-1)];
  /** @type {Concern[]} */
  const concerns = [];
  if (!active && !(latest && isPending(latest)))
    concerns.push({
      tone: "warn",
      title: "Not active",
      text: `${name} has no active version, so it scores nothing`,
      href: path`#/models/${name}`,
    });
  if (active?.fitness && active.fitness.level !== "fit") {
    const [tone, title] = FITNESS[active.fitness.level];
    concerns.push({
      tone,
      title,
      text: `${name}: ${active.fitness.summary.split(". ")[0]}`,
      href: reportAddress(active),
    });
  }
  if (latest?.status === "failed")
    concerns.push({
      tone: "warn",
      title: "Training failed",
      text: `${name} version ${latest.version}: ${latest.error}`,
      href: reportAddress(latest),
    });
  if (active && latest?.status === "ready" && !latest.active)
    concerns.push({
      tone: "plain",
      title: "Newer version",
      text: `${name} version ${latest.version} is ready, but not active`,
      href: `${reportAddress(latest)}/comparison`,
    });
  return concerns;
}

/** A model that is never checked with master parts is not reminded of them. @param {string} name @param {StationCheck[]} checks @returns {Concern[]} */
function ofMasters(name, checks) {
  if (!checks.some(({ checked_at }) => checked_at)) return [];
  return checks
    .filter(({ status }) => status !== "ok")
    .map((check) => ({
      tone: MASTER_STATES[check.status][0],
      title: "Master part",
      text: `${subjectOf(check)}, with ${name}: ${check.summary}`,
      href: path`#/models/${name}/stations`,
    }));
}

/** @param {string} name @param {Drift[]} charts @returns {Concern[]} */
const ofDrift = (name, charts) =>
  charts
    .filter(({ drifting }) => drifting)
    .map((drift) => ({
      tone: "warn",
      title: "Drift",
      text: `${subjectOf(drift)} has looked less usual to ${name} over its last ${count(drift.rising_for, "run")}`,
      href: chartAddress(name, drift),
    }));

/** @param {Reader} api @param {string} model @returns {Promise<Concern[]>} */
async function ofRuns(api, model) {
  const [from, failed] = [dayStart(), { model, passed: false }];
  const unchecked = await api.countScores({ ...failed, marked: false });
  const disputed = await api.countScores({ model, disputed: true });
  // Scores only get more, so in this order a new failure is never taken for a refusal.
  const refused =
    (await api.countScores({ ...failed, from, errors: true })) - (await api.countScores({ ...failed, from }));
  /** @type {[number, Concern][]} */
  const all = [
    [
      refused,
      {
        tone: "warn",
        title: "No verdict",
        text: `${model} refused ${count(refused, "run")} in the last 24 hours`,
        href: `#/history${query({ model, show: "failed" })}`,
      },
    ],
    [
      disputed,
      {
        tone: "warn",
        title: "Mark changed",
        text: `${model}: an admin must confirm ${count(disputed, "changed mark")}`,
        href: `#/history${query({ model, show: "disputed" })}`,
      },
    ],
    [
      unchecked,
      {
        tone: "plain",
        title: "To review",
        text: `${model}: nobody has checked ${count(unchecked, "failure")}`,
        href: path`#/models/${model}/review`,
      },
    ],
  ];
  return all.filter(([amount]) => amount > 0).map(([, concern]) => concern);
}

/** A model that cannot be looked at is a concern too, unless the whole service is away. @param {Reader} api @param {string} name @returns {Promise<ModelStanding>} */
export async function standingOf(api, name) {
  const url = path`v1/models/${name}`;
  try {
    const model = await loadModel(api, name);
    /** @type {StatsRow[]} */
    const hours = await api.all(`${url}/stats`, { bucket: "hour", from: dayStart() });
    const drift = model.active_version ? await loadDrift(api, url) : [];
    const concerns = [
      ...ofVersions(model),
      ...ofMasters(name, await api.all(`${url}/masters`)),
      ...ofDrift(name, drift),
      ...(await ofRuns(api, name)),
    ];
    return { name, model, hours, concerns };
  } catch (error) {
    if (!(error instanceof Refusal) || (isPassing(error) && error.status !== 500)) throw error;
    return {
      name,
      hours: [],
      concerns: [{ tone: "warn", title: "Not checked", text: `${name}: ${error.message}` }],
    };
  }
}
