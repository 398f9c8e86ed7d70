//! A version's validation report: what it was made from, what it was shown to do, and who trusted it.

use std::fmt::Write;

use maud::{Markup, html};
use plumbline_core::{FitnessLevel, Recipe, Report, Sensitivity};
use plumbline_runs::short;
use serde::Deserialize;

use super::page::{PLOT_WIDTH, Tone, facts, figure, head, page, percent, person, sentence, time, verdict};
use crate::records::{allowed_by, measured_by, recipe_settings};
use crate::service::evaluate::{Evaluation, Rejections};
use crate::service::{Error, PlotFormat, Result, SensitivityPlotRequest, Service};
use crate::store::{Activation, ModelState, SavedEvaluation, Version};

/// These have a place of their own in the report.
const SHOWN_ELSEWHERE: [&str; 6] = ["dataset", "channels", "inputs", "conditions", "challenge", "alpha"];

struct Validation {
    version: Version,
    report: Report,
    state: ModelState,
    checksum: String,
    activations: Vec<Activation>,
    evaluations: Vec<SavedEvaluation>,
    plot: Option<String>,
}

impl Service {
    pub async fn validation_report(&self, name: &str, number: i64) -> Result<String> {
        let mut version = self.version(name, number).await?;
        let mut report =
            version.report.take().ok_or_else(|| Error::not_ready(name, number, version.status))?;
        report.settle(version.recipe.alpha, 0);
        let (activations, evaluations) = self.approvals(&version).await?;
        let request = SensitivityPlotRequest { channel: None, fault: None, width: Some(PLOT_WIDTH) };
        let plot = match report.sensitivity.iter().any(|figure| figure.found) {
            true => Some(self.plot_sensitivity(name, number, request, PlotFormat::Svg).await?),
            false => None,
        };
        let checksum = self.store.checksum(version.id).await?.iter().fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        });
        let validation = Validation {
            state: self.model_state(name).await?,
            version,
            report,
            checksum,
            activations,
            evaluations,
            plot,
        };
        let title = format!("{name}, version {number}");
        Ok(self
            .compute
            .slot(0)
            .run(usize::MAX, move || page("Validation report", &title, &validation.content()))
            .await?)
    }
}

impl Validation {
    fn recipe(&self) -> &Recipe {
        &self.version.recipe
    }

    fn content(&self) -> Markup {
        let fitness = self.report.fitness(self.recipe().alpha);
        let (tone, headline) = match fitness.level {
            FitnessLevel::Fit => (Tone::Good, "Fit for use"),
            FitnessLevel::Weak => (Tone::Doubt, "Weak"),
            FitnessLevel::Unfit => (Tone::Bad, "Unfit for use"),
        };
        html! {
            (verdict(tone, headline, &fitness.summary.replace('`', "")))
            (self.approval()) (self.data()) (self.settings()) (self.false_alarms()) (self.sensitivity())
            (self.challenge()) (self.evaluations()) (self.warnings())
        }
    }

    fn approval(&self) -> Markup {
        let Version { trained_by, created_at, active, .. } = &self.version;
        let trainer = match self.recipe().lineage {
            Some(_) if trained_by.is_empty() => "the schedule, or no named key",
            _ => person(trained_by),
        };
        let lock = match self.state.locked_by.as_ref().zip(self.state.locked_at) {
            Some((actor, since)) => format!("Locked by {} on {}", person(actor), time(since)),
            None => "Not locked, so a bench may choose another alpha or version".to_owned(),
        };
        html! {
            h2 { "Approval" }
            (facts(&[
                ("Trained or imported", format!("By {trainer} on {}", time(*created_at))),
                ("In use", if *active { "Yes, this is the active version" } else { "No" }.to_owned()),
                ("The model", lock),
                ("SHA-256 of what was learnt, without alpha and limits", in_blocks(&self.checksum)),
            ]))
            @if self.activations.is_empty() {
                p { "This version has never been activated." }
            } @else {
                table {
                    (head(&["Activated", "By", "Note"]))
                    @for Activation { actor, note, created_at } in &self.activations {
                        tr {
                            td { time { (time(*created_at)) } } td { (person(actor)) }
                            td.text { @if note.is_empty() { "None" } @else { (note) } }
                        }
                    }
                }
            }
        }
    }

