// The console in headless Chromium, as a user meets it.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";
import { chromium } from "playwright-core";
import { train, upload } from "./machine.js";
import { PATIENCE, Service, eventually } from "./service.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const GREEN = "rgb(23, 99, 50)";

const browserPath = () =>
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);

export const launch = () => chromium.launch({ executablePath: browserPath() });

export class Screen {
  complaints = [];

  /** `key` signs in, unless it is empty. */
  static async open(browser, service, { key = service.key, ...options } = {}) {
    const context = await browser.newContext({
      baseURL: service.base,
      viewport: { width: 1366, height: 768 },
      ...options,
    });
    context.setDefaultTimeout(PATIENCE);
    // With this variable, an edit of the console needs no build before it is tested.
    const folder = process.env.CONSOLE_FOLDER;
    if (folder)
      await context.route("**/console/**", (route) =>
        route.fulfill({ path: join(folder, route.request().url().split("/console/")[1]) }),
      );
    if (key) assert.ok((await context.request.post("/v1/session", { data: { key } })).ok());
    return new Screen(await context.newPage(), service);
  }

  constructor(page, service) {
    this.page = page;
    const isTrouble = (message) =>
      message.type() === "error" && !message.text().startsWith("Failed to load resource");
    page.on("console", (message) => isTrouble(message) && this.complaints.push(message.text()));
    page.on("pageerror", (error) => this.complaints.push(error.stack));
    page.on("dialog", (dialog) => this.complaints.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on(
      "request",
      (request) => request.url().startsWith(service.base) || this.complaints.push(request.url()),
    );
  }

  go(address) {
    return this.page.goto(`/#${address}`);
  }

  text() {
    return this.page.locator("main").innerText();
  }

  /** Waits for each text or pattern. */
  async shows(...wanted) {
    const has = (text, one) => (one instanceof RegExp ? one.test(text) : text.includes(one));
    let text;
    await eventually(async () => (text = await this.text()) && wanted.every((one) => has(text, one))).catch(
      () =>
        assert.fail(
          `no ${wanted.filter((one) => !has(text, one)).join(" and ")} in:\n${text}\n${this.complaints}`,
        ),
    );
    assert.equal(await this.page.locator("main :is(script, b, img)").count(), 0);
  }

  async lacks(unwanted) {
    await eventually(async () => !(await this.text()).includes(unwanted)).catch(async () =>
      assert.fail(`${unwanted} in:\n${await this.text()}`),
    );
  }

  field(label) {
    return this.page.getByLabel(label, { exact: true });
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  row(text) {
    return this.page.getByRole("row").filter({ hasText: text });
  }

  /** Types or chooses each value, by its field's label. */
  async fill(values) {
    for (const [label, value] of Object.entries(values)) {
      const field = this.field(label);
      await ((await field.evaluate(({ tagName }) => tagName === "SELECT"))
        ? field.selectOption(value)
        : field.fill(value));
    }
  }

  press(name) {
    return this.button(name).click();
  }

  follow(name) {
    return this.page.getByRole("link", { name }).first().click();
  }

  unfold(title) {
    return this.page.locator("summary", { hasText: title }).click();
  }

  choose(files) {
    return this.page.getByLabel(/^Choose (a file|files)$/).setInputFiles(files);
  }

  /** Both corners are shares of the chart's width and height. */
  async drag(chart, from, to) {
    await chart.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await chart.boundingBox();
    await this.page.mouse.move(x + from[0] * width, y + from[1] * height);
    await this.page.mouse.down();
    await this.page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 3 });
    await this.page.mouse.up();
  }

  /** By the colours on the screen, whatever the classes are called. */
  isAnythingGreen() {
    return this.page.locator("main *").evaluateAll((elements, green) => {
      const isGreen = (style) => [style.color, style.backgroundColor, style.borderLeftColor].includes(green);
      return elements.some((element) => element.checkVisibility() && isGreen(getComputedStyle(element)));
    }, GREEN);
  }

  async assertAccessible() {
    await this.page.evaluate(AXE);
    const { violations } = await this.page.evaluate("axe.run()");
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${this.page.url()} ${id}: ${nodes[0].html}`),
      [],
    );
  }
}

/** One service and one browser for a file's tests, with the dataset and the model `spring` unless it `isEmpty`. */
export function plant({ isEmpty = false, prepare } = {}) {
  const site = {
    /** A screen that is closed after the test `t`, which fails if the browser has complained. */
    async open(t, address, { service = site.service, ...options } = {}) {
      const screen = await Screen.open(site.browser, service, options);
      t.after(async () => {
        service.setLink("up");
        await screen.page.context().close();
        assert.deepEqual(screen.complaints, []);
      });
      await screen.go(address);
      return screen;
    },
  };
  before(async () => {
    [site.service, site.browser] = await Promise.all([Service.start(), launch()]);
    if (isEmpty) return;
    await upload(site.service, "spring");
    await train(site.service, "spring");
    await prepare?.(site.service);
  });
  after(() => Promise.all([site.browser.close(), site.service.stop()]));
  return site;
}
