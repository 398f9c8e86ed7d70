//! A unit's test report: its verdict, and each test with its measurements and its attempts.

use maud::{Markup, html};
use plumbline_core::stored;
use plumbline_runs::short;

use super::page::{PLOT_WIDTH, Tone, facts, figure, head, page, percent, person, sentence, time, verdict};
use crate::analysis::line::{ExpectedTest, Unit, UnitResult};
use crate::analysis::plot::View;
use crate::records::{Record, Score, allowed_by, measured_by};
use crate::service::{PlotFormat, PlotRequest, Result, Service};
use crate::store::{Activation, ScoreEntry, Version};

/// Further tests go without a plot, and a plot shows the least usual signals.
const MOST_PLOTS: usize = 24;
const MOST_SIGNALS: u8 = 2;

/// What is known of a result's latest attempt, unless that was refused.
#[derive(Default)]
struct Details {
    score: Option<Score>,
    is_partial: bool,
    has_own_noise: bool,
    /// Unless it has been deleted.
    version: Option<Version>,
    /// The last before the test.
    approval: Option<Activation>,
    note: String,
    plot: Option<String>,
    has_lost_samples: bool,
}

impl Service {
    pub async fn unit_report(&self, serial: &str, expected: &[ExpectedTest]) -> Result<String> {
        let (unit, mut details) = (self.unit(serial, expected).await?, Vec::new());
        for latest in unit.results.iter().filter_map(|result| result.attempts.last()) {
            details.push(self.details(latest, details.len() < MOST_PLOTS).await?);
        }
        let write = move || page("Test report", &format!("Unit {}", unit.serial), &content(&unit, &details));
        Ok(self.compute.slot(0).run(usize::MAX, write).await?)
    }

    async fn details(&self, entry: &ScoreEntry, with_plot: bool) -> Result<Details> {
        let mut slot = self.compute.slot(0);
        let Some(bytes) = self.load_record(entry.id, &slot.memory).await? else {
            return Ok(Details::default());
        };
        let Record { score, is_partial, noise, has_lost_samples, .. } =
            slot.read_bytes(bytes.len(), move || stored::from_bytes(&bytes)).await??;
        drop(slot);
        let version = self.store.version(&entry.model, entry.version).await?;
        let mut activations = match &version {
            Some(version) => self.store.activations(version.id).await?,
            None => Vec::new(),
        };
        activations.retain(|activation| activation.created_at <= entry.created_at);
        let request = PlotRequest {
            view: View::Signals,
            channels: Vec::new(),
            top: Some(MOST_SIGNALS),
            width: Some(PLOT_WIDTH),
        };
        let plot = match with_plot && !has_lost_samples {
            true => Some(self.plot_score(&score.id, request, PlotFormat::Svg).await?),
            false => None,
        };
        let note = self.store.feedback(entry.id).await?.map(|feedback| feedback.note).unwrap_or_default();
        let (has_own_noise, approval) = (noise.is_some(), activations.pop());
        Ok(Details {
            score: Some(score),
            is_partial,
            has_own_noise,
            version,
            approval,
            note,
            plot,
            has_lost_samples,
        })
    }
}

fn content(unit: &Unit, details: &[Details]) -> Markup {
    let (tone, headline) = if unit.passed { (Tone::Good, "Passed") } else { (Tone::Bad, "Not passed") };
    html! {
        (verdict(tone, headline, &sentence("This unit", &unit.summary)))
        table {
            (head(&["Test", "Result", "Tested", "Station", "Attempts"]))
            @for result in &unit.results {
                @if let Some(latest) = result.attempts.last() {
                    tr {
                        td.text { (result.name()) } td { (outcome(latest)) } td { time { (time(latest.tested_at())) } }
                        td.text { (latest.station) } td { (result.attempts.len()) }
                    }
                }
            }
            @for name in &unit.missing {
                tr { td.text { (name) } td { strong.bad { "Missing" } } td {} td {} td { "0" } }
            }
        }
        p.note {
            "The latest attempt of each test counts. A run passes if it keeps all fixed limits and its p-value is at least alpha. "
            "The p-value is the chance that a good unit looks at least as unusual, if it is like those that the version was trained on. "
            "A pass does not rule out faults that are smaller than the version's validation report states."
        }
        @for (result, details) in unit.results.iter().zip(details) {
            (test(result, details))
        }
    }
}

