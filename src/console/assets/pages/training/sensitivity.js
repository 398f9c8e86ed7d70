// What a version can see.

import { useState } from "../../vendor/hooks.js";
import { html } from "../../base/html.js";
import { Select } from "../../ui/forms.js";
import { Section, Table } from "../../ui/layout.js";
import { Plot } from "../../ui/plot.js";
import { Badge, Hint } from "../../ui/text.js";

/** @import { Api, Child } from "../../types.js" */

/** The summary without its channel. @param {Api["Sensitivity"]} figure */
const inWords = ({ channel, summary }) => summary.slice(`${channel}: `.length);

/** @param {{ url: string, figures: Api["Sensitivity"][], note: string }} props `url` is the version's. */
export function Sensitivity({ url, figures, note }) {
  const [chosen, choose] = useState("");
  const channels = [...new Set(figures.map(({ channel }) => channel))];
  /** @type {Record<string, (channel: string) => Child>} */
  const columns = { Signal: (channel) => channel };
  for (const { fault } of figures) {
    columns[fault[0].toUpperCase() + fault.slice(1)] = (channel) => {
      const figure = figures.find((one) => one.channel === channel && one.fault === fault);
      return figure && html`<span class=${figure.found ? undefined : "muted"}>${inWords(figure)}</span>`;
    };
  }
  const found = figures.filter((figure) => figure.found);
  const shown = found.find(({ summary }) => summary === chosen);
  return html`<${Section} title="The smallest faults that it finds">
    <p>Nine good runs in ten fail when a fault of this size is added to them.</p>
    <${Table} rows=${channels} id=${String} columns=${columns} most=${12} />
    <${Hint}>${note}<//>
    ${
      found.length > 0 &&
      html`
      <${Select} label="Fault to show" options=${[["", "The plainest"], ...found.map(({ summary }) => summary)]} value=${chosen} set=${choose} />
      <${Plot} url="${url}/sensitivity.json" options=${{ channel: shown?.channel, fault: shown?.fault }} />
    `
    }
  <//>`;
}

/** @param {{ comparison: Api["Comparison"] }} props */
export function ComparedSensitivity({ comparison: { version, with: other, sensitivity, sensitivity_note } }) {
  const lostFirst = sensitivity.toSorted((a, b) => Number(b.is_lost) - Number(a.is_lost));
  /** @type {Record<string, (figure: Api["ComparedSensitivity"]) => Child>} */
  const columns = { Signal: ({ channel }) => channel };
  columns[`Version ${other}`] = (figure) => inWords(figure.with);
  columns[`Version ${version}`] = (figure) =>
    html`${inWords(figure)} ${figure.is_lost && html`<${Badge} tone="fail">Lost<//>`}`;
  const id = (/** @type {Api["Sensitivity"]} */ figure) => figure.summary;
  return html`<${Section} title="The smallest faults that each finds">
    <${Table} rows=${lostFirst} id=${id} columns=${columns} most=${12} />
    <${Hint}>${sensitivity_note}<//>
  <//>`;
}
