import { useState } from "../../vendor/hooks.js";
import { call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { session, signIn } from "../../base/session.js";
import { Confirm, Form, NameInput, Select } from "../../ui/forms.js";
import { Loaded, Section, Table, byId } from "../../ui/layout.js";
import { Notice, Time } from "../../ui/text.js";
import { AdminFrame } from "./frame.js";

/** @import { Api, Child, Key } from "../../types.js" */

const ROLES = {
  read: "Looks at everything",
  score: "Also scores and marks units",
  admin: "Also changes models and keys",
};

/** @param {Key} key */
const revocation = ({ name }) =>
  html`<${Confirm} label="Revoke" question="Revoke the key ${name}?" verb="Revoke the key" isDangerous work=${() => call("DELETE", path`v1/keys/${name}`)}>
    <p>This cannot be undone. Every bench, relay and screen that uses it will be refused.</p>
    ${name === session.name && html`<p><strong>You are signed in with it.</strong></p>`}
  <//>`;

/** @type {Record<string, (key: Key) => Child>} */
const COLUMNS = {
  Name: ({ name }) => name,
  Role: ({ role }) => role,
  Created: ({ created_at }) => html`<${Time} at=${created_at} />`,
  Action: (key) => (key.revoked ? "Revoked" : revocation(key)),
};

function Keys() {
  const source = useData((api) => api.all("v1/keys"), []);
  const isFirst = session.name === "";
  const draft = useDraft("key", { name: "", role: isFirst ? "admin" : "score" });
  const [made, setMade] = useState(/** @type {Api["NewKey"][]} */ ([]));
  const create = async () => {
    /** @type {Api["NewKey"]} */
    const key = await call("POST", "v1/keys", {
      name: typedName(draft.values.name, "The key's name"),
      role: draft.values.role,
    });
    setMade([...made, key]);
    draft.clear();
    if (isFirst) await signIn(key.key);
  };
  const roles = Object.entries(ROLES)
    .filter(([role]) => !isFirst || role === "admin")
    .map(([role, text]) => [role, `${role}: ${text.toLowerCase()}`]);
  /** @param {Key[]} rows */
  const show = (rows) =>
    html`<${Table} rows=${rows} id=${byId} columns=${COLUMNS} empty="No key has been made here." />`;
  return html`
    <section class="card"><${Loaded} source=${source} show=${show} /></section>
    <${Section} title="New key">
      ${isFirst && html`<${Notice}>From the first key on, every bench and every person needs one, for good. Benches without a key will be refused.<//>`}
      <${Form} verb="Make the key" work=${create}>
        <div class="fields">
          <${NameInput} label="Name" hint="Of the person or the bench" required ...${draft.bind("name")} />
          <${Select} label="Role" options=${roles} ...${draft.bind("role")} />
        </div>
      <//>
      ${made.map(({ name, key }) => html`<${Notice}>Copy the key of ${name} now, since it is not shown again: <code class="secret">${key}</code><//>`)}
    <//>
  `;
}

export const KeysPage = () => html`<${AdminFrame} title="Keys" tab="#/keys"><${Keys} /><//>`;
