// The good runs of one signal, on which a limit is drawn.

import { useMemo, useState } from "../../vendor/hooks.js";
import { nameList } from "../../base/api.js";
import { html } from "../../base/html.js";
import { Chart } from "../../ui/chart.js";
import { Select } from "../../ui/forms.js";
import { Loaded } from "../../ui/layout.js";
import { useDetail, usePlot } from "../../ui/plot.js";
import { extent, xValues } from "../../ui/scale.js";
import { Hint } from "../../ui/text.js";
import { READINGS } from "./limit-words.js";

/** @import { Api, Query, Range, Series } from "../../types.js" */
/** @import { LimitRow } from "./limit-rows.js" */
/** @typedef {{ url: string, channel: string, row?: LimitRow, draw: (changes: Partial<LimitRow>) => void }} Props */

/** Runs that start this many lengths from 0 are stamped by a clock. */
const FAR = 1e4;
const TOOLS = [
  ["draw", "Draws the limit"],
  ["zoom", "Zooms in"],
];

/** @param {LimitRow} row @param {Range} span @returns {Series[]} */
function outline(row, span) {
  /** @param {string} text */
  const given = (text) => (text.trim() ? [Number(text.replace(",", "."))].filter(Number.isFinite) : []);
  const [from = span[0], to = span[1]] = [given(row.from)[0], given(row.to)[0]];
  const bounds = READINGS.includes(row.measure) ? [row.low, row.high].flatMap(given) : [];
  return [
    ...bounds.map(
      (bound) =>
        /** @type {Series} */ ({
          ink: "limit",
          shape: "line",
          points: [
            [from, bound],
            [to, bound],
          ],
        }),
    ),
    { ink: "limit", shape: "rule", points: [row.from, row.to].flatMap(given).map((end) => [end]) },
  ];
}

/** @param {Props & { plot: Api["Plot"], options: Query }} props */
function Curves({ plot, url, options, row, draw }) {
  const [zoom, setZoom] = useState(/** @type {Range | undefined} */ (undefined));
  const [tool, setTool] = useState("draw");
  // A limit's window is on the runs' own times, while the plot begins each run at 0.
  const { hasSharedTimes, shift, span, covered } = useMemo(() => {
    const lengths = plot.grids[0].panels[0].series.map((series) => extent(xValues([series]))[1]);
    const starts = plot.runs.map(({ start }) => start);
    const [first, last] = [Math.min(...starts), Math.max(...starts)];
    const hasSharedTimes =
      last - first < Math.min(...lengths) && Math.abs(first) < FAR * Math.max(...lengths);
    const shift = hasSharedTimes ? starts : starts.map(() => 0);
    const ends = lengths.map((length, run) => shift[run] + length);
    /** @type {Range[]} */
    const [span, covered] = [
      [Math.min(...shift), Math.max(...ends)],
      [Math.max(...shift), Math.min(...ends)],
    ];
    return { hasSharedTimes, shift, span, covered };
  }, [plot]);
  const sinceStart = useMemo(
    () => zoom && /** @type {Range} */ ([zoom[0] - covered[0], zoom[1] - span[0]]),
    [zoom],
  );
  const [panel] = useDetail(plot, 0, url, options, sinceStart);
  const curves = useMemo(
    () =>
      panel.series.map((series, run) => ({
        ...series,
        points: series.points.map(([x, y]) => [Number(x) + shift[run], y]),
      })),
    [panel],
  );
  const series = useMemo(() => [...curves, ...(row ? outline(row, span) : [])], [curves, row]);

  /** A window that a run does not reach would fail it, so an end beyond the shortest run is left open. @param {string[]} xs @param {string[]} ys */
  const takeBox = ([from, to], [low, high]) => {
    const isCovered = hasSharedTimes && Number(from) < covered[1];
    draw({
      from: hasSharedTimes && Number(from) > covered[0] ? from : "",
      to: hasSharedTimes && (Number(to) < covered[1] || !isCovered) ? to : "",
      ...((!row || READINGS.includes(row.measure)) && { low, high }),
    });
  };
  const xLabel = hasSharedTimes ? panel.x_label.replace(" since the start", "") : panel.x_label;
  return html`
    <${Select} label="Dragging across the curves" options=${TOOLS} value=${tool} set=${setTool} />
    <${Chart} title=${panel.title} height=${320} takeBox=${tool === "draw" ? takeBox : undefined} ...${{ xLabel, series, span, zoom, setZoom }} />
    ${!hasSharedTimes && html`<${Hint}>These runs are stamped with the time of day or start at different times, so a limit takes the whole of each run.<//>`}
  `;
}

/** @param {Props} props */
export function LimitChart(props) {
  const [url, options] = [`${props.url}/plot.json`, { channels: nameList([props.channel]) }];
  /** @param {Api["Plot"]} plot */
  const show = (plot) => html`<${Curves} ...${props} plot=${plot} url=${url} options=${options} />`;
  return html`<${Loaded} source=${usePlot(url, options)} show=${show} />`;
}
