// Builds elements. Text only ever becomes a text node, so nothing needs escaping.

/** @import { Child, Fields } from "./types.js" */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Attributes */

/** @param {Child} child @returns {(Node | string)[]} */
function nodes(child) {
  if (Array.isArray(child)) return child.flatMap(nodes);
  if (child === false || child === null || child === undefined) return [];
  return [typeof child === "number" ? String(child) : child];
}

/** @param {Element} element @param {Child[]} children */
export const fill = (element, ...children) => element.replaceChildren(...nodes(children));

/**
 * A function among the attributes listens to the event of that name.
 * @template {Element} E
 * @param {E} element @param {Attributes} attributes @param {Child} children
 */
export function set(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value !== undefined)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} [attributes] @param {Child[]} children
 */
export const h = (tag, attributes = {}, ...children) =>
  set(document.createElement(tag), attributes, children);

/** @param {string} title @param {Child[]} children */
export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);

/** @param {Child[]} children */
export const muted = (...children) => h("p", { class: "muted" }, children);

/** @param {string} href @param {Child} text */
export const link = (href, text) => h("a", { href }, text);

/** The service's messages have names between backticks. @param {string} message */
export const prose = (message) =>
  message.split("`").map((part, place) => (place % 2 ? h("code", {}, part) : part));

/** @param {unknown} error */
export function failure(error) {
  const message = error instanceof Error ? error.message : String(error);
  return h("p", { class: "notice error", role: "alert" }, h("strong", {}, "Error: "), prose(message));
}

/**
 * @template Row
 * @param {Row[]} rows @param {Record<string, (row: Row) => Child>} columns @param {Child} [whenEmpty]
 */
export function table(rows, columns, whenEmpty) {
  if (!rows.length) return muted(whenEmpty);
  const head = h(
    "tr",
    {},
    Object.keys(columns).map((title) => h("th", { scope: "col" }, title)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      Object.entries(columns).map(([title, cell]) => h("td", { "data-title": title }, cell(row))),
    ),
  );
  return h(
    "div",
    { class: rows.length > 16 ? "scroll long" : "scroll" },
    h(
      "table",
      { class: (Object.keys(columns).length > 5 || "Finding" in columns) && "wide" },
      h("thead", {}, head),
      h("tbody", {}, body),
    ),
  );
}

/** Leaves out what is empty. @param {Record<string, Child>} entries */
export function facts(entries) {
  const given = Object.entries(entries).filter(([, value]) => nodes(value).some(Boolean));
  return h(
    "dl",
    {},
    given.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );
}

/** @param {string} label @param {Attributes} attributes */
export const input = (label, attributes) => h("label", {}, label, h("input", attributes));

/**
 * An option is a value, or a value and its text.
 * @param {Attributes} attributes @param {(string | [string, string])[]} options @param {string} [chosen]
 */
export function choice(attributes, options, chosen) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return h(
    "select",
    attributes,
    pairs.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** @param {string} label @param {string} name @param {Parameters<typeof choice>[1]} options @param {string} [chosen] */
export const select = (label, name, options, chosen) =>
  h("label", {}, label, choice({ name }, options, chosen));

/**
 * Runs `action` unless it is still running, and shows its error in `outlet`.
 * @param {HTMLElement} trigger @param {Element} outlet @param {() => unknown} action
 */
async function attempt(trigger, outlet, action) {
  if (trigger.ariaDisabled === "true") return;
  trigger.ariaDisabled = "true";
  fill(outlet);
  try {
    await action();
  } catch (error) {
    fill(outlet, failure(error));
  }
  trigger.ariaDisabled = "false";
}

/** @param {string} text @param {Element} outlet @param {() => unknown} action */
export function button(text, outlet, action) {
  const element = h("button", { type: "button" }, text);
  element.addEventListener("click", () => attempt(element, outlet, action));
  return element;
}

/** @param {HTMLFormElement} form @returns {Fields} */
export const fieldsOf = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));

/**
 * `details` go below the button.
 * @param {string} verb @param {(fields: Fields, data: FormData) => unknown} action @param {Child} controls @param {Child} [details]
 */
export function form(verb, action, controls, details) {
  const [outlet, submit] = [h("div"), h("button", { type: "submit" }, verb)];
  const element = h("form", {}, controls, submit, details, outlet);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(submit, outlet, () => action(fieldsOf(element), new FormData(element)));
  });
  return element;
}

/**
 * Draws now, and again after the milliseconds that `draw` asks for. Focus and scrolling stay where they are.
 * @param {AbortSignal} signal @param {() => Promise<[Child, number]>} draw
 */
export async function live(signal, draw) {
  const [element, outlet] = [h("div"), h("div")];
  let timer = 0;
  /** @param {[Child, number]} drawn */
  const show = ([content, delay]) => {
    const fresh = h("div", {}, content);
    const controls = () => [...element.querySelectorAll("a, button")];
    const focused = controls().findIndex((control) => control === document.activeElement);
    const offsets = [...element.querySelectorAll(".scroll")].map((box) => [box.scrollLeft, box.scrollTop]);
    if (!fresh.isEqualNode(element.firstChild)) fill(element, fresh);
    element
      .querySelectorAll(".scroll")
      .forEach((box, place) => box.scrollTo(offsets[place]?.[0], offsets[place]?.[1]));
    /** @type {HTMLElement | undefined} */ (controls()[focused])?.focus({ preventScroll: true });
    fill(outlet);
    schedule(delay);
  };
  /** @param {number} delay */
  const schedule = (delay) => {
    clearTimeout(timer);
    if (!signal.aborted) timer = setTimeout(refresh, delay);
  };
  /** @returns {Promise<void>} */
  const refresh = () =>
    draw().then(show, (error) => {
      fill(outlet, failure(error));
      schedule(5000);
    });
  signal.addEventListener("abort", () => clearTimeout(timer));
  show(await draw());
  return { element: h("div", {}, outlet, element), refresh };
}

/** The pixels that a plot has in a section, or in one of two side by side. */
export function plotWidth(isHalf = false) {
  const whole = document.querySelector("main")?.clientWidth ?? 1000;
  if (whole <= 600) return whole - 44;
  return Math.floor(isHalf && whole >= 928 ? (whole - 48) / 2 : whole - 32) - 34;
}
