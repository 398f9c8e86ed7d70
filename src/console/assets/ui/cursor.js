// Which point of a chart is being read, by the pointer or by the arrow keys.

/** @import { Series } from "../types.js" */
/** @import { Scale } from "./scale.js" */
/** @typedef {{ series: Series, point: number[] }} Cursor */

/** These stand beside the data. */
const GUIDES = ["guide", "limit", "good_dots"];

/** @param {Series[]} series */
const readable = (series) =>
  series
    .filter(({ shape, ink }) => shape !== "band" && shape !== "rule" && !GUIDES.includes(ink))
    .map((one) => ({
      series: one,
      points: /** @type {number[][]} */ (one.points.filter((point) => !point.includes(null))),
    }))
    .filter(({ points }) => points.length > 0);

/** @param {Series[]} all @param {Scale} x @param {Scale} y @param {number[]} pointer In pixels. @returns {Cursor | undefined} */
export function nearest(all, x, y, [across, down]) {
  let [best, least] = [/** @type {Cursor | undefined} */ (undefined), Infinity];
  for (const { series, points } of readable(all)) {
    // Along a line, the pointer need not be on it.
    const weight = series.shape === "line" ? 0.1 : 1;
    for (const point of points) {
      const distance = Math.hypot(x.pixel(point[0]) - across, weight * (y.pixel(point[1]) - down));
      if (distance < least) [best, least] = [{ series, point }, distance];
    }
  }
  return best;
}

/**
 * So many points along the series, and so many series on.
 * @param {Series[]} all @param {Cursor | undefined} cursor @param {number} along @param {number} between
 * @returns {Cursor | undefined}
 */
export function moved(all, cursor, along, between) {
  const choices = readable(all);
  if (!choices.length) return undefined;
  const present = choices.findIndex(
    ({ series }) => series.ink === cursor?.series.ink && series.name === cursor.series.name,
  );
  const { series, points } = choices[(Math.max(0, present) + between + choices.length) % choices.length];
  if (!cursor) return { series, point: points[points.length >> 1] };
  const same = points.indexOf(cursor.point);
  const place = same >= 0 ? same : points.findIndex((point) => point[0] >= cursor.point[0]);
  return { series, point: points[Math.min(points.length - 1, Math.max(0, place + along))] };
}

/** The values in words, with the good runs' range there. @param {Cursor} cursor @param {Series[]} all @param {Scale} x @param {Scale} y */
export function reading({ series, point }, all, x, y) {
  const band = all.find(({ ink }) => ink === "good_band")?.points;
  const edge = band?.find(([at]) => Number(at) >= point[0]);
  const usual = edge ? `, good runs ${y.text(Number(edge[1]))} to ${y.text(Number(edge[2]))}` : "";
  return `${series.name ? `${series.name}: ` : ""}${y.text(point[1])} at ${x.text(point[0])}${usual}`;
}
