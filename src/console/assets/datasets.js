import { all, call, get, may, path, query } from "./api.js";
import { button, h, link, plotWidth, section, table } from "./dom.js";
import { badge, time } from "./format.js";
import { trainingForm } from "./models.js";
import { deletion, warnings } from "./parts.js";
import { qualityTable, reading } from "./reading.js";
import { uploadSection } from "./upload.js";

/** @import { Api, DatasetEntry, Visit } from "./types.js" */

export async function datasetsPage() {
  /** @type {DatasetEntry[]} */
  const datasets = await all("v1/datasets");
  const list = table(
    datasets,
    {
      Name: ({ name }) => link(path`#/datasets/${name}`, name),
      Runs: (dataset) => dataset.runs,
      Samples: (dataset) => dataset.samples.toLocaleString("en"),
      Measured: ({ channels }) => (channels.length > 4 ? `${channels.length} channels` : channels.join(", ")),
      Conditions: ({ conditions }) => conditions.join(", "),
      Inputs: ({ inputs }) => (inputs.length > 4 ? `${inputs.length} inputs` : inputs.join(", ")),
      Created: (dataset) => time(dataset.created_at),
    },
    "There are none yet.",
  );
  return [h("h1", {}, "Datasets"), may("admin") && uploadSection(), section("Stored datasets", list)];
}

/** @param {Visit} visit */
export async function datasetPage({ names: [name] }) {
  const url = path`v1/datasets/${name}`;
  /** @type {[Api["Dataset"], DatasetEntry[]]} */
  const [dataset, datasets] = await Promise.all([get(url), all("v1/datasets")]);
  const outlet = h("div");
  /** @param {string} id */
  const remove = async (id) => {
    if (!confirm(`Remove run ${id}? This cannot be undone.`)) return;
    await call("DELETE", url + path`/trajectories/${id}`);
    location.reload();
  };
  const runs = table(dataset.trajectories.slice(0, 1000), {
    Run: (run) => run.id,
    Samples: (run) => run.samples,
    Note: (run) => run.duplicate_of && badge("warn", `Same as ${run.duplicate_of}`),
    Action: (run) => may("admin") && button("Remove", outlet, () => remove(run.id)),
  });
  return [
    h("h1", {}, `Dataset ${name}`),
    section("How it was read", reading(dataset), warnings(dataset.warnings)),
    may("admin") && section("Train a model on these runs", trainingForm(datasets, { name, dataset: name })),
    section(
      "The runs",
      h("img", {
        class: "plot",
        alt: "The runs, laid over one another",
        src: `${url}/plot.svg${query({ width: plotWidth() })}`,
      }),
    ),
    h(
      "div",
      { class: "columns" },
      section(
        "Signals",
        qualityTable(dataset.quality, (signal) => (signal.is_input ? "Input" : "Measured")),
      ),
      section("Run lengths", outlet, runs),
    ),
    may("admin") && deletion("this dataset", url, "#/datasets"),
  ];
}
