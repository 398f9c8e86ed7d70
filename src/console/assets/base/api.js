// Every request to the service, with its time-out and its errors.

/** @import { Page, Query } from "../types.js" */
/** @typedef {{ signal?: AbortSignal, patience?: number }} Terms `patience` is in milliseconds. */

const USUAL_PATIENCE = 15_000;
/** For what reads files or replays many runs. */
export const LONG_PATIENCE = 600_000;

/** `unauthorized` tells that the session has ended, and `changed` that what pages show may be out of date. */
export const events = new EventTarget();

export class Refusal extends Error {
  /** @param {number} status 0 without an answer. @param {string} code @param {string} detail */
  constructor(status, code, detail) {
    super(detail);
    this.status = status;
    this.code = code;
  }
}

/** Whether the same request may work later. @param {unknown} error */
export const isPassing = (error) =>
  error instanceof Refusal && ([0, 401, 408, 429].includes(error.status) || error.status >= 500);

/** For `catch`, where a thing may well be gone. @param {unknown} error */
export function unlessGone(error) {
  if (error instanceof Refusal && error.status === 404) return undefined;
  throw error;
}

/** For `catch`, where the request itself may well be at fault. @param {unknown} error */
export function unlessRefused(error) {
  if (error instanceof Refusal && !isPassing(error)) return undefined;
  throw error;
}

let clockOffset = 0;

/** By the service's clock, since a bench's own may be wrong. */
export const now = () => Date.now() + clockOffset;

/** @param {Response} response */
function noteClock(response) {
  const offset = Date.parse(response.headers.get("date") ?? "") - Date.now();
  // The header has whole seconds.
  if (!Number.isNaN(offset)) clockOffset = Math.abs(offset) < 2000 ? 0 : offset;
}

/**
 * A path with its names escaped, as in path`v1/models/${name}`.
 * @param {TemplateStringsArray} parts @param {(string | number)[]} names
 */
export const path = (parts, ...names) => String.raw(parts, ...names.map(encodeURIComponent));

/** @param {Query} fields */
const givenFields = (fields) =>
  Object.entries(fields).flatMap(([name, value]) =>
    [value].flat().flatMap((one) => (one === undefined || one === "" ? [] : [[name, String(one)]])),
  );

/** Leaves out what is empty. @param {Query} fields */
export function query(fields) {
  const given = givenFields(fields);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** Names as an option such as `channels` takes them. @param {string[]} names */
export const nameList = (names) => names.map((name) => `"${name.replaceAll('"', '""')}"`).join(",");

/**
 * The options go into the body, since a URL is too short for hundreds of names.
 * @param {File[]} files @param {Query} [options]
 */
export function multipart(files, options = {}) {
  const body = new FormData();
  for (const [name, value] of givenFields(options)) body.append(name, value);
  for (const file of files) body.append("file", file, file.name);
  return body;
}

/** @param {string} method @param {boolean} isLate */
function silence(method, isLate) {
  const cause = isLate ? "The service does not answer" : "The service cannot be reached";
  const doubt = method === "GET" ? "" : ". If the request got through, it may have been carried out";
  return new Refusal(0, "no_answer", cause + doubt);
}

/**
 * @template T
 * @param {string} method @param {string} url @param {FormData | Blob | object} [body] @param {Terms} [terms]
 * @returns {Promise<T>}
 */
export async function call(method, url, body, { signal, patience } = {}) {
  const isFile = body instanceof FormData || body instanceof Blob;
  const request = new AbortController();
  const abort = () => request.abort();
  const timer = setTimeout(abort, patience ?? (isFile ? LONG_PATIENCE : USUAL_PATIENCE));
  signal?.throwIfAborted();
  signal?.addEventListener("abort", abort);
  let response, text;
  try {
    const content = isFile ? body : JSON.stringify(body);
    response = await fetch(url, { method, body: content, signal: request.signal, cache: "no-store" });
    text = await response.text();
  } catch {
    throw silence(method, request.signal.aborted);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
  noteClock(response);
  return answerOf(response, text);
}

/** @param {Response} response @param {string} text */
function answerOf({ ok, status, headers }, text) {
  if (status === 204) return undefined;
  // A proxy or a hotspot may answer in the service's place.
  if (!headers.get("content-type")?.includes("json"))
    throw new Refusal(ok ? 0 : status, "no_answer", `Something other than the service answered ${status}`);
  const answer = JSON.parse(text);
  if (ok) return answer;
  if (status === 401) events.dispatchEvent(new Event("unauthorized"));
  throw new Refusal(status, answer.code, answer.detail ?? `The service answered ${status}`);
}

/** Reads on the same terms, for as long as a page wants its data. */
export class Reader {
  /** @param {Terms} [terms] */
  constructor(terms = {}) {
    this.terms = terms;
  }

  /** @template T @param {string} url @param {Query} [fields] @returns {Promise<T>} */
  get(url, fields = {}) {
    return call("GET", url + query(fields), undefined, this.terms);
  }

  /** For a request that stores nothing. @template T @param {string} url @param {object} body @returns {Promise<T>} */
  post(url, body) {
    return call("POST", url, body, this.terms);
  }

  /**
   * The items of a list, through its pages, until there are `most`.
   * @template T @param {string} url @param {Query} [fields] @returns {Promise<T[]>}
   */
  async all(url, fields = {}, most = Infinity) {
    /** @type {T[]} */
    const items = [];
    let cursor = "";
    do {
      /** @type {Page<T>} */
      const page = await this.get(url, { ...fields, cursor, limit: Math.min(1000, most - items.length) });
      items.push(...page.items);
      cursor = page.next;
    } while (cursor && items.length < most);
    return items;
  }

  /** @param {Query} filter @returns {Promise<number>} */
  async countScores(filter) {
    return (await this.get("v1/score-count", filter)).count;
  }
}

/**
 * Like `Promise.all` over `items`, but a few at a time, so that the browser has connections left for others.
 * @template T, R @param {T[]} items @param {(item: T) => Promise<R>} load @returns {Promise<R[]>}
 */
export async function inTurns(items, load) {
  /** @type {R[]} */
  const results = [];
  const waiting = items.entries();
  const work = async () => {
    for (const [place, item] of waiting) results[place] = await load(item);
  };
  await Promise.all([work(), work()]);
  return results;
}
