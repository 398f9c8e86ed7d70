// Numbers, times and names, as people read and type them.

/** @param {number} value */
export function number(value, digits = 3) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12))
    return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** With the digits that it takes to tell values `step` apart. @param {number} value @param {number} step */
export function toStep(value, step) {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return Math.abs(value) < step / 2 ? "0" : number(value, Math.min(15, Math.max(1, digits)));
}

/** With enough digits that it never looks equal to a bound that it differs from. @param {number} value @param {unknown[]} bounds */
export function besides(value, bounds) {
  const gaps = bounds.flatMap((bound) => (typeof bound === "number" ? [Math.abs(value - bound)] : []));
  const step = Math.min(Math.abs(value) / 1e4, ...gaps.filter(Boolean).map((gap) => gap / 10));
  return value === 0 ? "0" : toStep(value, step);
}

/** A share short of all is never rounded up to 100%. @param {number} share */
export const percent = (share) =>
  `${share > 0.999 && share < 1 ? Math.floor(1e4 * share) / 100 : number(100 * share)}%`;

/** From the logarithm, since the p-value itself may have underflowed. @param {number} log10 */
export const pValue = (log10) => (log10 < -300 ? "< 1e-300" : number(10 ** log10, 2));

/** @param {number} amount */
export const whole = (amount) => amount.toLocaleString("en");

/** @param {number} amount @param {string} noun */
export const count = (amount, noun) => `${whole(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** In the viewer's time zone, year first. @param {string | number | Date} time */
export const clockTime = (time) => new Date(time).toLocaleString("sv-SE");

/** @param {number} milliseconds */
export function age(milliseconds) {
  const seconds = Math.max(0, milliseconds / 1000);
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

/** @param {string[]} names */
export const someOf = (names, most = 6) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${whole(names.length - most)} more` : "");

/** @template T @param {T[]} items @param {(item: T) => number} value */
export const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

/** `undefined` for an empty field. A decimal comma is taken too. @param {string} text @param {string} label */
export function typedNumber(text, label) {
  if (!text.trim()) return undefined;
  if (/^\s*-?[1-9]\d{0,2},\d{3}\s*$/.test(text))
    throw new Error(`${label} is “${text}”, which could mean two numbers. Use a point, or no comma`);
  const value = Number(text.replace(",", "."));
  if (!Number.isFinite(value)) throw new Error(`${label} is “${text}”, which is not a number`);
  return value;
}

/** Epoch milliseconds. The end of a span includes all of its last minute. @param {string} [text] */
export function typedTime(text, { isEnd = false } = {}) {
  if (!text) return undefined;
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new Error(`“${text}” is not a time`);
  return isEnd ? time + 59_999 : time;
}

/** As a field of the type `datetime-local` takes it. @param {number | Date} time */
export const timeField = (time) => clockTime(time).slice(0, 16).replace(" ", "T");

export const NAME_RULE = "Letters A to Z, digits, points, hyphens and underscores";

/** With hyphens for spaces, which names cannot hold. @param {string} text */
export const hyphenated = (text) => text.trim().replace(/\s+/g, "-");

/** @param {string} text @param {string} label */
export function typedName(text, label) {
  const name = hyphenated(text);
  if (/^[\w.-]{1,100}$/.test(name) && !/^\.\.?$/.test(name)) return name;
  const fault = name ? `cannot be “${text}”` : "is missing";
  throw new Error(`${label} ${fault}. ${NAME_RULE} may be used, up to 100 of them`);
}
