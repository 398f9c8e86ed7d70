// What was typed stays until it is saved or discarded, also across pages, a reload and an ended session.

import { useState } from "../vendor/hooks.js";

/** @template T @typedef {ReturnType<typeof useDraft<T>>} Draft */

const PREFIX = "draft:";
/** @type {Map<string, object>} */
const drafts = new Map();

/** A browser may refuse storage, and then drafts last until a reload. @template T @param {() => T} use */
function withStorage(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function forgetDrafts() {
  drafts.clear();
  withStorage(() => sessionStorage.clear());
}

/**
 * A form's values: those of `present`, with the user's changes on top. Files cannot outlast a reload,
 * so a draft that has some or is about some is not `isStored`.
 * @template T
 * @param {string} key @param {T} present
 */
export function useDraft(key, present, { isStored = true } = {}) {
  const [, setEdits] = useState(0);
  /** @returns {Partial<T>} */
  const changes = () =>
    drafts.get(key) ?? withStorage(() => JSON.parse(sessionStorage.getItem(PREFIX + key) ?? "{}")) ?? {};
  /** @param {Partial<T>} all */
  const keep = (all) => {
    drafts.set(key, all);
    if (isStored) withStorage(() => sessionStorage.setItem(PREFIX + key, JSON.stringify(all)));
    setEdits((edits) => edits + 1);
  };
  /** @type {T} */
  const values = { ...present, ...changes() };
  /** @param {Partial<T>} more */
  const set = (more) => keep({ ...changes(), ...more });
  return {
    values,
    set,
    isChanged: JSON.stringify(values) !== JSON.stringify(present),
    clear: () => keep({}),
    /** The properties that tie a field to one value. @template {keyof T} Name @param {Name} name */
    bind: (name) => ({
      value: values[name],
      /** @param {T[Name]} value */
      set: (value) => set(/** @type {Partial<T>} */ (/** @type {unknown} */ ({ [name]: value }))),
    }),
  };
}
