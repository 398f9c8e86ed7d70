// What would change if a version became the active one. This is the only page that activates.

import { LONG_PATIENCE, Reader, call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { someOf } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { may, session } from "../../base/session.js";
import { Form, Input } from "../../ui/forms.js";
import { Answer, Facts, Loaded, Section, Title } from "../../ui/layout.js";
import { Notice, Warnings, capitalised, sentence } from "../../ui/text.js";
import { Differences, settingsInWords } from "./differences.js";
import { Replay } from "./replay.js";
import { useVersion } from "./report.js";
import { ComparedSensitivity } from "./sensitivity.js";
import { Status, Unfinished, reportAddress } from "./status.js";

/** @import { Api, Model, Version, Visit } from "../../types.js" */
/** @typedef {{ model: Model, version: Version, url: string }} Props `url` is the model's. */

/** Runs whose rate is off by up to this share are still judged. */
const SIMILAR_RATE = 0.05;
/** These bear on a switch, while the others are about the version alone. */
const OF_SWITCH =
  /^(records_|training_runs_|fault_runs_|runs_excluded|unchecked_failures|challenge_missed|not_activated|sensitivity_lost|good_runs_out)/;

/** Why benches that suit the version `old` would get no verdict from `coming`. @param {Version} old @param {Version} coming */
function misfit(old, coming) {
  /** @param {Version} version */
  const needs = ({ channels, inputs, conditions }) => [...channels, ...inputs, ...conditions];
  const lacking = needs(coming).filter((name) => !needs(old).includes(name));
  if (lacking.length) return `It needs ${someOf(lacking)}, which version ${old.version} does not.`;
  return Math.abs(coming.dt / old.dt - 1) > SIMILAR_RATE ? "It was trained at another sampling rate." : "";
}

/** Without a run to go by, there is no advice. @param {{ comparison: Api["Comparison"], isFit: boolean }} props */
function Advice({ comparison: { better, summary, runs, versions, version, with: other }, isFit }) {
  if (!runs.length && !versions[0].challenge) {
    return html`<${Answer} tone="warn" headline="No recorded run tells them apart">
      <p class="lead">Neither version has been tried on a unit that is new to both. Go by the settings and the smallest faults below, or evaluate both on runs that you have kept back.</p>
    <//>`;
  }
  const [caught, caughtNow] = versions.map((tally) => tally.marked_bad_caught + tally.challenge_caught);
  const doubt =
    caught > caughtNow
      ? `Version ${version} catches more bad units, so weigh this`
      : `Stay with version ${other}`;
  const headline = better ? `Version ${version} does better` : doubt;
  return html`<${Answer} tone=${better && isFit ? "pass" : "warn"} headline=${headline}><p class="lead">${capitalised(summary)}</p><//>`;
}

/** @param {Props & { areChangesShown: boolean }} props */
function Activation({ model, version, url, areChangesShown }) {
  const draft = useDraft(`activate ${model.name} ${version.version}`, { note: "" });
  if (!may("admin")) return html`<${Notice}>An admin can activate this version.<//>`;
  if (model.locked && version.trained_by === session.name)
    return html`<${Notice}>The model is locked, and your key trained or imported this version. Another admin must activate it on this page.<//>`;
  const activate = async () => {
    if (!areChangesShown)
      throw new Error("What would change is not known yet. Wait for the comparison above");
    /** @type {Model} */
    const latest = await new Reader().get(url);
    if (latest.active_version !== model.active_version)
      throw new Error("Someone has just changed the active version. Look at the comparison again");
    await call("PUT", `${url}/active`, { version: version.version, note: draft.values.note });
    draft.clear();
    go(path`#/models/${model.name}`);
  };
  return html`<${Section} title="Activate">
    <${Form} verb="Activate version ${version.version}" work=${activate} isDeliberate>
      <p>From then on, version ${version.version} judges every unit of ${model.name}, at all benches and relays.</p>
      <${Input} label="Why it is trusted" class="long" required=${model.locked} ...${draft.bind("note")}
        hint=${model.locked ? "The model is locked, so this is needed. The validation report shows it." : "Optional. The validation report shows it."} />
    <//>
  <//>`;
}

/** @param {Props} props */
function Switch({ model, version, url }) {
  const other = version.active ? version.retrained_from : model.active_version;
  const before = useData(
    async (api) => (other ? /** @type {Version} */ (await api.get(`${url}/versions/${other}`)) : null),
    [other],
  );
  const compared = useData(
    async (api) =>
      other
        ? /** @type {Api["Comparison"]} */ (
            await api.get(`${url}/versions/${version.version}/comparison`, { with: other })
          )
        : null,
    [other],
    { patience: LONG_PATIENCE, isFixed: true },
  );
  const { fitness, warnings = [] } = version;
  const change = before.data && !version.active && misfit(before.data, version);
  /** @param {Api["Comparison"]} comparison */
  const advice = (comparison) =>
    html`<${Advice} comparison=${comparison} isFit=${fitness?.level === "fit" && !change} />`;
  /** @param {Version | null} old */
  const settings = (old) =>
    old
      ? html`<${Differences} before=${old} after=${version} titles=${[`Version ${other}`, `Version ${version.version}`]} />`
      : html`<${Facts} entries=${settingsInWords(version)} />`;

  const isShown = before.data !== undefined && (compared.data !== undefined || compared.error);
  return html`
    ${version.active && html`<${Notice}>This is the active version.<//>`}
    ${
      change &&
      html`<${Answer} tone="fail" headline="It may not be able to read what the benches send">
      <p class="lead">${change} A bench that does not change with it will get an error for every unit.</p>
    <//>`
    }
    ${other > 0 ? html`<${Loaded} source=${compared} show=${advice} />` : !version.active && html`<${Notice}>No version is active, so ${model.name} scores nothing at present.<//>`}
    <${Section} title=${other ? "What changes" : "Settings"}>
      <${Loaded} source=${before} show=${settings} />
      <p><${Status} version=${version} /> ${fitness && sentence(fitness.summary)} <a href=${reportAddress(version)}>Read its report</a>.</p>
      <${Warnings} list=${warnings.filter(({ code }) => OF_SWITCH.test(code))} />
    <//>
    ${compared.data && html`<${Replay} comparison=${compared.data} /><${ComparedSensitivity} comparison=${compared.data} />`}
    ${!version.active && html`<${Activation} model=${model} version=${version} url=${url} areChangesShown=${isShown} />`}
  `;
}

/** @param {Visit} visit */
export function ComparisonPage({ names: [name, number] }) {
  const url = path`v1/models/${name}`;
  const version = useVersion(`${url}/versions/${number}`);
  // Not polled: the version that is compared with must not change unseen under the button.
  const model = useData((api) => /** @type {Promise<Model>} */ (api.get(url)), [url, version.data?.active]);
  /** @param {Version} shown */
  const show = (shown) => {
    if (shown.status !== "ready") return html`<${Unfinished} version=${shown} />`;
    return html`<${Loaded} source=${model} show=${(/** @type {Model} */ loaded) => html`<${Switch} model=${loaded} version=${shown} url=${url} />`} />`;
  };
  return html`
    <${Title} text="Switch ${name} to version ${number}?"><a href=${path`#/models/${name}`}>All versions of ${name}</a><//>
    <${Loaded} source=${version} show=${show} />
  `;
}
