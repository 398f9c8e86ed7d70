// Pieces that several pages show.

import { call, path } from "./api.js";
import { button, h, link, prose, table } from "./dom.js";
import { badge, pValue, time, verdict } from "./format.js";
import { fitnessBadge } from "./sensitivity.js";

/** @import { Api, Child, ScoreEntry } from "./types.js" */

/** @param {Api["Warning"][]} [list] */
export const warnings = (list = []) =>
  list.map(({ message }) => h("p", { class: "notice" }, h("strong", {}, "Note: "), prose(message)));

/** @param {string} name */
export const modelLink = (name) => link(path`#/models/${name}`, name);

/** A version that is ready but not fit gets no green. @param {{ status: string, fitness?: Api["Fitness"] }} version */
export function trainingStatus({ status, fitness }) {
  if (fitness && fitness.level !== "fit") return h("span", {}, "Ready ", fitnessBadge(fitness));
  if (status === "ready") return badge("pass", "Ready");
  if (status === "failed") return badge("fail", "Failed");
  return status[0].toUpperCase() + status.slice(1);
}

/** @param {ScoreEntry} score */
const isRefused = (score) => score.verdict === "error";

/** @param {ScoreEntry[]} scores @param {Child} whenEmpty */
export const scoreTable = (scores, whenEmpty) =>
  table(
    scores,
    {
      Verdict: (score) =>
        isRefused(score) ? verdict("error") : link(path`#/scores/${score.id}`, verdict(score.verdict)),
      Unit: (score) => h("span", { class: "figure" }, score.serial || (score.run && `run ${score.run}`)),
      Time: (score) => time(score.created_at),
      Station: (score) => h("span", { class: "figure" }, score.station),
      Model: (score) =>
        h("span", { class: "figure" }, modelLink(score.model), score.version > 0 && ` v${score.version}`),
      p: (score) => !isRefused(score) && pValue(score.log10_p),
      Finding: (score) =>
        h(
          "span",
          { class: "sentence" },
          !score.passed && score.summary,
          score.likely_fault && h("strong", {}, ` (${score.likely_fault})`),
          score.mark && h("em", {}, ` Confirmed ${score.mark}.`),
        ),
    },
    whenEmpty,
  );

/**
 * A place to drop files, which is also a plain file input.
 * @param {string} text @param {(files: File[]) => unknown} take
 */
export function dropZone(text, take) {
  const picker = h("input", { type: "file", multiple: true });
  const zone = h("label", { class: "drop" }, text, picker);
  picker.addEventListener("change", () => take([...(picker.files ?? [])]));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    picker.files = event.dataTransfer?.files ?? null;
    take([...(picker.files ?? [])]);
  });
  return zone;
}

/** @param {string} what @param {string} url @param {string} next */
export function deletion(what, url, next) {
  const outlet = h("div");
  const remove = async () => {
    if (!confirm(`Delete ${what}? This cannot be undone.`)) return;
    await call("DELETE", url);
    location.hash = next;
  };
  return h("div", {}, button(`Delete ${what}`, outlet, remove), outlet);
}
