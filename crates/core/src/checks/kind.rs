//! A kind of check: its names, and how training makes and calibrates it.

use plumbline_runs::Result;

use super::check::{BoxedCheck, Check};
use super::context::Training;
use super::parameters::{MissingParameter, Parameters};
use super::tail_rule::TailRule;
use super::usage::{Usage, Weight};
use crate::types::{Test, Tuning};

/// A stored model takes only the names and `restore` from here.
#[derive(Debug)]
pub struct CheckKind {
    /// Its name in stored models.
    pub name: &'static str,
    /// The test that scores report it under.
    pub test: Test,
    /// The way back from `Check::parameters`.
    pub restore: fn(&Parameters) -> Result<BoxedCheck, MissingParameter>,
    /// One check for each signal that it applies to, or one for the whole run, or none.
    pub learn: fn(&Training) -> Result<Vec<NewCheck>>,
    pub weight: fn(&Tuning) -> Weight,
    /// For a `TheoryCheck`: its weight with stated noise.
    pub theory_weight: Option<Weight>,
    /// For a `LiveCheck`: its weight in a live run.
    pub live_weight: Option<Weight>,
    pub extent: Extent,
    pub tail: TailRule,
}

pub struct NewCheck {
    pub check: BoxedCheck,
    pub usage: Usage,
}

impl NewCheck {
    pub fn new(check: impl Check + 'static, usage: Usage) -> Self {
        Self { check: Box::new(check), usage }
    }

    /// One for each of these channels, on stretches of steps.
    pub fn for_each<C: Check + 'static>(
        channels: impl Iterator<Item = usize>,
        check: fn(usize) -> C,
    ) -> Vec<Self> {
        channels.map(|channel| Self::new(check(channel), Usage::of_signal(channel))).collect()
    }
}

/// The kind of change that a check finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    /// A short event. Good machines have those too, so it takes a gross one to leave a training run out.
    Brief,
    /// A change in many steps.
    Lasting,
    /// A change of the run as a whole. It counts for little where no two good runs are alike.
    Overall,
}
