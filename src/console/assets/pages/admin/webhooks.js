// Where events are sent, and whether they arrive.

import { useState } from "../../vendor/hooks.js";
import { call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count, typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { Button, Checks, Confirm, Form, Input, NameInput, Select } from "../../ui/forms.js";
import { Answer, Facts, Loaded, Section, Table, byId, byName } from "../../ui/layout.js";
import { UnitLink } from "../../ui/scores.js";
import { Badge, Notice, Time, capitalised, sentence } from "../../ui/text.js";
import { AdminFrame } from "./frame.js";

/** @import { Api, Child, Delivery, Fields, ModelEntry, Tone, Visit, Webhook } from "../../types.js" */

/** @type {Record<Api["EventKind"], string> & Fields} */
const EVENTS = {
  "score.failed": "A unit fails",
  "master.failed": "A master part gets the wrong verdict",
  "alarm.raised": "An alarm begins",
  "alarm.cleared": "An alarm ends",
  "drift.started": "A station drifts",
  "version.ready": "Training ends",
  "version.failed": "Training fails",
};
const FORMATS = [
  ["standard", "A program, such as an MES"],
  ["text", "A chat, such as Slack or Teams"],
];
const MOST_DELIVERIES = 200;

/** Nothing is green here, since nothing is known of a receiver between events. @param {Webhook} webhook @returns {[Tone, string]} */
export function webhookState({ status, waiting }) {
  if (status === "off") return ["warn", "Switched off"];
  if (status === "failing") return ["fail", "Not arriving"];
  return ["plain", waiting ? "Sending" : "Nothing waits"];
}

/** @param {Webhook} webhook */
const events = (webhook) => webhook.events.map((event) => EVENTS[event]).join("; ");

/** @type {Record<string, (webhook: Webhook) => Child>} */
const WEBHOOK_COLUMNS = {
  Name: ({ name }) => html`<a href=${path`#/webhooks/${name}`}>${name}</a>`,
  State: (webhook) => {
    const [tone, text] = webhookState(webhook);
    return html`<${Badge} tone=${tone}>${text}<//> ${tone !== "plain" && capitalised(webhook.summary)}`;
  },
  Receiver: ({ url }) => html`<span class="address">${url}</span>`,
  Model: ({ model }) => model || "all",
  When: events,
};

function Creation() {
  const models = useData((api) => /** @type {Promise<ModelEntry[]>} */ (api.all("v1/models")), []);
  const draft = useDraft("webhook", {
    name: "",
    url: "",
    format: "standard",
    model: "",
    events: ["score.failed"],
  });
  const [made, setMade] = useState(/** @type {Api["Webhook"][]} */ ([]));
  const create = async () => {
    if (!draft.values.events.length) throw new Error("Choose at least one event");
    const request = { ...draft.values, name: typedName(draft.values.name, "The webhook's name") };
    setMade([...made, await call("POST", "v1/webhooks", request)]);
    draft.clear();
  };
  return html`<${Section} title="New webhook">
    <${Form} verb="Add the webhook" work=${create} draft=${draft}>
      <div class="fields">
        <${NameInput} label="Name" required ...${draft.bind("name")} />
        <${Input} label="Receiver's URL" class="long" type="url" required hint="Its host must be one that the service may call" ...${draft.bind("url")} />
        <${Select} label="The receiver is" options=${FORMATS} ...${draft.bind("format")} />
        <${Select} label="Model" options=${[["", "All"], ...(models.data?.map(byName) ?? [])]} ...${draft.bind("model")} />
      </div>
      <${Checks} label="Tell it when" options=${Object.entries(EVENTS)} ...${draft.bind("events")} />
    <//>
    ${made.map(
      ({ name, secret }) =>
        html`<${Notice}>${name} is added. A receiver can check its signatures with this secret, which is not shown again: <code class="secret">${secret}</code><//>`,
    )}
  <//>`;
}

function Webhooks() {
  const source = useData((api) => api.all("v1/webhooks"), [], { every: 3000 });
  const empty = "There are none yet. A webhook tells an MES or a chat of failed units and alarms.";
  /** @param {Webhook[]} rows */
  const show = (rows) =>
    html`<${Table} rows=${rows} id=${byName} columns=${WEBHOOK_COLUMNS} empty=${empty} />`;
  return html`<section class="card"><${Loaded} source=${source} show=${show} /></section><${Creation} />`;
}

