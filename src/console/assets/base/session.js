// Who is signed in, and to which kind of service.

import { useEffect, useState } from "../vendor/hooks.js";
import { Reader, Refusal, call, events } from "./api.js";
import { forgetDrafts } from "./drafts.js";

/** @import { Api, Relay } from "../types.js" */

const RETRY_MILLISECONDS = 2000;

export const session = {
  name: "",
  /** Empty until someone has signed in. It stays when the session ends, so that the hidden page stays as it is. */
  role: "",
  hasEnded: false,
  /** The server's address, if this service is a relay. */
  upstream: "",
  isKnown: false,
  /** Why it is not known. @type {Error | undefined} */
  error: undefined,
  /** Rises when another person takes over, who must not see the page that was open. */
  turn: 0,
};

/** @param {Partial<typeof session>} changes */
function update(changes) {
  Object.assign(session, changes);
  events.dispatchEvent(new Event("session"));
}

export function useSession() {
  const [, setUpdates] = useState(0);
  useEffect(() => {
    const redraw = () => setUpdates((updates) => updates + 1);
    events.addEventListener("session", redraw);
    redraw();
    return () => events.removeEventListener("session", redraw);
  }, []);
  return session;
}

/** A relay changes nothing but its own live runs. @param {"score" | "admin"} role */
export const may = (role) => !session.upstream && (session.role === "admin" || session.role === role);

/** @param {Api["Session"]} caller */
async function enter({ name, role }) {
  /** @type {Relay[]} */
  const relays = role ? await new Reader().all("v1/relays", {}, 1) : [];
  const isAnother = session.name !== "" && session.name !== name;
  if (isAnother) forgetDrafts();
  const [upstream, turn] = [relays[0]?.upstream ?? "", session.turn + Number(isAnother)];
  update({ name, role, upstream, turn, hasEnded: false, isKnown: true, error: undefined });
  events.dispatchEvent(new Event("changed"));
}

/** Keeps trying, since a bench's screen may start during an outage. */
export async function resumeSession() {
  try {
    await enter(await new Reader({ patience: 5000 }).get("v1/session"));
  } catch (error) {
    update({ error: /** @type {Error} */ (error) });
    setTimeout(resumeSession, RETRY_MILLISECONDS);
  }
}

/** @param {string} key */
export async function signIn(key) {
  try {
    await enter(await call("POST", "v1/session", { key: key.trim() }));
  } catch (error) {
    throw error instanceof Refusal && error.status === 401
      ? new Error("That key is wrong or revoked")
      : error;
  }
}

export async function signOut() {
  await call("DELETE", "v1/session");
  forgetDrafts();
  update({ name: "", role: "", hasEnded: false, turn: session.turn + 1 });
}

events.addEventListener("unauthorized", () => update({ hasEnded: session.role !== "" }));
