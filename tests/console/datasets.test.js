import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { STIFF, file, runFile, runFiles, samples, table, train, uniform, upload } from "./support/machine.js";
import { eventually } from "./support/service.js";

const site = plant();
const NAME = "Name of the dataset";

async function saved(screen, name) {
  await screen.fill({ [NAME]: name });
  await screen.button("Save dataset").dblclick();
  await screen.shows(`Dataset ${name}`);
  return site.service.get(`/v1/datasets/${name}`);
}

test("a dropped folder gives its files and its name, without the system's litter", async (t) => {
  const parent = mkdtempSync(join(tmpdir(), "plumbline-"));
  t.after(() => rmSync(parent, { recursive: true }));
  const folder = join(parent, "Prüfstand 3");
  mkdirSync(join(folder, "monday"), { recursive: true });
  for (const { name, buffer } of runFiles(4)) writeFileSync(join(folder, "monday", name), buffer);
  for (const name of [".DS_Store", "Thumbs.db", "notes.txt"]) writeFileSync(join(folder, name), "no run");

  const screen = await site.open(t, "/upload");
  const { x, y } = await screen.page.locator(".drop").boundingBox();
  const input = await screen.page.context().newCDPSession(screen.page);
  for (const type of ["dragEnter", "dragOver", "drop"])
    await input.send("Input.dispatchDragEvent", {
      type,
      x: x + 20,
      y: y + 20,
      data: { items: [], files: [folder], dragOperationsMask: 1 },
    });
  await screen.shows("5 files", "notes.txt");
  assert.doesNotMatch(await screen.text(), /curl|cannot be reached/);
  await screen.unfold("The chosen files");
  await screen.press("Leave out notes.txt");
  await screen.shows(/Runs\s+4/);
  assert.equal(await screen.field(NAME).inputValue(), "Prufstand-3");
});

test("a bad column can be left out, and so can most of 300", async (t) => {
  const screen = await site.open(t, "/upload");
  const rows = samples().map((row, sample) => [
    sample / 100,
    ...row.slice(0, 2),
    sample === 30 ? "12..5" : row[2],
  ]);
  await screen.choose(file("one-bad.csv", table(["time", "a", "b", "broken"], rows)));
  await screen.shows("12..5", "leave it out below");
  await screen.assertAccessible();
  await screen.fill({ "Role of broken": "unused" });
  await screen.lacks("12..5");
  const narrow = await saved(screen, "narrow");
  assert.deepEqual([narrow.channels, narrow.dt], [["a", "b"], 0.01]);

  await screen.go("/upload");
  const names = Array.from({ length: 300 }, (_, column) => `sensor ${column}`);
  const wide = samples({ length: 700 }).map((_, sample) => [
    sample / 100,
    ...names.map(() => uniform().toFixed(4)),
  ]);
  await screen.choose(file("wide.csv", table(["time", ...names], wide)));
  await screen.shows("more than 256");
  await screen.press("Leave out these 301");
  await screen.shows("At least one signal must be measured");
  await screen.fill({ "Only signals whose name has": "sensor 29" });
  await screen.press("Measure these 11");
  assert.equal((await saved(screen, "few")).channels.length, 11);
});

test("a JSON dataset takes another name and other roles", async (t) => {
  const trajectories = Array.from({ length: 3 }, (_, run) => {
    const rows = samples();
    return {
      id: `r${run}`,
      states: rows.map((row) => row.slice(0, 2)),
      inputs: rows.map((row) => row.slice(2)),
    };
  });
  const screen = await site.open(t, "/upload");
  await screen.choose(
    file(
      "export.json",
      JSON.stringify({ name: "stated", channels: ["a", "b"], inputs: ["c"], dt: 0.5, trajectories }),
    ),
  );
  await screen.fill({ "Role of b": "input", "Role of c": "channel" });
  assert.equal(await screen.field(NAME).inputValue(), "stated");
  const { channels, inputs, dt } = await saved(screen, "renamed");
  assert.deepEqual([channels, inputs, dt], [["a", "c"], ["b"], 0.5]);
  const run = await site.service.get("/v1/datasets/renamed/trajectories/r1");
  assert.deepEqual(run.inputs[7], [trajectories[1].states[7][1]]);
});

