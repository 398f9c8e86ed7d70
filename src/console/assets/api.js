// Calls to the service.

/** @import { Page } from "./types.js" */

export class Refusal extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** Who is signed in. */
export const session = { name: "", role: "" };

/** @param {"score" | "admin"} role */
export const may = (role) => session.role === "admin" || session.role === role;

/**
 * A path with its names escaped, as in path`v1/models/${name}`.
 * @param {TemplateStringsArray} parts @param {(string | number)[]} names
 */
export const path = (parts, ...names) => String.raw(parts, ...names.map(encodeURIComponent));

/**
 * Leaves out what is empty.
 * @param {Record<string, string | number | boolean | undefined>} fields
 */
export function query(fields) {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined && value !== "");
  return given.length ? `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}` : "";
}

/**
 * @template T
 * @param {string} method @param {string} url @param {FormData | object} [body]
 * @returns {Promise<T>}
 */
export async function call(method, url, body) {
  const content = body instanceof FormData ? body : JSON.stringify(body);
  const response = await fetch(url, { method, body: content }).catch(() => {
    throw new Refusal(0, "The service cannot be reached.");
  });
  const answer = await response.json().catch(() => ({}));
  if (!response.ok)
    throw new Refusal(response.status, answer.detail ?? `The service answered ${response.status}.`);
  return answer;
}

/** @template T @param {string} url @returns {Promise<T>} */
export const get = (url) => call("GET", url);

/**
 * The items of every page of a list.
 * @template T
 * @param {string} url @param {Parameters<typeof query>[0]} [fields]
 * @returns {Promise<T[]>}
 */
export async function all(url, fields = {}) {
  /** @type {Page<T>} */
  const page = await get(url + query({ limit: 1000, ...fields }));
  return page.next ? [...page.items, ...(await all(url, { ...fields, cursor: page.next }))] : page.items;
}

/** @param {Iterable<File>} files */
export function multipart(files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  return body;
}
