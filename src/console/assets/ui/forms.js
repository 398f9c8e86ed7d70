// Fields, buttons and forms. A field takes its `value` and a function that will `set` it, as a draft's `bind` gives them.

import { useEffect, useId, useLayoutEffect, useRef, useState } from "../vendor/hooks.js";
import { ONCE, useAction } from "../base/action.js";
import { NAME_RULE, hyphenated } from "../base/format.js";
import { html } from "../base/html.js";
import { useSession } from "../base/session.js";
import { Failure } from "./text.js";

/** @import { Action, Work } from "../base/action.js" */
/** @import { Child } from "../types.js" */
/** @typedef {{ currentTarget: HTMLInputElement }} Edit */
/** @typedef {{ label: string, hint?: Child, isLabelHidden?: boolean, value?: string, set: (value: string) => void }} Field */
/** @typedef {(string | string[])[]} Options Each is a value, or a value and its text. */

/** @param {Omit<Field, "set"> & { control: (attributes: object) => Child }} props */
function Labelled({ label, hint, isLabelHidden, control }) {
  const id = useId();
  return html`<div class="field">
    <label for=${id} class=${isLabelHidden ? "unseen" : undefined}>${label}</label>
    ${control({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
    ${hint && html`<small id="${id}-hint">${hint}</small>`}
  </div>`;
}

/** Other properties go to the `input`. @param {Field & Record<string, unknown>} props */
export function Input({ label, hint, isLabelHidden, value = "", set, ...others }) {
  const onInput = (/** @type {Edit} */ event) => set(event.currentTarget.value);
  /** @param {object} attributes */
  const control = (attributes) =>
    html`<input autocomplete="off" ...${attributes} ...${others} value=${value} onInput=${onInput} />`;
  return html`<${Labelled} ...${{ label, hint, isLabelHidden, control }} />`;
}

/** Text, so that nothing typed is dropped as unreadable. `typedNumber` reads it. @param {Field} props */
export const NumberInput = (props) => html`<${Input} class="short" inputmode="decimal" ...${props} />`;

/** `typedName` reads it. @param {Field} props */
export function NameInput(props) {
  const [typed, name] = [props.value?.trim() ?? "", hyphenated(props.value ?? "")];
  const hint = /^[\w.-]*$/.test(name) ? name !== typed && `Will be saved as ${name}` : NAME_RULE;
  return html`<${Input} ...${props} hint=${hint || props.hint} />`;
}

/** A value that is not among the options is shown all the same. @param {Field & { options: Options }} props */
export function Select({ label, hint, isLabelHidden, value = "", set, options }) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (pairs.every(([option]) => option !== value))
    pairs.unshift([value, value ? `${value} (not found)` : "Choose"]);
  /** @param {object} attributes */
  const control = (attributes) =>
    html`<select ...${attributes} value=${value} onChange=${(/** @type {Edit} */ event) => set(event.currentTarget.value)}>
      ${pairs.map(([option, text]) => html`<option key=${option} value=${option}>${text}</option>`)}
    </select>`;
  return html`<${Labelled} ...${{ label, hint, isLabelHidden, control }} />`;
}

/** @param {{ label: Child, value: boolean, set: (value: boolean) => void }} props */
export const Check = ({ label, value, set }) =>
  html`<label class="check">
    <input type="checkbox" checked=${value} onChange=${(/** @type {Edit} */ event) => set(event.currentTarget.checked)} />
    ${label}
  </label>`;

/** Several of `options`, each a value and its text. @param {{ label: string, options: string[][], value: string[], set: (value: string[]) => void }} props */
export function Checks({ label, options, value, set }) {
  /** @param {string} option */
  const toggle = (option) =>
    set(value.includes(option) ? value.filter((other) => other !== option) : [...value, option]);
  return html`<fieldset>
    <legend>${label}</legend>
    ${options.map(
      ([option, text]) =>
        html`<${Check} key=${option} label=${text} value=${value.includes(option)} set=${() => toggle(option)} />`,
    )}
  </fieldset>`;
}

