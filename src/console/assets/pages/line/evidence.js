// The part of a test report that is for a statistician.

import { number, pValue } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Facts, Meter, Table, byName } from "../../ui/layout.js";
import { Warnings, sentence } from "../../ui/text.js";
import { TEST_TITLES } from "../training/test-names.js";

/** @import { Api, Child } from "../../types.js" */

/** @type {Record<string, (test: Api["TestResult"]) => Child>} */
const TEST_COLUMNS = {
  Test: ({ name, fault }) => `${TEST_TITLES[name]} ${fault}`,
  In: ({ channel }) => channel || "all signals",
  p: ({ log10_p }) => html`<span class="name">${pValue(log10_p)}</span>`,
  Finding: ({ summary }) => summary && sentence(summary),
};
/** @type {Record<string, (channel: Api["ChannelResult"]) => Child>} */
const CHANNEL_COLUMNS = {
  Channel: ({ name }) => name,
  "Share of the evidence": ({ share }) => html`<${Meter} share=${share}>${Math.round(100 * share)}%<//>`,
  p: ({ log10_p }) => pValue(log10_p),
};

/** It is about the version, and so the same for every unit. @param {Api["Warning"]} warning */
export const isOfAlpha = ({ code }) => code === "alpha_extrapolated";

/** @param {{ score: Api["Score"] }} props */
export function Evidence({ score: { tests, channels, log10_p, alpha, warnings } }) {
  const strongest = tests.toSorted((a, b) => a.log10_p - b.log10_p);
  return html`
    <${Facts} entries=${{ "p-value": pValue(log10_p), "Fails below alpha": number(alpha) }} />
    <${Warnings} list=${warnings.filter(isOfAlpha)} />
    <${Table} rows=${strongest} id=${tests.indexOf.bind(tests)} columns=${TEST_COLUMNS} most=${6} />
    ${channels.length > 1 && html`<${Table} rows=${channels.toSorted((a, b) => b.share - a.share)} id=${byName} columns=${CHANNEL_COLUMNS} most=${6} />`}
  `;
}
