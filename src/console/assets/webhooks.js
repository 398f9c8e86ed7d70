// Where events are sent, and whether they arrive.

import { all, call, get, path } from "./api.js";
import { fill, form, h, input, link, live, muted, section, select, table } from "./dom.js";
import { badge, time } from "./format.js";
import { deletion, modelLink } from "./parts.js";

/** @import { Api, ModelEntry, Page, Visit } from "./types.js" */

const EVENTS = {
  "score.failed": "A unit fails",
  "master.failed": "A master part gets the wrong verdict",
  "alarm.raised": "An alarm begins",
  "alarm.cleared": "An alarm ends",
  "drift.started": "A station drifts",
  "version.ready": "Training ends",
  "version.failed": "Training fails",
};

/** @param {Api["Webhook"]} webhook */
const state = ({ failures }) => (failures ? badge("fail", "Not arriving") : badge("pass", "No failure"));

/** @param {() => Promise<void>} refresh */
async function creation(refresh) {
  /** @type {ModelEntry[]} */
  const models = await all("v1/models");
  const secret = h("div");
  /** @param {unknown} _ @param {FormData} data */
  const create = async (_, data) => {
    const [name, url, model] = ["name", "url", "model"].map((field) => data.get(field) || undefined);
    /** @type {Api["Webhook"]} */
    const created = await call("POST", "v1/webhooks", { name, url, model, events: data.getAll("events") });
    const text = "Give the receiver this secret to check signatures with. It is not shown again: ";
    fill(secret, h("p", { class: "notice" }, text, h("code", {}, created.secret)));
    await refresh();
  };
  /** @param {[string, string]} event */
  const box = ([value, text]) =>
    h(
      "label",
      { class: "check" },
      h("input", { type: "checkbox", name: "events", value, checked: value === "score.failed" }),
      text,
    );
  const controls = [
    h("fieldset", { "aria-label": "Events" }, Object.entries(EVENTS).map(box)),
    input("Name", { name: "name", required: true, placeholder: "mes" }),
    input("Receiver's URL", { name: "url", type: "url", required: true }),
    select("Model", "model", [["", "all"], ...models.map((model) => model.name)]),
  ];
  return section(
    "New webhook",
    form("Add webhook", create, controls, secret),
    muted("The service calls only the hosts in its ", h("code", {}, "--webhook-hosts"), "."),
  );
}

/** @param {Visit} visit */
export async function webhooksPage({ signal }) {
  const view = await live(signal, async () => {
    /** @type {Api["Webhook"][]} */
    const webhooks = await all("v1/webhooks");
    const list = table(
      webhooks,
      {
        Name: ({ name }) => link(path`#/webhooks/${name}`, name),
        State: state,
        Receiver: ({ url }) => h("span", { class: "address" }, url),
        Model: ({ model }) => (model ? modelLink(model) : "all"),
        Events: ({ events }) => events.join(", "),
        "Last error": ({ last_error }) => last_error,
      },
      "None yet. A webhook tells an MES or a chat of failed units and alarms.",
    );
    return [h("section", {}, list), 5000];
  });
  return [h("h1", {}, "Webhooks"), view.element, await creation(view.refresh)];
}

/** @param {Visit} visit */
export async function webhookPage({ names: [name], signal }) {
  const url = path`v1/webhooks/${name}`;
  const view = await live(signal, async () => {
    /** @type {Page<Api["Delivery"]>} */
    const { items } = await get(`${url}/deliveries`);
    const list = table(
      items,
      {
        Delivery: ({ delivered }) => (delivered ? badge("pass", "Arrived") : badge("warn", "Waiting")),
        Event: ({ type }) => type,
        Time: ({ created_at }) => time(created_at),
        Attempts: ({ attempts }) => attempts,
        "Last error": ({ last_error }) => last_error,
      },
      "No event has happened yet.",
    );
    return [section("Latest deliveries", list), 2000];
  });
  return [h("h1", {}, `Webhook ${name}`), view.element, deletion(`webhook ${name}`, url, "#/webhooks")];
}
