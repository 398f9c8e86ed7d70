//! The one list of checks.

use super::check::{Check, Description, Training};
use super::parameters::{Parameters, Unreadable};
use super::whole_run::check::WholeRun;
use super::whole_run::level::Level;
use super::whole_run::shape::Shape;
use super::whole_run::spectrum::Spectrum;
use crate::detector::types::error::Result;

/// In the order in which a score lists them.
pub static CHECKS: &[Entry] = &[
    Entry::of::<super::energy::Energy>(),
    Entry::of::<super::dynamics::SmoothChange>(),
    Entry::of::<super::burst::Burst>(),
    Entry::of::<super::peak::Peak>(),
    Entry::of::<super::spike::Spike>(),
    Entry::of::<super::range::Range>(),
    Entry::of::<super::profile::Profile<false>>(),
    Entry::of::<super::profile::Profile<true>>(),
    Entry::of::<WholeRun<Level, true>>(),
    Entry::of::<WholeRun<Level, false>>(),
    Entry::of::<WholeRun<Spectrum, true>>(),
    Entry::of::<WholeRun<Spectrum, false>>(),
    Entry::of::<WholeRun<Shape, true>>(),
    Entry::of::<WholeRun<Shape, false>>(),
    Entry::of::<super::duration::Duration>(),
    Entry::of::<super::stuck::Stuck>(),
    Entry::of::<super::quiet::Quiet>(),
    Entry::of::<super::constant::Constant>(),
    Entry::of::<super::fault::Fault>(),
    Entry::of::<super::whole_run::likeness::Likeness>(),
];

/// The parts of `Check` that need no instance.
pub struct Entry {
    pub description: fn() -> Description,
    pub learn: fn(&Training) -> Result<Vec<BoxedCheck>>,
    pub restore: fn(&Parameters) -> Result<BoxedCheck, Unreadable>,
}

pub type BoxedCheck = Box<dyn Check>;

impl Entry {
    const fn of<C: Check + 'static>() -> Self {
        Self {
            description: C::description,
            learn: |training| Ok(C::learn(training)?.into_iter().map(|check| Box::new(check) as _).collect()),
            restore: |parameters| Ok(Box::new(C::restore(parameters)?)),
        }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        CHECKS.iter().find(|entry| (entry.description)().name == name)
    }
}

pub fn descriptions() -> impl Iterator<Item = Description> {
    CHECKS.iter().map(|entry| (entry.description)())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_names_are_unique() {
        for description in descriptions() {
            assert_eq!(descriptions().filter(|other| other.name == description.name).count(), 1);
        }
    }
}
