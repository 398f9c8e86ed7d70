// Who changed what.

import { useState } from "../../vendor/hooks.js";
import { query } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { Button, Form, Input } from "../../ui/forms.js";
import { Loaded, Table, byId } from "../../ui/layout.js";
import { Time, sentence } from "../../ui/text.js";
import { AdminFrame } from "./frame.js";

/** @import { AuditEntry, Child, Visit } from "../../types.js" */

const PAGE = 25;

/** @type {Record<string, (entry: AuditEntry) => Child>} */
const COLUMNS = {
  When: ({ created_at }) => html`<${Time} at=${created_at} />`,
  Who: ({ actor }) => actor || html`<span class="muted">no key</span>`,
  What: ({ action }) => action.replaceAll("_", " "),
  About: ({ subject }) => subject,
  Detail: ({ detail }) => detail && sentence(detail),
};

/** @param {{ subject?: string }} props */
export function AuditList({ subject }) {
  const [most, setMost] = useState(PAGE);
  const source = useData((api) => api.all("v1/audit", { subject }, most + 1), [subject]);
  // Every action reads the list again, and then with the new length.
  const more = () => setMost(4 * most);
  /** @param {AuditEntry[]} rows */
  const show = (rows) => html`
    <${Table} rows=${rows.slice(0, most)} id=${byId} columns=${COLUMNS} most=${Infinity} empty="Nothing is on record." />
    ${rows.length > most && html`<${Button} work=${more}>Show earlier ones<//>`}
  `;
  return html`<${Loaded} source=${source} show=${show} />`;
}

/** @param {Visit} visit */
export function AuditPage({ fields: { subject = "" } }) {
  const draft = useDraft("audit", { subject });
  const filter = () => {
    go(`#/audit${query({ subject: draft.values.subject.trim() })}`);
    draft.clear();
  };
  return html`<${AdminFrame} title="Audit list" tab="#/audit">
    <section class="card">
      <${Form} verb="Filter" work=${filter}>
        <${Input} label="Only about" class="long" hint="The name of a model, a dataset or a key, or a score's id" ...${draft.bind("subject")} />
      <//>
      <${AuditList} subject=${subject} />
    </section>
  <//>`;
}
