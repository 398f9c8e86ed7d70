// How the relays stand.

import { h, section, table } from "./dom.js";
import { badge } from "./format.js";

/** @import { Relay } from "./types.js" */

const TITLES = {
  full: "Full",
  key_refused: "Key refused",
  offline: "Offline",
  stuck: "Stuck",
  behind: "Behind",
  ok: "Up to date",
};

/** @param {Relay} relay */
const standing = ({ status }) => badge(status === "ok" ? "pass" : "warn", TITLES[status]);

/** Nothing for one that is up to date. @param {Relay} relay */
export const relayWarning = (relay) =>
  relay.status !== "ok" &&
  h("p", { class: "notice" }, standing(relay), ` Relay ${relay.name}: ${relay.summary}.`);

/** @param {Relay[]} relays */
export const relayTable = (relays) =>
  relays.length > 0 &&
  section(
    "Relays",
    table(relays, {
      Relay: (relay) => relay.name,
      Status: standing,
      "Records waiting": (relay) => (relay.status === "offline" && !relay.upstream ? "Unknown" : relay.waiting),
    }),
  );
