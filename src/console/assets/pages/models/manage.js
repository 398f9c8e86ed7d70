// Locking, importing and deleting, and who has changed what.

import { call } from "../../base/api.js";
import { useDraft } from "../../base/drafts.js";
import { count } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { session } from "../../base/session.js";
import { Confirm, Input } from "../../ui/forms.js";
import { Answer, Fold, Section } from "../../ui/layout.js";
import { Notice } from "../../ui/text.js";
import { AuditList } from "../admin/audit.js";
import { Import } from "./import.js";

/** @import { ModelVisit } from "../../types.js" */

const EFFECTS = [
  "A bench cannot ask for another version or another share of false alarms, or send a part of a run.",
  "No version goes live by itself. Activating one takes a note, and another admin than the one who trained it.",
  "Only an admin can change someone else's mark, and the model cannot be deleted.",
  "Unlocking takes another admin than the one who locked.",
];

/** @param {ModelVisit} visit */
function Lock({ model: { name, locked, locked_by }, url }) {
  const draft = useDraft(`lock ${name}`, { note: "" });
  const toggle = async () => {
    await call("PUT", `${url}/lock`, { locked: !locked, note: draft.values.note });
    draft.clear();
  };
  const verb = locked ? "Unlock" : "Lock";
  const effects = html`<ul>${EFFECTS.map((effect) => html`<li>${effect}</li>`)}</ul>`;
  return html`<${Answer} tone="plain" headline=${locked ? `Locked${locked_by && ` by ${locked_by}`}` : "Not locked"}>
    <p>${locked ? "While it is locked:" : "Lock a model once its test is approved. Then:"}</p>
    ${effects}
    ${
      locked && locked_by === session.name
        ? html`<${Notice}>You have locked it, so another admin must unlock it.<//>`
        : html`<${Confirm} key=${verb} label=${verb} question="${verb} ${name}?" verb="${verb} the model" work=${toggle}>
          <p>${locked ? "These rules end:" : "From now on:"}</p>
          ${effects}
          ${!session.name && html`<${Notice}>This service has no keys, so there is no other admin. Unlocking will take an admin's key.<//>`}
          <${Input} label="Note for the audit list" class="long" ...${draft.bind("note")} />
        <//>`
    }
  <//>`;
}

/** @param {ModelVisit} visit */
export function Manage(visit) {
  const { name, locked, versions, active_version } = visit.model;
  const remove = async () => {
    await call("DELETE", visit.url);
    go("#/models");
  };
  return html`
    <${Lock} ...${visit} />
    <${Section} title="Who changed what"><${AuditList} subject=${name} /><//>
    <section class="card"><${Fold} title="Import a model file as the next version"><${Import} model=${name} /><//></section>
    ${
      !locked &&
      html`<${Confirm} label="Delete this model" question="Delete the model ${name}?" verb="Delete the model" isDangerous work=${remove}>
      <p>Its ${count(versions.length, "version")} cannot be brought back. Its scores stay.</p>
      ${active_version > 0 && html`<p><strong>Benches that use it will get an error for every unit.</strong></p>`}
    <//>`
    }
  `;
}
