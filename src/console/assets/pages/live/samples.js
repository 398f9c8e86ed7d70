// The latest samples of a live run, as they arrive.

import { useEffect, useState } from "../../vendor/hooks.js";

/** @import { Stream } from "../../types.js" */
/** @typedef {Stream & { offset: number, states: (number | null)[][], evidence: [number, number][] }} Update */
/** @typedef {{ count: number, states: Map<number, (number | null)[]>, evidence: Map<number, number> }} Samples */

const SHOWN_SAMPLES = 1000;
/** Events that lag behind the stream's state for this long have died without a word. */
const DOUBT_MILLISECONDS = 3000;

/** @param {Samples} before @param {Update} update @returns {Samples} */
function extended(before, update) {
  /** @template T @param {[number, T][]} entries */
  const latest = (entries) => new Map(entries.filter(([sample]) => sample >= update.samples - SHOWN_SAMPLES));
  const arrived = update.states.map(
    (values, place) => /** @type {[number, (number | null)[]]} */ ([update.offset + place, values]),
  );
  return {
    count: update.samples,
    states: latest([...before.states, ...arrived]),
    evidence: latest([...before.evidence, ...update.evidence]),
  };
}

/** `count` is how many the stream is known to have. @param {string} url @param {number} count */
export function useSamples(url, count) {
  const [samples, setSamples] = useState(
    /** @type {Samples} */ ({ count: 0, states: new Map(), evidence: new Map() }),
  );
  const [attempt, setAttempt] = useState(0);
  useEffect(() => {
    const events = new EventSource(`${url}/events`);
    events.onmessage = ({ data }) => setSamples((before) => extended(before, JSON.parse(data)));
    events.onerror = () => events.close();
    return () => events.close();
  }, [url, attempt]);

  const isBehind = samples.count < count;
  useEffect(() => {
    if (!isBehind) return undefined;
    const timer = setTimeout(() => setAttempt(attempt + 1), DOUBT_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [isBehind, samples, attempt]);
  return samples;
}
