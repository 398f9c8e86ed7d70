// The console in headless Chromium. Run after `cargo test`, which builds the service.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { chromium } from "playwright-core";

const BINARY =
  process.env.PLUMBLINE_BINARY ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/plumbline");
const KEY = "the-first-key-of-the-tests";
const [SERIAL, CHANNEL, STATION] = ["<script>", "=1+1", "<img src=x onerror=alert(1)>"];

const browserPath = () =>
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);

let seed = 1;
const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;

/** A driven spring, as a German spreadsheet saves it. */
function file(name, stiffness) {
  let [position, speed] = [uniform(), uniform()];
  const lines = [`Zeit [ms];Weg [mm];${CHANNEL};<b>Kraft</b>`];
  for (let sample = 0; sample < 60; sample++) {
    const force = uniform();
    lines.push([10 * sample, position, speed, force].join(";").replaceAll(".", ","));
    speed += 0.2 * (force - stiffness * position - 0.3 * speed) + 0.01 * (uniform() + uniform());
    position += 0.2 * speed + 0.01 * (uniform() + uniform());
  }
  return { name, mimeType: "text/csv", buffer: Buffer.from(lines.join("\r\n")) };
}

test("from files to an explained verdict", { timeout: 600_000 }, async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-"));
  const env = { ...process.env, DATABASE_URL: "", PLUMBLINE_ADMIN_KEY: KEY, RUST_LOG: "error" };
  const service = spawn(
    BINARY,
    ["serve", "--listen", "127.0.0.1:0", "--data-dir", folder, "--webhook-hosts", "127.0.0.1"],
    { env },
  );
  t.after(async () => {
    service.kill();
    await once(service, "exit");
    rmSync(folder, { recursive: true });
  });
  const base = String(await once(service.stdout, "data"))
    .trim()
    .split(" ")
    .at(-1);
  const browser = await chromium.launch({ executablePath: browserPath() });
  t.after(() => browser.close());
  const page = await browser.newPage({ baseURL: base, viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(120_000);

  const complaints = [];
  page.on(
    "console",
    (message) => ["error", "warning"].includes(message.type()) && complaints.push(message.text()),
  );
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("dialog", (dialog) => complaints.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.url().startsWith(`${base}/`) || complaints.push(request.url()));
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const shows = async (...texts) => {
    for (const text of texts) await page.locator("main").getByText(text).first().waitFor();
    assert.equal(
      await page.locator("main script, main b, main img:not(.plot), main .error:visible").count(),
      0,
    );
  };
  const plots = async () => {
    const sources = await page
      .locator("img.plot")
      .evaluateAll((images) => Promise.all(images.map((image) => image.decode().then(() => image.src))));
    assert.ok(sources.length > 0);
    return sources;
  };

  await page.goto("/");
  await page.getByLabel("Key").fill(KEY);
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Upload good runs" }).click();
  assert.equal(await page.evaluate("document.cookie"), "");

  await page
    .getByLabel("Drop runs here")
    .setInputFiles(Array.from({ length: 20 }, (_, run) => file(`run-${run}.csv`, 1)));
  await shows("in ms", CHANNEL);
  await page.getByLabel("Role of <b>Kraft</b>").selectOption("input");
  await page.getByLabel("Name", { exact: true }).fill("spring");
  await press("Save dataset");
  await shows("Dataset spring", CHANNEL, "<b>Kraft</b>");
  const pictures = await plots();

  await press("Train");
  await shows("Ready");
  await page.getByLabel("Drop new runs here").setInputFiles(file("stiff.csv", 1.5));
  await page.getByLabel("Serial").fill(SERIAL);
  await page.getByLabel("Station").fill(STATION);
  await press("Score");
  await shows(`Test report: ${SERIAL}`, "✕ Fail", STATION, CHANNEL);
  pictures.push(...(await plots()));
  await page.getByLabel("The unit is").selectOption("bad");
  await page.getByLabel("Fault, if bad").fill("stiff");
  await press("Save mark");
  await shows("Confirmed bad");
  assert.equal(String(await page.pdf({ format: "A4" })).match(/\/Type \/Page\b/g).length, 1);

  await page.goto("/#/models/spring/1");
  await shows("The smallest faults that it finds", "with 95% confidence", /a dent of [\d.]+ mm/);
  await page.getByLabel("Fault to show").selectOption({ index: 1 });
  assert.match((await plots())[0], /sensitivity\.svg.*fault=offset/);

  const api = async (path, data) => (await page.request.post(path, { data })).json();
  const stream = await api("/v1/streams", { model: "spring", serial: SERIAL, station: STATION });
  const visits = {
    "#/": ["Latest verdicts", SERIAL, STATION],
    "#/datasets": ["Stored datasets", CHANNEL],
    "#/models/spring/1": ["Calibration", CHANNEL],
    "#/history": ["Evidence of drift", SERIAL, STATION],
    "#/streams": ["Live runs", SERIAL],
    [`#/streams/${stream.id}`]: ["No samples yet", SERIAL],
  };
  for (const [address, texts] of Object.entries(visits)) {
    await page.goto(`/${address}`);
    await shows(...texts);
  }
  await api(`/v1/streams/${stream.id}/samples`, file("live.csv", 2).buffer);
  await shows("✕ Alarm", CHANNEL, "multiples of the limit", "From sample");
  const before = complaints.length;
  await page.route("**/events", (route) => route.fulfill({ status: 502 }));
  await page.reload();
  await page.getByText("No connection").waitFor();
  await page.unroute("**/events");
  await page.getByText("No connection").waitFor({ state: "detached" });
  await shows("✕ Alarm", / ago/);
  assert.ok(complaints.splice(before).every((complaint) => complaint.includes("502")));

  for (let unit = 0; unit < 30; unit++)
    await api(`/v1/models/spring/score?serial=U${unit}`, file("unit.csv", unit < 28 ? 1 : 2).buffer);
  await page.goto("/#/models/spring/review");
  for (const unit of ["U29", "U28"]) {
    await shows(unit);
    await page.keyboard.press("b");
  }
  await page.locator("main").getByText("U28").waitFor({ state: "detached" });
  assert.equal((await (await page.request.get("/v1/scores?mark=bad")).json()).items.length, 3);
  await page.goto("/#/models/spring");
  await press("Retrain");
  await shows("Switch to version 2", "3 of 3", "The smallest faults that each finds", "Each run under both");
  await press("Activate v2");
  await shows("Proved on the line so far", "v2");
  assert.equal((await (await page.request.get("/v1/models/spring")).json()).active_version, 2);

  const receiver = createServer((request, response) =>
    request.on("data", (body) => receiver.emit("event", JSON.parse(body))).on("end", () => response.end()),
  );
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  t.after(() => receiver.close());
  await page.getByRole("link", { name: "Webhooks" }).click();
  await page.getByLabel("Receiver's URL").fill(`http://127.0.0.1:${receiver.address().port}/`);
  await page.getByLabel("Name", { exact: true }).fill("mes");
  await press("Add webhook");
  await shows("whsec_", "No failure");
  await page.goto("/#/datasets/spring");
  await page.getByText("Fixed limits").click();
  await page.locator(".draggable").scrollIntoViewIfNeeded();
  const { x, y } = await page.locator(".draggable").boundingBox();
  await page.mouse.move(x + 200, y + 32);
  await page.mouse.down();
  await page.mouse.move(x + 300, y + 33);
  await page.mouse.up();
  await shows(/\d+ of 20 good runs would fail/);
  await page.getByLabel("Limit's name").fill(SERIAL);
  await press("Add limit");
  await shows("With all these limits");
  await press("Train");
  // Most good runs break this limit, so the version waits for a person.
  const limited = page.locator("tr", { hasText: "v3 report" });
  await limited.getByRole("button", { name: "Activate" }).click();
  await limited.getByText("Active").waitFor();
  const delivered = once(receiver, "event");
  await page.getByLabel("Drop new runs here").setInputFiles(file("unit.csv", 1));
  await page.getByLabel("Serial").fill("L1");
  await press("Score");
  await shows("Fail: out of limits", `limit ${SERIAL} is broken`);
  assert.equal((await delivered)[0].data.serial, "L1");
  await page.goto("/#/webhooks/mes");
  await shows("Arrived", "score.failed");
  await page.goto("/#/history");
  await shows("Capability", "Failures by cause");
  await page.goto("/#/station");
  await shows("✕ Fail", "L1", `limit ${SERIAL} is broken`);
  await api("/v1/models/spring/score?serial=unreadable", "no table");
  await shows("No verdict", "unreadable", "The run was refused");
  await page.goto("/#/history");
  await shows("Not scored", "unreadable");
  await page.goto("/#/station");
  await shows("The run was refused");
  assert.deepEqual(complaints, []);
  await page.context().setOffline(true);
  await shows("No verdict", "Connection lost");
  await page.context().setOffline(false);

  for (const picture of pictures) {
    const svg = await (await page.request.get(picture)).text();
    const parse = (text) => new DOMParser().parseFromString(text, "image/svg+xml");
    const blank = await browser.newPage();
    const found = await blank.evaluate(
      `[...(${parse})(${JSON.stringify(svg)}).querySelectorAll("*")].map((e) => [e.localName, e.textContent])`,
    );
    assert.ok(found.every(([tag]) => ["svg", "title", "rect", "g", "path", "text"].includes(tag)));
    assert.ok(found.some(([tag, text]) => tag === "text" && text.startsWith(CHANNEL)));
  }
  const exported = await (await page.request.get("/v1/scores.csv")).text();
  assert.ok(exported.includes(`"${SERIAL}"`) && !/[,;]"?=/.test(exported), exported);

  await press("Sign out");
  await shows("Sign in");
  assert.equal((await page.request.get("/v1/scores")).status(), 401);
});

test("a relay's Station page works without the server, and says so", { timeout: 600_000 }, async (t) => {
  const start = async (...flags) => {
    const folder = mkdtempSync(join(tmpdir(), "plumbline-"));
    const env = { ...process.env, DATABASE_URL: "", PLUMBLINE_ADMIN_KEY: "", RUST_LOG: "error" };
    const child = spawn(BINARY, ["serve", "--listen", "127.0.0.1:0", "--data-dir", folder, ...flags], { env });
    const exited = once(child, "exit");
    t.after(async () => {
      child.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true });
    });
    const greeting = String(await once(child.stdout, "data"));
    return { child, base: greeting.trim().split(" ").at(-1) };
  };
  const post = async (url, body) => assert.ok((await fetch(url, { method: "POST", body })).ok);
  const server = await start();
  const runs = new FormData();
  for (let run = 0; run < 10; run++) runs.append("file", new Blob([file("", 1).buffer]), `${run}.csv`);
  await post(`${server.base}/v1/datasets?name=m`, runs);
  await post(`${server.base}/v1/models?wait=true`, JSON.stringify({ name: "m", dataset: "m" }));
  const relay = await start("--upstream", server.base, "--relay-name", STATION);
  while (!(await fetch(`${relay.base}/v1/models/m`)).ok) await new Promise((done) => setTimeout(done, 50));

  const browser = await chromium.launch({ executablePath: browserPath() });
  t.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  await page.goto(server.base);
  await page.getByRole("row").filter({ hasText: STATION }).getByText("Up to date").waitFor();
  await page.goto(relay.base);
  await page.getByText("This is a relay").waitFor();

  // A stopped process keeps its port, so no other test's service can take its place.
  server.child.kill("SIGSTOP");
  await page.goto(`${relay.base}/#/station`);
  await post(`${relay.base}/v1/models/m/score?serial=worn`, file("", 4).buffer);
  await page.locator(".station.failed").getByText("worn").waitFor();
  await page.getByText(/Offline.*1 record waits/).waitFor();
});
