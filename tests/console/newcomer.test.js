// From an empty service to a first verdict, and signing in.

import assert from "node:assert/strict";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { CHANNEL, SERIAL, STATION, STIFF, runFile, runFiles } from "./support/machine.js";
import { ADMIN_KEY, Service } from "./support/service.js";

const site = plant({ isEmpty: true });

test("an empty service leads to a first verdict, by the keyboard alone", async (t) => {
  const screen = await site.open(t, "/", { key: "" });
  const { page } = screen;
  const tabTo = async (target) => {
    await target.waitFor();
    for (
      let presses = 0;
      !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      assert.ok(presses < 80, `Tab never reaches ${target}`);
      await page.keyboard.press("Tab");
    }
  };
  const enter = async (role, name) => {
    await tabTo(page.locator("main").getByRole(role, { name, exact: true }));
    await page.keyboard.press("Enter");
  };
  const chooseFiles = async (files) => {
    await tabTo(screen.field("Choose files"));
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.keyboard.press("Space")]);
    await chooser.setFiles(files);
  };

  await screen.shows("Sign in");
  await page.keyboard.type("wrong\n");
  await screen.shows("That key is wrong or revoked.");
  await screen.assertAccessible();
  await page.keyboard.press("Control+a");
  await page.keyboard.type(`${ADMIN_KEY}\n`);
  await screen.shows("Three steps to a first verdict");
  assert.equal(await page.evaluate("document.cookie"), "");
  await screen.assertAccessible();

  await enter("link", "Upload good runs");
  await chooseFiles(runFiles(20, {}, "spring"));
  await screen.shows(/Runs\s+20/, CHANNEL, "in ms");
  await tabTo(screen.field("Role of Kraft"));
  await page.keyboard.type("Input");
  await enter("button", "Save dataset");
  await screen.shows("Dataset spring", "Kraft (input)");
  await enter("link", "Train a model on these runs");
  await enter("button", "Train");
  await screen.shows(
    "This version scores the units.",
    "The smallest faults that it finds",
    /a dent of [\d.]+ mm/,
  );

  await enter("link", "Score a run");
  await chooseFiles(runFile("stiff.csv", STIFF));
  await tabTo(screen.field("Serial"));
  await page.keyboard.type(SERIAL);
  await page.keyboard.press("Tab");
  await page.keyboard.type(`${STATION}\n`);
  await screen.shows(`Test report: ${SERIAL}`, "Fail", STATION);

  await screen.press("Sign out");
  await screen.shows("Sign in");
  await screen.lacks(SERIAL);
  assert.equal((await page.request.get("/v1/scores")).status(), 401);
});

test("the first key signs its maker in, and its secret stays in view", async (t) => {
  const service = await Service.start({ hasKeys: false });
  t.after(() => service.stop());
  const screen = await site.open(t, "/keys", { service });
  await screen.shows("From the first key on");
  await screen.fill({ Name: "Ada L" });
  await screen.button("Make the key").dblclick();
  await screen.page.getByText("Ada-L (admin)").waitFor();
  const secret = await screen.page.locator(".secret").innerText();
  assert.equal((await service.call("GET", "/v1/keys", undefined, secret)).items.length, 1);
  await screen.lacks("already");
});
