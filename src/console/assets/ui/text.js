// The service's sentences, and the marks that say good or bad.

import { html } from "../base/html.js";
import { clockTime } from "../base/format.js";

/** @import { Api, Child, Tone } from "../types.js" */

/** The service's messages also serve programs, and such a clause means nothing in a browser. */
const FOR_PROGRAMS = /\bcurl\b|--data-binary|\b(GET|POST|PUT|DELETE) \/|Bearer|`inherit`/;
const SIGNS = { pass: "✓", fail: "✕", warn: "▲", plain: "" };

/** A message as a sentence, with the names between its backticks set apart. @param {string} message */
export function sentence(message) {
  const [first, ...clauses] = message.split("; ");
  const text = [first, ...clauses.filter((clause) => !FOR_PROGRAMS.test(clause))].join("; ");
  const ended = /[.?]$/.test(text) ? text : `${text}.`;
  return ended.split("`").map((part, place) => (place % 2 ? html`<code>${part}</code>` : part));
}

/** Only for a message that cannot begin with a signal's name, whose case matters. @param {string} message */
export const capitalised = (message) => sentence(message.charAt(0).toUpperCase() + message.slice(1));

/** A sign and a word, so that colour is never needed. @param {{ tone: Tone, children: Child }} props */
export const Badge = ({ tone, children }) =>
  html`<span class="badge ${tone}">${SIGNS[tone] && html`<span aria-hidden="true">${SIGNS[tone]} </span>`}${children}</span>`;

/** @param {{ children: Child }} props */
export const Hint = ({ children }) => html`<p class="muted">${children}</p>`;

/** @param {{ children: Child }} props */
export const Notice = ({ children }) => html`<p class="notice">${children}</p>`;

/** @param {{ error?: Error, children?: Child }} props */
export const Failure = ({ error, children }) =>
  error && html`<p class="notice error" role="alert">${capitalised(error.message)} ${children}</p>`;

/** @param {{ list?: Api["Warning"][], about?: string }} props */
export const Warnings = ({ list = [], about = "Note" }) =>
  [...new Set(list.map(({ message }) => message))].map(
    (message) => html`<${Notice} key=${message}><strong>${about}:</strong> ${sentence(message)}<//>`,
  );

/** @param {{ at: string }} props */
export const Time = ({ at }) => html`<time datetime=${at}>${clockTime(at)}</time>`;
