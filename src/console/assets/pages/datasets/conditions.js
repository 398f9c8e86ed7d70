// The values of conditions that a file does not hold itself.

import { html } from "../../base/html.js";
import { Input } from "../../ui/forms.js";

/** @import { Fields } from "../../types.js" */

/** As the repeated option `condition` takes them. @param {Fields} typed */
export const statedConditions = (typed) =>
  Object.entries(typed).flatMap(([name, value]) => (value.trim() ? [`${name}:${value.trim()}`] : []));

/** @param {{ names: string[], value: Fields, set: (value: Fields) => void }} props */
export const ConditionFields = ({ names, value, set }) =>
  names.map(
    (name) =>
      html`<${Input} key=${name} label="Condition ${name}" hint="Unless the file holds it" value=${value[name]}
        set=${(/** @type {string} */ text) => set({ ...value, [name]: text })} />`,
  );
