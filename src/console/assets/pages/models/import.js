// A version from another service. It waits until someone has seen what it would change.

import { call, path } from "../../base/api.js";
import { useDraft } from "../../base/drafts.js";
import { hyphenated, typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { FileDrop } from "../../ui/files.js";
import { Form, NameInput } from "../../ui/forms.js";
import { Hint } from "../../ui/text.js";

/** @import { Version } from "../../types.js" */

/** Without a `model`, the user names one. @param {{ model?: string, taken?: string[] }} props */
export function Import({ model = "", taken = [] }) {
  const draft = useDraft(
    `import ${model}`,
    { files: /** @type {File[]} */ ([]), name: model },
    { isStored: false },
  );
  const { files, name } = draft.values;
  const send = async () => {
    if (!files.length) throw new Error("Choose a model file first");
    const chosen = typedName(name, "The model's name");
    /** @type {Version} */
    const { version } = await call("POST", path`v1/models/${chosen}/import?activate=false`, files[0]);
    draft.clear();
    go(path`#/models/${chosen}/${version}/comparison`);
  };
  return html`<${Form} verb="Import" work=${send} draft=${draft}>
    <${FileDrop} label="Drop an exported model file here." isSingle files=${files} take=${draft.bind("files").set} />
    ${
      !model &&
      html`<${NameInput} label="Name of the model" required ...${draft.bind("name")}
      hint=${taken.includes(hyphenated(name)) && "This model exists, so the file becomes its next version"} />`
    }
    <${Hint}>The imported version does not score until you activate it, on the next page.<//>
  <//>`;
}
