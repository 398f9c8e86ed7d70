// Retraining from the recorded runs: now, or on a schedule.

import { LONG_PATIENCE, call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count, typedName, typedNumber, typedTime } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { may } from "../../base/session.js";
import { Form, Input, NameInput, NumberInput, Select } from "../../ui/forms.js";
import { Answer, Fold, Loaded, Section } from "../../ui/layout.js";
import { Hint, Notice, capitalised } from "../../ui/text.js";

/** @import { Api, ModelVisit, Version } from "../../types.js" */

const PROMOTIONS = [
  ["never", "Waits for a person"],
  ["if_better", "Goes live if it proves better"],
];

/** @param {{ every: number, promote: string }} schedule @param {boolean} isLocked */
function inWords({ every, promote }, isLocked) {
  if (!every) return "The model is not retrained by itself";
  const then =
    promote === "if_better" && !isLocked ? "goes live by itself if it proves better" : "waits for a person";
  return `After every ${count(every, "run")} a version is trained, which ${then}`;
}

/** @param {ModelVisit} visit */
function Retrain({ model: { name }, url }) {
  const draft = useDraft(`retrain ${name}`, { station: "", from: "", to: "", most: "" });
  const unchecked = useData((api) => api.countScores({ model: name, passed: false, marked: false }), [name]);
  const retrain = async () => {
    const { station, from, to, most } = draft.values;
    const [earliest, latest] = [typedTime(from), typedTime(to, { isEnd: true })].map(
      (time) => time && new Date(time).toISOString(),
    );
    const request = { station, from: earliest, to: latest, max_runs: typedNumber(most, "The most runs") };
    /** @type {Version} */
    const { version } = await call("POST", `${url}/retrain`, request, { patience: LONG_PATIENCE });
    draft.clear();
    go(path`#/models/${name}/${version}/comparison`);
  };
  return html`<${Section} title="Retrain now">
    <p>The new version learns the active one's runs, and the recorded runs that are not marked bad. You then see what would change, and decide.</p>
    ${unchecked.data ? html`<${Notice}>Nobody has checked ${count(unchecked.data, "failure")}. <a href=${path`#/models/${name}/review`}>Review the failures</a> first.<//>` : ""}
    <${Form} verb="Retrain" work=${retrain} draft=${draft}>
      <${Fold} title="Only some of the recorded runs" isOpen=${draft.isChanged}>
        <div class="fields">
          <${Input} label="Station" ...${draft.bind("station")} />
          <${Input} label="Recorded from" type="datetime-local" ...${draft.bind("from")} />
          <${Input} label="Recorded until" type="datetime-local" ...${draft.bind("to")} />
          <${NumberInput} label="The most runs" placeholder="500" ...${draft.bind("most")} />
        </div>
      <//>
    <//>
  <//>`;
}

/** @param {ModelVisit & { learning: Api["Learning"] }} props */
function Schedule({ model, url, learning }) {
  const draft = useDraft(`schedule ${model.name}`, {
    every: String(learning.every),
    promote: learning.promote,
  });
  const { every, promote } = draft.values;
  const save = async () => {
    const runs = typedNumber(every, "The number of runs") ?? 0;
    if (!Number.isInteger(runs) || runs < 0) throw new Error("The number of runs must be a whole number");
    /** @type {Api["Learning"]} */
    const saved = await call("PUT", `${url}/learning`, { every: runs, promote });
    draft.clear();
    return `Saved. ${inWords(saved, model.locked)}.`;
  };
  return html`<${Section} title="On a schedule">
    <${Form} verb="Save the schedule" work=${save} draft=${draft}>
      <div class="fields">
        <${NumberInput} label="Retrain after this many runs" hint="0 for never" ...${draft.bind("every")} />
        <${Select} label="The new version" options=${PROMOTIONS} ...${draft.bind("promote")} />
      </div>
      ${
        promote === "if_better" &&
        html`<${Notice}>
        ${
          model.locked
            ? "While the model is locked, each new version still waits for an admin."
            : "The test at the benches will then change without anyone looking. A version goes live only if it catches every unit marked bad that is caught now."
        }
      <//>`
      }
    <//>
  <//>`;
}

/** @param {ModelVisit} visit */
function Collect({ model: { name } }) {
  const draft = useDraft(`collect ${name}`, { dataset: "", mark: "bad", fault: "" });
  const { dataset, mark, fault } = draft.values;
  const add = async () => {
    const target = typedName(dataset, "The dataset's name");
    const request = {
      model: name,
      mark,
      fault: mark === "bad" && fault.trim() ? typedName(fault, "A fault's name") : "",
    };
    await call("POST", path`v1/datasets/${target}/marked-runs`, request, { patience: LONG_PATIENCE });
    draft.clear();
    go(path`#/datasets/${target}`);
  };
  return html`<${Section} title="Collect marked runs in a dataset">
    <${Hint}>Use it to evaluate a version, or as a known fault. A dataset that exists gets the runs that it lacks.<//>
    <${Form} verb="Collect" work=${add} draft=${draft}>
      <div class="fields">
        <${Select} label="Units that were found" options=${["bad", "good"]} ...${draft.bind("mark")} />
        ${mark === "bad" && html`<${NameInput} label="With the fault" placeholder="any" ...${draft.bind("fault")} />`}
        <${NameInput} label="Into the dataset" required ...${draft.bind("dataset")} />
      </div>
    <//>
  <//>`;
}

/** @param {ModelVisit} visit */
export function Learning(visit) {
  const source = useData((api) => api.get(`${visit.url}/learning`), [visit.url], { every: 3000 });
  /** @param {Api["Learning"]} learning */
  const show = (learning) => {
    const waiting = learning.waiting_version;
    return html`
      <${Answer} tone=${waiting ? "warn" : "plain"} headline=${waiting ? `Version ${waiting} waits for a decision` : inWords(learning, visit.model.locked)}>
        <p class="lead">${capitalised(learning.summary)}</p>
        ${waiting > 0 && html`<a class="button primary" href=${path`#/models/${visit.model.name}/${waiting}/comparison`}>See what it would change</a>`}
      <//>
      ${may("admin") && html`<${Retrain} ...${visit} /><${Schedule} ...${visit} learning=${learning} /><${Collect} ...${visit} />`}
    `;
  };
  return html`<${Loaded} source=${source} show=${show} />`;
}
