// Fixed limits in words.

/** @import { Api } from "../../types.js" */
/** @typedef {Api["FixedLimit"]} Limit */

/** @type {Record<Api["Measure"], string>} */
export const MEASURES = {
  max: "highest reading",
  min: "lowest reading",
  mean: "mean",
  rms: "root mean square",
  final: "last reading",
  area: "area under the curve",
  duration: "duration",
  peak_to_peak: "peak to peak",
  crest: "crest factor",
  kurtosis: "kurtosis",
  band_rms: "level in a band",
};

/** These are readings of the signal, so their bounds can be drawn on its curve. */
export const READINGS = ["max", "min", "mean", "rms", "final"];

/** @param {Limit} limit */
export function measured({ measure, channel, from, to, hz, orders }) {
  const band = hz?.length
    ? `, ${hz.join(" to ")} Hz`
    : orders?.length
      ? `, orders ${orders.join(" to ")}`
      : "";
  const isWhole = from === 0 && to === 0;
  const ends = [typeof from === "number" && ` from ${from}`, typeof to === "number" && ` until ${to}`].filter(
    Boolean,
  );
  return `${MEASURES[measure]}${measure === "duration" ? "" : ` of ${channel}`}${band}${isWhole ? "" : ends.join("")}`;
}

/** @param {Limit} limit */
export function allowed({ low, high }) {
  if (typeof low !== "number") return `at most ${high}`;
  return typeof high === "number" ? `${low} to ${high}` : `at least ${low}`;
}

/** @param {Limit} limit */
export const limitInWords = (limit) => `${measured(limit)} must be ${allowed(limit)}`;
