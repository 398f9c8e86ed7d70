// The failures that nobody has checked, one at a time, with one key press each.

import { call, get, may, path, query } from "./api.js";
import { button, failure, fill, h, input, link, muted, plotWidth, section } from "./dom.js";
import { count, pValue, time, verdict } from "./format.js";
import { modelLink } from "./parts.js";

/** @import { Page, ScoreEntry, Visit } from "./types.js" */

const QUEUE_LENGTH = 1000;

/** @param {ScoreEntry} score */
const card = (score) => [
  h("h2", {}, verdict(score.verdict), " ", score.serial || (score.run && `run ${score.run}`)),
  h("p", { class: "sentence" }, score.summary, "."),
  muted(
    time(score.created_at),
    score.station && `, ${score.station}`,
    ", p ",
    pValue(score.log10_p),
    ". ",
    link(path`#/scores/${score.id}`, "Test report"),
  ),
  h("img", {
    class: "plot",
    alt: "The least usual signals beside the good runs",
    src: path`v1/scores/${score.id}/plot.svg` + query({ top: 2, width: plotWidth() }),
  }),
];

/** @param {Visit} visit */
export async function reviewPage({ names: [model], signal }) {
  /** @type {Page<ScoreEntry>} */
  const { items, next } = await get(
    `v1/scores${query({ model, passed: false, marked: false, limit: QUEUE_LENGTH })}`,
  );
  const [left, outlet, shown] = [h("p", { "aria-live": "polite" }), h("div"), h("section")];
  const faultLabel = input("Fault, if bad", { name: "fault" });
  const fault = /** @type {HTMLInputElement} */ (faultLabel.querySelector("input"));
  let [place, isSaving] = [0, false];

  const show = () => {
    const score = items[place];
    fill(
      left,
      `${count(items.length - place, "failure")}${next && " or more"} left to check for `,
      modelLink(model),
      ".",
    );
    fill(
      shown,
      score
        ? card(score)
        : muted(
            "That is all. ",
            link(path`#/models/${model}`, "Retrain the model"),
            " to learn from the marks.",
          ),
    );
    fault.value = score?.likely_fault ?? "";
  };
  /** A held key must not mark a run that has not been seen. @param {number} step @param {string} [mark] */
  const move = async (step, mark) => {
    const score = items[step > 0 ? place : place - 1];
    if (!score || isSaving) return;
    isSaving = true;
    try {
      const feedback = { mark, fault: mark === "bad" ? fault.value : "" };
      if (mark !== undefined) await call("PUT", path`v1/scores/${score.id}/feedback`, feedback);
      place += step;
      fill(outlet);
      show();
    } finally {
      isSaving = false;
    }
  };
  /** @type {Record<string, [string, () => Promise<void>]>} */
  const actions = {
    g: ["Good (G)", () => move(1, "good")],
    b: ["Bad (B)", () => move(1, "bad")],
    s: ["Skip (S)", () => move(1)],
    u: ["Undo (U)", () => move(-1, "")],
  };
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    if (event.target === fault) return event.key === "Enter" && move(1, "bad").then(() => fault.blur());
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    return actions[event.key.toLowerCase()]?.[1]();
  };
  if (may("score")) {
    addEventListener(
      "keydown",
      (event) => Promise.resolve(press(event)).catch((error) => fill(outlet, failure(error))),
      { signal },
    );
  }
  show();
  const buttons = Object.values(actions).map(([text, action]) => button(text, outlet, action));
  return [
    h("h1", {}, "Review failures"),
    section(
      "What was the unit found to be?",
      left,
      may("score") && h("div", { class: "row" }, buttons, faultLabel),
      outlet,
    ),
    shown,
  ];
}
