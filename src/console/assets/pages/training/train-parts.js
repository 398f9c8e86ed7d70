// The parts of the training form that most versions do without.

import { useState } from "../../vendor/hooks.js";
import { ONCE } from "../../base/action.js";
import { html } from "../../base/html.js";
import { Input, NameInput, Select } from "../../ui/forms.js";
import { Table, byId } from "../../ui/layout.js";
import { Hint, sentence } from "../../ui/text.js";
import { DatasetLink } from "../datasets/list.js";
import { Fate, runOf } from "../datasets/suspects.js";
import { TEST_TITLES } from "./test-names.js";

/** @import { Draft } from "../../base/drafts.js" */
/** @import { Api, Child } from "../../types.js" */
/** @import { Values } from "./settings.js" */

/** A choice between two lists of the draft, or neither. @param {Draft<Values>} draft @param {("exclude" | "include" | "skip_tests" | "force_tests")[]} lists @param {string} item */
const eitherList = (draft, lists, item) => ({
  value: lists.find((list) => draft.values[list].includes(item)) ?? "",
  /** @param {string} chosen */
  set(chosen) {
    const others = (/** @type {typeof lists[0]} */ list) =>
      draft.values[list].filter((other) => other !== item);
    draft.set(
      Object.fromEntries(
        lists.map((list) => [list, list === chosen ? [...others(list), item] : others(list)]),
      ),
    );
  },
});

/** @param {{ draft: Draft<Values>, dataset: Api["Dataset"], suspects: Api["SuspectRun"][] }} props */
export function RunChoices({ draft, dataset, suspects }) {
  const [filter, setFilter] = useState("");
  // The order stays while the user chooses.
  const [first] = useState([...draft.values.exclude, ...draft.values.include, ...suspects.map(runOf)]);
  const rows = dataset.trajectories
    .filter(({ id }) => id.toLowerCase().includes(filter.toLowerCase()))
    .sort((a, b) => Number(first.includes(b.id)) - Number(first.includes(a.id)));
  const options = [
    ["", "Training decides"],
    ["exclude", "Leave it out"],
    ["include", "It is known to be good"],
  ];
  /** @type {Record<string, (run: Api["TrajectoryEntry"]) => Child>} */
  const columns = {
    Run: ({ id }) => html`<${DatasetLink} name=${dataset.name} run=${id} />`,
    Use: ({ id }) =>
      html`<${Select} label="Use of run ${id}" isLabelHidden options=${options} ...${eitherList(draft, ["exclude", "include"], id)} />`,
    Note: ({ id }) => {
      const suspect = suspects.find((one) => runOf(one) === id);
      return (
        suspect && html`<${Fate} suspect=${suspect} /><br />${suspect.reason && sentence(suspect.reason)}`
      );
    },
  };
  return html`
    <${Hint}>Leave out the runs of bad units. One that is learnt can hide faults like its own.<//>
    <${Input} label="Only runs whose id has" value=${filter} set=${setFilter} />
    <${Table} rows=${rows} id=${byId} columns=${columns} most=${Math.max(10, first.length)} empty="No run has such an id." />
  `;
}

/** `others` are the datasets besides that of the good runs. @param {{ draft: Draft<Values>, others: string[] }} props */
export function BadRuns({ draft, others }) {
  const { faults } = draft.values;
  /** @param {number} place @param {"name" | "dataset"} field */
  const bind = (place, field) => ({
    value: faults[place][field],
    set: (/** @type {string} */ text) =>
      draft.set({ faults: faults.with(place, { ...faults[place], [field]: text }) }),
  });
  return html`
    <${Hint}>A few bad runs that share a fault let the model look for that fault, and name it.<//>
    ${faults.map(
      (fault, place) =>
        html`<fieldset class="entry">
          <legend>Known fault ${place + 1}</legend>
          <div class="fields">
            <${Select} label="Its runs" options=${others} ...${bind(place, "dataset")} />
            <${NameInput} label="Its name" placeholder=${fault.dataset} ...${bind(place, "name")} />
            <button type="button" ...${ONCE} onClick=${() => draft.set({ faults: faults.toSpliced(place, 1) })}>Remove fault ${place + 1}</button>
          </div>
        </fieldset>`,
    )}
    <p><button type="button" ...${ONCE} onClick=${() => draft.set({ faults: [...faults, { name: "", dataset: "" }] })}>Add a known fault</button></p>
    <${Select} label="Bad runs that it must catch" options=${[["", "None"], ...others]} ...${draft.bind("challenge")}
      hint="They are never learnt. Each version's report says how many of them it catches." />
  `;
}

/** @param {{ draft: Draft<Values>, dataset: Api["Dataset"] }} props */
export function MethodChoices({ draft, dataset }) {
  const switches = [
    ["", "Training decides"],
    ["skip_tests", "Off"],
    ["force_tests", "On"],
  ];
  return html`
    <div class="fields">
      <${Select} label="Shaft's speed, for vibration" options=${[["", "None"], ...dataset.inputs, ...dataset.conditions]} ...${draft.bind("speed")} />
      <${Select} label="Method" options=${[
        ["auto", "auto, the usual one"],
        ["chi2", "chi2, for known noise"],
      ]} ...${draft.bind("method")} />
    </div>
    <fieldset>
      <legend>Tests</legend>
      <div class="fields">
        ${Object.entries(TEST_TITLES).map(
          ([test, title]) =>
            html`<${Select} label=${title} hint=${html`<code>${test}</code>`} options=${switches} ...${eitherList(draft, ["skip_tests", "force_tests"], test)} />`,
        )}
      </div>
    </fieldset>
  `;
}