    fn data(&self) -> Markup {
        let (recipe, layout, report) = (self.recipe(), &self.recipe().layout, &self.report);
        let with_unit = |(signal, name): (usize, &String)| match layout.unit(signal) {
            "" => name.clone(),
            unit => format!("{name} [{unit}]"),
        };
        let signals: Vec<String> = layout.signals.names().enumerate().map(with_unit).collect();
        let (channels, inputs) = signals.split_at(layout.signals.channels.len());
        let window = report.auto.as_ref().map_or(0, |auto| auto.window);
        let runs = if window > 0 {
            format!("{} windows of {window} samples", report.runs)
        } else {
            format!("{} good runs", report.runs)
        };
        let suspects = report.auto.iter().flat_map(|auto| &auto.suspect_runs);
        let left_out: Vec<&str> = suspects.filter(|run| run.excluded).map(|run| run.id.as_str()).collect();
        let parent = recipe.lineage.map(|lineage| {
            format!(
                "Version {}, with runs recorded from {} to {}",
                lineage.parent,
                time(lineage.from),
                time(lineage.to)
            )
        });
        html! {
            h2 { "Training data" }
            (facts(&[
                ("Dataset", recipe.dataset.clone()),
                ("Learnt from", runs),
                ("Left out as unusual", run_list(&left_out)),
                ("Retrained from", parent.unwrap_or_default()),
                ("Measured signals", channels.join(", ")),
                ("Inputs", inputs.join(", ")),
                ("Conditions", layout.conditions.join(", ")),
                ("Between samples", layout.dt.map(|dt| layout.axis.with_unit(&short(dt))).unwrap_or_default()),
            ]))
        }
    }

    fn settings(&self) -> Markup {
        let given = recipe_settings(self.recipe());
        let given = given.iter().filter(|(name, _)| !SHOWN_ELSEWHERE.contains(&name.as_str()));
        let tests: Vec<&str> =
            self.report.auto.iter().flat_map(|auto| &auto.tests).map(|test| test.name()).collect();
        let settings: Vec<String> = given.map(|(name, value)| format!("{name}: {value}")).collect();
        html! {
            h2 { "Settings and fixed limits" }
            (facts(&[("Settings", settings.join("; ")), ("Statistical tests", tests.join(", "))]))
            @if self.recipe().limits.is_empty() {
                p { "This version has no fixed limits." }
            } @else {
                table {
                    (head(&["Fixed limit", "Measure", "Allowed"]))
                    @for limit in &self.recipe().limits {
                        tr { td.text { (limit.name) } td.text { (measured_by(limit)) } td { (allowed_by(limit)) } }
                    }
                }
                @if self.report.runs_out_of_limits > 0 {
                    p.bad { (self.report.runs_out_of_limits) " of the training runs break a limit." }
                }
            }
        }
    }

    fn false_alarms(&self) -> Markup {
        let auto = self.report.auto.as_ref();
        html! {
            h2 { "False alarms" }
            p {
                "A run fails if its p-value is below alpha, which is " strong { (percent(self.recipe().alpha)) } ". "
                "That is the share of good units that is expected to fail, as long as they are like the training runs. "
                "Fixed limits may fail more."
            }
            @if let Some((auto, bound)) = auto.zip(auto.and_then(|auto| auto.false_alarm_bound)) {
                p {
                    "Training held out " (auto.calibration_runs) " runs in turn. With 95% confidence, they prove a "
                    "false-alarm rate of at most " strong { (percent(bound)) } "."
                }
            } @else {
                p { "This method holds no runs out, so its false-alarm rate rests on its assumptions." }
            }
        }
    }

