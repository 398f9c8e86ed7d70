// Scoring by hand, the test report, evaluation and a unit's page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import {
  STIFF,
  copy,
  fail,
  file,
  pass,
  refuse,
  runFile,
  runFiles,
  samples,
  table,
  train,
  upload,
} from "./support/machine.js";

const site = plant();
const scoresOf = async (model) => (await site.service.get(`/v1/scores?model=${model}`)).items;

test("files are scored once, also after a double click or a lost answer", async (t) => {
  await copy(site.service, "once");
  const screen = await site.open(t, "/models/once/score");
  await screen.press("Score");
  await screen.shows("Choose a file first");
  await screen.choose([runFile("a.csv", STIFF), runFile("b.csv", STIFF), file("c.csv", "x,y\n1,2\n3,4")]);
  await screen.unfold("More about the test");
  await screen.fill({ Serial: "U1", Station: "S1", Labels: "lot:7, shift:B" });
  await screen.press("Score");
  await screen.shows("A serial is for one run");
  await screen.fill({ Serial: "" });
  await screen.page.route("**/score-batch", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await screen.press("Score");
  await screen.shows("it may have been carried out");
  await screen.button("Score").dblclick();
  await screen.shows("0 of 3 runs passed, and 1 got no verdict", "has no column");
  await screen.assertAccessible();
  assert.deepEqual(
    (await scoresOf("once")).map(({ labels }) => labels),
    Array(2).fill({ lot: "7", shift: "B" }),
  );
  await screen.row("run a").getByRole("link").click();
  await screen.shows("Test report", "lot: 7");
  await screen.page.goBack();
  await screen.shows("0 of 3 runs passed");

  await screen.choose(runFile("trial.csv", STIFF));
  await screen.lacks("0 of 3");
  await screen.field("Only a trial: record nothing").check();
  await screen.press("Score");
  await screen.shows("nothing was recorded");
  assert.equal((await scoresOf("once")).length, 2);
});

test("a condition is asked for, and a master part is no unit", async (t) => {
  const rows = Array.from({ length: 16 }, (_, run) =>
    samples().map((row) => [run, `P${run % 2}`, ...row]),
  ).flat();
  await site.service.call(
    "POST",
    "/v1/datasets?name=parts&conditions=part&inputs=c",
    table(["run", "part", "a", "b", "c"], rows),
  );
  await train(site.service, "parts", { dataset: "parts" });
  const screen = await site.open(t, "/models/parts/score");
  await screen.choose(file("master.csv", table(["a", "b", "c"], samples(STIFF))));
  await screen.unfold("More about the test");
  await screen.fill({ "Condition part": "P9", Station: "S1", "What was tested": "bad" });
  await screen.press("Score");
  await screen.shows("No verdict", "P9");
  await screen.fill({ "Condition part": "P1" });
  await screen.press("Score");
  await screen.shows("Master failed, as it should", "part: P1");
  await screen.go("/models/parts/stations");
  await screen.shows(/S1\s+. Not checked/, "good master has not been tested");
});

test("the test report draws a broken limit, shows no value that was not measured, and prints its condition", async (t) => {
  const limits = [
    { name: "travel", channel: "Weg", measure: "max", from: 0.1, to: 0.4, high: 3 },
    { name: "late", channel: "Weg", measure: "mean", from: 0.5, to: 0.59, low: -9 },
  ];
  await train(site.service, "limited", { limits });
  const spiked = String(runFile("", { length: 50 }).buffer).replace(/\n200;[^;]*/, "\n200;3,00004");
  const { id } = await site.service.call("POST", "/v1/models/limited/score?serial=L1", spiked);
  const screen = await site.open(t, `/scores/${id}`);
  await screen.shows(
    "Fail: out of limits",
    /at most 3\s+3.00004/,
    "Could not be measured",
    "broken limit travel",
  );
  assert.ok((await screen.page.locator(".chart .ink.limit").count()) >= 3);
  assert.equal(String(await screen.page.pdf({ format: "A4" })).match(/\/Type \/Page\b/g).length, 1);
  await screen.page.emulateMedia({ media: "print" });
  await screen.shows("only for units like those that the version was trained on");
  await screen.page.emulateMedia({ media: "screen" });

  await screen.fill({ Show: "phase" });
  await screen.shows("training samples");
  await screen.press("Delete this score");
  await screen.press("Delete the score");
  await screen.shows("History");
  await screen.go(`/scores/${id}`);
  await screen.shows("There is no score");
});

test("vibration has its spectra", async (t) => {
  const hum = (tone) =>
    samples({ length: 4096 }).map(([, , noise], sample) => [noise + tone * Math.sin(1.3 * sample)]);
  const trajectories = Array.from({ length: 12 }, () => ({ states: hum(0) }));
  await site.service.call("POST", "/v1/datasets", {
    name: "gearbox",
    channels: ["housing"],
    dt: 1e-4,
    trajectories,
  });
  await train(site.service, "gearbox", { dataset: "gearbox" });
  const { id } = await site.service.call("POST", "/v1/models/gearbox/score", { states: hum(0.2) });
  const screen = await site.open(t, `/scores/${id}`);
  await screen.fill({ Show: "spectrum" });
  await screen.shows("housing: fine spectrum", "above good runs", "frequency [Hz]");
});

test("a mark takes a fault's name with a space, drops none, and ends a pass's green", async (t) => {
  const { id } = await pass(site.service, "spring", { serial: "M1" });
  const screen = await site.open(t, `/scores/${id}`);
  await screen.fill({ "The unit was found to be": "good", Fault: "worn seal", Note: "leaks at 3 bar" });
  assert.ok(await screen.isAnythingGreen());
  await screen.press("Save the mark");
  await screen.shows("Only a bad unit has a fault", "Will be saved as worn-seal");
  await screen.fill({ "The unit was found to be": "bad" });
  await screen.button("Save the mark").dblclick();
  await screen.shows("Passed, but found bad", "Found bad (worn-seal)", "Note: leaks at 3 bar");
  assert.ok(!(await screen.isAnythingGreen()));

  await site.service.call("PUT", `/v1/scores/${id}/feedback`, { mark: "bad", fault: "crack" });
  await screen.fill({ Note: "mine" });
  await screen.press("Save the mark");
  await screen.shows("someone else has just marked this unit");
  assert.equal(await screen.field("Note").inputValue(), "mine");
  assert.equal((await site.service.get(`/v1/scores/${id}/feedback`)).fault, "crack");
});

test("an evaluation names the misjudged runs, shows each version's warnings, and leaves no old result", async (t) => {
  await upload(site.service, "kept-good", [...runFiles(20), runFile("odd-one.csv", STIFF)]);
  await upload(site.service, "kept-bad", runFiles(4, STIFF));
  await site.service.call("POST", "/v1/datasets", { name: "foreign", trajectories: [{ states: samples() }] });
  await copy(site.service, "tried");
  await train(site.service, "tried", { dataset: "kept-good", activate: false });
  const screen = await site.open(t, "/models/tried/evaluate");
  await screen.fill({ "Good runs": "kept-good", "Bad runs": "kept-bad", "Compared with": "2" });
  await screen.field("Keep the result for the validation report").check();
  await screen.button("Evaluate").dblclick();
  await screen.shows("4 of 4 runs (100%)", "odd-one", /Version 2\n[^]*Note:.*train/);
  await screen.assertAccessible();
  assert.equal((await site.service.get("/v1/models/tried/versions/1")).evaluations.length, 1);
  await screen.fill({ "Bad runs": "foreign" });
  await screen.press("Evaluate");
  await screen.page.getByRole("alert").waitFor();
  await screen.lacks("4 of 4");
});

test("a unit's page follows its latest attempts, and says which test is missing", async (t) => {
  const about = { serial: "K/100", position: "left" };
  await fail(site.service, "spring", about);
  await pass(site.service, "spring", about);
  const screen = await site.open(t, "/units");
  await screen.field("Serial").waitFor();
  await screen.page.keyboard.type("K/100\n");
  await screen.shows("Unit K/100", "✓ Pass", "Earlier attempts");
  await screen.fill({ "Tests that it must have had": "spring:left, spring:right" });
  await screen.press("Look up");
  await screen.shows("Does not pass", "spring:right");
  await screen.go("/units/K%2F100");
  await screen.lacks("Does not pass");
  await refuse(site.service, "spring", about);
  await screen.shows("Does not pass", "No verdict");
  assert.ok(!(await screen.isAnythingGreen()));
  await screen.go("/units/100");
  await screen.follow("Look for serials that contain 100");
  await screen.shows("K/100");
});
