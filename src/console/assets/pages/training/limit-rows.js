// A fixed limit as it is typed, and as the service takes it.

import { typedNumber } from "../../base/format.js";

/** @import { Api } from "../../types.js" */
/** @typedef {ReturnType<typeof limitRow>} LimitRow */

/** @param {Partial<Api["FixedLimit"]>} limit */
export function limitRow({
  name = "",
  channel = "",
  measure = "max",
  from,
  to,
  low,
  high,
  hz,
  orders,
  speed = "",
}) {
  const band = orders?.length ? orders : (hz ?? []);
  const isWhole = from === 0 && to === 0;
  /** @param {number | null | undefined} value */
  const text = (value) => String(value ?? "");
  return {
    name,
    channel,
    measure,
    from: isWhole ? "" : text(from),
    to: isWhole ? "" : text(to),
    low: text(low),
    high: text(high),
    bandLow: text(band[0]),
    bandHigh: text(band[1]),
    /** Empty for a band in hertz. */
    speed,
  };
}

/** A limit without a name is called after what it measures. @param {LimitRow[]} rows @returns {Api["FixedLimit"][]} */
export function typedLimits(rows) {
  const taken = new Set(rows.map(({ name }) => name.trim()));
  return rows.map((row, place) => {
    /** @param {string} text @param {string} label */
    const typed = (text, label) => typedNumber(text, `“${label}” of limit ${place + 1}`);
    const { channel, measure, speed } = row;
    const usual = measure === "duration" ? measure : `${measure}-${channel}`;
    const name = row.name.trim() || (taken.has(usual) ? `${usual}-${place + 1}` : usual);
    taken.add(name);
    const [low, high] = [typed(row.low, "At least"), typed(row.high, "At most")];
    if (low === undefined && high === undefined)
      throw new Error(
        `Limit ${place + 1} needs a number under “At least” or “At most”. Give one, or remove the limit`,
      );
    const limit = {
      name,
      channel,
      measure,
      low,
      high,
      from: typed(row.from, "From"),
      to: typed(row.to, "Until"),
    };
    if (measure !== "band_rms") return limit;
    const band = [typed(row.bandLow, "Band from"), typed(row.bandHigh, "Band until")].filter(
      (end) => end !== undefined,
    );
    return { ...limit, speed, [speed ? "orders" : "hz"]: band };
  });
}
