// Which page each address shows.

import { AuditPage } from "./admin/audit.js";
import { KeysPage } from "./admin/keys.js";
import { RelaysPage } from "./admin/relays.js";
import { WebhookPage, WebhooksPage } from "./admin/webhooks.js";
import { DatasetPage } from "./datasets/dataset.js";
import { DatasetsPage } from "./datasets/list.js";
import { UploadPage } from "./datasets/upload.js";
import { HistoryPage } from "./line/history.js";
import { OverviewPage } from "./line/overview.js";
import { StationPage } from "./line/station.js";
import { TestReportPage } from "./line/test-report.js";
import { UnitPage } from "./line/unit.js";
import { StreamsPage } from "./live/list.js";
import { StreamPage } from "./live/stream.js";
import { ModelsPage } from "./models/list.js";
import { ModelPage } from "./models/model.js";
import { ComparisonPage } from "./training/comparison.js";
import { VersionPage } from "./training/report.js";
import { NewModelPage } from "./training/train.js";

/** @import { Child, Visit } from "../types.js" */

/** Each has its section of the navigation. @type {[RegExp, (visit: Visit) => Child, string][]} */
const PAGES = [
  [/^\/$/, OverviewPage, ""],
  [/^\/datasets$/, DatasetsPage, "datasets"],
  [/^\/upload$/, UploadPage, "datasets"],
  [/^\/datasets\/([^/]+)$/, DatasetPage, "datasets"],
  [/^\/models$/, ModelsPage, "models"],
  [/^\/train$/, NewModelPage, "models"],
  [/^\/models\/([^/]+)\/(\d+)$/, VersionPage, "models"],
  [/^\/models\/([^/]+)\/(\d+)\/comparison$/, ComparisonPage, "models"],
  [/^\/models\/([^/]+)(?:\/([a-z]+))?$/, ModelPage, "models"],
  [/^\/history$/, HistoryPage, "history"],
  [/^\/scores\/([^/]+)$/, TestReportPage, "history"],
  [/^\/units(?:\/([^/]+))?$/, UnitPage, "units"],
  [/^\/station$/, StationPage, "station"],
  [/^\/streams$/, StreamsPage, "streams"],
  [/^\/streams\/([^/]+)$/, StreamPage, "streams"],
  [/^\/webhooks$/, WebhooksPage, "webhooks"],
  [/^\/webhooks\/([^/]+)$/, WebhookPage, "webhooks"],
  [/^\/keys$/, KeysPage, "webhooks"],
  [/^\/relays$/, RelaysPage, "webhooks"],
  [/^\/audit$/, AuditPage, "webhooks"],
];

/** @param {string} address */
export function pageAt(address) {
  for (const [pattern, page] of PAGES) {
    const names = pattern.exec(address)?.slice(1);
    if (names) return { page, names: names.map((name) => decodeURIComponent(name ?? "")) };
  }
  return undefined;
}

/** @param {string} address */
export const sectionOf = (address) => `#/${PAGES.find(([pattern]) => pattern.test(address))?.[2]}`;
