// Training a first version, or the next. Only a model's first version goes live by itself.

import { useState } from "../../vendor/hooks.js";
import { Reader, call, path, query, unlessGone } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count, hyphenated, typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { Form, NameInput, NumberInput, Select } from "../../ui/forms.js";
import { Fold, Loaded, Section, Title } from "../../ui/layout.js";
import { AdminsOnly } from "../../ui/roles.js";
import { Failure, Hint, Notice } from "../../ui/text.js";
import { useDatasets } from "../datasets/list.js";
import { isTrainedOn } from "../datasets/suspects.js";
import { Differences } from "./differences.js";
import { LimitEditor } from "./limits.js";
import { formValues, trainingRequest, typedSettings } from "./settings.js";
import { BadRuns, MethodChoices, RunChoices } from "./train-parts.js";

/** @import { Draft } from "../../base/drafts.js" */
/** @import { Api, DatasetEntry, ModelEntry, ModelVisit, Version, Visit } from "../../types.js" */
/** @import { Values } from "./settings.js" */

/** @param {string} title @param {unknown[]} items */
const counted = (title, items) => (items.length ? `${title} (${items.length})` : title);

/** @param {{ draft: Draft<Values>, dataset: Api["Dataset"], datasets: DatasetEntry[], base?: Version }} props */
function Options({ draft, dataset, datasets, base }) {
  const { limits, exclude, include, faults, challenge } = draft.values;
  const others = datasets.map(({ name }) => name).filter((name) => name !== dataset.name);
  const suspects = (base && isTrainedOn(base, dataset) && base.suspect_runs) || [];
  return html`
    <${Fold} title=${counted("Fixed limits", limits)} isOpen=${limits.length > 0}>
      <${LimitEditor} dataset=${dataset} ...${draft.bind("limits")} />
    <//>
    <${Fold} title=${counted("Runs to leave out or to keep", [...exclude, ...include])} isOpen=${exclude.length + suspects.length > 0}>
      <${RunChoices} draft=${draft} dataset=${dataset} suspects=${suspects} />
    <//>
    <${Fold} title=${counted("Known faults and other bad runs", faults)} isOpen=${faults.length > 0 || challenge !== ""}>
      <${BadRuns} draft=${draft} others=${others} />
    <//>
    <${Fold} title="Vibration, method and tests"><${MethodChoices} draft=${draft} dataset=${dataset} /><//>
  `;
}

/** @param {{ values: Values, dataset: Api["Dataset"], base: Version }} props */
function Changes({ values, dataset, base }) {
  try {
    const after = typedSettings(values, dataset, base);
    return html`<${Differences} before=${base} after=${after} titles=${[`Version ${base.version}`, "The new version"]} />`;
  } catch (error) {
    return html`<${Hint}>${/** @type {Error} */ (error).message}.<//>`;
  }
}

/** @param {{ datasets: DatasetEntry[], base?: Version, wanted?: string, from?: string, taken?: string[] }} props */
function TrainingForm({ datasets, base, wanted, from, taken = [] }) {
  const present = {
    ...formValues(base, datasets),
    ...(wanted && { dataset: wanted }),
    ...(wanted && !base && { name: wanted }),
  };
  const draft = useDraft(`train ${base?.name ?? ""} ${from ?? ""} ${wanted ?? ""}`, present);
  const { values } = draft;
  /** @param {Reader} api @returns {Promise<Api["Dataset"]>} */
  const loadDataset = (api) => api.get(path`v1/datasets/${values.dataset}`);
  const dataset = useData(async (api) => (values.dataset ? loadDataset(api) : undefined), [values.dataset]);
  if (!datasets.length) return html`<${Notice}>First <a href="#/upload">upload good runs</a>.<//>`;

  const train = async () => {
    const [api, name] = [new Reader(), typedName(values.name, "The model's name")];
    if (!values.dataset) throw new Error("Choose the good runs");
    const request = trainingRequest(typedSettings(values, await loadDataset(api), base));
    /** @type {ModelEntry | undefined} */
    const model = await api.get(path`v1/models/${name}`).catch(unlessGone);
    if (model && !base) throw new Error(`There is a model \`${name}\` already. Choose another name`);
    /** @type {Version} */
    const { version } = await call("POST", "v1/models", { ...request, name, activate: !base });
    draft.clear();
    go(path`#/models/${name}/${version}`);
  };
  const name = hyphenated(values.name);
  const choices = datasets.map((one) => [one.name, `${one.name} (${count(one.runs, "run")})`]);
  return html`<${Form} verb="Train" work=${train} draft=${draft} isDeliberate>
    <${Section} title=${base ? `Settings, beginning with those of version ${base.version}` : "Settings"}>
      <div class="fields">
        ${!base && html`<${NameInput} label="Name of the model" hint="Benches ask for it by this name" required ...${draft.bind("name")} />`}
        <${Select} label="Good runs" options=${choices} ...${draft.bind("dataset")} />
        <${NumberInput} label="Good units that may fail, in %" hint="A smaller share lets more small faults pass" ...${draft.bind("percent")} />
      </div>
      ${
        taken.includes(name) &&
        html`<${Notice}>
        There is a model ${name}. Choose another name, or <a href=${path`#/models/${name}/train` + query({ dataset: values.dataset })}>train its next version</a>.
      <//>`
      }
      ${base && !values.dataset && html`<${Notice}>The dataset ${base.dataset} that version ${base.version} learnt from is not here. Choose the good runs.<//>`}
      <${Failure} error=${dataset.error} />
      ${dataset.data && html`<${Options} key=${values.dataset} draft=${draft} dataset=${dataset.data} datasets=${datasets} base=${base} />`}
    <//>
    ${base && dataset.data && html`<${Section} title="What differs"><${Changes} values=${values} dataset=${dataset.data} base=${base} /><//>`}
    <p>${base ? "Training changes nothing at the benches. You see the new version's report first, and then decide." : "The model can score as soon as it is trained."}</p>
  <//>`;
}

/** @param {Visit} visit */
export function NewModelPage({ fields }) {
  const models = useData((api) => /** @type {Promise<ModelEntry[]>} */ (api.all("v1/models")), []);
  /** @param {DatasetEntry[]} datasets */
  const show = (datasets) =>
    html`<${TrainingForm} datasets=${datasets} wanted=${fields.dataset} taken=${models.data?.map(({ name }) => name)} />`;
  const datasets = useDatasets();
  return html`<${Title} text="New model" /><${AdminsOnly}><${Loaded} source=${datasets} show=${show} /><//>`;
}

/** @param {ModelVisit} visit */
export function NextVersion({ model, url, fields }) {
  // It stays the same while the user works, even if another version becomes active.
  const [usual] = useState(model.active_version || model.versions.at(-1)?.version || model.latest_version);
  const number = fields.from ?? usual;
  const source = useData(
    (api) =>
      /** @type {Promise<[Version, DatasetEntry[]]>} */ (
        Promise.all([api.get(url + path`/versions/${number}`), api.all("v1/datasets")])
      ),
    [number],
  );
  /** @param {[Version, DatasetEntry[]]} loaded */
  const show = ([base, datasets]) =>
    html`<${TrainingForm} datasets=${datasets} base=${base} wanted=${fields.dataset} from=${fields.from} />`;
  return html`<${AdminsOnly}><${Loaded} source=${source} show=${show} /><//>`;
}
