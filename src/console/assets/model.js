import { all, call, get, may, multipart, path, query } from "./api.js";
import { comparison } from "./compare.js";
import { button, failure, fill, form, h, input, link, live, muted, section, table } from "./dom.js";
import { count, pValue, percent, time, verdict } from "./format.js";
import { learningSection, learningState, proofTable } from "./learning.js";
import { trainingForm } from "./models.js";
import { deletion, dropZone, trainingStatus } from "./parts.js";

/** @import { Api, DatasetEntry, Fields, Version, Visit } from "./types.js" */
/** @typedef {Api["Score"] | Api["Unscored"]} Result */

/** Each costs a count over the model's scores. */
const PROOFS_SHOWN = 4;

/** @param {Result[]} results */
function batch(results) {
  const failed = results.filter((result) => !result.passed).length;
  const rows = table(results.slice(0, 1000), {
    Verdict: (result) =>
      "id" in result ? link(path`#/scores/${result.id}`, verdict(result.verdict)) : verdict("error"),
    Run: (result) => result.run,
    p: (result) => "id" in result && pValue(result.log10_p),
    Finding: (result) =>
      h(
        "span",
        { class: "sentence" },
        "id" in result ? !result.passed && result.summary : result.error.detail,
      ),
  });
  return [
    h(
      "p",
      {},
      h("strong", {}, `${failed} of ${count(results.length, "run")} did not pass.`),
      " Open a verdict to see why.",
    ),
    rows,
  ];
}

/** @param {string} url @param {() => unknown} scored */
function scoringSection(url, scored) {
  /** @type {File[]} */
  let files = [];
  const outcome = h("div", { "aria-live": "polite" });
  /** @param {Fields} fields */
  const score = async (fields) => {
    if (!files.length) throw new Error("Choose a file first.");
    fill(outcome);
    /** @type {{ results: Result[] }} */
    const { results } = await call(
      "POST",
      `${url}/score-batch${query({ ...fields, steps: false })}`,
      multipart(files),
    );
    if (results.length === 1 && "id" in results[0]) location.hash = path`#/scores/${results[0].id}`;
    else fill(outcome, batch(results));
    await scored();
  };
  const zone = dropZone(
    "Drop new runs here, with the same columns as the good ones, then press Score.",
    (dropped) => (files = dropped),
  );
  return section(
    "Score runs",
    form("Score", score, [zone, input("Serial", { name: "serial" }), input("Station", { name: "station" })]),
    outcome,
  );
}

/** @param {string} name */
function markedRuns(name) {
  /** @param {Fields} fields */
  const add = async ({ dataset, fault }) => {
    await call("POST", path`v1/datasets/${dataset}/marked-runs`, {
      model: name,
      mark: fault ? "bad" : "good",
      fault,
    });
    location.hash = path`#/datasets/${dataset}`;
  };
  return h(
    "details",
    {},
    h("summary", {}, "Add confirmed runs to a dataset"),
    muted(
      "Adds the runs marked good or, if you name a fault, those marked with it. A new dataset is made if need be.",
    ),
    form("Add", add, [
      input("Dataset", { name: "dataset", required: true }),
      input("Fault", { name: "fault" }),
    ]),
  );
}

/** @param {Version} version */
const isPending = ({ status }) => status === "queued" || status === "training";

/** @param {Visit} visit */
export async function modelPage({ names: [name], signal }) {
  const url = path`v1/models/${name}`;
  /** @type {DatasetEntry[]} */
  const datasets = await all("v1/datasets");
  const [outlet, comparing, training] = [h("div"), h("div"), h("div")];
  /** @type {HTMLElement} */
  const scoring = scoringSection(url, () => view.refresh());
  /** @param {string} text @param {string} method @param {string} route @param {object} [body] @returns {HTMLElement | false} */
  const action = (text, method, route, body) =>
    may("admin") && button(text, outlet, () => call(method, url + route, body).then(view.refresh));
  const [learningPart, state] = [h("div"), h("div", { "aria-live": "polite" })];
  let compared = "";

  const view = await live(signal, async () => {
    /** @type {[Api["Model"], Api["Learning"]]} */
    const [model, learning] = await Promise.all([get(url), get(`${url}/learning`)]);
    const versions = /** @type {Version[]} */ (model.versions).toReversed();
    const ready = versions.filter((own) => own.status === "ready").map((own) => own.version);
    scoring.hidden = !model.active_version || !may("score");
    learningPart.hidden = !model.active_version;
    fill(state, learningState(name, learning));
    if (!learningPart.firstChild) fill(learningPart, learningSection(name, learning, state));
    if (compared !== String(ready)) fill(comparing, ready.length > 0 && comparison(url, ready, datasets));
    compared = String(ready);
    if (!training.firstChild)
      fill(
        training,
        trainingForm(datasets, versions[0], () => view.refresh()),
        markedRuns(name),
      );
    const list = table(versions, {
      Version: (own) =>
        link(path`#/models/${name}/${own.version}`, h("span", { class: "figure" }, `v${own.version} report`)),
      Status: (own) =>
        h(
          "div",
          { class: "row" },
          trainingStatus(own),
          isPending(own) && [
            h("progress", { value: own.progress, "aria-label": "Training" }),
            action("Cancel", "POST", `/versions/${own.version}/cancel`),
          ],
          own.status === "ready" &&
            (own.active
              ? h("strong", {}, "Active")
              : [
                  action("Activate", "PUT", "/active", { version: own.version }),
                  model.active_version > 0 &&
                    link(path`#/models/${name}/${own.version}/comparison`, "Compare"),
                ]),
        ),
      Dataset: (own) => own.dataset,
      Method: (own) => own.method,
      Alpha: (own) => percent(own.alpha),
      Created: (own) => time(own.created_at),
    });
    const proven = ready.filter((own, place) => place < PROOFS_SHOWN || own === model.active_version);
    const error = versions[0].error && failure(`training failed: ${versions[0].error}`);
    return [
      [
        section("Versions", error, list, outlet),
        proven.length > 0 && section("Proved on the line so far", await proofTable(name, proven)),
      ],
      versions.some(isPending) ? 400 : 10_000,
    ];
  });
  return [
    h("h1", {}, `Model ${name}`),
    view.element,
    scoring,
    learningPart,
    comparing,
    may("admin") && [section("Train a new version", training), deletion("this model", url, "#/models")],
  ];
}
