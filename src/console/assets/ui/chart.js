// One pair of axes, which can be zoomed and read under the pointer or by keys.

import { useLayoutEffect, useMemo, useRef, useState } from "../vendor/hooks.js";
import { html } from "../base/html.js";
import { moved, nearest, reading } from "./cursor.js";
import { extent, outline, scale, visible, xValues } from "./scale.js";

/** @import { Range, Series } from "../types.js" */
/** @import { Cursor } from "./cursor.js" */
/** @typedef {PointerEvent & { currentTarget: Element }} Pointing */
/**
 * `span` is the whole x axis, and `zoom` the part in view. With `takeBox`, a drag gives its ranges as text
 * and does not zoom. `isCounted` keeps x to whole numbers.
 * @typedef {{ title: string, xLabel: string, series: Series[], height?: number, span?: Range, isCounted?: boolean,
 *   zoom?: Range, setZoom?: (zoom?: Range) => void, takeBox?: (xs: string[], ys: string[]) => void }} Props
 */

const [TOP, RIGHT, BOTTOM] = [6, 14, 36];
const CHARACTER = 7;
/** In pixels. A narrower drag is a click, and a flatter one leaves the height to follow the data. */
const [LEAST_WIDTH, LEAST_HEIGHT] = [6, 24];
/** Points along a series, and series on. @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {{ current: Element | null }} element */
function useWidth(element) {
  const [width, setWidth] = useState(600);
  useLayoutEffect(() => {
    // A hidden page has no width, and keeps the one that it had.
    const measure = () => setWidth((before) => element.current?.clientWidth || before);
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    if (element.current) observer.observe(element.current);
    measure();
    return () => observer.disconnect();
  }, []);
  return width;
}

/** @param {Series[]} series @param {Range} xRange @param {Range | undefined} yRange @param {number} width @param {number} height */
function layOut(series, xRange, yRange, width, height, isCounted = false) {
  const shown = series.map((one) => ({ ...one, points: visible(one, xRange) }));
  const values = shown.flatMap(({ points }) => points.flatMap((point) => point.slice(1)));
  const y = scale(yRange ?? extent(values, 0.06), [height - BOTTOM, TOP], 24);
  const left = Math.max(48, 12 + CHARACTER * Math.max(0, ...y.ticks.map(({ text }) => text.length)));
  const pixels = /** @type {Range} */ ([left, width - RIGHT]);
  const digits = Math.max(0, ...scale(xRange, pixels, 56).ticks.map(({ text }) => text.length));
  const x = scale(xRange, pixels, Math.max(56, 16 + CHARACTER * digits), isCounted ? 1 : 0);
  const [inner, bottom] = [width - RIGHT - left, height - BOTTOM];
  const grid = [
    ...x.ticks.map(({ value }) => `M${x.pixel(value)} ${TOP}V${bottom}`),
    ...y.ticks.map(({ value }) => `M${left} ${y.pixel(value)}h${inner}`),
  ];
  const drawing = html`<g>
    <path class="grid" d=${grid.join("")} />
    ${x.ticks.map(({ value, text }) => html`<text x=${x.pixel(value)} y=${bottom + 15} text-anchor="middle">${text}</text>`)}
    ${y.ticks.map(({ value, text }) => html`<text x=${left - 6} y=${y.pixel(value) + 4} text-anchor="end">${text}</text>`)}
    <svg x=${left - 4} y=${TOP} width=${inner + 8} height=${bottom - TOP} viewBox="${left - 4} ${TOP} ${inner + 8} ${bottom - TOP}">
      ${shown.map((one) => html`<path class="ink ${one.ink}" d=${outline(one, x, y)} />`)}
    </svg>
    <path class="axis" d="M${left} ${TOP}V${bottom}h${inner}" />
  </g>`;
  return { shown, x, y, drawing };
}

/** @param {number} a @param {number} b @returns {Range} */
const ordered = (a, b) => [Math.min(a, b), Math.max(a, b)];

