// Training, limits, the report, activation, import and locks.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { STIFF, copy, file, runFiles, samples, train, uniform, upload } from "./support/machine.js";

const site = plant();
const SHARE = "Good units that may fail, in %";
const model = (name) => site.service.get(`/v1/models/${name}`);
const curves = (screen) => screen.page.locator(".drawable");

test("a new model cannot take a live one's name", async (t) => {
  const screen = await site.open(t, "/train");
  await screen.fill({ "Name of the model": "spring", "Good runs": "spring" });
  await screen.shows("There is a model spring");
  await screen.press("Train");
  await screen.shows("There is a model spring already");
  await screen.fill({ "Name of the model": "other", [SHARE]: "one" });
  await screen.press("Train");
  await screen.shows("“one”, which is not a number");
  assert.equal((await model("spring")).latest_version, 1);
  assert.equal((await site.service.fetch("GET", "/v1/models/other")).status, 404);
});

test("the next version keeps every setting, and goes live only after its changes were shown", async (t) => {
  await upload(site.service, "stiff", runFiles(5, STIFF));
  await upload(site.service, "rejects", runFiles(3, STIFF));
  const limits = [{ name: "travel", channel: "Weg", measure: "max", high: 25.004 }];
  const settings = {
    limits,
    faults: [{ name: "hard", dataset: "stiff" }],
    exclude: ["run-3"],
    challenge: "rejects",
    lags: 1,
    skip_tests: ["shape"],
  };
  const first = await train(site.service, "press", settings);

  const screen = await site.open(t, "/models/press/train");
  await screen.shows("The settings are the same.", "0 of 20 good runs would fail");
  await screen.assertAccessible();
  await screen.fill({ [SHARE]: "0,5" });
  await screen.page.keyboard.press("Enter");
  await screen.page.reload();
  await screen.shows(/Good units that may fail\s+1%\s+0.5%/);
  await screen.button("Train").dblclick();
  await screen.shows("press, version 2", "This version is not active");
  assert.equal((await screen.text()).match(/with 95% confidence/g).length, 1);
  const { active_version, versions } = await model("press");
  assert.deepEqual([active_version, versions.length, versions[1].alpha], [1, 2, 0.005]);
  for (const field of ["dataset", "limits", "requested", "exclude", "challenge", "skip_tests", "method"])
    assert.deepEqual(versions[1][field], first[field], field);

  await screen.follow("See what activating it would change");
  await screen.shows(/Good units that may fail\s+1%\s+0.5%/, "3 of 3");
  await screen.button("Activate version 2").dblclick();
  await screen.shows("Version 2 is active");
  assert.equal((await site.service.get("/v1/models/press/versions/2")).activations.length, 1);

  await screen.go("/models/press/evaluate");
  await screen.fill({ "Good runs": "spring", "Bad runs": "stiff" });
  await screen.press("Evaluate");
  await screen.shows("were learnt as the fault hard");

  await screen.follow("Train a new version");
  await screen.press("Remove limit 1");
  await screen.press("Remove fault 1");
  await screen.shows(
    /Limit travel\s+highest reading of Weg must be at most 25.004\s+none/,
    /Known faults\s+hard\s+none/,
  );
  await screen.press("Train");
  await screen.shows("lacks what version 2 had");
  assert.deepEqual((await model("press")).versions[2].limits, []);
});

test("a drawn limit is trained with, keeps its digits, and a box around all curves fails none", async (t) => {
  const run = (start) => ({
    t: samples().map((_, tick) => start + tick / 10),
    states: samples().map(([x]) => [25.003 + x / 2000]),
  });
  const dataset = (name, start) => ({
    name,
    channels: ["bore"],
    trajectories: Array.from({ length: 8 }, (_, place) => run(start(place))),
  });
  await site.service.call(
    "POST",
    "/v1/datasets",
    dataset("bores", () => 10),
  );
  await site.service.call(
    "POST",
    "/v1/datasets",
    dataset("stamped", (place) => 1.7e9 + 600 * place),
  );

  const screen = await site.open(t, "/train?dataset=stamped");
  await screen.unfold("Fixed limits");
  await screen.shows("a limit takes the whole of each run");
  await screen.drag(curves(screen), [0.3, 0.01], [0.6, 0.88]);
  await screen.shows("0 of 8 good runs would fail");
  assert.doesNotMatch(await curves(screen).textContent(), /e\+?9|1700/);

  await screen.fill({ "Good runs": "spring" });
  await screen.shows("bore (not found)", "but there are only");
  await screen.press("Remove limit 1");
  await screen.fill({ "Good runs": "bores" });
  await screen.unfold("Fixed limits");
  await screen.drag(curves(screen), [0.01, 0.01], [0.999, 0.88]);
  await screen.shows("0 of 8 good runs would fail", /measure 25\.003\d* to 25\.003/);
  await screen.drag(curves(screen), [0.3, 0.01], [0.6, 0.88]);
  await screen.fill({ "Name of the model": "bores" });
  await screen.press("Train");
  await screen.shows("bores, version 1");
  const [{ from, to, low, high }] = (await model("bores")).versions[0].limits;
  assert.ok(
    11 < from && from < to && to < 14 && 25.002 < low && low < 25.003 && 25.003 < high && high < 25.004,
    `${[from, to, low, high]}`,
  );
});

