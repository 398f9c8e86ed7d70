// Names for the API's types, which `npm run check` generates from openapi.yaml.

import type { components } from "../../../target/console/openapi.js";

export type Api = components["schemas"];
export type Page<T> = { items: T[]; next: string };
export type Child = Node | string | number | false | null | undefined | Child[];
export type Fields = Record<string, string>;
/** `signal` ends a page's timers when the user leaves it. */
export type Visit = { names: string[]; fields: Fields; signal: AbortSignal };

// Lists spell out their items.
type Item<Name extends keyof Api> = Api[Name] extends { items: (infer T)[] } ? T : never;
export type DatasetEntry = Item<"Page_DatasetEntry">;
export type ModelEntry = Item<"Page_ModelEntry">;
export type ScoreEntry = Item<"Page_ScoreEntry">;
export type Relay = Item<"Page_Relay">;
export type StatsRow = Item<"Page_StatsRow">;
export type Alarm = Item<"Page_Alarm">;
export type Capability = Item<"Page_Capability">;
export type ParetoRow = Item<"Page_ParetoRow">;
export type Drift = Item<"Page_Drift">;
export type ChartPoint = Item<"Page_ChartPoint">;
export type Version = Api["Version"] & Partial<Api["TrainingReport"] & Api["AutoReport"]>;
