// What a button does: once at a time, with its outcome beside it.

import { useRef, useState } from "../vendor/hooks.js";
import { reloadAll } from "./data.js";

/** @import { Child } from "../types.js" */
/** @typedef {() => Promise<Child | void> | Child | void} Work It may give a message that says what was done. */
/** @typedef {ReturnType<typeof useAction>} Action */

export function useAction() {
  const isRunning = useRef(false);
  const [state, setState] = useState(/** @type {{ isBusy?: boolean, error?: Error, done?: Child }} */ ({}));
  return {
    ...state,
    forget: () => setState(({ isBusy }) => ({ isBusy })),
    /** @param {Work} work */
    async run(work) {
      if (isRunning.current) return;
      isRunning.current = true;
      setState({ isBusy: true });
      try {
        setState({ done: (await work()) ?? undefined });
      } catch (error) {
        setState({ error: /** @type {Error} */ (error) });
      }
      isRunning.current = false;
      // Also after a failure, which may mean that someone else has changed something.
      reloadAll();
    },
  };
}

/** For a button: the second click of a double click, and a held key, do nothing. */
export const ONCE = {
  /** @param {MouseEvent} event */
  onClickCapture(event) {
    if (event.detail < 2) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  },
  /** @param {KeyboardEvent} event */
  onKeyDown(event) {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  },
};