    fn sensitivity(&self) -> Markup {
        let figures = &self.report.sensitivity;
        let words = |figure: &Sensitivity| {
            let summary = figure.summary.strip_prefix(&figure.channel).unwrap_or(&figure.summary);
            summary.trim_start_matches([':', ' ']).to_owned()
        };
        html! {
            h2 { "Smallest faults found" }
            @if figures.is_empty() {
                p { "The sensitivity of this version was not measured." }
            } @else {
                p { "Nine good runs in ten fail when one of these faults is planted in them." }
                table.facts {
                    @for of_channel in figures.chunk_by(|a, b| a.channel == b.channel) {
                        tr {
                            th { (of_channel[0].channel) }
                            td { @for figure in of_channel { div { (words(figure)) } } }
                        }
                    }
                }
                p.note { (self.report.sensitivity_note) }
                @if let Some(plot) = &self.plot { (figure(plot, "A good run with and without one of these faults")) }
            }
        }
    }

    fn challenge(&self) -> Markup {
        html! {
            h2 { "Challenge set" }
            @if let Some((name, result)) = self.recipe().challenge.as_ref().zip(self.report.challenge_result.as_ref()) {
                p {
                    "The dataset " (name) " holds known bad runs, which this version has not learnt. It catches "
                    strong { (result.caught) " of " (result.runs) } "."
                }
                @if !result.missed.is_empty() { p.bad { "Passed although bad: " (run_list(&result.missed)) "." } }
            } @else {
                p { "This version was not tried on a challenge set of known bad runs." }
            }
        }
    }

    fn evaluations(&self) -> Markup {
        html! {
            h2 { "Evaluations" }
            @if self.evaluations.is_empty() { p { "No evaluation on known good and bad runs has been kept." } }
            @for saved in &self.evaluations {
                @if let Ok(evaluation) = Evaluation::deserialize(&saved.result) {
                    div.keep { (evaluation_table(saved, &evaluation)) }
                }
            }
        }
    }

    fn warnings(&self) -> Markup {
        let is_of_training =
            |warning: &&plumbline_runs::Warning| warning.code != plumbline_runs::WarningCode::NotActivated;
        let warnings: Vec<_> = self.report.warnings.iter().filter(is_of_training).collect();
        html! {
            @if !warnings.is_empty() {
                h2 { "Warnings from training" }
                ul { @for warning in warnings { li { (warning.message.replace('`', "")) } } }
            }
        }
    }
}

fn evaluation_table(saved: &SavedEvaluation, evaluation: &Evaluation) -> Markup {
    let row = |kind: &str, runs: &Rejections| {
        html! {
            tr {
                td { (kind) } td.text { (runs.dataset) } td { (runs.rejected) " of " (runs.runs) }
                td { (percent(runs.rate)) } td { (percent(runs.rate_low)) " to " (percent(runs.rate_high)) }
            }
        }
    };
    html! {
        p {
            "By " (person(&saved.actor)) " on " (time(saved.created_at)) ", at an alpha of " (percent(evaluation.alpha)) "."
            @if evaluation.partial { " The runs were judged as parts." }
            @if evaluation.own_noise { " Another noise than the version's was stated." }
        }
        table {
            (head(&["Runs", "Dataset", "Rejected", "Share", "95% interval"]))
            (row("Good", &evaluation.good)) (row("Bad", &evaluation.bad))
        }
        @for warning in &evaluation.warnings { p.doubt { (sentence("Warning:", &warning.message)) } }
    }
}

/// Runs are often named by numbers, which alone would read as counts.
fn run_list(ids: &[impl AsRef<str>]) -> String {
    ids.iter().map(|id| format!("run {}", id.as_ref())).collect::<Vec<_>>().join(", ")
}

/// So that it can be compared by eye, and breaks between blocks.
fn in_blocks(checksum: &str) -> String {
    checksum.as_bytes().chunks(16).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")
}
