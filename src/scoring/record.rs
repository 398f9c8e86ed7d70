//! A score with everything that is kept of it.

use super::options::StepOptions;
use super::score::Score;
use super::step_list::{Clock, Pieces, StepList};
use crate::detector::{StatedNoise, Steps};
use crate::ingest::{Error, Layout, RawRun, Repairs};

pub const SHORT_ANSWER_BYTES: usize = 4 << 20;

/// An answer, or a part of one.
pub enum Json {
    Written(Vec<u8>),
    Piecewise(Box<Pieces>),
}

pub struct Record {
    pub score: Score,
    pub steps: Steps,
    pub clock: Clock,
    /// As first asked for, so that a repeated request gets the same answer.
    pub step_options: StepOptions,
    pub input: RawRun,
    /// The input's names, which must outlive the model.
    pub layout: Layout,
    pub noise: Option<StatedNoise>,
    pub own_dt: Option<f64>,
    /// Whether it was cut short on purpose.
    pub is_partial: bool,
    /// Whether it holds the samples around an alarm, and so is no unit.
    pub is_episode: bool,
    /// Tells a repeated request from another that reuses its `request_id`. Empty without one.
    pub fingerprint: String,
}

impl Record {
    /// `may_be_written` says whether there is room for it all at once, if it is short.
    pub fn json(&self, options: StepOptions, may_be_written: bool) -> Json {
        let list = StepList { steps: &self.steps, clock: self.clock, options };
        match list.bytes() {
            0 => Json::Written(list.after(&self.score)),
            ..=SHORT_ANSWER_BYTES if may_be_written => Json::Written(list.after(&self.score)),
            _ => Json::Piecewise(Box::new(list.piecewise_after(&self.score))),
        }
    }

    /// The run that was scored, under the score's id and fit to join a dataset with `layout`.
    pub fn into_run(self, layout: &Layout) -> Result<RawRun, Error> {
        let run = RawRun { id: self.score.id, ..self.input };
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
