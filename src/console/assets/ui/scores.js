// Verdicts, and lists of them.

import { path } from "../base/api.js";
import { html } from "../base/html.js";
import { session } from "../base/session.js";
import { Table, byId } from "./layout.js";
import { Badge, Time, sentence } from "./text.js";

/** @import { Child, ScoreEntry, Tone } from "../types.js" */
/** @typedef {{ verdict: string, passed: boolean, master?: string, mark?: string, disputed?: boolean, partial?: boolean }} Judged */

/** Green is only for a unit that passed and that nobody has found bad. @param {Judged} score @returns {[Tone, string]} */
export function standing({ verdict, passed, master, mark, disputed, partial }) {
  if (verdict === "error") return ["warn", "No verdict"];
  if (master) {
    const isRight = passed === (master === "good");
    const outcome = passed ? "passed" : "failed";
    return isRight ? ["plain", `Master ${outcome}, as it should`] : ["fail", `Master wrongly ${outcome}`];
  }
  if (passed && (mark === "bad" || disputed)) return ["fail", "Passed, but found bad"];
  if (passed) return partial ? ["warn", "Pass, for a part of the run"] : ["pass", "Pass"];
  if (verdict === "out_of_limits") return ["fail", "Fail: out of limits"];
  return ["fail", verdict === "out_of_range" ? "Fail: out of range" : "Fail"];
}

/** It leads to the test report, where there is one. @param {{ score: Judged & { id?: string } }} props */
export function Verdict({ score }) {
  const [tone, text] = standing(score);
  const badge = html`<${Badge} tone=${tone}>${text}<//>`;
  return score.id && score.verdict !== "error"
    ? html`<a href=${path`#/scores/${score.id}`}>${badge}</a>`
    : badge;
}

/** A relay has no pages for models or units. @param {string} href @param {string} text */
const serverLink = (href, text) => (session.upstream ? text : html`<a href=${href}>${text}</a>`);

/** @param {{ name: string, version?: number }} props */
export const ModelLink = ({ name, version }) =>
  html`<span class="name">${serverLink(path`#/models/${name}`, name)}${version ? ` v${version}` : ""}</span>`;

/** @param {{ score: { serial: string, position?: string, run?: string } }} props */
export function UnitLink({ score: { serial, position, run } }) {
  const unit = serial ? serverLink(path`#/units/${serial}`, serial) : run && `run ${run}`;
  return html`<span class="name">${unit}${position && ` (${position})`}</span>`;
}

/** @param {{ score: ScoreEntry }} props */
export const Finding = ({ score }) =>
  html`<span class="finding">
    ${!score.passed && sentence(score.summary)}
    ${score.likely_fault && html` It looks like <strong>${score.likely_fault}</strong>.`}
    ${score.mark && html` <em>Found ${score.mark}${score.fault && `: ${score.fault}`}.</em>`}
    ${score.disputed && html` <em>It was marked bad before, so an admin must mark it again.</em>`}
  </span>`;

/** @param {{ scores: ScoreEntry[], empty: Child }} props */
export function ScoreTable({ scores, empty }) {
  /** @type {Record<string, (score: ScoreEntry) => Child>} */
  const columns = {
    Verdict: (score) => html`<${Verdict} score=${score} />`,
    Unit: (score) => html`<${UnitLink} score=${score} />`,
    Tested: (score) => html`<${Time} at=${score.tested_at} />`,
    Station: (score) => html`<span class="name">${score.station}</span>`,
    Model: (score) => html`<${ModelLink} name=${score.model} version=${score.version} />`,
    Finding: (score) => html`<${Finding} score=${score} />`,
  };
  return html`<${Table} rows=${scores} id=${byId} columns=${columns} empty=${empty} most=${Infinity} />`;
}
