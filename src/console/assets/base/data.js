// What a page reads from the service: loaded, kept fresh, and known to be stale when it is.

import { useEffect, useRef, useState } from "../vendor/hooks.js";
import { Reader, events, isPassing, now } from "./api.js";
import { session } from "./session.js";

/**
 * With both `data` and `error`, the data is stale.
 * @template T
 * @typedef {{ data?: T, error?: Error, loadedAt?: number }} Source
 */

const RETRY_MILLISECONDS = 2000;

/**
 * Loads again after each action, after an outage, and `every` so many milliseconds. What was loaded for
 * another `subject` is never given. `delay` waits for typing to pause, and `isFixed` is for what no action changes.
 * @template T
 * @param {(api: Reader) => Promise<T>} load
 * @param {unknown[]} subject
 * @param {{ every?: number | ((data: T) => number), patience?: number, delay?: number, isFixed?: boolean }} [terms]
 * @returns {Source<T>}
 */
export function useData(load, subject, { every = 0, patience, delay = 0, isFixed = false } = {}) {
  const [loaded, setLoaded] = useState(/** @type {Source<T> & { subject?: unknown[] }} */ ({}));
  const latestLoad = useRef(load);
  latestLoad.current = load;

  useEffect(() => {
    let request = new AbortController();
    let isSettled = false;
    let timer = 0;
    const stop = () => {
      clearTimeout(timer);
      request.abort();
    };
    const refresh = async () => {
      stop();
      if (session.hasEnded) return;
      const { signal } = (request = new AbortController());
      let wait;
      try {
        const data = await latestLoad.current(new Reader({ signal, patience }));
        if (signal.aborted) return;
        setLoaded({ subject, data, loadedAt: now() });
        wait = typeof every === "function" ? every(data) : every;
      } catch (thrown) {
        if (signal.aborted) return;
        const error = /** @type {Error} */ (thrown);
        setLoaded((before) =>
          isPassing(error) && before.subject === subject ? { ...before, error } : { subject, error },
        );
        wait = isPassing(error) || every ? RETRY_MILLISECONDS : 0;
      }
      isSettled = !wait;
      if (wait) timer = setTimeout(refresh, wait);
    };
    const noteChange = () => {
      if (!(isFixed && isSettled)) refresh();
    };
    timer = setTimeout(refresh, delay);
    events.addEventListener("changed", noteChange);
    return () => {
      events.removeEventListener("changed", noteChange);
      stop();
    };
  }, subject);

  return subject.every((part, place) => Object.is(part, loaded.subject?.[place])) ? loaded : {};
}

/** Makes every page read its data again. */
export const reloadAll = () => events.dispatchEvent(new Event("changed"));

/** The service's time, which makes the component draw itself again each second. */
export function useNow() {
  const [, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), 1000);
    return () => clearInterval(timer);
  }, []);
  return now();
}
