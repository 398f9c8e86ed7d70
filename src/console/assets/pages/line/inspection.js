// What a person found when they looked at the unit.

import { useDraft } from "../../base/drafts.js";
import { typedName } from "../../base/format.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Form, Input, NameInput, Select } from "../../ui/forms.js";
import { Section } from "../../ui/layout.js";
import { Notice } from "../../ui/text.js";
import { changeMark, markInWords } from "../models/marks.js";

/** @import { Api } from "../../types.js" */

const MARKS = [
  ["", "Not checked"],
  ["good", "Good"],
  ["bad", "Bad"],
];

/** @param {{ id: string, feedback: Api["Feedback"] }} props */
export function Inspection({ id, feedback }) {
  const draft = useDraft(`mark ${id}`, { mark: feedback.mark, fault: feedback.fault, note: feedback.note });
  const { mark, fault, note } = draft.values;
  const save = async () => {
    if (fault.trim() && mark !== "bad")
      throw new Error("Only a bad unit has a fault. Choose Bad, or clear the fault");
    await changeMark(id, feedback, { mark, fault: fault.trim() && typedName(fault, "A fault's name"), note });
    draft.clear();
    return "Saved.";
  };
  /** Naming a fault says that the unit is bad. @param {string} text */
  const setFault = (text) => draft.set({ fault: text, mark: mark || "bad" });
  return html`<${Section} title="Inspection">
    <p>${markInWords(feedback)}</p>
    ${feedback.disputed && html`<${Notice}>It was marked bad before. It counts as bad until an admin saves a mark.<//>`}
    ${
      may("score") &&
      html`<${Form} verb="Save the mark" work=${save} draft=${draft}>
      <div class="fields">
        <${Select} label="The unit was found to be" options=${MARKS} ...${draft.bind("mark")} />
        <${NameInput} label="Fault" value=${fault} set=${setFault} />
        <${Input} label="Note" class="long" ...${draft.bind("note")} />
      </div>
    <//>`
    }
  <//>`;
}