export const WebhooksPage = () => html`<${AdminFrame} title="Webhooks" tab="#/webhooks"><${Webhooks} /><//>`;

/** @param {{ url: string, deliveries: Delivery[], empty?: string }} props */
function Deliveries({ url, deliveries, empty }) {
  /** @param {Delivery} delivery */
  const dropping = ({ id, summary }) =>
    html`<${Confirm} label="Give up" question="Give up on this event?" verb="Give up on it" isDangerous work=${() => call("DELETE", url + path`/deliveries/${id}`)}>
      <p>The receiver will never hear of it: ${sentence(summary)}</p>
    <//>`;
  const areWaiting = deliveries.some(({ delivered }) => !delivered);
  /** @type {Record<string, false | ((delivery: Delivery) => Child)>} */
  const columns = {
    Time: ({ created_at }) => html`<${Time} at=${created_at} />`,
    Unit: (delivery) => html`<${UnitLink} score=${delivery} />`,
    Event: ({ summary, score }) =>
      html`${sentence(summary)} ${score && html`<a href=${path`#/scores/${score}`}>Report</a>`}`,
    Attempts: ({ attempts }) => attempts,
    "Why not": areWaiting && (({ last_error }) => last_error && capitalised(last_error)),
    Action: areWaiting && dropping,
  };
  return html`<${Table} rows=${deliveries} id=${byId} columns=${columns} empty=${empty} most=${25} />`;
}

/** @param {{ url: string }} props */
function Hook({ url }) {
  const source = useData(
    (api) =>
      Promise.all([
        api.get(url),
        ...[true, undefined].map((waiting) => api.all(`${url}/deliveries`, { waiting }, MOST_DELIVERIES)),
      ]),
    [url],
    { every: 2000 },
  );
  /** @param {boolean} enabled */
  const enable = (enabled) => async () => void (await call("PUT", `${url}/enabled`, { enabled }));
  const remove = async () => {
    await call("DELETE", url);
    go("#/webhooks");
  };
  /** @param {[Webhook, Delivery[], Delivery[]]} loaded */
  const show = ([webhook, waiting, latest]) => {
    const [tone, headline] = webhookState(webhook);
    return html`
      <${Answer} tone=${tone} headline=${headline}>
        <p class="lead">${capitalised(webhook.summary)}</p>
        <${Facts} entries=${{ Receiver: webhook.url, Format: webhook.format, Model: webhook.model || "all", When: events(webhook) }} />
        <div class="row">
          ${tone !== "plain" && html`<${Button} work=${enable(true)}>${webhook.enabled ? "Try again now" : "Switch it on"}<//>`}
          ${
            webhook.enabled &&
            html`<${Confirm} label="Switch it off" question="Switch off ${webhook.name}?" verb="Switch off" work=${enable(false)}>
            <p>The receiver will never hear of what happens while it is off.</p>
          <//>`
          }
          <${Confirm} label="Delete it" question="Delete the webhook ${webhook.name}?" verb="Delete the webhook" isDangerous work=${remove}>
            <p>This cannot be undone. ${webhook.waiting > 0 && `It drops ${count(webhook.waiting, "waiting event")}.`}</p>
          <//>
        </div>
      <//>
      ${waiting.length > 0 && html`<${Section} title="Not arrived: ${count(webhook.waiting, "event")}"><${Deliveries} url=${url} deliveries=${waiting} /><//>`}
      <${Section} title="Arrived lately"><${Deliveries} url=${url} deliveries=${latest.filter(({ delivered }) => delivered)} empty="No event has arrived yet." /><//>
    `;
  };
  return html`<${Loaded} source=${source} show=${show} />`;
}

/** @param {Visit} visit */
export const WebhookPage = ({ names: [name] }) =>
  html`<${AdminFrame} title="Webhook ${name}" tab="#/webhooks"><${Hook} url=${path`v1/webhooks/${name}`} /><//>`;
