import { useEffect, useState } from "../../vendor/hooks.js";
import { call, nameList, path, query } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { count, whole } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { may } from "../../base/session.js";
import { Confirm, Input, Select } from "../../ui/forms.js";
import { Fold, Loaded, Section, Table, Title, byId, byName } from "../../ui/layout.js";
import { Plot } from "../../ui/plot.js";
import { Badge, Failure, Hint, Notice, sentence } from "../../ui/text.js";
import { Append } from "./append.js";
import { DatasetLink } from "./list.js";
import { Flaws, Reading, Size, readings, withUnit } from "./reading.js";
import { Fate, latestTrainedOn, runOf } from "./suspects.js";

/** @import { Api, Child, Version, Visit } from "../../types.js" */
/** @typedef {{ dataset: Api["Dataset"], url: string, run?: string }} Props `run` is the one that is looked at. */

const FIRST_SIGNALS = 6;

/** @param {Props} props */
function Curves({ dataset, url, run }) {
  const [signal, setSignal] = useState("");
  const names = [...dataset.channels, ...dataset.inputs];
  const options = { channels: nameList(signal ? [signal] : names.slice(0, FIRST_SIGNALS)), run };
  const several = names.length > FIRST_SIGNALS ? `The first ${FIRST_SIGNALS} of ${names.length}` : "All";
  return html`<${Section} title=${run ? `Run ${run} among the others` : "The runs"}>
    ${names.length > 1 && html`<${Select} label="Signals to show" options=${[["", several], ...names]} value=${signal} set=${setSignal} />`}
    <${Plot} url="${url}/plot.json" options=${options} revision=${dataset.runs} height=${signal || names.length < 3 ? 300 : 200} />
  <//>`;
}

/** @param {Props} props */
function Signals({ dataset, url }) {
  const quality = useData((api) => api.all(`${url}/quality`), [url, dataset.runs, dataset.samples], {
    isFixed: true,
    patience: 60_000,
  });
  /** @type {Record<string, (signal: Api["Quality"]) => Child>} */
  const columns = {
    Signal: withUnit,
    Role: (signal) => (signal.is_input ? "Input" : "Measured"),
    Readings: readings,
    Quality: (signal) => html`<${Flaws} signal=${signal} />`,
  };
  /** @param {Api["Quality"][]} rows */
  const show = (rows) => html`<${Table} rows=${rows} id=${byName} columns=${columns} most=${20} />`;
  return html`<${Section} title="Signals"><${Loaded} source=${quality} show=${show} /><//>`;
}

/** @param {Props & { version?: Version | null }} props */
function Runs({ dataset, url, version }) {
  const [filter, setFilter] = useState("");
  const suspects = new Map(version?.suspect_runs?.toReversed().map((suspect) => [runOf(suspect), suspect]));
  /** @param {Api["TrajectoryEntry"]} run */
  const isOdd = (run) => Number(suspects.has(run.id) || Boolean(run.duplicate_of));
  const rows = dataset.trajectories
    .filter(({ id }) => id.toLowerCase().includes(filter.toLowerCase()))
    .sort((a, b) => isOdd(b) - isOdd(a));
  /** @param {Api["TrajectoryEntry"]} run */
  const note = ({ id, duplicate_of }) => {
    const suspect = suspects.get(id);
    return html`
      ${duplicate_of && html`<${Badge} tone="warn">Same as ${duplicate_of}<//> `}
      ${suspect && html`<${Fate} suspect=${suspect} /><br />${suspect.reason && sentence(suspect.reason)}`}
    `;
  };
  /** @param {Api["TrajectoryEntry"]} run */
  const removal = ({ id }) =>
    html`<${Confirm} label="Remove" question="Remove run ${id}?" verb="Remove the run" isDangerous
      work=${() => call("DELETE", url + path`/trajectories/${id}`)}>
      <p>This cannot be undone. Versions that have learnt it stay as they are.</p>
    <//>`;
  /** @type {Record<string, false | ((run: Api["TrajectoryEntry"]) => Child)>} */
  const columns = {
    Run: ({ id }) => html`<${DatasetLink} name=${dataset.name} run=${id} />`,
    Samples: ({ samples }) => whole(samples),
    Note: note,
    Action: may("admin") && removal,
  };
  return html`<${Section} title=${count(dataset.runs, "run")}>
    ${version && suspects.size > 0 && html`<${Hint}>The suspects are those of <a href=${path`#/models/${version.name}/${version.version}`}>${version.name} v${version.version}</a>.<//>`}
    ${dataset.runs > 10 && html`<${Input} label="Only runs whose id has" value=${filter} set=${setFilter} />`}
    <${Table} rows=${rows} id=${byId} columns=${columns} most=${10} empty="No run has such an id." />
  <//>`;
}

/** @param {Props} props */
function Dataset({ dataset, url, run }) {
  const trained = useData((api) => latestTrainedOn(api, dataset), [dataset.created_at], { isFixed: true });
  const isThere = dataset.trajectories.some(({ id }) => id === run);
  const remove = async () => {
    await call("DELETE", url);
    go("#/datasets");
  };
  return html`
    <section class="card">
      <${Size} dataset=${dataset} />
      <${Fold} title="How the latest files were read" isOpen=${dataset.warnings.length > 0}><${Reading} dataset=${dataset} /><//>
    </section>
    ${run && !isThere && html`<${Notice}>Run ${run} is not in the dataset any more.<//>`}
    <${Curves} dataset=${dataset} url=${url} run=${isThere ? run : undefined} />
    <${Signals} dataset=${dataset} url=${url} />
    <${Failure} error=${trained.error}>Suspect runs are therefore not marked.<//>
    <${Runs} dataset=${dataset} url=${url} version=${trained.data} />
    ${
      may("admin") &&
      html`
      <${Section} title="Add runs"><${Append} dataset=${dataset} url=${url} /><//>
      <${Confirm} label="Delete this dataset" question="Delete the dataset ${dataset.name}?" verb="Delete the dataset" isDangerous work=${remove}>
        <p>Its ${count(dataset.runs, "run")} cannot be brought back. Models that were trained on it go on scoring, but retraining them will lack these runs.</p>
      <//>
    `
    }
  `;
}

/** @param {Visit} visit */
export function DatasetPage({ names: [name], fields: { run } }) {
  const url = path`v1/datasets/${name}`;
  const source = useData((api) => api.get(url), [url]);
  useEffect(() => {
    if (run) scrollTo(0, 0);
  }, [run]);
  /** @param {Api["Dataset"]} dataset */
  const show = (dataset) => html`<${Dataset} dataset=${dataset} url=${url} run=${run} />`;
  return html`
    <${Title} text="Dataset ${name}">
      ${may("admin") && source.data && html`<a class="button primary" href="#/train${query({ dataset: name })}">Train a model on these runs</a>`}
    <//>
    <${Loaded} source=${source} show=${show} />
  `;
}
