//! Releases 1 and 2 could take the rounding in a constant signal's mean for its spread. The same constant in single
//! precision then lay millions of spreads away.

use crate::gp::FeatureKind;
use crate::model::{Detector, Model};

/// A spread below this share of the level is the rounding of a sum.
const ROUNDING: f64 = 1e-10;
/// Single precision is far within this share of the level, and a real change is not.
const MENDED_SPREAD: f64 = 1e-3;

/// Widens such a feature's scale, and keeps the value that it has at the constant itself.
pub fn mend_constants(mut model: Model) -> Model {
    let (Detector::Auto(auto), cloud) = (&mut model.learnt, &model.reference.cloud) else { return model };
    for feature in &mut auto.dynamics.features.list {
        let FeatureKind::Level(signal) = feature.source else { continue };
        if signal >= cloud.rows() || cloud.cols() == 0 || feature.scale > ROUNDING * feature.centre.abs() {
            continue;
        }
        let constant = cloud[(signal, 0)];
        if cloud.row(signal).all(|value| value == constant) {
            let standardised = (constant - feature.centre) / feature.scale;
            feature.scale = MENDED_SPREAD * constant.abs();
            feature.centre = constant - standardised * feature.scale;
        }
    }
    model
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::gp::Features;
    use crate::simulate::{self, System};
    use crate::types::{Settings, TrainingRuns};

    fn features(model: &mut Model) -> &mut Features {
        let Detector::Auto(auto) = &mut model.learnt else { unreachable!() };
        &mut auto.dynamics.features
    }

    #[test]
    fn a_constant_keeps_its_feature_value_also_in_single_precision() {
        let random = &mut simulate::seeded(0);
        let mut good: Vec<_> = (0..5).map(|_| System::Pendulum.test_run(false, 20, random)).collect();
        for run in &mut good {
            (0..run.samples()).for_each(|sample| Arc::make_mut(&mut run.states).col_mut(sample)[1] = 0.1);
        }
        let runs = TrainingRuns { signals: &simulate::signals(), good: &good, faults: &[] };
        let (mut model, _) =
            Model::train(runs, &Settings::default(), &Default::default(), &Default::default()).unwrap();
        let centre = 0.1 + 1e-14;
        let list = &mut features(&mut model).list;
        *list = vec![list[0].clone(); 2];
        for (signal, feature) in list.iter_mut().enumerate() {
            (feature.source, feature.centre, feature.scale) =
                (FeatureKind::Level(signal), centre, centre - 0.1);
        }

        let [varying, constant] = &features(&mut mend_constants(model)).list.clone()[..] else {
            unreachable!()
        };
        let standardised = |value: f64| (value - constant.centre) / constant.scale;
        assert_eq!((varying.centre, varying.scale), (centre, centre - 0.1));
        assert!((standardised(0.1) + 1.0).abs() < 1e-9 && (standardised(0.1f32.into()) + 1.0).abs() < 1e-4);
    }
}
