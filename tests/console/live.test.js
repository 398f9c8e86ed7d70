// Live runs, and the overview.

import assert from "node:assert/strict";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import {
  CHANNEL,
  SERIAL,
  STIFF,
  copy,
  fail,
  pass,
  refuse,
  samples,
  score,
  train,
} from "./support/machine.js";

const site = plant();

async function stream(model, options) {
  const { id } = await site.service.call("POST", "/v1/streams", { model, ...options });
  const send = (spring) => {
    const rows = samples(spring);
    const chunk = { states: rows.map((row) => row.slice(0, 2)), inputs: rows.map((row) => row.slice(2)) };
    return site.service.call("POST", `/v1/streams/${id}/samples`, chunk);
  };
  return { id, send, close: () => site.service.call("POST", `/v1/streams/${id}/close`) };
}

test("a live run shows its samples, and its alarm with the time, also after a restart", async (t) => {
  const { id, send } = await stream("spring", { serial: SERIAL });
  const screen = await site.open(t, `/streams/${id}`);
  await screen.shows("None has arrived yet", SERIAL);
  await site.service.kill();
  await screen.shows("No connection");
  await site.service.startAgain();
  await send(STIFF);
  await screen.shows(
    "✕ Alarm",
    CHANNEL,
    "an alarm begins at 1",
    /\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\s+sample \d+/,
  );
  await screen.assertAccessible();
  await screen.press("Drop it");
  await screen.button("Drop the run").dblclick();
  await screen.shows("No bench is sending a live run");
});

test("a run that fails on closing is not green, on its page or in the list", async (t) => {
  await train(site.service, "timed", { limits: [{ name: "long-enough", measure: "duration", low: 0.5 }] });
  const { id, send } = await stream("timed", { serial: "short", alpha: 1e-9 });
  const screen = await site.open(t, `/streams/${id}`);
  await screen.press("Close it");
  await screen.press("Close the run");
  await screen.page.getByRole("dialog").getByRole("alert").waitFor();
  await send({ length: 45 });
  await screen.button("Close the run").dblclick();
  await screen.shows("✕ Failed", "There was no alarm while it ran", "See the test report");
  assert.ok(!(await screen.isAnythingGreen()));
  await screen.follow("Live");
  await screen.shows(/✕ Failed\s+short/);
});

test("an alarm stays first behind a hundred closed runs, and nothing is green while the service hangs", async (t) => {
  const alarmed = await stream("spring", { station: "compressor", samples_between_false_alarms: 1e6 });
  await alarmed.send(STIFF);
  for (let unit = 0; unit < 101; unit++) {
    const { send, close } = await stream("spring", { alpha: 1e-9, record: false });
    await send();
    await close();
  }
  const screen = await site.open(t, "/streams");
  await screen.shows("1 live run in alarm", "compressor", "✓ Passed");
  assert.ok(await screen.isAnythingGreen());
  site.service.setLink("hanging");
  await screen.shows("The service does not answer", "may no longer be true");
  assert.ok(!(await screen.isAnythingGreen()));
  site.service.setLink("up");
  await screen.follow("Overview");
  await screen.shows(/✕ Alarm.*\s+spring, compressor/);
  await alarmed.close();
  await screen.lacks("compressor");
});

test("the overview looks at every model, and a refresh leaves the focus where it is", async (t) => {
  for (let model = 0; model < 21; model++) await copy(site.service, `model-${model}`);
  await copy(site.service, "z-last");
  for (let unit = 0; unit < 90; unit++)
    await score(site.service, "z-last", { station: "S7" }, unit < 60 ? {} : { stiffness: 1.2 });
  await refuse(site.service, "model-3", { serial: "R1" });
  await pass(site.service, "model-4", { station: "S2", master: "bad" });
  const screen = await site.open(t, "/");
  await screen.shows(
    "Station S7 has looked less usual to z-last",
    "model-3 refused 1 run",
    "the bad master wrongly passed",
    "nobody has checked",
  );
  assert.match(await screen.page.getByRole("row").nth(1).innerText(), /✕/);

  const link = screen.page.getByRole("link", { name: "R1" });
  await link.focus();
  await fail(site.service, "spring", { serial: "newer" });
  await screen.shows("newer");
  assert.ok(await link.evaluate((element) => element === document.activeElement));
  await screen.follow("Drift");
  await screen.shows("Drifting: Station S7", "Station S7, run by run", "Evidence of drift");
});
