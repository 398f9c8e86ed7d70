// How the relays stand.

import { call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Confirm } from "../../ui/forms.js";
import { Loaded, Table, byId } from "../../ui/layout.js";
import { Badge, Time, capitalised } from "../../ui/text.js";
import { AdminFrame } from "./frame.js";

/** @import { Api, Child, Relay, Tone } from "../../types.js" */

/** @type {Record<Api["RelayState"], [Tone, string]>} */
export const RELAY_STATES = {
  full: ["fail", "Full"],
  key_refused: ["fail", "Key refused"],
  offline: ["warn", "Offline"],
  stuck: ["warn", "Stuck"],
  behind: ["warn", "Behind"],
  ok: ["pass", "Up to date"],
};

/** @param {Relay} relay */
const removal = ({ id, name }) =>
  html`<${Confirm} label="Forget" question="Forget the relay ${name}?" verb="Forget the relay" isDangerous work=${() => call("DELETE", path`v1/relays/${id}`)}>
    <p>Its scores stay. If it still runs, it appears again. Records that wait on it arrive only if it does.</p>
  <//>`;

/** @param {{ relays: Relay[], canRemove?: boolean }} props */
export function RelayTable({ relays, canRemove }) {
  /** @type {Record<string, false | ((relay: Relay) => Child)>} */
  const columns = {
    Relay: ({ name }) => name,
    State: ({ status }) => html`<${Badge} tone=${RELAY_STATES[status][0]}>${RELAY_STATES[status][1]}<//>`,
    Why: ({ status, summary }) => status !== "ok" && capitalised(summary),
    "Records waiting": ({ status, upstream, waiting }) =>
      status === "offline" && !upstream ? "Unknown" : whole(waiting),
    "Last contact": ({ seen_at }) => seen_at && html`<${Time} at=${seen_at} />`,
    Action: Boolean(canRemove) && may("admin") && removal,
  };
  const empty = "There are none. A relay scores on the bench, and goes on when the network is down.";
  return html`<${Table} rows=${relays} id=${byId} columns=${columns} empty=${empty} />`;
}

export function RelaysPage() {
  const source = useData((api) => api.all("v1/relays"), [], { every: 2000, patience: 4000 });
  /** @param {Relay[]} relays */
  const show = (relays) => html`<${RelayTable} relays=${relays} canRemove />`;
  return html`<${AdminFrame} title="Relays" tab="#/relays"><section class="card"><${Loaded} source=${source} show=${show} /></section><//>`;
}
