// Webhooks, keys and the audit list.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { plant } from "./support/browser.js";
import { fail } from "./support/machine.js";

const site = plant();

/** `status` gives the answer to each event. */
async function receiver(t, status) {
  const server = createServer(async (request, response) =>
    response.writeHead(status(await json(request))).end(),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

test("a webhook whose receiver refuses one unit's event says so, and names the unit", async (t) => {
  const url = await receiver(t, ({ data }) => (data.serial === "refused-unit" ? 400 : 200));
  const screen = await site.open(t, "/webhooks");
  await screen.fill({ Name: "mes", "Receiver's URL": "ftp://127.0.0.1/" });
  await screen.press("Add the webhook");
  await screen.page.getByRole("alert").waitFor();
  await screen.fill({ "Receiver's URL": url });
  await screen.button("Add the webhook").dblclick();
  await screen.shows("whsec_", "Nothing waits");
  await fail(site.service, "spring", { serial: "refused-unit" });
  await fail(site.service, "spring", { serial: "taken-unit" });
  await screen.follow("mes");
  await screen.shows(
    "✕ Not arriving",
    /Not arrived: 1 event[^]*refused-unit[^]*400[^]*Arrived lately[^]*taken-unit/,
  );
  await screen.assertAccessible();
  await screen.go("/");
  await screen.shows("Not arriving", "Webhook mes");
  await screen.follow("Not arriving");
  await screen.press("Give up");
  await screen.button("Give up on it").dblclick();
  await screen.shows("Nothing waits");
  await screen.press("Delete it");
  await screen.press("Delete the webhook");
  await screen.shows("There are none yet");
});

test("a chat gets text, and one that was gone can be switched on again", async (t) => {
  const [texts, state] = [[], { status: 410 }];
  const url = await receiver(t, ({ text }) => texts.push(text) && state.status);
  const screen = await site.open(t, "/webhooks");
  await screen.fill({ Name: "chat", "Receiver's URL": url, "The receiver is": "text" });
  await screen.press("Add the webhook");
  await screen.follow("chat");
  await fail(site.service, "spring", { serial: "K7" });
  await screen.shows("Switched off", "410");
  state.status = 200;
  await screen.press("Switch it on");
  await screen.shows("Nothing waits", /Arrived lately[^]*K7/);
  assert.match(texts.at(-1), /K7/);
});

test("a key is made and revoked, sees only what its role allows, and leaves a trace", async (t) => {
  const admin = await site.open(t, "/keys");
  await admin.fill({ Name: "visitor", Role: "read" });
  await admin.press("Make the key");
  const key = await admin.page.locator(".secret").innerText();
  await admin.fill({ Name: "visitor" });
  await admin.press("Make the key");
  await admin.page.getByRole("alert").waitFor();

  const visitor = await site.open(t, "/keys", { key });
  await visitor.shows("This takes an admin's key");
  await visitor.go("/models/spring");
  await visitor.shows("Version 1 is active");
  assert.doesNotMatch(await visitor.text(), /Score runs|Train a new version/);

  await admin.row("visitor").getByRole("button", { name: "Revoke" }).click();
  await admin.button("Revoke the key").dblclick();
  await admin.shows("Revoked");
  await visitor.shows("Your session has ended");
  await admin.follow("Audit list");
  await admin.fill({ "Only about": "visitor" });
  await admin.press("Filter");
  await admin.shows("key revoked", "key created");
  await admin.lacks("spring");
});
