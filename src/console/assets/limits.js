// Fixed limits, set on a plot of the good runs.

import { call, get, path } from "./api.js";
import { chart } from "./chart.js";
import { button, failure, fieldsOf, fill, form, h, input, muted, plotWidth, select, table } from "./dom.js";
import { count, number } from "./format.js";

/** @import { Api } from "./types.js" */
/** @typedef {Api["FixedLimit"]} Limit */
/** @typedef {{ states: (number | null)[][], inputs?: (number | null)[][], t?: (number | null)[] }} Run */

const DRAWN_RUNS = 15;
const DRAWN_POINTS = 400;
/** These are readings of the signal, so their bounds can be drawn on its plot. */
const READINGS = ["max", "min", "mean", "rms", "final"];
const MEASURES = [...READINGS, "area", "duration", "peak_to_peak", "crest", "kurtosis", "band_rms"];
const NUMBERS = /** @type {const} */ ({ from: "From", to: "To", low: "At least", high: "At most" });

/** @param {number | null | undefined} low @param {number | null | undefined} high @param {string} neither */
function range(low, high, neither) {
  if (typeof low !== "number") return typeof high === "number" ? `up to ${high}` : neither;
  return typeof high === "number" ? `${low} to ${high}` : `from ${low}`;
}

/** @param {Limit} limit */
function band({ hz, orders }) {
  if (hz?.length) return `, ${hz.join(" to ")} Hz`;
  return orders?.length ? `, orders ${orders.join(" to ")}` : "";
}

/** The columns that describe a limit. @type {Record<string, (limit: Limit) => string>} */
export const LIMIT_COLUMNS = {
  Limit: (limit) => limit.name,
  Of: (limit) => (limit.measure === "duration" ? "duration" : `${limit.measure} ${limit.channel}${band(limit)}`),
  Window: (limit) =>
    limit.from === 0 && limit.to === 0 ? "whole run" : range(limit.from, limit.to, "whole run"),
  Allowed: (limit) => range(limit.low, limit.high, ""),
};

/** @param {Run} run @param {number} signal @param {number} dt */
function points({ states, inputs, t }, signal, dt) {
  const stride = Math.ceil(states.length / DRAWN_POINTS);
  return states.flatMap((row, sample) => {
    if (sample % stride) return [];
    const [time, value] = [
      t?.length ? t[sample] : sample * dt,
      [...row, ...(inputs?.[sample] ?? [])][signal],
    ];
    return time === null || value === null ? [] : [[time, value]];
  });
}

/** The edges of a limit's window and bounds. @param {Limit} limit @param {number[][]} all */
function outline(limit, all) {
  const [times, values] = [0, 1].map((axis) => all.map((point) => point[axis]));
  const [from, to] = [limit.from ?? Math.min(...times), limit.to ?? Math.max(...times)];
  const bounds = READINGS.includes(limit.measure) ? [limit.low, limit.high] : [];
  const given = (/** @type {(number | null | undefined)[]} */ ends) =>
    ends.filter((end) => typeof end === "number");
  return [
    ...given(bounds).map((bound) => [
      [from, bound],
      [to, bound],
    ]),
    ...given([limit.from, limit.to]).map((edge) => [
      [edge, Math.min(...values)],
      [edge, Math.max(...values)],
    ]),
  ];
}

/** @param {string} url @param {Limit[]} limits */
const trial = (url, limits) =>
  /** @type {Promise<Api["LimitTrial"]>} */ (call("POST", `${url}/try-limits`, { limits }));

/** @param {Api["LimitTrial"]} tried */
const failing = ({ failed, runs }) =>
  h("strong", {}, `${failed} of ${count(runs.length, "good run")} would fail.`);

/**
 * Edits `limits` in place.
 * @param {string} name The dataset's. @param {Limit[]} limits
 */
