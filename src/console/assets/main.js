// Shows the page that the address names.

import { Refusal, call, get, may, session } from "./api.js";
import { datasetPage, datasetsPage } from "./datasets.js";
import { button, failure, fill, h, link, muted } from "./dom.js";
import { historyPage } from "./history.js";
import { modelPage } from "./model.js";
import { modelsPage } from "./models.js";
import { overviewPage } from "./overview.js";
import { comparisonPage } from "./replay.js";
import { reviewPage } from "./review.js";
import { scorePage } from "./score.js";
import { signInPage } from "./sign-in.js";
import { stationPage } from "./station.js";
import { streamPage } from "./stream.js";
import { streamsPage } from "./streams.js";
import { versionPage } from "./version.js";
import { webhookPage, webhooksPage } from "./webhooks.js";

/** @import { Child, Visit } from "./types.js" */

/** @type {[RegExp, (visit: Visit) => Promise<Child>][]} */
const PAGES = [
  [/^\/?$/, overviewPage],
  [/^\/datasets$/, datasetsPage],
  [/^\/datasets\/([^/]+)$/, datasetPage],
  [/^\/models$/, modelsPage],
  [/^\/models\/([^/]+)$/, modelPage],
  [/^\/models\/([^/]+)\/(\d+)$/, versionPage],
  [/^\/models\/([^/]+)\/(\d+)\/comparison$/, comparisonPage],
  [/^\/models\/([^/]+)\/review$/, reviewPage],
  [/^\/scores\/([^/]+)$/, scorePage],
  [/^\/history$/, historyPage],
  [/^\/station$/, stationPage],
  [/^\/streams$/, streamsPage],
  [/^\/streams\/([^/]+)$/, streamPage],
  [/^\/webhooks$/, webhooksPage],
  [/^\/webhooks\/([^/]+)$/, webhookPage],
];

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const account = /** @type {HTMLElement} */ (document.querySelector("#account"));
const adminLink = /** @type {HTMLElement} */ (document.querySelector("nav [href='#/webhooks']"));
let current = new AbortController();
/** On arrival, Tab should begin with the navigation. */
let isFirst = true;

/** @param {string} address @param {string} search @param {AbortSignal} signal */
async function content(address, search, signal) {
  Object.assign(session, await get("v1/session"));
  const signOut = () => call("DELETE", "v1/session").then(show);
  fill(account, session.name && [`${session.name} (${session.role})`, button("Sign out", h("div"), signOut)]);
  adminLink.hidden = !may("admin");
  if (!session.role) return signInPage(show);
  for (const [pattern, page] of PAGES) {
    const names = pattern.exec(address)?.slice(1).map(decodeURIComponent);
    if (names) return page({ names, fields: Object.fromEntries(new URLSearchParams(search)), signal });
  }
  throw new Refusal(404, "There is no such page.");
}

async function show() {
  current.abort();
  const { signal } = (current = new AbortController());
  const [address, search] = location.hash.slice(1).split("?");
  const tab = `#/${address.split("/")[1] ?? ""}`.replace("scores", "history");
  document
    .querySelectorAll("nav a")
    .forEach((own) => (own.ariaCurrent = own.getAttribute("href") === tab ? "page" : null));
  main.ariaBusy = "true";
  const page = await content(address, search, signal).catch((error) => [
    h("h1", {}, "This page cannot be shown"),
    failure(error),
    muted(link("#/", "Back to the overview")),
  ]);
  if (signal.aborted) return;
  fill(main, page);
  main.ariaBusy = "false";
  document.title = `${main.querySelector("h1")?.textContent} · Plumbline`;
  const wanted = main.querySelector("input[autofocus]");
  if (wanted instanceof HTMLElement) wanted.focus();
  else if (!isFirst) main.focus();
  isFirst = false;
  scrollTo(0, 0);
}

addEventListener("hashchange", show);
show();
