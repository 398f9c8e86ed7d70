// Leads a newcomer to a first verdict.

import { path, query } from "../../base/api.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Loaded } from "../../ui/layout.js";
import { Hint } from "../../ui/text.js";
import { useDatasets } from "../datasets/list.js";

/** @import { DatasetEntry } from "../../types.js" */

/** `model` is one that can score, if there is one. @param {{ model?: string }} props */
export function FirstSteps({ model }) {
  /** @param {DatasetEntry[]} datasets */
  const show = (datasets) => {
    const steps = [
      [
        "Upload good runs",
        "Record the same test on units that you know to be good. Twenty are a sound start.",
        "#/upload",
      ],
      [
        "Train a model",
        "It learns how good units move, and tells you the smallest faults that it can find.",
        `#/train${query({ dataset: datasets[0]?.name })}`,
      ],
      [
        "Score a run",
        "Drop a new unit's file, and see whether it passes and why.",
        path`#/models/${model ?? ""}/score`,
      ],
    ];
    const next = model ? 2 : Math.min(1, datasets.length);
    const mayGoOn = may(model ? "score" : "admin");
    return html`<ol class="steps">
        ${steps.map(
          ([title, text, href], step) =>
            html`<li class=${step < next ? "done" : undefined}>
              <h3>${title}</h3>
              <p>${text}</p>
              ${step < next && html`<p><strong>Done</strong></p>`}
              ${step === next && mayGoOn && html`<a class="button primary" href=${href}>${title}</a>`}
            </li>`,
        )}
      </ol>
      ${!mayGoOn && html`<${Hint}>Your key cannot take the next step, so ask an admin.<//>`}`;
  };
  return html`<section class="card">
    <h2>Three steps to a first verdict</h2>
    <${Loaded} source=${useDatasets()} show=${show} />
  </section>`;
}
