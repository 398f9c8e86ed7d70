// Changing a mark without erasing what someone else has said meanwhile.

import { Reader, call, path } from "../../base/api.js";

/** @import { Api } from "../../types.js" */
/** @typedef {Pick<Api["Feedback"], "mark" | "fault" | "note">} Mark */

/** @param {string} id A score's. */
export const markUrl = (id) => path`v1/scores/${id}/feedback`;

/** @param {Api["Feedback"]} feedback */
export function markInWords({ mark, fault, note, marked_by }) {
  const found = mark
    ? `Found ${mark}${fault && ` (${fault})`}${marked_by && ` by ${marked_by}`}.`
    : "Nobody has checked this unit.";
  return note ? `${found} Note: ${note}` : found;
}

/** @param {Mark} a @param {Mark} b */
const isSame = (a, b) => a.mark === b.mark && a.fault === b.fault && a.note === b.note;

/** `seen` is the mark that the user was looking at. @param {string} id @param {Mark} seen @param {Mark} wanted */
export async function changeMark(id, seen, { mark, fault, note }) {
  /** @type {Api["Feedback"]} */
  const present = await new Reader().get(markUrl(id));
  if (!isSame(present, seen) && !isSame(present, { mark, fault, note }))
    throw new Error(
      `Nothing was changed, since someone else has just marked this unit. ${markInWords(present)}`,
    );
  return /** @type {Api["Feedback"]} */ (await call("PUT", markUrl(id), { mark, fault, note }));
}
