//! A raw run and a model → a verdict with its reasons.

use std::cell::OnceCell;

use uuid::Uuid;

use super::model::LoadedModel;
use super::options::ScoreOptions;
use super::record::Record;
use super::score::{ChannelResult, Chi2, Score, TestResult, Verdict, log10};
use super::step_list::Clock;
use super::summary::{self, Wording};
use crate::clock;
use crate::detector::{Assessment, Deviation, EXPLAINED_BELOW, Finding};
use crate::ingest::{Error, RawRun};
use crate::limits::Measurement;

/// Where a run went wrong, and how.
struct Explanation {
    summary: String,
    onset_index: i64,
    onset_t: f64,
}

impl LoadedModel {
    pub fn judge(
        &self,
        id: Uuid,
        run: RawRun,
        options: ScoreOptions,
        fingerprint: String,
    ) -> Result<Record, Error> {
        options.check()?;
        let mut assessment = self.assess(&run, &options)?;
        let alpha = options.alpha.unwrap_or(self.alpha);
        assessment.warnings.extend(self.model.alpha_warning(alpha));
        if let Some(overload) = self.layout.overload_warning(&run) {
            // It may stand where no test looks, such as in an input's last sample.
            if verdict(&assessment, alpha) == Verdict::Nominal {
                return Err(Error::new("overload", overload.message).in_run(&run.id));
            }
            assessment.warnings.push(overload);
        }

        let dt = self.layout.dt.or_else(|| run.mean_interval()).or(options.dt);
        let clock = Clock { start: run.start(), dt: dt.unwrap_or(1.0) };
        let (step_options, measurements) = (options.step_options(), self.measure(&run, &options));
        let score = Score {
            id: if options.record == Some(false) { String::new() } else { id.to_string() },
            run: run.id.clone(),
            serial: options.serial.unwrap_or_default(),
            station: options.station.unwrap_or_default(),
            labels: options.labels.unwrap_or_default(),
            request_id: options.request_id.unwrap_or_default(),
            key_name: options.key_name,
            created_at: clock::time_of(id),
            ..self.untagged_score(&assessment, alpha, clock, dt.is_some())
        };
        Ok(Record {
            score: self.with_limits(score, measurements),
            steps: assessment.steps,
            clock,
            step_options,
            input: run,
            layout: self.layout.clone(),
            noise: options.noise,
            own_dt: options.dt,
            is_partial: options.partial == Some(true),
            is_episode: false,
            fingerprint,
        })
    }

    /// A broken limit fails a run, and leads its summary.
    fn with_limits(&self, mut score: Score, measurements: Vec<Measurement>) -> Score {
        let mut broken = self.limits.iter().zip(&measurements).filter(|(_, own)| !own.passed);
        if let Some((limit, measurement)) = broken.next() {
            let others: String = broken.map(|(limit, _)| format!("; so is {}", limit.name)).collect();
            let finding = if score.passed { String::new() } else { format!("; also, {}", score.summary) };
            score.summary = limit.breach(measurement, &self.layout) + &others + &finding;
            (score.passed, score.verdict) = (false, Verdict::OutOfLimits);
        }
        Score { measurements, ..score }
    }

    /// All of a score that follows from the run and the model, and nothing that names the unit.
    fn untagged_score(&self, assessment: &Assessment, alpha: f64, clock: Clock, has_time: bool) -> Score {
        let verdict = verdict(assessment, alpha);
        let passed = verdict == Verdict::Nominal;
        let wording = Wording { layout: &self.layout, clock: has_time.then_some(clock) };
        let Explanation { summary, onset_index, onset_t } = explain(assessment, verdict, clock, wording);

        Score {
            model: self.name.clone(),
            version: self.version,
            passed,
            verdict,
            p_value: assessment.ln_p.exp(),
            log10_p: log10(assessment.ln_p),
            alpha,
            likely_fault: self.fault_name(assessment.likely_fault.filter(|_| !passed)),
            summary,
            onset_index,
            onset_t,
            chi2: Chi2::from(&assessment.steps),
            tests: self.test_results(assessment, (!passed).then_some(wording)),
            channels: self.channel_results(assessment),
            warnings: assessment.warnings.clone(),
            ..Score::default()
        }
    }

    /// Without `wording`, the tests say nothing of what they saw.
    fn test_results(&self, assessment: &Assessment, wording: Option<Wording>) -> Vec<TestResult> {
        // Several tests describe a channel's residuals, which is the costly part.
        let in_residuals = vec![OnceCell::new(); assessment.channel_ln_p.len()];
        let summary = |finding: &Finding| {
            let wording = wording.filter(|_| finding.ln_p < EXPLAINED_BELOW.ln())?;
            let deviation = finding.deviation.or_else(|| {
                let channel = finding.signal.unwrap_or_else(|| assessment.least_usual_channel());
                Some(
                    *in_residuals
                        .get(channel)?
                        .get_or_init(|| Deviation::in_residuals(&assessment.steps, channel)),
                )
            });
            Some(wording.sentence(&deviation?))
        };
        let results = assessment.findings.iter().map(|finding| TestResult {
            name: finding.test,
            channel: finding.signal.map_or("", |signal| self.layout.signals.name(signal)).to_owned(),
            fault: self.fault_name(finding.fault),
            p_value: finding.ln_p.exp(),
            log10_p: log10(finding.ln_p),
            summary: summary(finding).unwrap_or_default(),
        });
        results.collect()
    }

    fn channel_results(&self, assessment: &Assessment) -> Vec<ChannelResult> {
        let channels = self.layout.signals.channels.iter().zip(&assessment.channel_ln_p);
        let results = channels.zip(assessment.shares()).map(|((name, &ln_p), share)| ChannelResult {
            name: name.clone(),
            p_value: ln_p.exp(),
            log10_p: log10(ln_p),
            share,
        });
        results.collect()
    }

    fn fault_name(&self, fault: Option<usize>) -> String {
        fault.map_or(String::new(), |fault| self.model.faults[fault].0.clone())
    }
}

fn explain(assessment: &Assessment, verdict: Verdict, clock: Clock, wording: Wording) -> Explanation {
    if verdict == Verdict::Nominal {
        return Explanation { summary: summary::NOMINAL.to_owned(), onset_index: -1, onset_t: 0.0 };
    }
    let deviation = assessment.deviation(verdict == Verdict::OutOfRange);
    Explanation {
        summary: wording.sentence(&deviation),
        onset_index: deviation.from as i64,
        onset_t: clock.at(deviation.from),
    }
}

fn verdict(assessment: &Assessment, alpha: f64) -> Verdict {
    if assessment.ln_p.exp() >= alpha {
        Verdict::Nominal
    } else if assessment.is_only_out_of_range(alpha) {
        Verdict::OutOfRange
    } else {
        Verdict::Anomalous
    }
}