/** @param {Props} props */
export function Chart({ title, xLabel, series, height = 200, isCounted, takeBox, ...shared }) {
  const figure = useRef(/** @type {HTMLElement | null} */ (null));
  const width = useWidth(figure);
  const [ownZoom, setOwnZoom] = useState(/** @type {Range | undefined} */ (undefined));
  const [zoom, setZoom] = shared.setZoom ? [shared.zoom, shared.setZoom] : [ownZoom, setOwnZoom];
  // A height that was chosen goes with the zoom that it was chosen with.
  const [box, setBox] = useState(/** @type {{ zoom?: Range, ys?: Range }} */ ({}));
  const [cursor, setCursor] = useState(/** @type {Cursor | undefined} */ (undefined));
  const [drag, setDrag] = useState(/** @type {number[][] | undefined} */ (undefined));
  const dragStart = useRef(/** @type {number[] | undefined} */ (undefined));

  const span = useMemo(() => shared.span ?? extent(xValues(series)), [series, shared.span]);
  const [xRange, yRange] = [zoom ?? span, box.zoom === zoom ? box.ys : undefined];
  const { shown, x, y, drawing } = useMemo(
    () => layOut(series, xRange, yRange, width, height, isCounted),
    [series, xRange, yRange, width, height],
  );

  /** @param {number} from @param {number} to @param {Range} [ys] */
  const zoomTo = (from, to, ys) => {
    /** @type {Range} */
    const wanted = [Math.max(span[0], from), Math.min(span[1], to)];
    if (wanted[1] - wanted[0] <= 1e-9 * (span[1] - span[0])) return;
    setZoom(wanted[0] === span[0] && wanted[1] === span[1] && !ys ? undefined : wanted);
    setBox({ zoom: wanted, ys });
  };
  /** @param {Pointing} event */
  const place = ({ clientX, clientY, currentTarget }) => {
    const { left, top } = currentTarget.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  /** @param {number[][]} corners */
  const isFlat = ([from, to]) => !takeBox && Math.abs(to[1] - from[1]) < LEAST_HEIGHT;
  const pointing = {
    /** @param {Pointing} event */
    onPointerDown(event) {
      dragStart.current = place(event);
      event.currentTarget.setPointerCapture(event.pointerId);
      setCursor(nearest(shown, x, y, place(event)));
    },
    /** @param {Pointing} event */
    onPointerMove(event) {
      if (dragStart.current) setDrag([dragStart.current, place(event)]);
      else setCursor(nearest(shown, x, y, place(event)));
    },
    /** @param {Pointing} event */
    onPointerUp(event) {
      const [from, to] = [dragStart.current, place(event)];
      pointing.onPointerCancel();
      if (!from || Math.abs(to[0] - from[0]) < LEAST_WIDTH) return;
      const [xs, ys] = [x, y].map((axis, side) => ordered(axis.value(from[side]), axis.value(to[side])));
      setCursor(undefined);
      if (takeBox) takeBox(xs.map(x.text), ys.map(y.text));
      else zoomTo(xs[0], xs[1], isFlat([from, to]) ? undefined : ys);
    },
    onPointerCancel() {
      dragStart.current = undefined;
      setDrag(undefined);
    },
    /** A finger that is lifted leaves its reading. @param {PointerEvent} event */
    onPointerLeave: (event) => event.pointerType === "mouse" && setCursor(undefined),
    onDblClick: () => setZoom(undefined),
  };
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    const [centre, reach] = [cursor?.point[0] ?? (xRange[0] + xRange[1]) / 2, xRange[1] - xRange[0]];
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) setCursor(moved(shown, cursor, arrow[0] * (event.shiftKey ? 20 : 1), arrow[1]));
    else if (event.key === "+") zoomTo(centre - reach / 4, centre + reach / 4);
    else if (event.key === "-") zoomTo(centre - reach, centre + reach);
    else if (event.key === "Escape") setZoom(undefined);
    else return;
    event.preventDefault();
  };

  const [top, bottom] = drag && !isFlat(drag) ? [drag[0][1], drag[1][1]] : [TOP, height - BOTTOM];
  return html`<figure class="chart" ref=${figure}>
    <figcaption>
      <strong>${title}</strong>
      ${zoom && html`<button type="button" class="quiet" onClick=${() => setZoom(undefined)}>Zoom out</button>`}
    </figcaption>
    <svg viewBox="0 0 ${width} ${height}" class=${takeBox ? "drawable" : undefined} role="img" tabindex="0" ...${pointing} onKeyDown=${press} onBlur=${() => setCursor(undefined)}
      aria-label="${title} over ${xLabel}. Arrow keys read values, and plus and minus zoom.">
      ${drawing}
      <text class="unit" x=${width - RIGHT} y=${height - 4} text-anchor="end">${xLabel}</text>
      ${drag && html`<path class="drag" d="M${drag[0][0]} ${top}H${drag[1][0]}V${bottom}H${drag[0][0]}Z" />`}
      ${cursor && html`<circle class="cursor" cx=${x.pixel(cursor.point[0])} cy=${y.pixel(cursor.point[1])} r="4" />`}
    </svg>
    <output>${cursor && reading(cursor, shown, x, y)}</output>
  </figure>`;
}

/** @param {{ entries: { ink: string, label: string }[] }} props */
export function Legend({ entries }) {
  /** @param {string} ink */
  const sample = (ink) => {
    if (ink.endsWith("band")) return "M0 1h22v12H0z";
    const at = scale([0, 22], [0, 22], 22);
    const isDot = ["good_dots", "mark", "dot", "ring", "cross"].includes(ink);
    return isDot ? outline({ ink, shape: "dots", points: [[11, 7]] }, at, at) : "M0 7h22";
  };
  return html`<ul class="legend">
    ${entries.map(
      ({ ink, label }) =>
        html`<li><svg width="22" height="14" aria-hidden="true"><path class="ink ${ink}" d=${sample(ink)} /></svg>${label}</li>`,
    )}
  </ul>`;
}
