// Small line charts. Runs themselves are drawn by the service.

import { set } from "./dom.js";
import { number } from "./format.js";

/** @import { Child } from "./types.js" */
/** @typedef {{ kind: "line" | "faint" | "limit" | "second" | "guide" | "dots" | "rings" | "cross", label?: string, points: number[][] }} Series */

const [LEFT, RIGHT, BOTTOM] = [54, 14, 40];

/** @param {string} tag @param {Parameters<typeof set>[1]} attributes @param {Child[]} children */
const svg = (tag, attributes, ...children) =>
  set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {number[]} values @param {number} from @param {number} to @param {number} spacing */
function axis(values, from, to, spacing, leastStep = 0) {
  const low = values.length ? Math.min(...values) : 0;
  const span = Math.max(low, ...values) - low || 1;
  const least = Math.max(leastStep, (span * spacing) / Math.abs(to - from));
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const ticks = Array.from({ length: 50 }, (_, tick) => (Math.ceil(low / step) + tick) * step);
  return {
    ticks: ticks.filter((tick) => tick <= low + 1.0001 * span),
    /** @param {number} pixel */
    value: (pixel) => low + ((pixel - from) / (to - from)) * span,
    /** @param {number} value */
    pixel: (value) => Math.round(10 * (from + ((value - low) / span) * (to - from))) / 10,
  };
}

/** @param {Series["kind"]} kind @param {number[][]} pixels */
function mark(kind, pixels) {
  const tail = { dots: "h0", rings: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0", cross: "m-4 -4l8 8m0 -8l-8 8" }[
    /** @type {string} */ (kind)
  ];
  const d = pixels.map(([x, y], place) => (tail ? `M${x} ${y}${tail}` : `${place ? "L" : "M"}${x} ${y}`));
  return svg("path", { class: `mark ${kind}`, d: d.join("") });
}

/**
 * Lets the user drag a box, and hands over two opposite corners in pixels.
 * @param {SVGSVGElement} element @param {number} width @param {(from: number[], to: number[]) => void} take
 */
function allowBox(element, width, take) {
  const box = element.appendChild(svg("path", { class: "mark limit" }));
  /** @param {PointerEvent} event */
  const place = ({ clientX, clientY }) => {
    const { left, top, width: shown } = element.getBoundingClientRect();
    return [clientX - left, clientY - top].map((offset) => (offset * width) / shown);
  };
  /** @type {number[] | undefined} */
  let from;
  element.classList.add("draggable");
  element.addEventListener("pointerdown", (event) => {
    from = place(event);
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    if (from) box.setAttribute("d", `M${from[0]} ${from[1]}H${x}V${y}H${from[0]}Z`);
  });
  element.addEventListener("pointerup", (event) => {
    if (from && Math.abs(place(event)[0] - from[0]) > 4) take(from, place(event));
    from = undefined;
  });
}

/**
 * With `takeBox`, it gets two opposite corners of a box that the user drags. `isCounted` keeps x to whole numbers.
 * @param {{ title: string, xLabel: string, isCounted?: boolean, width: number, height?: number, series: Series[],
 *   takeBox?: (from: number[], to: number[]) => void }} chart
 */
export function chart({ title, xLabel, isCounted, width, height = 280, series, takeBox }) {
  let [left, top] = [LEFT, 14];
  const legend = series.flatMap(({ kind, label }) => {
    if (!label) return [];
    if (top === 14 || left + 30 + 7 * label.length > width) [left, top] = [LEFT, top + 18];
    const sample = ["dots", "rings", "cross"].includes(kind)
      ? [[left + 12, top - 4]]
      : [
          [left, top - 4],
          [left + 24, top - 4],
        ];
    const entry = [mark(kind, sample), svg("text", { x: left + 30, y: top }, label)];
    left += 44 + 7 * label.length;
    return entry;
  });
  const points = series.flatMap((own) => own.points);
  const x = axis(
    points.map((point) => point[0]),
    LEFT,
    width - RIGHT,
    56,
    isCounted ? 1 : 0,
  );
  const y = axis(
    points.map((point) => point[1]),
    height - BOTTOM,
    top + 14,
    26,
  );
  const grid = [
    ...x.ticks.map((tick) => `M${x.pixel(tick)} ${top + 14}V${height - BOTTOM}`),
    ...y.ticks.map((tick) => `M${LEFT} ${y.pixel(tick)}H${width - RIGHT}`),
  ];
  const element = svg(
    "svg",
    { class: "chart", width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title },
    svg("path", { class: "grid", d: grid.join("") }),
    svg("text", { x: LEFT, y: 14, "font-weight": 600 }, title),
    svg("text", { x: width - RIGHT, y: height - 6, "text-anchor": "end" }, xLabel),
    x.ticks.map((tick) =>
      svg("text", { x: x.pixel(tick), y: height - 23, "text-anchor": "middle" }, number(tick, 5)),
    ),
    y.ticks.map((tick) =>
      svg("text", { x: LEFT - 7, y: y.pixel(tick) + 4, "text-anchor": "end" }, number(tick, 5)),
    ),
    series.map(({ kind, points }) =>
      mark(
        kind,
        points.map((point) => [x.pixel(point[0]), y.pixel(point[1])]),
      ),
    ),
    legend,
  );
  const point = (/** @type {number[]} */ [across, down]) => [x.value(across), y.value(down)];
  if (takeBox)
    allowBox(/** @type {SVGSVGElement} */ (element), width, (from, to) => takeBox(point(from), point(to)));
  return element;
}
