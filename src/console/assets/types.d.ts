// Names for the API's types, which `npm run check` generates from openapi.yaml.

import type { ComponentChildren } from "preact";
import type { components } from "../../../target/console/openapi.js";

export type Api = components["schemas"];
export type Page<T> = { items: T[]; next: string };
export type Child = ComponentChildren;
export type Fields = Record<string, string>;
/** A list stands for an option that is repeated. */
export type Query = Record<string, string | string[] | number | boolean | undefined>;
/** What a page gets from its address: the names in the path, and the query. */
export type Visit = { names: string[]; fields: Fields };
/** Only `pass` is green. */
export type Tone = "pass" | "fail" | "warn" | "plain";

export type Point = (number | null)[];
export type Range = [number, number];
export type Series = {
  ink: string;
  shape: Api["PlotShape"];
  points: Point[];
  /** What the readout calls it. */
  name?: string;
  thinned?: boolean;
};

// Lists spell out their items.
type Item<Name extends keyof Api> = Api[Name] extends { items: (infer T)[] } ? T : never;
export type Alarm = Item<"Page_Alarm">;
export type AuditEntry = Item<"Page_AuditEntry">;
export type Capability = Item<"Page_Capability">;
export type ChartPoint = Item<"Page_ChartPoint">;
export type ColumnEntry = Item<"Page_ColumnEntry">;
export type DatasetEntry = Item<"Page_DatasetEntry">;
export type Delivery = Item<"Page_Delivery">;
export type Drift = Item<"Page_Drift">;
export type Key = Item<"Page_Key">;
export type ModelEntry = Item<"Page_ModelEntry">;
export type ParetoRow = Item<"Page_ParetoRow">;
export type Relay = Item<"Page_Relay">;
export type ScoreEntry = Item<"Page_ScoreEntry">;
export type StationCheck = Item<"Page_StationCheck">;
export type StatsRow = Item<"Page_StatsRow">;
export type Stream = Item<"Page_Stream">;
export type Webhook = Item<"Page_Webhook">;

export type Version = Api["Version"] & Partial<Api["TrainingReport"] & Api["AutoReport"]>;
export type Model = ModelEntry & { versions: Version[] };
/** What each page of one model gets. */
export type ModelVisit = { model: Model; url: string; fields: Fields };
