//! A score with everything that is kept of it.

use plumbline_core::{AlarmBudget, Chi2, ModelVersion, StatedNoise, Steps, TimeBase, Verdict, log10};
use plumbline_runs::{
    Conditions, Error, ErrorCode, Layout, Matrix, MeasuredRun, Repairs, Series, Warning, WarningCode,
    add_conditions,
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::conditions::tagged_conditions;
use super::options::{Master, ScoreOptions, StepOptions};
use super::score::{Score, SkippedTest};
use super::step_list::{Pieces, StepList};
use crate::runtime::clock;

pub const SHORT_ANSWER_BYTES: usize = 4 << 20;
pub const SAMPLES_LOST: &str = "its samples and steps have been dropped under --sample-retention-days";

/// An answer, or a part of one.
pub enum Json {
    Written(Vec<u8>),
    Piecewise(Box<Pieces>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub score: Score,
    pub steps: Steps,
    pub clock: TimeBase,
    /// As first asked for, so that a repeated request gets the same answer.
    pub step_options: StepOptions,
    pub input: MeasuredRun,
    /// The input's names, which must outlive the model.
    pub layout: Layout,
    pub noise: Option<StatedNoise>,
    pub own_dt: Option<f64>,
    /// Whether it was cut short on purpose.
    #[serde(default)]
    pub is_partial: bool,
    /// Whether it holds the samples around an alarm, and so is no unit.
    #[serde(default)]
    pub is_episode: bool,
    /// What the stream that raised that alarm had asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alarm_budget: Option<AlarmBudget>,
    /// Whether `input` and `steps` were emptied for their age.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_lost_samples: bool,
    /// The score whose place it took.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<Uuid>,
    /// Tells a repeated request from another that reuses its `request_id`. Empty without one.
    pub fingerprint: String,
}

impl Record {
    pub fn judge(
        id: Uuid,
        model: &ModelVersion,
        mut run: MeasuredRun,
        options: ScoreOptions,
        fingerprint: String,
    ) -> Result<Self, Error> {
        options.check()?;
        add_conditions(
            &mut run.conditions,
            tagged_conditions(&model.layout, options.station.as_ref(), options.labels.as_ref()),
        )?;
        let (judgement, step_options) = (model.judge(&run, options.run_options())?, options.step_options());
        let (created_at, mut warnings) = (clock::time_of(id), judgement.warnings);
        let tested_at = options.tested_at.filter(|time| clock::may_be_test_time(*time, created_at));
        if let Some(time) = options.tested_at.filter(|_| tested_at.is_none()) {
            let message =
                format!("`tested_at` is {time}, over a day from now, so it is not used; check the clocks");
            warnings.push(Warning::new(WarningCode::TestedInFuture, message));
        }
        let (serial, position) = (options.unit().0.to_owned(), options.unit().1.to_owned());
        let score = Score {
            id: if options.record == Some(false) { String::new() } else { id.to_string() },
            model: model.name.clone(),
            version: model.version,
            passed: judgement.verdict == Verdict::Nominal,
            verdict: judgement.verdict,
            p_value: judgement.ln_p.exp(),
            log10_p: log10(judgement.ln_p),
            alpha: judgement.alpha,
            likely_fault: judgement.likely_fault,
            summary: judgement.summary,
            onset_index: judgement.onset.map_or(-1, |onset| onset as i64),
            onset_t: judgement.onset.map_or(0.0, |onset| judgement.time_base.at(onset)),
            chi2: Chi2::from(&judgement.steps),
            tests: judgement.tests,
            skipped_tests: SkippedTest::list(&judgement.skipped),
            channels: judgement.channels,
            measurements: judgement.measurements,
            warnings,
            run: run.id.clone(),
            serial,
            position,
            master: Master::name_of(options.master).to_owned(),
            station: options.station.unwrap_or_default(),
            labels: options.labels.unwrap_or_default(),
            conditions: run.conditions.clone(),
            request_id: options.request_id.unwrap_or_default(),
            key_name: options.key_name,
            created_at,
            tested_at: tested_at.unwrap_or(created_at),
            partial: options.partial == Some(true),
            relay: None,
        };
        Ok(Self {
            score,
            steps: judgement.steps,
            clock: judgement.time_base,
            step_options,
            input: run,
            layout: Layout { reading: None, ..model.layout.clone() },
            noise: options.noise,
            own_dt: options.dt,
            is_partial: options.partial == Some(true),
            is_episode: false,
            alarm_budget: None,
            has_lost_samples: false,
            replaces: None,
            fingerprint,
        })
    }

    /// `may_be_written` says whether there is room for it all at once, if it is short.
    pub fn json(&self, options: StepOptions, may_be_written: bool) -> Json {
        let list = StepList { steps: &self.steps, clock: self.clock, options };
        match list.bytes() {
            0 => Json::Written(list.after(&self.score)),
            ..=SHORT_ANSWER_BYTES if may_be_written => Json::Written(list.after(&self.score)),
            _ => Json::Piecewise(Box::new(list.piecewise_after(&self.score))),
        }
    }

    /// Keeps the verdict, and all that explains it but the steps.
    pub fn drop_samples(&mut self) {
        if !std::mem::replace(&mut self.has_lost_samples, true) {
            self.input = MeasuredRun::default();
            self.drop_steps();
            self.score.warnings.push(Warning::new(WarningCode::RecordsExpired, SAMPLES_LOST));
        }
    }

    pub fn drop_steps(&mut self) {
        self.steps = Steps::none(self.layout.signals.channels.len(), self.steps.stride);
    }

    fn check_has_samples(&self) -> Result<(), Error> {
        match self.has_lost_samples {
            true => Err(Error::new(ErrorCode::TooFewSamples, SAMPLES_LOST).in_run(&self.score.id)),
            false => Ok(()),
        }
    }

    /// The readings with their own times, before any interpolation. A signal is missing at the times of the others.
    pub fn into_run_as_sent(self) -> MeasuredRun {
        let (mut run, dt) = (self.input, self.own_dt.or(self.layout.dt).unwrap_or(1.0));
        let as_sent = std::mem::take(&mut run.as_sent);
        if !as_sent.is_empty() {
            let channels = run.states.rows();
            let (t, values) = side_by_side(&as_sent);
            (run.t, run.states, run.inputs) =
                (t, values.row_range(0..channels), values.row_range(channels..values.rows()));
        }
        if run.t.is_empty() {
            run.t = (0..run.samples()).map(|sample| sample as f64 * dt).collect();
        }
        MeasuredRun { id: self.score.id, group: String::new(), ..run }
    }

    /// A copy of the run that was scored, for a version with `layout` to judge.
    pub fn run_for(&self, layout: &Layout) -> Result<MeasuredRun, Error> {
        self.check_has_samples()?;
        layout.adopt(
            MeasuredRun { conditions: self.conditions_for(layout), ..self.input.clone() },
            &self.layout,
        )
    }

    fn conditions_for(&self, layout: &Layout) -> Conditions {
        let mut conditions = tagged_conditions(layout, Some(&self.score.station), Some(&self.score.labels));
        conditions.extend(self.input.conditions.clone());
        conditions
    }

    /// The run that was scored, under the score's id and fit to join a dataset with `layout`.
    pub fn into_run(self, layout: &Layout) -> Result<MeasuredRun, Error> {
        self.check_has_samples()?;
        let conditions = self.conditions_for(layout);
        let run = MeasuredRun { id: self.score.id, group: String::new(), conditions, ..self.input };
        let mut run = layout.adopt(run, &self.layout)?;
        // A run without stamps keeps the interval that it was scored with.
        if let Some(dt) = self.own_dt.or(self.layout.dt)
            && run.t.is_empty()
            && layout.dt != Some(dt)
        {
            layout.place(&run, Some(dt), &mut Repairs::default())?;
            run.t = (0..run.samples()).map(|sample| sample as f64 * dt).collect();
        }
        Ok(run)
    }
}

/// The times of all, and signals × samples.
fn side_by_side(all: &[Series]) -> (Vec<f64>, Matrix) {
    if all.iter().all(|series| series.t == all[0].t) {
        let values =
            Matrix::from_fn(all.len(), all[0].values.len(), |signal, sample| all[signal].values[sample]);
        return (all[0].t.clone(), values);
    }
    let mut t: Vec<f64> = all.iter().flat_map(|series| series.t.iter().copied()).collect();
    t.sort_by(f64::total_cmp);
    t.dedup();
    let mut values = Matrix::from_fn(all.len(), t.len(), |_, _| f64::NAN);
    for (signal, series) in all.iter().enumerate() {
        for (time, value) in series.t.iter().zip(&series.values) {
            values[(signal, t.partition_point(|other| other < time))] = *value;
        }
    }
    (t, values)
}
