// What a version can see, and whether it is fit for use.

import { query } from "./api.js";
import { choice, h, muted, plotWidth, prose, section, table } from "./dom.js";
import { badge } from "./format.js";

/** @import { Api, Child } from "./types.js" */

/** @param {Api["Fitness"]} fitness */
export function fitnessBadge({ level }) {
  if (level === "fit") return badge("pass", "Fit for use");
  return level === "weak" ? badge("warn", "Weak") : badge("fail", "Unfit");
}

/** @param {Api["Fitness"]} fitness */
export const fitnessBanner = (fitness) =>
  h(
    "section",
    { class: { fit: "banner", weak: "banner stale", unfit: "banner failed" }[fitness.level] },
    fitnessBadge(fitness),
    h("p", { class: "sentence" }, prose(fitness.summary)),
  );

/** The summary without its channel. @param {Api["Sensitivity"]} figure */
const faultInWords = ({ channel, summary }) => summary.slice(`${channel}: `.length);

/** @param {string} url The version's. @param {Api["Sensitivity"][]} found */
function picture(url, found) {
  /** @param {Api["Sensitivity"]} [figure] */
  const source = (figure) =>
    `${url}/sensitivity.svg${query({ width: plotWidth(), channel: figure?.channel, fault: figure?.fault })}`;
  const image = h("img", {
    class: "plot",
    alt: "A good run, and the same run with the smallest fault that would be caught",
    src: source(),
  });
  /** @type {[string, string][]} */
  const options = found.map((figure, place) => [String(place), figure.summary]);
  const chooser = choice({}, [["", "The plainest"], ...options]);
  chooser.addEventListener("change", () =>
    image.setAttribute("src", source(chooser.value ? found[Number(chooser.value)] : undefined)),
  );
  return [h("label", {}, "Fault to show", chooser), image];
}

/** @param {string} url The version's. @param {Api["Sensitivity"][]} figures @param {string} note */
export function sensitivitySection(url, figures, note) {
  const channels = [...new Set(figures.map((figure) => figure.channel))];
  /** @type {Record<string, (channel: string) => Child>} */
  const columns = { Channel: (channel) => channel };
  for (const { fault } of figures) {
    columns[fault[0].toUpperCase() + fault.slice(1)] = (channel) => {
      const figure = figures.find((own) => own.channel === channel && own.fault === fault);
      return figure && h("span", { class: !figure.found && "muted" }, faultInWords(figure));
    };
  }
  const found = figures.filter((figure) => figure.found);
  return section(
    "The smallest faults that it finds",
    h("p", {}, "Nine good runs in ten fail when a fault of this size is added to them."),
    table(channels, columns),
    muted(note),
    found.length > 0 && picture(url, found),
  );
}

/** @param {Api["Comparison"]} comparison */
export function comparedSensitivity({ version, with: other, sensitivity, sensitivity_note }) {
  const lostFirst = [...sensitivity].sort((a, b) => Number(b.is_lost) - Number(a.is_lost));
  return section(
    "The smallest faults that each finds",
    lostFirst.length > 0 &&
      table(lostFirst, {
        Channel: (figure) => figure.channel,
        [`v${other}`]: (/** @type {Api["ComparedSensitivity"]} */ figure) => faultInWords(figure.with),
        [`v${version}`]: (/** @type {Api["ComparedSensitivity"]} */ figure) => [
          faultInWords(figure),
          figure.is_lost && [" ", badge("fail", "Lost")],
        ],
      }),
    muted(sensitivity_note),
  );
}
