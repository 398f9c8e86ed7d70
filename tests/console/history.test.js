import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { copy, fail, pass, refuse, train } from "./support/machine.js";
import { eventually } from "./support/service.js";

const site = plant();
const IN_TOKYO = { timezoneId: "Asia/Tokyo" };
const SEARCH = "Serial, or a part of it";

test("every section follows one filter, in the viewer's days and with no hidden cut", async (t) => {
  await train(site.service, "press", {
    limits: [{ name: "travel", channel: "Weg", measure: "max", high: 9 }],
  });
  await pass(site.service, "press", {
    serial: "AB-100",
    station: "S1",
    tested_at: "2020-03-02T00:30:00+09:00",
  });
  await fail(site.service, "press", {
    serial: "AB-101",
    station: "S1",
    tested_at: "2020-03-02T23:59:40+09:00",
  });
  await pass(site.service, "press", {
    serial: "AB-101",
    station: "S2",
    tested_at: "2020-03-03T07:00:00+09:00",
  });
  const screen = await site.open(t, "/history?model=press", IN_TOKYO);
  await screen.shows(
    "press, all time",
    /First-pass yield\s+50%/,
    /2020-03-02 00:00\s+S1\s+50%\s+2/,
    /2020-03-03 00:00\s+S2\s+–/,
    "3 runs",
  );

  await screen.fill({ From: "2020-03-02T12:00", Until: "2020-03-02T23:59" });
  await screen.press("Filter");
  await screen.shows(/First-pass yield\s+0%/, /at most 9\s+1\s/, "1 run", "23:59:40");
  await screen.fill({ From: "2020-03-04T00:00" });
  await screen.press("Filter");
  await screen.shows("“From” is after “Until”");

  await screen.fill({ "Yield for each": "8h", "The day begins at": "06:00" });
  await screen.press("All time");
  await screen.shows(/2020-03-01 22:00\s+S1/, /2020-03-03 06:00\s+S2/);
  await screen.follow("2020-03-02 22:00");
  await screen.shows("press, from 2020-03-02 22:00 until 2020-03-03 05:59", "1 run");
  const [download] = await Promise.all([
    screen.page.waitForEvent("download"),
    screen.follow("Export all as CSV"),
  ]);
  assert.deepEqual(String(readFileSync(await download.path())).match(/AB-\d+/g), ["AB-101"]);
});

test("Filter reads again, a part of a serial finds it, and Back keeps the list", async (t) => {
  await copy(site.service, "busy");
  for (let unit = 0; unit < 60; unit++) await pass(site.service, "busy", { serial: `Pump-${unit}` });
  const screen = await site.open(t, "/history?model=busy&per=day&starts=00%3A00");
  await screen.shows("The latest 50 of 60 runs");
  await refuse(site.service, "busy", { serial: "50%_off" });
  await screen.press("Filter");
  await screen.shows("The latest 50 of 61 runs", "No verdict");
  await screen.button("Show more").dblclick();
  await screen.row("Pump-0").getByRole("link", { name: "Pass" }).click();
  await screen.shows("Test report: Pump-0");
  await screen.page.goBack();
  await screen.shows("61 runs", "Pump-0");
  await eventually(() =>
    screen.row("Pump-0").evaluate((row) => row.getBoundingClientRect().top < innerHeight),
  );

  await screen.fill({ [SEARCH]: "mP-5" });
  await screen.press("Search");
  await screen.shows("11 runs");
  await screen.fill({ Station: "elsewhere" });
  await screen.press("Search");
  await screen.shows("0 runs");
  await screen.fill({ [SEARCH]: "%", Station: "" });
  await screen.press("Search");
  await screen.shows("1 run", "50%_off");
  await screen.unfold("Label, position and version");
  await screen.fill({ Label: "no colon" });
  await screen.press("Filter");
  await screen.page.getByRole("alert").first().waitFor();
  await screen.lacks("50%_off");
});

test("the causes add up to all failures", async (t) => {
  await copy(site.service, "varied");
  for (let unit = 0; unit < 14; unit++) {
    const { id } = await fail(site.service, "varied", {});
    await site.service.call("PUT", `/v1/scores/${id}/feedback`, { mark: "bad", fault: `fault-${unit}` });
  }
  const screen = await site.open(t, "/history?model=varied");
  await screen.shows(/4 other causes\s+4\s+28.6%/);
});
