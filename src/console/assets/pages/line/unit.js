// One unit, with all its tests.

import { useEffect, useRef } from "../../vendor/hooks.js";
import { path, query, unlessGone } from "../../base/api.js";
import { useData } from "../../base/data.js";
import { useDraft } from "../../base/drafts.js";
import { html } from "../../base/html.js";
import { go } from "../../base/route.js";
import { Form, Input } from "../../ui/forms.js";
import { Answer, Loaded, Section, Title } from "../../ui/layout.js";
import { ScoreTable } from "../../ui/scores.js";
import { Hint, sentence } from "../../ui/text.js";

/** @import { Api, Tone, Visit } from "../../types.js" */

/** A retest that passes does not undo what a person has found. @param {Api["Unit"]} unit @returns {[Tone, string]} */
export function unitStanding({ passed, results }) {
  if (!passed) return ["fail", "Does not pass"];
  const wasBad = results.some(
    ({ attempts }) => attempts.some(({ mark }) => mark === "bad") && attempts.at(-1)?.mark !== "good",
  );
  return wasBad ? ["warn", "Pass, but found bad before"] : ["pass", "Pass"];
}

/** @param {{ serial: string, expect: string }} props */
function Unit({ serial, expect }) {
  const url = path`v1/units/${serial}`;
  const source = useData(
    async (api) => (await api.get(url, { expect }).catch(unlessGone)) ?? null,
    [url, expect],
    { every: 3000, patience: 5000 },
  );
  /** @param {Api["Unit"] | null} unit */
  const show = (unit) => {
    if (!unit) {
      return html`<${Answer} tone="warn" headline="No test of this unit is on record">
        <p><a href="#/history${query({ serial })}">Look for serials that contain ${serial}</a></p>
      <//>`;
    }
    const [tone, headline] = unitStanding(unit);
    return html`
      <${Answer} tone=${tone} headline=${headline}>
        <p class="lead">${sentence(unit.summary)}</p>
        ${tone === "warn" && html`<p>If it has been repaired, mark its latest attempt good.</p>`}
        ${!expect && html`<${Hint}>This covers the tests on record. To find out whether one is missing, name those that it must have had.<//>`}
        <a class="button" href="${url}/report.html${query({ expect })}" target="_blank">Unit's report to print</a>
      <//>
      ${unit.results.map(
        ({ model, position, attempts }) =>
          html`<${Section} key="${model}:${position}" title="${model}${position && `, position ${position}`}">
            <${ScoreTable} scores=${attempts.slice(-1)} />
            ${attempts.length > 1 && html`<h3>Earlier attempts, which no longer count</h3><div class="past"><${ScoreTable} scores=${attempts.slice(0, -1).reverse()} /></div>`}
          <//>`,
      )}
    `;
  };
  return html`<${Loaded} source=${source} show=${show} />`;
}

/** @param {Visit} visit */
export function UnitPage({ names: [serial], fields: { expect = "" } }) {
  const draft = useDraft("unit", { serial, expect });
  const lookUp = () => {
    const wanted = draft.values.expect
      .split(",")
      .map((test) => test.trim())
      .filter(Boolean)
      .join(",");
    go(path`#/units/${draft.values.serial.trim()}` + query({ expect: wanted }));
    draft.clear();
  };
  // A scanner types the next serial over this one.
  const form = useRef(/** @type {HTMLElement | null} */ (null));
  useEffect(() => {
    form.current?.querySelector("input")?.focus();
    form.current?.querySelector("input")?.select();
  }, []);
  return html`
    <${Title} text=${serial ? `Unit ${serial}` : "Units"} />
    <section class="card inline" ref=${form}>
      <${Form} verb="Look up" work=${lookUp}>
        <${Input} label="Serial" class="medium" required pattern=".*\\S.*" ...${draft.bind("serial")} />
        <${Input} label="Tests that it must have had" class="long" placeholder="e.g. press, screws:left" ...${draft.bind("expect")} />
      <//>
    </section>
    ${serial && html`<${Unit} serial=${serial} expect=${expect} />`}
  `;
}
