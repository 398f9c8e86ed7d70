// One verdict and its reasons. Printed, it is a test report of one page.

import { call, get, may, path, query } from "./api.js";
import { facts, fill, form, h, input, muted, plotWidth, section, select, table } from "./dom.js";
import { badge, number, pValue, percent, time, verdict } from "./format.js";
import { LIMIT_COLUMNS } from "./limits.js";
import { modelLink, warnings } from "./parts.js";

/** @import { Api, Fields, Visit } from "./types.js" */

const FIRST_CHANNELS = 3;

/** @param {Api["Score"]} score */
const banner = (score) =>
  h(
    "section",
    { class: score.passed ? "banner" : "banner failed" },
    verdict(score.verdict),
    h(
      "p",
      { class: "sentence" },
      score.summary,
      ".",
      score.likely_fault && [" It looks like ", h("strong", {}, score.likely_fault), "."],
    ),
    facts({
      "p-value": [pValue(score.log10_p), ` (limit ${number(score.alpha)})`],
      Serial: score.serial,
      Station: score.station,
      Run: score.run,
      Model: [modelLink(score.model), ` v${score.version}`],
      Time: time(score.created_at),
      Key: score.key_name,
      Labels: Object.entries(score.labels)
        .map((label) => label.join(": "))
        .join(", "),
    }),
    warnings(score.warnings),
  );

/** @type {Record<Api["TestName"], string>} */
const QUESTIONS = {
  energy: "Size of the residuals",
  dynamics: "Change of the dynamics",
  burst: "Short event",
  range: "Distance from the good runs' states",
  profile: "Distance from the usual curve",
  level: "Levels and extremes",
  spectrum: "Power by frequency",
  shape: "Shape of the curve",
  duration: "Length of the run",
  frozen: "Stuck sensor",
  constant: "Change of a constant",
  fault: "Known fault",
  timing: "Timing of the phases",
  modes: "Gain and shape",
  local: "A stretch of the curve",
  bump: "Dent or bump",
  parameters: "The unit's own dynamics",
  lines: "Lines of the spectrum",
  modulation: "Impacts that repeat",
  impacts: "Click or knock",
};

/** @param {Api["Score"]} score */
function evidence({ tests, channels, passed }) {
  const leading = table(tests.toSorted((a, b) => a.log10_p - b.log10_p).slice(0, 4), {
    "Strongest tests": (test) => `${QUESTIONS[test.name]} ${test.fault}`,
    In: (test) => test.channel || "all signals",
    p: (test) => pValue(test.log10_p),
    ...(!passed && {
      Finding: (/** @type {Api["TestResult"]} */ test) => h("span", { class: "sentence" }, test.summary),
    }),
  });
  const shares = table(
    channels.toSorted((a, b) => b.share - a.share),
    {
      Channel: (channel) => channel.name,
      Share: ({ share }) =>
        h(
          "span",
          { class: "figure" },
          h("progress", { value: share, "aria-hidden": "true" }),
          ` ${Math.round(100 * share)}%`,
        ),
      p: (channel) => pValue(channel.log10_p),
    },
  );
  return [
    leading,
    channels.length > 1 && [h("h3", {}, "By channel"), h("div", { class: "channels" }, shares)],
  ];
}

/** @param {string} url @param {Api["Feedback"]} feedback @param {string} likelyFault */
function marking(url, feedback, likelyFault) {
  const state = h("p", { "aria-live": "polite" });
  /** @param {Api["Feedback"]} own */
  const show = ({ mark, fault, note }) =>
    fill(
      state,
      mark
        ? [h("strong", {}, `Confirmed ${mark}`), fault && `: ${fault}`, ". ", note]
        : "Nobody has checked this unit yet.",
    );
  show(feedback);
  /** @param {Fields} fields */
  const save = async ({ mark, fault, note }) =>
    show(await call("PUT", url, { mark, note, fault: mark === "bad" ? fault : "" }));
  const controls = [
    select("The unit is", "mark", [["", "not checked"], "good", "bad"], feedback.mark),
    input("Fault, if bad", { name: "fault", value: feedback.fault || likelyFault }),
    input("Note", { name: "note", value: feedback.note }),
  ];
  return section("Inspection", state, may("score") && form("Save mark", save, controls));
}

/** With what each limit allows, unless its version is gone. @param {Api["Score"]} score */
async function measurements({ model, version, created_at, measurements }) {
  /** @type {Api["Version"] | undefined} */
  const trained = await get(path`v1/models/${model}/versions/${version}`).catch(() => undefined);
  // A later model may have taken the name.
  const limits = trained && Date.parse(trained.created_at) <= Date.parse(created_at) ? trained.limits : [];
  const rows = measurements.map((own, place) => ({ ...limits[place], ...own }));
  return table(rows, {
    ...(limits.length ? LIMIT_COLUMNS : { Limit: LIMIT_COLUMNS.Limit }),
    Value: (own) => (own.measured ? number(own.value, 6) : "Not measured"),
    Result: (own) => (own.passed ? badge("pass", "Kept") : badge("fail", "Broken")),
  });
}

/** @param {Visit} visit */
export async function scorePage({ names: [id] }) {
  const url = path`v1/scores/${id}`;
  /** @type {[Api["Score"], Api["Feedback"]]} */
  const [score, feedback] = await Promise.all([get(`${url}?steps=false`), get(`${url}/feedback`)]);
  /** @param {string} alt @param {Parameters<typeof query>[0]} options */
  const plot = (alt, options, loading = "eager") =>
    h("img", {
      class: "plot",
      alt,
      loading,
      src: `${url}/plot.svg${query({ width: plotWidth(), ...options })}`,
    });
  const hasMore = score.channels.length > FIRST_CHANNELS;
  return [
    h("h1", {}, "Test report", score.serial && `: ${score.serial}`),
    banner(score),
    score.skipped_tests.length > 0 &&
      section(
        "Tests that could not judge this run",
        table(score.skipped_tests, { Test: (test) => QUESTIONS[test.name], Reason: (test) => test.reason }),
      ),
    score.measurements.length > 0 && section("Fixed limits", await measurements(score)),
    section(
      hasMore ? `The ${FIRST_CHANNELS} least usual signals` : "The run beside the good ones",
      plot("Each signal beside the good runs, its residuals, and any spectrum that stands out", {
        top: FIRST_CHANNELS,
      }),
      muted(
        "A residual is how much more a channel moved in one step than the model expected. A good run stays within the band 95% of the time.",
      ),
      hasMore &&
        h(
          "details",
          {},
          h("summary", {}, `All ${score.channels.length} channels`),
          plot("All channels", {}, "lazy"),
        ),
    ),
    h(
      "div",
      { class: "columns" },
      score.tests.length > 0 && section("Where the evidence is", evidence(score)),
      section(
        "Phase portrait",
        plot("The run's path over the training samples", { view: "phase", top: 2, width: plotWidth(true) }),
      ),
    ),
    marking(`${url}/feedback`, feedback, score.likely_fault),
    h(
      "p",
      { class: "print-only" },
      `Score ${score.id}. A good unit fails the statistical test at most ${percent(score.alpha)} of the time.`,
    ),
    h("button", { type: "button", click: () => print() }, "Print this report"),
  ];
}
