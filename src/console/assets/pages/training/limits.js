// The fixed limits of a version that is to be trained. What is in the list is trained with: there is no step of adding.

import { useState } from "../../vendor/hooks.js";
import { ONCE } from "../../base/action.js";
import { path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { besides, count, someOf } from "../../base/format.js";
import { html } from "../../base/html.js";
import { Input, NumberInput, Select } from "../../ui/forms.js";
import { extent } from "../../ui/scale.js";
import { Failure, Hint } from "../../ui/text.js";
import { TYPING_MILLISECONDS } from "../datasets/read-options.js";
import { LimitChart } from "./limit-chart.js";
import { limitRow, typedLimits } from "./limit-rows.js";
import { MEASURES } from "./limit-words.js";

/** @import { Api, DatasetEntry } from "../../types.js" */
/** @import { LimitRow } from "./limit-rows.js" */

/** @param {{ trial: Api["LimitTrial"], place: number, limit: Api["FixedLimit"] }} props */
function Measured({ trial, place, limit }) {
  const all = trial.runs.map((run) => run.measurements[place]);
  const values = all.filter(({ measured }) => measured).map(({ value }) => value);
  const ends = values.every((value) => value === values[0]) ? [values[0]] : extent(values);
  const [broken, unmeasured] = [all.filter(({ passed }) => !passed).length, all.length - values.length];
  return html`<p class=${broken ? "notice" : "muted"}>
    ${values.length > 0 && `The good runs measure ${ends.map((end) => besides(end, [limit.low, limit.high, ...ends])).join(" to ")}. `}
    ${unmeasured > 0 && `In ${count(unmeasured, "run")} it cannot be measured, as when a run does not cover the window, and that breaks it. `}
    ${broken ? `${broken} of ${all.length} break this limit.` : "None breaks this limit."}
  </p>`;
}

/** @param {{ row: LimitRow, dataset: DatasetEntry, set: (changes: Partial<LimitRow>) => void }} props */
function LimitFields({ row, dataset, set }) {
  /** @param {keyof LimitRow} name */
  const bind = (name) => ({ value: row[name], set: (/** @type {string} */ text) => set({ [name]: text }) });
  const speeds = [...dataset.inputs, ...dataset.conditions].map((name) => [name, `Orders of ${name}`]);
  return html`<div class="fields">
    <${Select} label="Measure" options=${Object.entries(MEASURES)} ...${bind("measure")} />
    ${(row.measure !== "duration" || row.channel) && html`<${Select} label="Signal" options=${[...dataset.channels, ...dataset.inputs]} ...${bind("channel")} />`}
    <${NumberInput} label="From" placeholder="the start" ...${bind("from")} />
    <${NumberInput} label="Until" placeholder="the end" ...${bind("to")} />
    ${
      row.measure === "band_rms" &&
      html`
      <${NumberInput} label="Band from" ...${bind("bandLow")} />
      <${NumberInput} label="Band until" ...${bind("bandHigh")} />
      <${Select} label="Band in" options=${[["", "Hertz"], ...speeds]} ...${bind("speed")} />
    `
    }
    <${NumberInput} label="At least" ...${bind("low")} />
    <${NumberInput} label="At most" ...${bind("high")} />
    <${Input} label="Name of the limit" placeholder="optional" ...${bind("name")} />
  </div>`;
}

/** @param {{ dataset: DatasetEntry, value: LimitRow[], set: (rows: LimitRow[]) => void }} props */
export function LimitEditor({ dataset, value: rows, set }) {
  const url = path`v1/datasets/${dataset.name}`;
  const signals = [...dataset.channels, ...dataset.inputs];
  const [chosen, choose] = useState(0);
  const selected = Math.min(chosen, rows.length - 1);
  const shown = signals.includes(rows[selected]?.channel) ? rows[selected] : undefined;
  const tried = useData(
    async (api) => {
      const limits = typedLimits(rows);
      return limits.length
        ? {
            limits,
            trial: /** @type {Api["LimitTrial"]} */ (await api.post(`${url}/try-limits`, { limits })),
          }
        : undefined;
    },
    [url, JSON.stringify(rows)],
    { isFixed: true, delay: TYPING_MILLISECONDS, patience: 60_000 },
  );

  /** @param {number} place @param {Partial<LimitRow>} changes */
  const change = (place, changes) => set(rows.with(place, { ...rows[place], ...changes }));
  /** @param {Partial<LimitRow>} changes */
  const add = (changes = {}) => {
    set([...rows, { ...limitRow({ channel: shown?.channel ?? signals[0] }), ...changes }]);
    choose(rows.length);
  };
  /** @param {Partial<LimitRow>} changes */
  const draw = (changes) => (shown ? change(selected, changes) : add(changes));
  /** @param {LimitRow} row @param {number} place */
  const entry = (row, place) =>
    html`<fieldset class="entry ${place === selected ? "selected" : ""}" onFocusIn=${() => choose(place)} onPointerDown=${() => choose(place)}>
      <legend>Limit ${place + 1}</legend>
      <${LimitFields} row=${row} dataset=${dataset} set=${(/** @type {Partial<LimitRow>} */ changes) => change(place, changes)} />
      ${tried.data && html`<${Measured} trial=${tried.data.trial} limit=${tried.data.limits[place]} place=${place} />`}
      <button type="button" ...${ONCE} onClick=${() => set(rows.toSpliced(place, 1))}>Remove limit ${place + 1}</button>
    </fieldset>`;
  const failing = tried.data?.trial.runs.filter(({ passed }) => !passed).map(({ id }) => id);
  return html`
    <${Hint}>A unit that breaks a fixed limit fails, however usual it looks. Drag a box on the curves, or add a limit and type it.<//>
    <${LimitChart} url=${url} channel=${shown?.channel ?? signals[0]} row=${shown} draw=${draw} />
    ${rows.map(entry)}
    <${Failure} error=${tried.error} />
    ${
      failing &&
      html`<p role="status">
      <strong>${failing.length} of ${count(dataset.runs, "good run")} would fail.</strong> ${failing.length > 0 && `They are ${someOf(failing)}.`}
    </p>`
    }
    <p><button type="button" ...${ONCE} onClick=${() => add()}>Add a limit</button></p>
  `;
}
