//! The one list of checks.

use super::kind::CheckKind;
use super::whole_run::check::{joint_kind, single_kind};
use super::whole_run::level::Level;
use super::whole_run::shape::Shape;
use super::whole_run::spectrum::Spectrum;

/// In the order in which a score lists them.
pub static CHECKS: &[&CheckKind] = &[
    &super::energy::KIND,
    &super::dynamics::KIND,
    &super::burst::KIND,
    &super::peak::KIND,
    &super::spike::KIND,
    &super::range::KIND,
    &super::profile::KIND,
    &joint_kind::<Level>(),
    &single_kind::<Level>(),
    &joint_kind::<Spectrum>(),
    &single_kind::<Spectrum>(),
    &joint_kind::<Shape>(),
    &super::curves::modes::KIND,
    &super::curves::local::KIND,
    &super::curves::bump::KIND,
    &super::vibration::lines::KIND,
    &super::vibration::lost_lines::KIND,
    &super::vibration::speed::KIND,
    &super::vibration::modulation::KIND,
    &super::vibration::impacts::KIND,
    &super::timing::KIND,
    &super::unit_dynamics::KIND,
    &super::duration::KIND,
    &super::stuck::KIND,
    &super::quiet::KIND,
    &super::constant::KIND,
    &super::condition::KIND,
    &super::fault::KIND,
    &super::whole_run::likeness::KIND,
];

pub fn kind_named(name: &str) -> Option<&'static CheckKind> {
    CHECKS.iter().copied().find(|kind| kind.name == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_names_are_unique() {
        for kind in CHECKS {
            assert_eq!(CHECKS.iter().filter(|other| other.name == kind.name).count(), 1);
        }
    }
}
