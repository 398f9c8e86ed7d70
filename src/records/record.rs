//! A score with everything that is kept of it.

use plumbline_core::{AlarmBudget, Chi2, ModelVersion, StatedNoise, Steps, TimeBase, Verdict, log10};
use plumbline_runs::{Conditions, Error, Layout, MeasuredRun, Repairs, add_conditions};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::conditions::tagged_conditions;
use super::options::{ScoreOptions, StepOptions};
use super::score::{Score, SkippedTest};
use super::step_list::{Pieces, StepList};
use crate::runtime::clock;

pub const SHORT_ANSWER_BYTES: usize = 4 << 20;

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
            warnings: judgement.warnings,
            run: run.id.clone(),
            serial: options.serial.unwrap_or_default(),
            station: options.station.unwrap_or_default(),
            labels: options.labels.unwrap_or_default(),
            conditions: run.conditions.clone(),
            request_id: options.request_id.unwrap_or_default(),
            key_name: options.key_name,
            created_at: clock::time_of(id),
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

    /// A copy of the run that was scored, for a version with `layout` to judge.
    pub fn run_for(&self, layout: &Layout) -> Result<MeasuredRun, Error> {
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
