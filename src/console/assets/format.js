// Numbers, times and verdicts as people read them.

import { h } from "./dom.js";

/** @param {number} value */
export function number(value, digits = 3) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7))
    return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** @param {number} share */
export const percent = (share) => `${number(100 * share)}%`;

/** From the logarithm, since the p-value itself may have underflowed. @param {number} log10 */
export const pValue = (log10) =>
  h("span", { class: "figure" }, log10 < -300 ? "< 1e-300" : number(10 ** log10, 2));

/** @param {number} count @param {string} noun */
export const count = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** In the viewer's time zone, year first. @param {string} stamp */
export const time = (stamp) => h("time", { datetime: stamp }, new Date(stamp).toLocaleString("sv-SE"));

/** @param {number} seconds */
export function age(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** A sign and a word, so that colour is never needed. @param {"pass" | "fail" | "warn"} kind @param {string} text */
export const badge = (kind, text) =>
  h("span", { class: `badge ${kind}` }, `${{ pass: "✓", fail: "✕", warn: "▲" }[kind]} ${text}`);

/** @param {string} verdict */
export function verdict(verdict) {
  if (verdict === "nominal") return badge("pass", "Pass");
  if (verdict === "error") return badge("warn", "Not scored");
  if (verdict === "out_of_limits") return badge("fail", "Fail: out of limits");
  return badge("fail", verdict === "out_of_range" ? "Fail: out of range" : "Fail");
}
