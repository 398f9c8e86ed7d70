// Live runs: all that are open, the worst first, and the latest closed ones.

import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Answer, Loaded, Section, Table, Title, byId } from "../../ui/layout.js";
import { ModelLink } from "../../ui/scores.js";
import { Badge, Time } from "../../ui/text.js";

/** @import { Reader } from "../../base/api.js" */
/** @import { Child, Stream, Tone } from "../../types.js" */

const MOST_CLOSED = 50;
/** What is live goes stale within seconds. */
export const LIVE = { every: 1000, patience: 3000 };

/** Neither silence nor a run that fails on closing is ever green. @param {Stream} stream @returns {[Tone, string]} */
export function streamState({
  closed,
  verdict,
  alarm,
  alarming,
  silent,
  samples,
  samples_between_false_alarms,
  warnings,
}) {
  if (closed) {
    if (samples_between_false_alarms > 0 || !verdict) return ["plain", "Closed"];
    if (verdict !== "nominal") return ["fail", "Failed"];
    return alarm ? ["warn", "Passed, after an alarm"] : ["pass", "Passed"];
  }
  if (alarming) return ["fail", silent ? "Alarm, and silent" : "Alarm"];
  if (silent) return ["warn", "Silent"];
  return samples && !warnings.some(({ code }) => code === "samples_skipped")
    ? ["pass", "No alarm"]
    : ["plain", samples ? "No alarm, with gaps" : "No samples yet"];
}

/** @param {Reader} api */
export async function openStreams(api) {
  /** @type {Stream[]} */
  const streams = await api.all("v1/streams", { closed: false });
  const urgency = (/** @type {Stream} */ { alarming, silent }) => 2 * Number(alarming) + Number(silent);
  return streams.sort((a, b) => urgency(b) - urgency(a));
}

/** @type {Record<string, (stream: Stream) => Child>} */
const COLUMNS = {
  State: (stream) => {
    const [tone, text] = streamState(stream);
    return html`<a href=${path`#/streams/${stream.id}`}><${Badge} tone=${tone}>${text}<//></a>`;
  },
  Serial: ({ serial }) => serial,
  Station: ({ station }) => station,
  Model: ({ model, version }) => html`<${ModelLink} name=${model} version=${version} />`,
  Samples: ({ samples }) => whole(samples),
  Alarms: ({ alarms }) => whole(alarms),
  "Last heard": ({ updated_at }) => html`<${Time} at=${updated_at} />`,
};

/** @param {Stream[]} open @returns {[Tone, string]} */
function summary(open) {
  const [alarming, silent] = [
    open.filter((one) => one.alarming).length,
    open.filter((one) => one.silent).length,
  ];
  if (alarming) return ["fail", `${count(alarming, "live run")} in alarm`];
  if (silent) return ["warn", `${count(silent, "live run")} silent`];
  return [
    "plain",
    open.length ? `${count(open.length, "live run")}, none in alarm` : "No bench is sending a live run",
  ];
}

export function StreamsPage() {
  const source = useData(
    (api) => Promise.all([openStreams(api), api.all("v1/streams", { closed: true }, MOST_CLOSED)]),
    [],
    LIVE,
  );
  /** @param {Stream[][]} loaded */
  const show = ([open, closed]) => {
    const [tone, headline] = summary(open);
    const empty =
      "A bench can send its samples while a test lasts, or without end, and get an alarm at once.";
    return html`
      <${Answer} tone=${tone} headline=${headline}><${Table} rows=${open} id=${byId} columns=${COLUMNS} empty=${empty} /><//>
      ${closed.length > 0 && html`<${Section} title="The latest closed ones"><${Table} rows=${closed} id=${byId} columns=${COLUMNS} /><//>`}
    `;
  };
  return html`<${Title} text="Live runs" /><${Loaded} source=${source} show=${show} />`;
}
