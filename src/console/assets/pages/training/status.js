// How a version stands.

import { call, path } from "../../base/api.js";
import { html } from "../../base/html.js";
import { may } from "../../base/session.js";
import { Button } from "../../ui/forms.js";
import { Answer } from "../../ui/layout.js";
import { Badge, sentence } from "../../ui/text.js";

/** @import { Api, Tone, Version } from "../../types.js" */

/** @type {Record<Api["FitnessLevel"], [Tone, string]>} */
export const FITNESS = {
  fit: ["pass", "Fit for use"],
  weak: ["warn", "Weak"],
  unfit: ["fail", "Not fit for use"],
};
/** @type {Record<Api["Status"], [Tone, string]>} */
const STATUSES = {
  queued: ["plain", "Waiting to train"],
  training: ["plain", "Training"],
  ready: ["plain", "Ready"],
  failed: ["fail", "Training failed"],
  cancelled: ["plain", "Cancelled"],
};

/** @param {{ status: Api["Status"] }} version */
export const isPending = ({ status }) => status === "queued" || status === "training";

/** @param {{ version: { status: Api["Status"], fitness?: Api["Fitness"] } }} props */
export function Status({ version: { status, fitness } }) {
  const [tone, text] = fitness ? FITNESS[fitness.level] : STATUSES[status];
  return html`<${Badge} tone=${tone}>${text}<//>`;
}

/** @param {{ name: string, version: number }} version */
export const reportAddress = ({ name, version }) => path`#/models/${name}/${version}`;

/** For a version that has no report. @param {{ version: Version }} props */
export function Unfinished({ version }) {
  const [tone, headline] = STATUSES[version.status];
  const cancel = async () =>
    void (await call("POST", path`v1/models/${version.name}/versions/${version.version}/cancel`));
  const again = path`#/models/${version.name}/train?from=${version.version}`;
  return html`<${Answer} tone=${tone} headline=${headline}>
    ${
      isPending(version) &&
      html`<progress value=${version.progress} aria-label="Training" />
      <p class="muted">It goes on if you leave this page.</p>`
    }
    ${version.error && html`<p class="lead">${sentence(version.error)}</p>`}
    ${
      may("admin") &&
      (isPending(version)
        ? html`<${Button} work=${cancel}>Cancel the training<//>`
        : html`<a class="button primary" href=${again}>Change the settings and train again</a>`)
    }
  <//>`;
}