fn outcome(entry: &ScoreEntry) -> Markup {
    let (tone, words) = match entry.verdict.as_str() {
        "error" => (Tone::Bad, "Not judged"),
        _ if !entry.passed => (Tone::Bad, "Failed"),
        _ if entry.mark == "bad" || entry.is_disputed => (Tone::Bad, "Marked bad"),
        _ => (Tone::Good, "Passed"),
    };
    html! { strong.(tone.class()) { (words) } }
}

fn test(result: &UnitResult, details: &Details) -> Markup {
    let Some((latest, earlier)) = result.attempts.split_last() else { return html! {} };
    html! {
        section {
            div.keep {
                h2 { (result.name()) }
                p { (outcome(latest)) ": " (latest.summary.replace('`', "")) }
                (facts(&details.facts(latest)))
                (details.measurements())
            }
            @if let Some(plot) = &details.plot { (figure(plot, "The run beside the good runs")) }
            @if details.has_lost_samples { p { "There is no curve, since the run's samples were deleted for their age." } }
            @if !earlier.is_empty() {
                table {
                    (head(&["Earlier attempt", "Result", "Station", "Finding"]))
                    @for attempt in earlier {
                        tr {
                            td { time { (time(attempt.tested_at())) } } td { (outcome(attempt)) }
                            td { (attempt.station) } td.text { (attempt.summary.replace('`', "")) }
                        }
                    }
                }
            }
        }
    }
}

impl Details {
    fn facts(&self, entry: &ScoreEntry) -> Vec<(&'static str, String)> {
        let pairs = |pairs: Vec<String>| pairs.join(", ");
        let labels = entry.labels.iter().map(|(name, value)| format!("{name}: {value}")).collect();
        let mut facts = vec![("Labels", pairs(labels))];
        if let Some(score) = &self.score {
            let conditions =
                score.conditions.iter().map(|(name, value)| format!("{name}: {value}")).collect();
            let p_value = if score.p_value < 1e-3 {
                format!("{:.1e}", score.p_value.max(1e-300))
            } else {
                format!("{:.3}", score.p_value)
            };
            let skipped = score
                .skipped_tests
                .iter()
                .map(|test| format!("{} ({})", test.name.name(), test.reason))
                .collect();
            facts.extend([
                ("Conditions", pairs(conditions)),
                ("Judged by", self.judge(entry)),
                ("p-value", format!("{p_value}, against an alpha of {}", percent(score.alpha))),
                ("Likely fault", score.likely_fault.clone()),
                ("Departures", pairs(self.departures(score))),
                ("Tests left out", pairs(skipped)),
            ]);
        }
        let mark = [&entry.mark, &entry.fault, &self.note]
            .into_iter()
            .filter(|text| !text.is_empty())
            .cloned()
            .collect();
        facts.extend([("Operator's mark", pairs(mark)), ("Record", entry.id.to_string())]);
        facts
    }

    fn judge(&self, entry: &ScoreEntry) -> String {
        let standing = match (&self.version, &self.approval) {
            (None, _) => "which has since been deleted".to_owned(),
            (_, None) => "which had not been activated".to_owned(),
            (_, Some(approval)) => {
                format!("activated by {} on {}", person(&approval.actor), time(approval.created_at))
            }
        };
        format!("{}, version {}, {standing}", entry.model, entry.version)
    }

    /// From the version's own terms.
    fn departures(&self, score: &Score) -> Vec<String> {
        let usual_alpha =
            self.version.as_ref().map(|version| version.recipe.alpha).filter(|alpha| *alpha != score.alpha);
        let departures = [
            usual_alpha.map(|alpha| format!("the version's own alpha is {}", percent(alpha))),
            self.is_partial.then(|| "only a part of the run was judged".to_owned()),
            self.has_own_noise.then(|| "the bench stated its own noise".to_owned()),
        ];
        departures.into_iter().flatten().collect()
    }

    fn measurements(&self) -> Markup {
        let measurements = self.score.as_ref().map_or(&[][..], |score| &score.measurements);
        let limit = |name: &str| self.version.as_ref()?.recipe.limits.iter().find(|limit| limit.name == name);
        html! {
            @if !measurements.is_empty() {
                table {
                    (head(&["Fixed limit", "Measure", "Allowed", "Measured", "Result"]))
                    @for measurement in measurements {
                        @let limit = limit(&measurement.name);
                        tr {
                            td.text { (measurement.name) }
                            td.text { (limit.map(measured_by).unwrap_or_default()) }
                            td { (limit.map(allowed_by).unwrap_or_default()) }
                            td { @if measurement.measured { (short(measurement.value)) } @else { "not measured" } }
                            td { @if measurement.passed { strong.good { "Kept" } } @else { strong.bad { "Broken" } } }
                        }
                    }
                }
            }
        }
    }
}
