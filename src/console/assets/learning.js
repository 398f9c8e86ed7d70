// Retraining from the line, and what each version has proved there.

import { call, get, may, path, query } from "./api.js";
import { button, fill, form, h, input, link, muted, prose, section, select, table } from "./dom.js";
import { count, percent } from "./format.js";

/** @import { Api, Fields } from "./types.js" */

/** @param {string} text */
export const sentence = (text) => prose(`${text[0].toUpperCase()}${text.slice(1)}.`);

/** @param {string} model @param {number[]} versions */
export async function proofTable(model, versions) {
  /** @type {Api["FeedbackSummary"][]} */
  const records = await Promise.all(
    versions.map((version) => get(path`v1/models/${model}/feedback` + query({ version }))),
  );
  return [
    table(records, {
      Version: (own) => `v${own.version}`,
      "Runs scored": (own) => link(`#/history${query({ model, version: own.version })}`, own.runs),
      "False alarms promised": (own) => percent(own.alpha),
      Confirmed: (own) => own.runs > 0 && percent(own.confirmed_false_alarm_rate),
      "Proven below": (own) => own.runs > 0 && percent(own.false_alarm_bound),
      "Bad units caught": (own) =>
        own.confirmed_bad > 0 && `${own.confirmed_bad - own.confirmed_misses} of ${own.confirmed_bad}`,
      "Not yet checked": (own) =>
        own.unmarked_failures > 0 &&
        link(path`#/models/${model}/review`, count(own.unmarked_failures, "failure")),
    }),
    muted("The proof is at 95% confidence, and counts each failure that is not checked as a false alarm."),
  ];
}

/** @param {string} model @param {Api["Learning"]} learning */
export const learningState = (model, { summary, waiting_version }) =>
  h(
    "p",
    {},
    sentence(summary),
    waiting_version > 0 && [
      " ",
      link(path`#/models/${model}/${waiting_version}/comparison`, "See the comparison"),
    ],
  );

/** @param {string} model @param {Api["Learning"]} learning @param {HTMLElement} state */
export function learningSection(model, learning, state) {
  const [url, outlet] = [path`v1/models/${model}`, h("div")];
  const retrain = async () => {
    /** @type {Api["Version"]} */
    const { version } = await call("POST", `${url}/retrain`, {});
    location.hash = path`#/models/${model}/${version}/comparison`;
  };
  /** @param {Fields} fields */
  const save = async ({ every, promote }) =>
    fill(
      state,
      learningState(model, await call("PUT", `${url}/learning`, { every: Number(every), promote })),
    );
  const schedule = form("Save schedule", save, [
    input("Retrain after this many runs, or 0 for never", {
      name: "every",
      type: "number",
      min: 0,
      value: learning.every,
    }),
    select(
      "Activate the result",
      "promote",
      [
        ["never", "when a person does"],
        ["if_better", "if it proves better"],
      ],
      learning.promote,
    ),
  ]);
  return section(
    "Learn from the line",
    muted(
      "Retraining adds the recorded runs that are not marked bad. You then see what would change, and decide.",
    ),
    h(
      "div",
      { class: "row" },
      may("admin") && button("Retrain", outlet, retrain),
      link(path`#/models/${model}/review`, "Review failures first"),
    ),
    outlet,
    state,
    may("admin") && schedule,
  );
}