/** What came of an action. An error is brought into view. @param {{ action: Action }} props */
export function Outcome({ action: { error, done } }) {
  const place = useRef(/** @type {HTMLElement | null} */ (null));
  useEffect(() => {
    if (error) place.current?.scrollIntoView({ block: "nearest" });
  }, [error]);
  return html`<div ref=${place} class="outcome" aria-live="polite">
    <${Failure} error=${error} />
    ${done && html`<p class="notice done">${done}</p>`}
  </div>`;
}

/** Other properties go to the `button`. @param {{ action: Action, work: Work, children: Child }} props */
export const ActionButton = ({ action, work, children, ...others }) =>
  html`<button type="button" ...${ONCE} ...${others} aria-disabled=${action.isBusy} onClick=${() => action.run(work)}>
    ${children}
  </button>`;

/** A button with its own outcome. @param {{ work: Work, children: Child }} props */
export function Button(props) {
  const action = useAction();
  return html`<${ActionButton} action=${action} ...${props} /><${Outcome} action=${action} />`;
}

/**
 * With `draft`, changes can be discarded. `beside` goes next to the button. Enter in a field does not
 * submit a form that `isDeliberate`.
 * @param {{ verb: string, work: Work, draft?: { isChanged: boolean, clear: () => void }, isDangerous?: boolean,
 *   isDeliberate?: boolean, beside?: Child, children?: Child }} props
 */
export function Form({ verb, work, draft, isDangerous, isDeliberate, beside, children }) {
  const action = useAction();
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    action.run(work);
  };
  /** @param {KeyboardEvent} event */
  const press = (event) => {
    const isInField =
      event.target instanceof HTMLSelectElement ||
      (event.target instanceof HTMLInputElement && event.target.type !== "file");
    if (event.key === "Enter" && (event.repeat || (isDeliberate && isInField))) event.preventDefault();
  };
  return html`<form onSubmit=${submit} onInput=${action.forget} onKeyDown=${press}>
    ${children}
    <div class="row submit">
      <button type="submit" class=${isDangerous ? "danger" : "primary"} ...${ONCE} aria-disabled=${action.isBusy}>${verb}</button>
      ${draft?.isChanged && html`<button type="button" class="quiet" onClick=${draft.clear}>Discard changes</button>`}
      ${beside}
      ${action.isBusy && html`<span class="muted" role="status">Working…</span>`}
    </div>
    <${Outcome} action=${action} />
  </form>`;
}

/** @param {{ title: string, close: () => void, children: Child }} props */
function Dialog({ title, close, children }) {
  const dialog = useRef(/** @type {HTMLDialogElement | null} */ (null));
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing gives the focus back to the button that opened it.
    return () => element?.close();
  }, []);
  return html`<dialog ref=${dialog} aria-label=${title} onCancel=${close}>
    <h2 tabindex="-1" autofocus>${title}</h2>
    ${children}
  </dialog>`;
}

/**
 * A button that first shows what will happen, which is its `children`.
 * @param {{ label: string, question: string, verb: string, work: Work, isDangerous?: boolean, children: Child }} props
 */
export function Confirm({ label, question, verb, work, isDangerous, children }) {
  const [isOpen, setOpen] = useState(false);
  const { hasEnded } = useSession();
  const opener = useRef(/** @type {HTMLElement | null} */ (null));
  // A button that goes with its row leaves the focus in the section, and not at the top of the page.
  useLayoutEffect(() => {
    const [button, section] = [opener.current, opener.current?.closest("section")];
    return () => {
      if (!section || button !== document.activeElement) return;
      section.tabIndex = -1;
      section.focus({ preventScroll: true });
    };
  }, []);
  const close = () => setOpen(false);
  const confirm = async () => {
    await work();
    close();
  };
  const cancel = html`<button type="button" onClick=${close}>Cancel</button>`;
  return html`
    <button type="button" ref=${opener} ...${ONCE} onClick=${() => setOpen(true)}>${label}</button>
    ${
      isOpen &&
      !hasEnded &&
      html`<${Dialog} title=${question} close=${close}>
      <${Form} verb=${verb} work=${confirm} isDangerous=${isDangerous} beside=${cancel}>${children}<//>
    <//>`
    }
  `;
}
