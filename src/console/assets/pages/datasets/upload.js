// From files to a dataset. The preview follows every choice, and saving sends just what it shows.

import { Reader, call, path } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count, typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { FileDrop } from "../../ui/files.js";
import { Form, Input, NameInput } from "../../ui/forms.js";
import { Loaded, Section, Title } from "../../ui/layout.js";
import { AdminsOnly } from "../../ui/roles.js";
import { Notice } from "../../ui/text.js";
import { statedName } from "./json-files.js";
import { DatasetLink, useDatasets } from "./list.js";
import { ReadOptions, TYPING_MILLISECONDS, loadColumns, useColumns } from "./read-options.js";
import { Reading, Size } from "./reading.js";
import { RoleTable, findSignals, uploadBody } from "./roles.js";

/** @import { Api } from "../../types.js" */
/** @import { Choices } from "./roles.js" */

/** @type {Choices & { folder: string, name?: string }} */
const EMPTY = { files: [], folder: "", options: {}, roles: {}, name: undefined };
const DROP_TEXT =
  "Drop runs here, as files or a folder: CSV, JSON, workbooks, .lvm, TDMS, MDF, Parquet, MATLAB, NumPy, HDF5 or WAV.";

/** Empty if too little of the text can go into a name. @param {string} text */
function nameFrom(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "");
  return /[^ -~]/.test(plain)
    ? ""
    : plain
        .replace(/[^\w.-]+/g, "-")
        .replace(/^[-_.]+|[-_.]+$/g, "")
        .slice(0, 100);
}

/** @param {File[]} files @param {string} folder */
async function suggestedName(files, folder) {
  if (!files.length) return "";
  const stem = files[0].name.replace(/(\.\w+)?(\.gz)?$/, "");
  return (
    (await statedName(files[0])) || nameFrom(folder || (files.length > 1 ? stem.replace(/\d.*/, "") : stem))
  );
}

/** @param {Api["Dataset"]} dataset */
const preview = (dataset) => html`<${Size} dataset=${dataset} /><${Reading} dataset=${dataset} />`;

/** @param {{ draft: import("../../base/drafts.js").Draft<typeof EMPTY> }} props */
function Confirmation({ draft }) {
  const { files, folder, options, roles } = draft.values;
  const [datasets, columns] = [useDatasets(), useColumns(files, options)];
  const terms = { isFixed: true, delay: TYPING_MILLISECONDS };
  const suggestion = useData(() => suggestedName(files, folder), [files], { isFixed: true });

  const signals = useData(
    async (api) => columns.data && findSignals(api, draft.values, columns.data),
    [files, options, columns.data],
    terms,
  );
  const dry = useData(
    async (api) => {
      if (!signals.data) return undefined;
      const body = await uploadBody(draft.values, signals.data, { dry_run: "true" });
      return /** @type {Promise<Api["Dataset"]>} */ (api.post("v1/datasets", body));
    },
    [signals.data, roles],
    terms,
  );

  const name = draft.values.name ?? suggestion.data ?? "";
  const taken = datasets.data?.find((dataset) => dataset.name === name.trim());
  const save = async () => {
    const chosen = typedName(name, "The dataset's name");
    // The preview may not have caught up with the last change.
    const api = new Reader();
    const found =
      signals.data ?? (await findSignals(api, draft.values, await loadColumns(api, files, options)));
    await call("POST", "v1/datasets", await uploadBody(draft.values, found, { name: chosen }));
    draft.clear();
    go(path`#/datasets/${chosen}`);
  };
  return html`<${Form} verb="Save dataset" work=${save} draft=${draft} isDeliberate>
    <${Section} title="How it is read">
      <${Loaded} source=${[columns, signals].find(({ error }) => error) ?? dry} show=${preview} />
      ${dry.error && html`<p>If a column is at fault, leave it out below. An option such as <code>dt</code> is under “How to read the files”.</p>`}
      <${ReadOptions} ...${draft.bind("options")} columns=${columns.data}>
        <${Input} label="More columns of conditions" hint=${html`<code>conditions</code>`} placeholder="e.g. part,oil"
          value=${options.conditions} set=${(/** @type {string} */ conditions) => draft.set({ options: { ...options, conditions } })} />
        <${Input} label="A condition of all these runs" hint=${html`<code>condition</code>`} placeholder="e.g. part:P1"
          value=${options.condition} set=${(/** @type {string} */ condition) => draft.set({ options: { ...options, condition } })} />
      <//>
    <//>
    ${
      signals.data?.length
        ? html`<${Section} title="What each signal is">
          <${RoleTable} signals=${signals.data} quality=${dry.data?.quality} ...${draft.bind("roles")} />
        <//>`
        : ""
    }
    <${NameInput} label="Name of the dataset" class="long" required ...${draft.bind("name")} value=${name} />
    ${
      taken &&
      html`<${Notice}>
      There is a dataset of this name, with ${count(taken.runs, "run")}. Choose another name, or <${DatasetLink} name=${taken.name}>add runs to that one<//>.
    <//>`
    }
  <//>`;
}

export function UploadPage() {
  const draft = useDraft("upload", EMPTY, { isStored: false });
  const { files } = draft.values;
  /** What was said of other files need not hold for these. @param {File[]} chosen @param {string} folder */
  const take = (chosen, folder) => draft.set({ files: chosen, folder, options: {}, roles: {} });
  return html`
    <${Title} text="New dataset" />
    <${AdminsOnly}>
      <${Section} title="Files">
        <${FileDrop} label=${DROP_TEXT} files=${files} take=${take} keep=${draft.bind("files").set} />
        <p class="muted">A file holds one run, or several with a column that tells them apart. To train a model, use runs of good units: twenty are a sound start.</p>
      <//>
      ${files.length > 0 && html`<${Confirmation} draft=${draft} />`}
    <//>
  `;
}
