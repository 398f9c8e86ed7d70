// The review queue, retraining and its schedule.

import assert from "node:assert/strict";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { copy, fail, score } from "./support/machine.js";

const site = plant();
const FOUND = "What was found";

/** Their serials are U1 and on, and the last comes first. */
async function failures(model, count) {
  await copy(site.service, model);
  const ids = [];
  for (let unit = 1; unit <= count; unit++)
    ids.push((await fail(site.service, model, { serial: `U${unit}` })).id);
  const url = (unit) => `/v1/scores/${ids[unit - 1]}/feedback`;
  return {
    mark: (unit, feedback) => site.service.call("PUT", url(unit), feedback),
    marks: async () => {
      const all = await Promise.all(ids.map((_, place) => site.service.get(url(place + 1))));
      return all.map(({ mark, fault, note }) => [mark, fault, note].filter(Boolean).join(" "));
    },
  };
}

async function reaches(screen, serial) {
  await screen.page.getByRole("heading", { name: serial }).waitFor();
  await screen.page.getByRole("button", { name: "Good", disabled: false }).waitFor();
}

test("no typed name, held key or double click marks a unit that was not seen", async (t) => {
  const { marks } = await failures("queue", 5);
  const screen = await site.open(t, "/models/queue/review");
  const { keyboard } = screen.page;
  await reaches(screen, "U5");
  await keyboard.type("bent gear");
  await screen.shows("Enter marks it bad, with the fault bent-gear");
  await screen.assertAccessible();
  await keyboard.press("Enter");
  await screen.shows("Is the unit bad, with a fault called bent-gear?");
  await keyboard.press("Enter");

  await reaches(screen, "U4");
  await keyboard.type("g");
  await keyboard.down("Enter");
  await reaches(screen, "U3");
  for (let repeats = 0; repeats < 5; repeats++) await keyboard.down("Enter");
  await keyboard.up("Enter");
  await screen.button("Bad").dblclick({ delay: 150 });

  await reaches(screen, "U2");
  await screen.fill({ [FOUND]: "crack" });
  await screen.press("Good");
  await screen.shows("You have typed “crack”", "2 failures left");
  assert.deepEqual(await marks(), ["", "", "bad", "good", "bad bent-gear"]);

  await screen.press("Skip");
  await reaches(screen, "U1");
  await screen.press("Skip");
  await screen.shows("2 failures left to check, 2 of them skipped", "Only skipped failures are left");
  await screen.press("Go through them again");
  await reaches(screen, "U2");
  assert.equal(await screen.field(FOUND).inputValue(), "crack");
});

test("neither a mark nor Undo erases a note or another's mark", async (t) => {
  const { mark, marks } = await failures("shared", 3);
  await mark(3, { note: "sent to the lab" });
  const screen = await site.open(t, "/models/shared/review");
  await reaches(screen, "U3");
  await screen.press("Good");
  await reaches(screen, "U2");
  assert.equal((await marks())[2], "good sent to the lab");
  await screen.press("Undo");
  await reaches(screen, "U3");
  assert.equal((await marks())[2], "sent to the lab");

  await screen.press("Good");
  await reaches(screen, "U2");
  await mark(3, { mark: "bad", fault: "crack" });
  await mark(2, { mark: "bad", note: "by hand" });
  await screen.press("Undo");
  await screen.shows("Found bad (crack)");
  await screen.shows("Skip it to leave that as it is");
  await screen.press("Skip");
  await reaches(screen, "U1");
  await mark(1, { mark: "bad" });
  await screen.press("Good");
  await screen.shows("someone else has just marked this unit");
  assert.deepEqual(await marks(), ["bad", "bad by hand", "bad crack"]);
});

test("retraining shows what would change, and marked runs become a dataset", async (t) => {
  await copy(site.service, "line");
  const screen = await site.open(t, "/models/line/learning");
  await screen.press("Retrain");
  await screen.shows("nothing new to learn from");
  for (let unit = 0; unit < 30; unit++) await score(site.service, "line", { serial: `G${unit}` });
  const { id } = await fail(site.service, "line", { serial: "B1" });
  await site.service.call("PUT", `/v1/scores/${id}/feedback`, { mark: "bad" });
  await screen.button("Retrain").dblclick();
  await screen.shows(
    "Switch line to version 2?",
    "On the recorded runs",
    "1 of 1",
    "The smallest faults that each finds",
  );
  await screen.unfold("Each run under both versions");
  await screen.shows("marked bad");
  const { active_version, latest_version } = await site.service.get("/v1/models/line");
  assert.deepEqual([active_version, latest_version], [1, 2]);

  await screen.go("/models/line/learning");
  await screen.shows("Version 2 waits for a decision");
  await screen.fill({ "Into the dataset": "line-rejects", "With the fault": "crack" });
  await screen.press("Collect");
  await screen.shows("No score of that model has this mark.");
  await screen.fill({ "With the fault": "" });
  await screen.press("Collect");
  await screen.shows("Dataset line-rejects", "1 run");
});

test("a saved schedule shows, and its lack of runs ends with the next run", async (t) => {
  const { mark } = await failures("planned", 2);
  for (const unit of [1, 2]) await mark(unit, { mark: "bad" });
  const screen = await site.open(t, "/models/planned/learning");
  await screen.fill({ "Retrain after this many runs": "1000000" });
  await screen.press("Save the schedule");
  await screen.shows("100000 at most");
  await screen.fill({ "Retrain after this many runs": "2", "The new version": "if_better" });
  await screen.shows("without anyone looking");
  await screen.button("Save the schedule").dblclick();
  await screen.shows("Saved. After every 2 runs", "nothing new to learn from");
  await score(site.service, "planned", { serial: "G1" });
  await screen.shows("after 1 more run");
  await screen.lacks("nothing new");
  await screen.page.reload();
  assert.equal(await screen.field("The new version").inputValue(), "if_better");
});