test("a failed training says why, and its settings can be tried again", async (t) => {
  const trajectories = Array.from({ length: 4 }, () => ({ states: samples().map(() => [1]) }));
  await site.service.call("POST", "/v1/datasets", { name: "still", trajectories });
  const screen = await site.open(t, "/train?dataset=still");
  await screen.fill({ [SHARE]: "2" });
  await screen.press("Train");
  await screen.shows("Training failed");
  assert.ok(!(await screen.isAnythingGreen()));
  await screen.follow("Change the settings and train again");
  assert.equal(await screen.field(SHARE).inputValue(), "2");
});

test("an imported version waits, and without runs the comparison gives no advice", async (t) => {
  await copy(site.service, "twin");
  const screen = await site.open(t, "/models/spring/1");
  const [download] = await Promise.all([
    screen.page.waitForEvent("download"),
    screen.follow("Export the model file"),
  ]);
  await screen.go("/models");
  await screen.unfold("Import a model file");
  await screen.fill({ "Name of the model": "twin" });
  await screen.choose(file("notes.plumbline", String(uniform())));
  await screen.press("Import");
  await screen.shows("model file");
  await screen.page.getByRole("alert").waitFor();
  await screen.choose(file("spring.plumbline", readFileSync(await download.path())));
  await screen.button("Import").dblclick();
  await screen.shows(
    "Switch twin to version 2?",
    "No recorded run tells them apart",
    "The settings are the same.",
  );
  assert.doesNotMatch(await screen.text(), /stay with|switch to version/i);
  assert.deepEqual(
    (({ active_version, latest_version }) => [active_version, latest_version])(await model("twin")),
    [1, 2],
  );

  await copy(site.service, "twin");
  await screen.press("Activate version 2");
  await screen.shows("Someone has just changed the active version", "Version 3");
  assert.equal((await model("twin")).active_version, 3);
});

test("a locked model takes a second admin and a note", async (t) => {
  const [ann, bo] = [await site.service.newKey("ann", "admin"), await site.service.newKey("bo", "admin")];
  await copy(site.service, "approved");
  const first = await site.open(t, "/models/approved/manage", { key: ann });
  await first.press("Lock");
  await first.fill({ "Note for the audit list": "released for line 2" });
  await first.button("Lock the model").dblclick();
  await first.shows("Locked by ann", "another admin must unlock it", "released for line 2");
  await first.lacks("Delete this model");
  await train(site.service, "approved", { alpha: 0.02 }, ann);
  await first.go("/models/approved/2/comparison");
  await first.shows("Another admin must activate it");

  const second = await site.open(t, "/models/approved/2/comparison", { key: bo });
  await second.fill({ "Why it is trusted": " " });
  await second.press("Activate version 2");
  await second.shows("must say why");
  await second.fill({ "Why it is trusted": "checked on 30 units" });
  await second.press("Activate version 2");
  await second.shows("Version 2 is active");
  await second.go("/models/approved/2");
  await second.shows("Activated. checked on 30 units");
  await second.press("Delete this version");
  await second.shows("It is the active version");
  await second.press("Delete the version");
  await second.shows("is locked");
  await second.press("Cancel");
  await second.go("/models/approved/manage");
  await second.press("Unlock");
  await second.press("Unlock the model");
  await second.press("Delete this model");
  await second.shows("Benches that use it will get an error");
  await second.press("Delete the model");
  await second.shows("Models", "spring");
  await second.lacks("approved");
});

test("a version that needs other signals than the benches send says so first", async (t) => {
  const trajectories = Array.from({ length: 5 }, () => ({ states: samples() }));
  await site.service.call("POST", "/v1/datasets", {
    name: "foreign",
    channels: ["a", "b", "c"],
    trajectories,
  });
  await copy(site.service, "swapped");
  await train(site.service, "swapped", { dataset: "foreign", activate: false });
  const screen = await site.open(t, "/models/swapped/2/comparison");
  await screen.shows("✕ It may not be able to read what the benches send", "It needs a, b, c");
});
