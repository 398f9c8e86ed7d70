// The parts that pages are put together from.

import { useEffect, useState } from "../vendor/hooks.js";
import { clockTime, whole } from "../base/format.js";
import { html } from "../base/html.js";
import { Badge, Failure, Hint } from "./text.js";

/** @import { Source } from "../base/data.js" */
/** @import { Child, Tone } from "../types.js" */

/** `children` go beside the title. @param {{ text: string, children?: Child }} props */
export function Title({ text, children }) {
  useEffect(() => {
    document.title = `${text} · Plumbline`;
  }, [text]);
  return html`<div class="title"><h1>${text}</h1><div class="row">${children}</div></div>`;
}

/** @param {{ title: string, children: Child }} props */
export const Section = ({ title, children }) =>
  html`<section class="card"><h2>${title}</h2>${children}</section>`;

/** What a page leads with. @param {{ tone: Tone, headline: Child, children?: Child }} props */
export const Answer = ({ tone, headline, children }) =>
  html`<section class="card answer ${tone}">
    <h2><${Badge} tone=${tone}>${headline}<//></h2>
    ${children}
  </section>`;

/**
 * Its content is made when it is first opened, and then stays.
 * @param {{ title: Child, isOpen?: boolean, children: Child }} props
 */
export function Fold({ title, isOpen = false, children }) {
  const [startsOpen] = useState(isOpen);
  const [wasOpened, setOpened] = useState(isOpen);
  return html`<details open=${startsOpen} onToggle=${() => setOpened(true)}>
    <summary>${title}</summary>
    ${wasOpened && children}
  </details>`;
}

/** Each link is its address and its text. @param {{ label: string, links: string[][], current: string }} props */
export const Tabs = ({ label, links, current }) =>
  html`<nav class="tabs" aria-label=${label}>
    ${links.map(
      ([href, text]) =>
        html`<a key=${href} href=${href} aria-current=${href === current ? "page" : undefined}>${text}</a>`,
    )}
  </nav>`;

/** Leaves out what is empty. @param {{ entries: Record<string, Child>, isLarge?: boolean }} props */
export function Facts({ entries, isLarge }) {
  const given = Object.entries(entries).filter(([, value]) => value || value === 0);
  return html`<dl class=${isLarge ? "large" : undefined}>
    ${given.map(([name, value]) => html`<div key=${name}><dt>${name}</dt><dd>${value}</dd></div>`)}
  </dl>`;
}

/**
 * Draws data with `show`, and says so while it is missing or stale. Nothing within stale data is green.
 * @template T
 * @param {{ source: Source<T>, show: (data: T) => Child }} props
 */
export function Loaded({ source: { data, error, loadedAt }, show }) {
  const isStale = error && data !== undefined;
  return html`<div class=${isStale ? "stale" : undefined}>
    <${Failure} error=${error}>
      ${isStale && `What is shown is from ${clockTime(loadedAt ?? 0)}, and may no longer be true.`}
    <//>
    ${data === undefined ? !error && html`<p class="muted loading" role="status">Loading…</p>` : show(data)}
  </div>`;
}

/**
 * A column that is `false` is left out. `id` keeps a row, and the focus in it, while others come and go.
 * @template Row
 * @param {{ rows: Row[], id: (row: Row) => unknown, columns: Record<string, false | ((row: Row) => Child)>,
 *   empty?: Child, most?: number }} props
 */
export function Table({ rows, id, columns, empty, most = 100 }) {
  const [more, setMore] = useState(0);
  if (!rows.length) return empty && html`<${Hint}>${empty}<//>`;
  const cells = Object.entries(columns).flatMap(([title, cell]) => (cell ? [{ title, cell }] : []));
  const shown = rows.slice(0, most + more);
  /** @param {Row} row */
  const line = (row) =>
    html`<tr key=${id(row)}>
      ${cells.map(({ title, cell }) => html`<td key=${title} data-title=${title}>${cell(row)}</td>`)}
    </tr>`;
  return html`
    <table class=${cells.length > 4 ? "wide" : undefined}>
      <thead><tr>${cells.map(({ title }) => html`<th key=${title} scope="col">${title}</th>`)}</tr></thead>
      <tbody>${shown.map(line)}</tbody>
    </table>
    ${
      shown.length < rows.length &&
      html`<p class="row muted">
      The first ${whole(shown.length)} of ${whole(rows.length)}
      <button type="button" onClick=${() => setMore(more + Math.max(most, 500))}>Show more</button>
    </p>`
    }
  `;
}

/** A share as a bar beside its text. @param {{ share: number, children: Child }} props */
export const Meter = ({ share, children }) =>
  html`<span class="meter"><span class="bar"><span style=${{ width: `${100 * share}%` }} /></span>${children}</span>`;

/** @param {{ id: unknown }} row */
export const byId = (row) => row.id;

/** @param {{ name: string }} row */
export const byName = (row) => row.name;
