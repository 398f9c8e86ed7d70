//! A raw run and a model → a verdict with its reasons.

use std::f64::consts::LN_10;

use chrono::DateTime;
use uuid::Uuid;

use super::catalog::LoadedModel;
use super::options::ScoreOptions;
use super::record::Record;
use super::score::{ChannelResult, Chi2, Score, TestResult, Verdict};
use super::step_list::Clock;
use super::summary;
use crate::detector::Assessment;
use crate::ingest::{Error, RawRun, Repairs};

impl LoadedModel {
    /// Checks a run, puts it on the model's grid and scores it.
    pub fn assess(&self, raw: &RawRun, options: &ScoreOptions) -> Result<Assessment, Error> {
        raw.check(&self.layout.signals)?;
        let mut repairs = Repairs::default();
        let run = self.layout.place(raw, options.dt, &mut repairs)?;
        let assessed = self.model.assess(&run, options.noise.as_ref());
        let mut assessment =
            assessed.map_err(|error| Error::new(error.code(), error.to_string()).in_run(&raw.id))?;
        assessment.warnings.extend(repairs.warnings().into_iter().chain(raw.notes.iter().cloned()));
        Ok(assessment)
    }

    pub(super) fn judge(&self, id: Uuid, raw: RawRun, options: ScoreOptions) -> Result<Record, Error> {
        options.check()?;
        let mut assessment = self.assess(&raw, &options)?;
        let (alpha, p_value) = (options.alpha.unwrap_or(self.alpha), assessment.ln_p.exp());
        let passed = p_value >= alpha;
        let verdict = match assessment.ln_p_within_range.exp() {
            _ if passed => Verdict::Nominal,
            within_range if within_range >= alpha => Verdict::OutOfRange,
            _ => Verdict::Anomalous,
        };
        assessment.warnings.extend(self.model.alpha_warning(alpha));
        let dt = self.layout.dt.or_else(|| raw.mean_interval()).or(options.dt);
        let clock = Clock { start: raw.start(), dt: dt.unwrap_or(1.0) };
        let channels = &self.layout.signals.channels;

        let deviation = (!passed).then(|| assessment.deviation(verdict == Verdict::OutOfRange));
        let summary = deviation.as_ref().map_or(summary::NOMINAL.to_owned(), |deviation| {
            summary::sentence(self.layout.signals.name(deviation.signal), deviation, dt.map(|_| clock))
        });
        let fault_name =
            |fault: Option<usize>| fault.map_or(String::new(), |fault| self.model.faults[fault].0.clone());
        let tests = assessment.findings.iter().map(|finding| TestResult {
            name: finding.test,
            channel: finding.channel.map_or(String::new(), |channel| channels[channel].clone()),
            fault: fault_name(finding.fault),
            p_value: finding.ln_p.exp(),
            log10_p: log10(finding.ln_p),
        });
        let by_channel = channels.iter().zip(&assessment.channel_ln_p).zip(assessment.shares());
        let by_channel = by_channel.map(|((name, &ln_p), share)| ChannelResult {
            name: name.clone(),
            p_value: ln_p.exp(),
            log10_p: log10(ln_p),
            share,
        });
        let chi2 = assessment.steps.chi_squared();
        let (step_options, fingerprint) = (options.step_options(), Record::fingerprint(&raw, &options));
        let score = Score {
            id: if options.record == Some(false) { String::new() } else { id.to_string() },
            model: self.name.clone(),
            version: self.version,
            passed,
            verdict,
            p_value,
            log10_p: log10(assessment.ln_p),
            alpha,
            likely_fault: fault_name(assessment.likely_fault.filter(|_| !passed)),
            summary,
            onset_index: deviation.as_ref().map_or(-1, |deviation| deviation.from as i64),
            onset_t: deviation.as_ref().map_or(0.0, |deviation| clock.at(deviation.from)),
            chi2: Chi2 {
                statistic: chi2.statistic,
                dof: chi2.dof,
                p_value: chi2.ln_p.exp(),
                log10_p: log10(chi2.ln_p),
            },
            tests: tests.collect(),
            channels: by_channel.collect(),
            warnings: assessment.warnings,
            run: raw.id.clone(),
            serial: options.serial.unwrap_or_default(),
            station: options.station.unwrap_or_default(),
            labels: options.labels.unwrap_or_default(),
            request_id: options.request_id.unwrap_or_default(),
            key_name: options.key_name,
            created_at: DateTime::from_timestamp_millis((id.as_u128() >> 80) as i64).unwrap_or_default(),
        };
        Ok(Record {
            score,
            steps: assessment.steps,
            clock,
            step_options,
            input: raw,
            layout: self.layout.clone(),
            noise: options.noise,
            own_dt: options.dt,
            fingerprint,
        })
    }
}

/// Adding zero turns −0 into 0.
fn log10(ln: f64) -> f64 {
    ln / LN_10 + 0.0
}
