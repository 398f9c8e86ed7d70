// Adding runs to a dataset.

import { call, multipart } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { count } from "../../base/format.js";
import { html } from "../../base/html.js";
import { FileDrop } from "../../ui/files.js";
import { Form } from "../../ui/forms.js";
import { Loaded } from "../../ui/layout.js";
import { ConditionFields, statedConditions } from "./conditions.js";
import { ReadOptions, TYPING_MILLISECONDS, readOptions, useColumns } from "./read-options.js";
import { Reading } from "./reading.js";

/** @import { Api, Fields } from "../../types.js" */

/** @type {{ files: File[], options: Fields, conditions: Fields }} */
const EMPTY = { files: [], options: {}, conditions: {} };

/** @param {{ dataset: Api["Dataset"], url: string }} props */
export function Append({ dataset, url }) {
  const draft = useDraft(`append ${dataset.name}`, EMPTY, { isStored: false });
  const { files, options, conditions } = draft.values;
  const columns = useColumns(files, options);
  /** @param {boolean} dry_run */
  const body = (dry_run) =>
    multipart(files, { ...readOptions(options), condition: statedConditions(conditions), dry_run });
  const dry = useData(
    async (api) =>
      files.length
        ? /** @type {Api["Dataset"]} */ (await api.post(`${url}/trajectories`, body(true)))
        : undefined,
    [files, options, conditions, dataset.runs],
    { isFixed: true, delay: TYPING_MILLISECONDS },
  );
  const add = async () => {
    if (!files.length) throw new Error("Choose files first");
    /** @type {Api["Dataset"]} */
    const { runs } = await call("POST", `${url}/trajectories`, body(false));
    draft.clear();
    return `Added. The dataset now has ${count(runs, "run")}. A model learns them when a new version is trained.`;
  };
  /** @param {Api["Dataset"]} after */
  const preview = (after) => {
    const warnings = after.warnings.filter(({ message }) =>
      dataset.warnings.every((old) => old.message !== message),
    );
    return html`<p><strong>This adds ${count(after.runs - dataset.runs, "run")}.</strong></p>
      <${Reading} dataset=${{ ...after, warnings }} />`;
  };
  return html`<${Form} verb="Add runs" work=${add} draft=${draft} isDeliberate>
    <${FileDrop} label="Drop more runs here, with the same signals." files=${files} keep=${draft.bind("files").set}
      take=${(/** @type {File[]} */ chosen) => draft.set({ files: chosen, options: {} })} />
    ${
      files.length > 0 &&
      html`
      <${Loaded} source=${dry} show=${preview} />
      <div class="fields"><${ConditionFields} names=${dataset.conditions} ...${draft.bind("conditions")} /></div>
      <${ReadOptions} ...${draft.bind("options")} columns=${columns.data} />
    `
    }
  <//>`;
}
