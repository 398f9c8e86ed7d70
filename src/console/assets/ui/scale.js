// From values to pixels: axes, and the paths of series.

import { toStep } from "../base/format.js";

/** @import { Point, Range, Series } from "../types.js" */
/** @typedef {ReturnType<typeof scale>} Scale */

/** @param {Iterable<number | null>} values @returns {Range} */
export function extent(values, margin = 0) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const pad = high - low > 1e-12 * Math.abs(low) ? margin * (high - low) : Math.abs(low) / 100 || 1;
  return [low - pad, high + pad];
}

/** @param {Series[]} series */
export const xValues = (series) => series.flatMap(({ points }) => points.map((point) => point[0]));

/** The points between two values of x, and for a line one more on each side. @param {Series} series @param {Range} range */
export function visible({ shape, points }, [from, to]) {
  if (shape === "track") return points;
  if (shape !== "line" && shape !== "band") return points.filter(([x]) => x !== null && x >= from && x <= to);
  const first = points.findIndex(([x]) => Number(x) >= from);
  const last = points.findLastIndex(([x]) => Number(x) <= to);
  return first < 0 || last < 0 ? [] : points.slice(Math.max(0, first - 1), last + 2);
}

/** `spacing` is the least between ticks, in pixels. @param {Range} range @param {Range} pixels @param {number} spacing */
export function scale([low, high], [from, to], spacing, leastStep = 0) {
  const perPixel = (high - low) / (to - from);
  const least = Math.max(leastStep, Math.abs(spacing * perPixel));
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const values = Array.from({ length: 60 }, (_, tick) => (Math.ceil(low / step) + tick) * step);
  return {
    ticks: values.filter((value) => value <= high).map((value) => ({ value, text: toStep(value, step) })),
    /** @param {number} value */
    pixel: (value) => Math.round(10 * (from + (value - low) / perPixel)) / 10,
    /** @param {number} pixel */
    value: (pixel) => low + (pixel - from) * perPixel,
    /** As exact as the picture, and a little more. @param {number} value */
    text: (value) => toStep(value, Math.max(leastStep, Math.abs(perPixel) / 2)),
  };
}

/** What is drawn at each point of these inks, from its centre. @type {Record<string, string>} */
const MARKS = { ring: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", cross: "m-4 -4l8 8m0 -8l-8 8" };

/** An SVG path. @param {Series} series @param {Scale} x @param {Scale} y */
export function outline({ shape, ink, points }, x, y) {
  /** @param {Point} point */
  const at = (point, part = 1) => `${x.pixel(Number(point[0]))} ${y.pixel(Number(point[part]))}`;
  const present = points.filter((point) => !point.includes(null));
  if (shape === "rule") return present.map(([value]) => `M${x.pixel(Number(value))} 0V9999`).join("");
  if (shape === "dots") return present.map((point) => `M${at(point)}${MARKS[ink] ?? "h0"}`).join("");
  if (shape === "band") {
    const corners = [
      ...present.map((point) => at(point, 2)),
      ...present.toReversed().map((point) => at(point)),
    ];
    return corners.length ? `M${corners.join("L")}Z` : "";
  }
  /** @param {Point} point @param {number} place */
  const stroke = (point, place) => {
    if (point.includes(null)) return "";
    return place > 0 && !points[place - 1].includes(null) ? `L${at(point)}` : `M${at(point)}h0`;
  };
  return points.map(stroke).join("");
}
