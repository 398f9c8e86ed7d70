// A plot whose numbers come from the service. Zooming into a long run fetches that part in full detail.

import { useMemo, useState } from "../vendor/hooks.js";
import { useData } from "../base/data.js";
import { html } from "../base/html.js";
import { Chart, Legend } from "./chart.js";
import { Loaded } from "./layout.js";
import { extent, xValues } from "./scale.js";
import { Hint } from "./text.js";

/** @import { Api, Query, Range, Series } from "../types.js" */

/** Sets how finely the service thins a series. */
const WIDTH = 1200;
const PATIENCE = 60_000;

/** @param {string} url @param {Query} options @param {unknown} [revision] Changes when the runs do. */
export const usePlot = (url, options, revision) =>
  useData(
    (api) => /** @type {Promise<Api["Plot"]>} */ (api.get(url, { ...options, width: WIDTH })),
    [url, JSON.stringify(options), revision],
    { patience: PATIENCE, isFixed: true },
  );

/**
 * One grid of a plot, in the detail that `zoom` calls for. Its series have their runs' names.
 * @param {Api["Plot"]} plot @param {number} place @param {string} url @param {Query} options @param {Range} [zoom]
 */
export function useDetail(plot, place, url, options, zoom) {
  const isThinned = plot.grids[place].panels.some(({ series }) => series.some(({ thinned }) => thinned));
  const wanted = isThinned ? zoom : undefined;
  const detail = useData(
    async (api) =>
      wanted &&
      /** @type {Api["Plot"]} */ (
        await api.get(url, { ...options, width: WIDTH, from: wanted[0], to: wanted[1] })
      ),
    [plot, wanted],
    { patience: PATIENCE, isFixed: true, delay: 100 },
  );
  const { grids, runs } = detail.data ?? plot;
  return useMemo(
    () =>
      grids[place].panels.map((panel) => ({
        ...panel,
        series: panel.series.map((series, run) => /** @type {Series} */ ({ ...series, name: runs[run]?.id })),
      })),
    [grids],
  );
}

/** @param {{ plot: Api["Plot"], place: number, url: string, options: Query, height?: number }} props */
function Grid({ plot, place, url, options, height }) {
  const [zoom, setZoom] = useState(/** @type {Range | undefined} */ (undefined));
  const grid = plot.grids[place];
  const span = useMemo(() => extent(xValues(grid.panels.flatMap(({ series }) => series))), [grid]);
  const panels = useDetail(plot, place, url, options, zoom);
  const shared = { span, zoom, setZoom, height: height ?? grid.height };
  return html`<div class="panels" data-columns=${grid.columns}>
    ${panels.map(({ title, x_label, series }) =>
      series.length
        ? html`<${Chart} title=${title} xLabel=${x_label} series=${series} ...${shared} />`
        : html`<div class="gap" />`,
    )}
  </div>`;
}

/** @param {{ url: string, options?: Query, revision?: unknown, height?: number }} props */
export function Plot({ url, options = {}, revision, height }) {
  /** @param {Api["Plot"]} plot */
  const show = (plot) => html`
    ${plot.notes.map((note) => html`<${Hint}>${note}.<//>`)}
    ${plot.legend.length > 0 && html`<${Legend} entries=${plot.legend} />`}
    ${plot.grids.map((_, place) => html`<${Grid} ...${{ plot, place, url, options, height }} />`)}
    ${plot.grids.length > 0 && html`<p class="muted small screen-only">Point at a curve to read it, and drag across it to zoom in.</p>`}
  `;
  return html`<${Loaded} source=${usePlot(url, options, revision)} show=${show} />`;
}
