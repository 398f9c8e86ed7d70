// Live runs.

import { get, path } from "./api.js";

import { h, link, live, table } from "./dom.js";
import { badge, time } from "./format.js";
import { modelLink } from "./parts.js";

/** @import { Api, Page, Visit } from "./types.js" */

/** Silence is never shown as "No alarm". @param {Api["Stream"]} stream */
export function state(stream) {
  if (stream.alarming) return badge("fail", stream.silent ? "Alarm, and silent" : "Alarm");
  return stream.silent ? badge("warn", "Silent") : badge("pass", "No alarm");
}

/** @param {Visit} visit */
export async function streamsPage({ signal }) {
  const view = await live(signal, async () => {
    /** @type {Page<Api["Stream"]>} */
    const { items } = await get("v1/streams");
    const list = table(
      items,
      {
        State: (stream) => link(path`#/streams/${stream.id}`, state(stream)),
        Serial: (stream) => h("span", { class: "figure" }, stream.serial),
        Station: (stream) => h("span", { class: "figure" }, stream.station),
        Model: (stream) => modelLink(stream.model),
        Samples: (stream) => stream.samples,
        Alarms: (stream) => stream.alarms,
        "Last heard": (stream) => [time(stream.updated_at), stream.closed && " (closed)"],
      },
      ["No bench is streaming. One starts with ", h("code", {}, "POST /v1/streams"), "."],
    );
    return [h("section", {}, list), 2000];
  });
  return [h("h1", {}, "Live runs"), view.element];
}