test("options count at once, keep the roles and the name, and end with their files", async (t) => {
  const rows = [1, 2, 3].flatMap((nest) =>
    samples().map((row, tick) => [`P${nest % 2}`, nest, 5 * tick, ...row]),
  );
  const text = table(["part", "Nest", "Tick", "a", "b", "c"], rows);
  const screen = await site.open(t, "/upload");
  await screen.choose(file("良品.csv", text));
  await screen.fill({ "Role of c": "input", "Role of part": "condition" });
  assert.equal(await screen.field(NAME).inputValue(), "");
  await screen.fill({ [NAME]: "良品" });
  await screen.press("Save dataset");
  await screen.shows("cannot be “良品”");
  await screen.fill({ [NAME]: "nests" });
  await screen.unfold("How to read the files");
  await screen.fill({ "Column that tells runs apart": "Nest", "Column of times": "Tick" });
  await screen.shows(/Runs\s+3/);
  await screen.go("/datasets");
  await screen.follow("New dataset");
  await screen.unfold("How to read the files");
  await screen.fill({ "Unit of those times": "ms" });
  await screen.press("Save dataset");
  await screen.shows("Dataset nests");
  const { runs, dt, channels, inputs, conditions } = await site.service.get("/v1/datasets/nests");
  assert.deepEqual([runs, dt, channels, inputs, conditions], [3, 0.005, ["a", "b"], ["c"], ["part"]]);

  await screen.go("/upload");
  await screen.choose(file("first.csv", text));
  await screen.unfold("How to read the files");
  await screen.fill({ "Column of times": "Tick" });
  await screen.choose(runFile("spring.csv"));
  await screen.shows("in ms", "There is a dataset of this name");
  await screen.lacks("Tick");
  await screen.press("Save dataset");
  await screen.shows("is already a dataset");
  assert.doesNotMatch(await screen.text(), /POST/);
});

test("runs are added and removed, and the signals' table follows", async (t) => {
  await upload(site.service, "growing", runFiles(3));
  const screen = await site.open(t, "/datasets/growing");
  await screen.shows("3 runs");
  await screen.choose(file("other.csv", "x,y\n1,2\n3,4"));
  await screen.press("Add runs");
  await screen.shows("has no column");
  const far = runFile("far.csv");
  await screen.choose(file("far.csv", String(far.buffer).replace(/\n100;[^;]*/, "\n100;777")));
  await screen.shows("This adds 1 run.");
  await screen.button("Add runs").dblclick();
  await screen.shows("now has 4 runs", /-[\d.]+ to 777/);
  await screen.choose(runFile("plain.csv"));
  await screen.press("Add runs");
  await screen.shows("now has 5 runs", "to 777");

  await screen.row("far").getByRole("button", { name: "Remove" }).click();
  await screen.assertAccessible();
  await screen.button("Remove the run").dblclick();
  await screen.shows("4 runs", "Nothing odd");
  await screen.lacks("777");
  await screen.press("Delete this dataset");
  await screen.press("Delete the dataset");
  await screen.shows("Datasets", "spring");
  await screen.lacks("growing");
});

test("a suspect is marked, and its report leads to its curve", async (t) => {
  await upload(site.service, "mixed", [...runFiles(24), runFile("stiff-one.csv", STIFF)]);
  const { suspect_runs } = await train(site.service, "mixed", { dataset: "mixed" });
  const { reason } = suspect_runs.find(({ id }) => id === "stiff-one");
  const screen = await site.open(t, "/models/mixed/1", { viewport: { width: 768, height: 1024 } });
  await screen.shows(reason.replaceAll("`", ""));
  const cell = screen.row("stiff-one").getByRole("cell").last();
  assert.ok(
    await cell.evaluate(
      (element) =>
        element.getBoundingClientRect().right <= innerWidth && element.scrollWidth <= element.clientWidth,
    ),
  );
  await screen.follow("stiff-one");
  await screen.shows("Run stiff-one among the others", /stiff-one\s+60\s+. Suspect/);
  await screen.page.locator(".chart .ink.fault").first().waitFor();
});

test("a long list of runs says where it stops, and finds any run", async (t) => {
  const trajectories = Array.from({ length: 1100 }, (_, run) => ({
    id: `r${run}`,
    states: samples({ length: 5 }),
  }));
  await site.service.call("POST", "/v1/datasets", { name: "many", trajectories });
  const screen = await site.open(t, "/datasets/many");
  await screen.shows("The first 10 of 1,100", "The first 100 of 1100 runs");
  await screen.fill({ "Only runs whose id has": "r1099" });
  await screen.follow("r1099");
  await screen.shows("run r1099");
});

test("a dent that is thinned away at full scale can be zoomed into and read", async (t) => {
  const states = Array.from({ length: 50_000 }, (_, sample) => [sample === 25_000 ? 24_999.25 : sample]);
  await site.service.call("POST", "/v1/datasets", {
    name: "ramp",
    channels: ["travel"],
    trajectories: [{ id: "only", states }],
  });
  const screen = await site.open(t, "/datasets/ramp");
  const [chart, readout] = [
    screen.page.getByRole("img", { name: "travel" }),
    screen.page.locator(".chart output"),
  ];
  await chart.hover();
  await eventually(async () => /only: 2\d{4} at 2\d{4}/.test(await readout.innerText()));
  await screen.page.mouse.move(0, 0);
  await chart.focus();
  for (let presses = 0; presses < 12; presses++) await screen.page.keyboard.press("+");
  await eventually(async () => (await chart.locator(".ink.run").getAttribute("d")).split("L").length > 10);
  const readings = [];
  for (const key of ["ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight", "ArrowRight", "ArrowRight"]) {
    await screen.page.keyboard.press(key);
    readings.push(await readout.innerText());
  }
  assert.ok(readings.includes("only: 24999.25 at 25000"), String(readings));
  await screen.press("Zoom out");
  await screen.drag(chart, [0.1, 0.5], [0.2, 0.5]);
  await screen.shows("Zoom out");
  await screen.lacks("40000");
});
