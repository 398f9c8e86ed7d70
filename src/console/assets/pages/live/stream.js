// One live run: how it stands, its alarms and its signals.

import { useMemo, useState } from "../../vendor/hooks.js";
import { call, now, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { age, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { session } from "../../base/session.js";
import { Chart } from "../../ui/chart.js";
import { Confirm, Select } from "../../ui/forms.js";
import { Answer, Facts, Loaded, Section, Table, Title } from "../../ui/layout.js";
import { ModelLink, UnitLink } from "../../ui/scores.js";
import { Badge, Hint, Time, Warnings, sentence } from "../../ui/text.js";
import { LIVE, streamState } from "./list.js";
import { useSamples } from "./samples.js";

/** @import { Alarm, Child, Point, Range, Stream, Visit } from "../../types.js" */
/** @typedef {{ stream: Stream, alarms: Alarm[], url: string }} Props */

const SHOWN_CHANNELS = 6;
/** In multiples of the limit. More would flatten the rest. */
const SHOWN_EVIDENCE = 3;

/** @param {{ time?: string, sample: number }} props */
const Moment = ({ time, sample }) =>
  html`${time && html`<${Time} at=${time} /><br />`}sample ${whole(sample)}`;

/** @param {Props} props */
function Alarms({ stream, alarms }) {
  /** @type {Record<string, (alarm: Alarm) => Child>} */
  const columns = {
    Alarm: ({ score, number }) =>
      score ? html`<a href=${path`#/scores/${score}`}>Number ${number}</a>` : `Number ${number}`,
    Began: (alarm) => html`<${Moment} time=${alarm.began_at} sample=${alarm.raised_at} />`,
    Ended: ({ ended_at, cleared_at }) => {
      if (cleared_at >= 0) return html`<${Moment} time=${ended_at} sample=${cleared_at} />`;
      return stream.closed ? "Lasted to the end" : html`<${Badge} tone="fail">Still open<//>`;
    },
    Finding: ({ summary }) => sentence(summary),
  };
  return html`<${Table} rows=${alarms.toReversed()} id=${(/** @type {Alarm} */ alarm) => alarm.number} columns=${columns} most=${10} empty="There has been none." />`;
}

/** @param {Props} props */
function Curves({ stream: { channels, samples: known }, alarms, url }) {
  const samples = useSamples(url, known);
  const [chosen, choose] = useState("");
  const [zoom, setZoom] = useState(/** @type {Range | undefined} */ (undefined));
  const charts = useMemo(() => {
    /** @param {Point[]} points @param {Alarm[]} raised */
    const series = (points, raised) => [
      {
        ink: "onset",
        shape: "rule",
        points: raised.map((alarm) => [alarm.raised_at]).filter(([sample]) => samples.states.has(sample)),
      },
      { ink: "run", shape: "line", points },
    ];
    const leaders = alarms.map(({ channel }) => channel).filter((name) => channels.includes(name));
    const names = chosen
      ? [chosen]
      : [...new Set([...leaders.toReversed(), ...channels])].slice(0, SHOWN_CHANNELS);
    const evidence = [...samples.evidence].map(([sample, value]) => [
      sample,
      Math.min(value, SHOWN_EVIDENCE),
    ]);
    const limit = {
      ink: "guide",
      shape: "line",
      points: [...evidence.slice(0, 1), ...evidence.slice(-1)].map(([sample]) => [sample, 1]),
    };
    const signals = names.map((title) => {
      const points = [...samples.states].map(([sample, values]) => [sample, values[channels.indexOf(title)]]);
      return {
        title,
        series: series(
          points,
          alarms.filter(({ channel }) => channel === title),
        ),
      };
    });
    return [
      ...signals,
      {
        title: `Evidence: an alarm begins at 1`,
        series: [limit, ...series(evidence, alarms)],
      },
    ];
  }, [samples, chosen, alarms.length]);
  if (!samples.states.size) return html`<${Hint}>${known ? "Loading…" : "None has arrived yet."}<//>`;
  const several =
    channels.length > SHOWN_CHANNELS
      ? `${SHOWN_CHANNELS} of ${channels.length}, those of alarms first`
      : "All";
  return html`
    <${Select} label="Signals to show" options=${[["", several], ...channels]} value=${chosen} set=${choose} />
    <div class="panels" data-columns="2">
      ${charts.map((chart) => html`<${Chart} key=${chart.title} xLabel="sample" isCounted zoom=${zoom} setZoom=${setZoom} ...${chart} />`)}
    </div>
  `;
}

/** @param {Props} props */
function Ending({ stream, url }) {
  const isEndless = stream.samples_between_false_alarms > 0;
  const drop = async () => {
    await call("DELETE", url);
    go("#/streams");
  };
  return html`<div class="row">
    <${Confirm} label="Close it" question="Close this live run?" verb="Close the run" work=${() => call("POST", `${url}/close`)}>
      <p>The bench can then add no more samples. ${isEndless ? "Nothing will watch this machine until it opens another live run." : "The unit gets its verdict on the samples so far."}</p>
    <//>
    <${Confirm} label="Drop it" question="Drop this live run?" verb="Drop the run" isDangerous work=${drop}>
      <p>Its samples are deleted without a verdict, and the bench can add no more. The audit list keeps a note.</p>
      ${stream.alarm && html`<p><strong>It has raised an alarm.</strong></p>`}
    <//>
  </div>`;
}

/** @param {Props & { isStale: boolean }} props */
function Standing({ isStale, ...props }) {
  const { stream } = props;
  const [tone, headline] = isStale ? ["warn", "No connection"] : streamState(stream);
  const hasFailedOnClosing = stream.verdict && tone === "fail" && !stream.alarm;
  const entries = {
    Unit: stream.serial && html`<${UnitLink} score=${stream} />`,
    Station: stream.station,
    Model: html`<${ModelLink} name=${stream.model} version=${stream.version} />`,
    Samples: whole(stream.samples),
    "Last heard": html`<${Time} at=${stream.updated_at} /> (${age(now() - Date.parse(stream.updated_at))} ago)`,
  };
  return html`
    <${Answer} tone=${tone} headline=${headline}>
      ${stream.alarm && html`<p class="lead">${!stream.alarming && "The last alarm: "}${sentence(stream.summary)}</p>`}
      ${hasFailedOnClosing && html`<p class="lead">There was no alarm while it ran, but the whole run fails.</p>`}
      ${stream.silent && html`<p class="lead">Samples have stopped coming, so nothing is known of the machine.</p>`}
      ${stream.score_id && html`<p><a href=${path`#/scores/${stream.score_id}`}>See the test report</a></p>`}
      <${Facts} entries=${entries} />
      <${Warnings} list=${stream.warnings} />
    <//>
    <${Section} title="Alarms"><${Alarms} ...${props} /><//>
    <${Section} title="The latest samples"><${Curves} ...${props} /><//>
    ${!stream.closed && session.role !== "read" && html`<${Ending} ...${props} />`}
  `;
}

/** @param {Visit} visit */
export function StreamPage({ names: [id] }) {
  const url = path`v1/streams/${id}`;
  const source = useData((api) => Promise.all([api.get(url), api.all(`${url}/alarms`)]), [url], LIVE);
  /** @param {[Stream, Alarm[]]} loaded */
  const show = ([stream, alarms]) =>
    html`<${Standing} stream=${stream} alarms=${alarms} url=${url} isStale=${Boolean(source.error)} />`;
  return html`<${Title} text="Live run" /><${Loaded} source=${source} show=${show} />`;
}
