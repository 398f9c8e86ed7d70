//! Compares a run's p-value with alpha, applies the limits, and words the reasons.

use std::cell::OnceCell;

use plumbline_runs::{Error, ErrorCode, MeasuredRun, Result, Signals, Warning};

use super::judgement::{ChannelResult, Judgement, TestResult, Verdict, log10};
use super::time_base::TimeBase;
use super::version::{ModelVersion, RunOptions, check_alpha};
use super::wording::{NOMINAL, Wording};
use crate::checks::Deviation;
use crate::results::{Assessment, EXPLAINED_BELOW, Finding};

impl ModelVersion {
    /// A run's verdict. One that cannot be judged is refused, and never passes.
    pub fn judge(&self, run: &MeasuredRun, options: RunOptions) -> Result<Judgement> {
        let alpha = check_alpha(options.alpha.unwrap_or(self.alpha))?;
        let mut assessment = self.assess(run, options)?;
        let verdict = verdict(&assessment, alpha);
        let failed = verdict != Verdict::Nominal;
        assessment.warnings.extend(self.model.alpha_warning(alpha));
        let (overload, measurements) = (self.layout.overload_warning(run), self.measure(run, options));
        if !failed && measurements.iter().all(|measurement| measurement.passed) {
            refuse_if_unseen(&assessment, overload.as_ref(), &self.layout.signals, options)
                .map_err(|error| error.in_run(&run.id))?;
        }
        assessment.warnings.extend(overload);

        let dt = self.layout.dt.or_else(|| run.mean_interval()).or(options.dt);
        let time_base = TimeBase { start: run.start(), dt: dt.unwrap_or(1.0) };
        let wording = Wording {
            layout: &self.layout,
            conditions: self.model.conditions(),
            shaft: self.model.usual_turns(&self.layout),
            time_base: dt.map(|_| time_base),
        };
        let deviation = failed.then(|| assessment.deviation(verdict == Verdict::OutOfRange));
        Ok(self.with_limits(Judgement {
            verdict,
            ln_p: assessment.ln_p,
            alpha,
            likely_fault: self.fault_name(assessment.likely_fault.filter(|_| failed)),
            summary: deviation.map_or_else(|| NOMINAL.to_owned(), |deviation| wording.sentence(&deviation)),
            onset: deviation.and_then(|deviation| assessment.onset(&deviation)),
            tests: self.test_results(&assessment, failed.then_some(wording)),
            channels: self.channel_results(&assessment),
            measurements,
            skipped: assessment.skipped,
            warnings: assessment.warnings,
            steps: assessment.steps,
            time_base,
        }))
    }

    /// A broken limit fails a run, and leads its summary.
    fn with_limits(&self, judgement: Judgement) -> Judgement {
        let measured = self.limits().iter().zip(&judgement.measurements);
        let mut broken = measured.filter(|(_, measurement)| !measurement.passed);
        let Some((limit, measurement)) = broken.next() else { return judgement };
        let mut summary = limit.breach(measurement, &self.layout);
        summary.extend(broken.map(|(limit, _)| format!("; so is {}", limit.name)));
        if judgement.verdict != Verdict::Nominal {
            summary += &format!("; also, {}", judgement.summary);
        }
        Judgement { verdict: Verdict::OutOfLimits, summary, ..judgement }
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

/// Refuses a run that would pass only because what may be wrong with it was not looked at.
fn refuse_if_unseen(
    assessment: &Assessment,
    overload: Option<&Warning>,
    signals: &Signals,
    options: RunOptions,
) -> Result<()> {
    // A code may stand where no test looks, such as between the points of the grid.
    if let Some(overload) = overload {
        return Err(Error::new(ErrorCode::Overload, &overload.message));
    }
    if let Some(signal) = assessment.stray_signal {
        let detail = format!(
            "`{}` is far from the good runs just where another signal lacks a value, so that cannot be judged; test the \
             unit again",
            signals.name(signal)
        );
        return Err(Error::new(ErrorCode::TooMuchMissing, detail));
    }
    if assessment.has_lost_most_tests && !options.is_partial {
        let detail = "most of the version's tests cannot judge a run of this length; record it as the good runs were, \
                      or add `partial=true` if it was cut short on purpose";
        return Err(Error::new(ErrorCode::TooFewTests, detail));
    }
    Ok(())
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
