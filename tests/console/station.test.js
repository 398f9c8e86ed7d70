import assert from "node:assert/strict";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { STATION, STIFF, fail, pass, refuse, runFile, samples } from "./support/machine.js";
import { Service, eventually } from "./support/service.js";

const site = plant();

async function turnsGreen(screen, station, serial) {
  await pass(site.service, "spring", { station, serial });
  await screen.shows("✓ Pass", serial);
  assert.ok(await screen.isAnythingGreen());
}

async function showsWithoutGreen(screen, ...texts) {
  await screen.shows(...texts);
  assert.ok(!(await screen.isAnythingGreen()));
}

test("after a refusal, an outage or a restart, only a new pass is green", async (t) => {
  const screen = await site.open(t, "/station");
  await screen.fill({ Station: STATION });
  await screen.press("Show");
  await showsWithoutGreen(screen, `Station ${STATION}`, "No unit yet");
  await turnsGreen(screen, STATION, "A1");
  await screen.assertAccessible();
  await refuse(site.service, "spring", { station: STATION, serial: "A2" });
  await showsWithoutGreen(screen, "No verdict", "A2", "The run was refused");
  assert.doesNotMatch(await screen.text(), /curl/);
  await fail(site.service, "spring", { station: STATION, serial: "A3" });
  await showsWithoutGreen(screen, "✕ Fail", "A3");

  await turnsGreen(screen, STATION, "A4");
  site.service.setLink("hanging");
  await showsWithoutGreen(screen, "The connection is lost");
  site.service.setLink("up");
  await showsWithoutGreen(screen, "A4 passed before the connection was lost");

  await turnsGreen(screen, STATION, "A5");
  await site.service.kill();
  await showsWithoutGreen(screen, "The connection is lost");
  await site.service.startAgain();
  await showsWithoutGreen(screen, "A5 passed before the connection was lost");
  await screen.page.reload();
  await showsWithoutGreen(screen, "A5 passed before the connection was lost");
  await turnsGreen(screen, STATION, "A6");
});

test("an old pass is not green, whatever the screen's own clock says", async (t) => {
  await pass(site.service, "spring", { station: "old", serial: "B1", tested_at: Date.now() - 8 * 3_600_000 });
  const screen = await site.open(t, "/");
  await screen.page.clock.setSystemTime(Date.now() - 8 * 3_600_000);
  await screen.go("/station?station=old");
  await showsWithoutGreen(screen, "B1 passed 8 h ago");
  await turnsGreen(screen, "old", "B2");
  await screen.go("/station?station=old&minutes=0.02");
  await showsWithoutGreen(screen, /B2 passed \d+ s ago/);
});

test("opened during an outage, it recovers", async (t) => {
  const screen = await site.open(t, "/station?station=late");
  await screen.page.route("**/v1/**", (route) => route.fulfill({ status: 502, body: "Bad Gateway" }));
  await screen.page.reload();
  await showsWithoutGreen(screen, "No connection", "keeps trying");
  await screen.page.unroute("**/v1/**");
  await screen.shows("No unit yet");
  await turnsGreen(screen, "late", "C1");
});

test("a master part, a bench that passes its bad master and a unit under test are not green", async (t) => {
  const screen = await site.open(t, "/station?station=checked");
  await pass(site.service, "spring", { station: "checked", master: "good" });
  await showsWithoutGreen(screen, "Master passed, as it should");
  await pass(site.service, "spring", { station: "checked", master: "bad" });
  await showsWithoutGreen(screen, "Master wrongly passed");
  await pass(site.service, "spring", { station: "checked", serial: "D1" });
  await showsWithoutGreen(screen, "Check the bench", "the bad master wrongly passed");
  await fail(site.service, "spring", { station: "checked", master: "bad" });
  await turnsGreen(screen, "checked", "D2");

  const { id } = await site.service.call("POST", "/v1/streams", {
    model: "spring",
    station: "checked",
    serial: "D3",
  });
  await showsWithoutGreen(screen, /Testing|No verdict/, "D3");
  await site.service.call("POST", `/v1/streams/${id}/samples`, runFile("", STIFF).buffer);
  await showsWithoutGreen(screen, "✕ Alarm", "D3");
  await site.service.call("DELETE", `/v1/streams/${id}`);
  await showsWithoutGreen(screen, "No verdict", "D3", "dropped without a verdict, after the alarm");
});

test("a pass is not green for a part of a run, or for a unit that failed elsewhere or was found bad", async (t) => {
  const station = "joints";
  const screen = await site.open(t, `/station?station=${station}`);
  await pass(site.service, "spring", { station, serial: "E1", partial: true });
  await showsWithoutGreen(screen, "Pass, for a part of the run", "E1");

  await fail(site.service, "spring", { station, serial: "E2", position: "left" });
  await pass(site.service, "spring", { station, serial: "E2", position: "right" });
  await showsWithoutGreen(screen, "Unit does not pass", "E2 (right)");

  const { id } = await pass(site.service, "spring", { station, serial: "E3" });
  await site.service.call("PUT", `/v1/scores/${id}/feedback`, { mark: "bad" });
  await pass(site.service, "spring", { station, serial: "E3" });
  await showsWithoutGreen(screen, "Pass, but found bad before", "E3");

  await fail(site.service, "spring", { station, serial: "E4" });
  await pass(site.service, "spring", { station, serial: "E0", tested_at: Date.now() - 86_400_000 });
  await screen.page.reload();
  await showsWithoutGreen(screen, "✕ Fail", "E4");
});

test("a relay's screen works without the server, and both say how it stands", async (t) => {
  const key = await site.service.newKey("bench", "score");
  const flags = ["--upstream", site.service.base, "--upstream-key", key, "--relay-name", STATION];
  const relay = await Service.start({ hasKeys: false, isRelay: true, flags });
  t.after(() => relay.stop());
  await eventually(async () => (await relay.fetch("GET", "/v1/models/spring")).ok);
  const [admin, bench] = [await site.open(t, "/relays"), await site.open(t, "/", { service: relay })];
  await admin.shows(STATION, "Up to date");
  await bench.shows("This is a relay", "Up to date");

  site.service.setLink("down");
  await bench.follow("Station");
  const rows = samples(STIFF);
  const run = {
    states: rows.map((row) => row.slice(0, 2)),
    inputs: rows.map((row) => row.slice(2)),
    serial: "worn",
  };
  await relay.call("POST", "/v1/models/spring/score", run);
  await bench.shows("✕ Fail", "worn", /Offline.*1 record waits/);
  for (const [link, text] of [
    ["Report", "this run"],
    ["History", "1 run"],
  ]) {
    await bench.follow(link);
    await bench.shows(text);
    assert.equal(await bench.page.getByRole("alert").count(), 0);
  }

  await relay.kill();
  site.service.setLink("up");
  await admin.press("Forget");
  await admin.button("Forget the relay").dblclick();
  await admin.shows("There are none");
});