export async function limitEditor(name, limits) {
  const url = path`v1/datasets/${name}`;
  /** @type {Api["Dataset"]} */
  const dataset = await get(url);
  const signals = [...dataset.channels, ...dataset.inputs];
  /** @type {Run[]} */
  const runs = [];
  for (const { id } of dataset.trajectories.slice(0, DRAWN_RUNS))
    runs.push(await get(url + path`/trajectories/${id}`));
  const [plot, outcome, list] = [h("div"), h("div", { "aria-live": "polite" }), h("div")];

  const draft = () => {
    const { name, channel, measure, lowest, highest, speed, ...numbers } = fieldsOf(editor);
    const given = Object.entries(numbers).flatMap(([field, text]) => (text ? [[field, Number(text)]] : []));
    return /** @type {Limit} */ ({
      name: name || `${measure}-${channel}`,
      channel,
      measure,
      ...Object.fromEntries(given),
      ...(measure === "band_rms" && { [speed ? "orders" : "hz"]: [Number(lowest), Number(highest)], speed }),
    });
  };
  /** @param {number[]} from @param {number[]} to */
  const takeBox = (from, to) => {
    const ends = [0, 1].flatMap((axis) => [Math.min(from[axis], to[axis]), Math.max(from[axis], to[axis])]);
    Object.keys(NUMBERS).forEach((field, place) => (editor[field].value = number(ends[place], 4)));
    preview();
  };
  const preview = async () => {
    const limit = draft();
    const lines = runs.map((run) => points(run, signals.indexOf(limit.channel ?? ""), dataset.dt));
    /** @type {import("./chart.js").Series[]} */
    const series = [
      ...lines.map((points) => /** @type {const} */ ({ kind: "faint", points })),
      ...outline(limit, lines.flat()).map((points) => /** @type {const} */ ({ kind: "limit", points })),
    ];
    fill(
      plot,
      chart({ title: limit.channel ?? "", xLabel: dataset.axis, width: plotWidth(), series, takeBox }),
    );
    if (limit.low === undefined && limit.high === undefined) return fill(outcome);
    const tried = await trial(url, [limit]).catch((error) => fill(outcome, failure(error)));
    if (!tried || JSON.stringify(limit) !== JSON.stringify(draft())) return;
    const values = tried.runs
      .map((run) => run.measurements[0])
      .filter((measurement) => measurement.measured)
      .map((measurement) => measurement.value);
    const range = ` They measure ${number(Math.min(...values), 4)} to ${number(Math.max(...values), 4)}.`;
    fill(outcome, h("p", {}, failing(tried), values.length > 0 && range));
  };
  const showList = async () => {
    /** @param {Limit} limit */
    const remove = (limit) =>
      button("Remove", outcome, () => limits.splice(limits.indexOf(limit), 1) && showList());
    const together =
      limits.length > 0 && h("p", {}, "With all these limits, ", failing(await trial(url, limits)));
    fill(list, table(limits, { ...LIMIT_COLUMNS, Action: remove }, "No limit is added yet."), together);
  };
  const add = async () => {
    await trial(url, [...limits, draft()]);
    limits.push(draft());
    await showList();
  };
  const editor = form("Add limit", add, [
    select("Measure", "measure", MEASURES),
    select("Of the signal", "channel", signals),
    Object.entries(NUMBERS).map(([name, label]) => input(label, { name, type: "number", step: "any" })),
    input("For band_rms: the band's start", { name: "lowest", type: "number", step: "any" }),
    input("The band's end", { name: "highest", type: "number", step: "any" }),
    input("In orders of the speed", { name: "speed", placeholder: "empty for hertz" }),
    input("Limit's name", { name: "name" }),
  ]);
  editor.addEventListener("change", preview);
  await Promise.all([preview(), showList()]);
  return [
    muted("Drag a box on the plot, or type the numbers. Then add the limit, and train."),
    plot,
    editor,
    outcome,
    list,
  ];
}
