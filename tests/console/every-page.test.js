// What must hold on every page: in an outage, after a restart, when the session ends, and for every user.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Screen, plant } from "./support/browser.js";
import { CHANNEL, SERIAL, STATION, copy, fail, pass, runFile } from "./support/machine.js";
import { ADMIN_KEY, eventually } from "./support/service.js";

const site = plant({ prepare });
/** Each address, with a text that it shows only once it has its data. */
const pages = {};

async function prepare(service) {
  await copy(service, "spring");
  const { id } = await fail(service, "spring", { serial: "F1", station: STATION });
  const stream = await service.call("POST", "/v1/streams", {
    model: "spring",
    serial: "live-1",
    alpha: 1e-9,
  });
  await service.call("POST", `/v1/streams/${stream.id}/samples`, runFile("").buffer);
  await pass(service, "spring", { serial: SERIAL, station: STATION });
  await service.call("POST", "/v1/webhooks", { name: "mes", url: service.base, events: ["drift.started"] });
  await service.newKey("visitor", "read");
  Object.assign(pages, {
    "/": "Hour by hour",
    "/datasets": CHANNEL,
    "/datasets/spring": "Nothing odd",
    "/models": "Version 2",
    "/train?dataset=spring": "Fixed limits",
    "/models/spring": "On the line so far",
    "/models/spring/1": "The fault alone",
    "/models/spring/1/comparison": "Activate version 1",
    "/models/spring/score": "Only a trial",
    "/models/spring/review": "What was found",
    "/models/spring/stations": "Evidence of drift",
    "/models/spring/evaluate": "Compared with",
    "/models/spring/learning": "On a schedule",
    "/models/spring/train": "The settings are the same",
    "/models/spring/manage": "version 2",
    "/history": "Failures by cause",
    [`/scores/${id}`]: "range of the good runs",
    [`/units/${encodeURIComponent(SERIAL)}`]: "Unit's report to print",
    [`/station?station=${encodeURIComponent(STATION)}`]: "Last run",
    "/streams": "live-1",
    [`/streams/${stream.id}`]: "an alarm begins at 1",
    "/webhooks": "Nothing waits",
    "/webhooks/mes": "No event has arrived yet",
    "/keys": "visitor",
    "/relays": "There are none",
    "/audit": "key created",
  });
}

test("each page is accessible, and fits a tablet", async (t) => {
  const screen = await site.open(t, "/nowhere", { viewport: { width: 768, height: 1024 } });
  await screen.shows("There is no such page");
  for (const [address, text] of Object.entries(pages)) {
    await screen.go(address);
    await screen.shows(text);
    await screen.lacks("Loading…");
    assert.equal(await screen.page.getByRole("alert").count(), 0, address);
    assert.ok(await screen.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), address);
    await screen.assertAccessible();
  }
});

test("a page of something that is not there says so", async (t) => {
  const screen = await site.open(t, "/");
  for (const address of [
    "/datasets/none",
    "/models/none",
    "/models/spring/9",
    "/models/spring/9/comparison",
    "/scores/none",
    "/streams/none",
    "/webhooks/none",
  ]) {
    await screen.go("/nowhere");
    await screen.shows("no such page");
    await screen.go(address);
    await screen.shows(/There is no (?!such page)|has no version/);
  }
});

/** A tab for each page, which all share one session. */
async function tabs(t) {
  const first = await site.open(t, "/nowhere");
  const all = [];
  for (const [address, text] of Object.entries(pages)) {
    const screen = new Screen(await first.page.context().newPage(), site.service);
    screen.complaints = first.complaints;
    await screen.go("/nowhere");
    await screen.shows("no such page");
    all.push({ screen, address, text });
  }
  return all;
}

test("each page says when the service is away, and is whole again after its restart", async (t) => {
  const all = await tabs(t);
  await site.service.kill();
  for (const { screen, address } of all) {
    await screen.go(address);
    await screen.shows(/cannot be reached|connection is lost/);
  }
  await site.service.startAgain();
  for (const { screen, text } of all) {
    await screen.shows(text);
    await screen.lacks("cannot be reached");
  }

  // Only a record of the past may stay green.
  site.service.setLink("down");
  for (const { screen } of all.filter(({ address }) => !/^\/(history|scores)/.test(address)))
    await eventually(async () => !(await screen.isAnythingGreen()));
});

test("each page gives way to the sign-in page when the session ends, and comes back", async (t) => {
  const screen = await site.open(t, "/nowhere");
  await screen.shows("no such page");
  for (const [address, text] of Object.entries(pages)) {
    await screen.page.request.delete("/v1/session");
    await screen.go(address);
    await screen.shows("Your session has ended");
    assert.doesNotMatch(await screen.text(), /Bearer|spring/, address);
    await screen.fill({ Key: ADMIN_KEY });
    await screen.press("Sign in");
    await screen.shows(text);
  }
});

test("what was typed outlasts an ended session and an outage, but not another user", async (t) => {
  const other = await site.service.newKey("next-shift", "admin");
  const screen = await site.open(t, "/models/spring/manage");
  await screen.press("Lock");
  await screen.fill({ "Note for the audit list": "half a sentence" });
  site.service.setLink("down");
  await screen.press("Lock the model");
  await screen.shows("it may have been carried out");
  site.service.setLink("up");
  const signInAgain = async (key) => {
    await screen.page.request.delete("/v1/session");
    await screen.shows("Your session has ended");
    await screen.fill({ Key: key });
    await screen.press("Sign in");
  };
  await signInAgain(ADMIN_KEY);
  assert.equal(await screen.field("Note for the audit list").inputValue(), "half a sentence");
  await signInAgain(other);
  await screen.press("Lock");
  assert.equal(await screen.field("Note for the audit list").inputValue(), "");
});
