// Whether the benches can be trusted: their drift, and their checks with master parts.

import { useMemo } from "../../vendor/hooks.js";
import { path, query } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, someOf, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Chart, Legend } from "../../ui/chart.js";
import { Answer, Loaded, Section, Table } from "../../ui/layout.js";
import { Verdict } from "../../ui/scores.js";
import { Badge, Hint, Notice, Time, capitalised } from "../../ui/text.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Api, ChartPoint, Child, Drift, Fields, ModelVisit, StationCheck, Tone } from "../../types.js" */

const CHARTED_RUNS = 1000;
/** More would flatten the rest. */
const MOST_SURPRISE = 10;
const MOST_WEARING_UNITS = 50;
/** @type {Record<Api["MasterStatus"], [Tone, string]>} */
export const MASTER_STATES = {
  failed: ["fail", "Wrong verdict"],
  unchecked: ["warn", "Not checked"],
  overdue: ["warn", "Overdue"],
  ok: ["pass", "As it should be"],
};

/** The stations, and the units that drift. @param {Reader} api @param {string} url A model's. @returns {Promise<Drift[]>} */
export async function loadDrift(api, url) {
  /** @type {Drift[][]} */
  const [stations, units] = [
    await api.all(`${url}/drift`),
    await api.all(`${url}/drift`, { by: "serial" }, MOST_WEARING_UNITS),
  ];
  return [...stations, ...units.filter(({ drifting }) => drifting)];
}

/** @param {{ station?: string, serial?: string }} chart */
export const subjectOf = ({ station, serial }) =>
  serial ? `Unit ${serial}` : station ? `Station ${station}` : "The line";

/** @param {string} model @param {{ station?: string, serial?: string }} chart */
export const chartAddress = (model, { station, serial }) =>
  path`#/models/${model}/stations` + query({ station, serial, line: station || serial ? "" : "all" });

/** @param {{ points: ChartPoint[] }} props Newest first. */
function ControlChart({ points }) {
  const [singly, summed] = useMemo(() => {
    const runs = points.toReversed().map((point, place) => ({ ...point, place: place + 1 }));
    /** @param {boolean} passed */
    const surprises = (passed) =>
      runs
        .filter((run) => run.passed === passed)
        .map((run) => [run.place, Math.min(MOST_SURPRISE, -run.log10_p)]);
    const { limit } = runs[0];
    return [
      [
        { ink: "dot", shape: "dots", label: "passed", points: surprises(true) },
        { ink: "cross", shape: "dots", label: "failed", points: surprises(false) },
      ],
      [
        {
          ink: "guide",
          shape: "line",
          label: "limit",
          points: [
            [1, limit],
            [runs.length, limit],
          ],
        },
        { ink: "run", shape: "line", label: "evidence", points: runs.map((run) => [run.place, run.cusum]) },
        {
          ink: "cross",
          shape: "dots",
          label: "alarm",
          points: runs.filter((run) => run.alarm).map((run) => [run.place, run.cusum]),
        },
      ],
    ];
  }, [points]);
  const xLabel = `the last ${count(points.length, "run")}`;
  return html`<div class="columns">
      <div><${Legend} entries=${singly} /><${Chart} title="How unusual each run is, from 0 to ${MOST_SURPRISE}" xLabel=${xLabel} series=${singly} isCounted height=${240} /></div>
      <div><${Legend} entries=${summed} /><${Chart} title="Evidence of drift" xLabel=${xLabel} series=${summed} isCounted height=${240} /></div>
    </div>
    <${Hint}>While nothing changes, the evidence passes its limit once in 500 runs.<//>`;
}

/** @param {{ url: string, subject: Fields }} props */
function Charted({ url, subject: { station, serial } }) {
  const source = useData(
    (api) => api.all(`${url}/control-chart`, { station, serial }, CHARTED_RUNS),
    [station, serial],
    { every: 15_000 },
  );
  /** @param {ChartPoint[]} points */
  const show = (points) =>
    points.length
      ? html`<${ControlChart} points=${points} />`
      : html`<${Hint}>The active version has scored no such run.<//>`;
  return html`<${Section} title="${subjectOf({ station, serial })}, run by run"><${Loaded} source=${source} show=${show} /><//>`;
}

/** @param {ModelVisit} visit */
function Drifts({ model, url, fields }) {
  const source = useData((api) => loadDrift(api, url), [url, model.active_version], { every: 15_000 });
  /** @type {Record<string, (drift: Drift) => Child>} */
  const columns = {
    Chart: (drift) =>
      html`<a href=${chartAddress(model.name, drift)}>${drift.station || drift.serial ? subjectOf(drift) : "Runs without a station"}</a>`,
    Drift: ({ drifting, rising_for }) =>
      drifting
        ? html`<${Badge} tone="warn">Less usual over its last ${count(rising_for, "run")}<//>`
        : "None seen",
    Runs: ({ runs }) => whole(runs),
    "Latest run": ({ last_run_at }) => html`<${Time} at=${last_run_at} />`,
  };
  /** @param {Drift[]} charts */
  const show = (charts) => {
    const drifting = charts.filter((chart) => chart.drifting).map(subjectOf);
    return html`<${Answer} tone=${drifting.length ? "warn" : "plain"} headline=${drifting.length ? `Drifting: ${someOf(drifting, 3)}` : "No drift is seen"}>
      <${Hint}>A bench or a unit drifts when its runs get less usual together, while each may still pass. It takes some dozens of runs to tell.<//>
      <${Table} rows=${charts} id=${subjectOf} columns=${columns} most=${12} empty="The active version has not scored a unit yet." />
      ${charts.length > 1 && html`<p><a href=${chartAddress(model.name, {})}>Chart the whole line</a></p>`}
    <//>`;
  };
  const isChosen = fields.station || fields.serial || fields.line;
  const subject = (!isChosen && source.data?.find((chart) => chart.drifting)) || fields;
  return html`<${Loaded} source=${source} show=${show} /><${Charted} url=${url} subject=${subject} />`;
}

/** @type {Record<string, (check: StationCheck) => Child>} */
const MASTER_COLUMNS = {
  Station: ({ station }) => station || "none named",
  State: ({ status }) => html`<${Badge} tone=${MASTER_STATES[status][0]}>${MASTER_STATES[status][1]}<//>`,
  Why: ({ summary }) => capitalised(summary),
  "Good master": ({ good }) =>
    good && html`<${Verdict} score=${good} /><br /><${Time} at=${good.tested_at} />`,
  "Bad master": ({ bad }) => bad && html`<${Verdict} score=${bad} /><br /><${Time} at=${bad.tested_at} />`,
};

/** @param {ModelVisit} visit */
export function Stations(visit) {
  const masters = useData((api) => api.all(`${visit.url}/masters`), [visit.url], { every: 10_000 });
  /** @param {StationCheck[]} checks */
  const show = (checks) =>
    html`<${Table} rows=${checks} id=${subjectOf} columns=${MASTER_COLUMNS} empty="No station has tested a unit or a master part yet." />`;
  return html`
    ${visit.model.active_version ? html`<${Drifts} ...${visit} />` : html`<${Notice}>No version is active, so there is no drift to chart.<//>`}
    <${Section} title="Checks with master parts">
      <${Hint}>A good master must pass and a bad one must fail, at each station and every 24 hours. A bench marks such a run as a master, and so can you under Score runs.<//>
      <${Loaded} source=${masters} show=${show} />
    <//>
  `;
}
