//! How far a run's states are from the nearest state seen in training.

use std::ops;

use super::prelude::*;
use crate::gp::FeatureKind;
use crate::numeric::kernel::squared_distances;
use crate::numeric::{NearestSearch, mean, spread_indices};

/// Landmarks times coordinates, which is the cost of a step.
const LANDMARK_VALUES: usize = 32_768;
/// Fewer would leave holes in the region.
const FEWEST_LANDMARKS: usize = 1024;

pub const KIND: CheckKind = CheckKind {
    name: "range",
    test: Test::Range,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.minor),
    theory_weight: None,
    live_weight: Some(Weight::Share(0.2)),
    extent: Extent::Lasting,
    tail: TailRule {
        // Where the next run goes depends on how it is started and driven, of which theory says nothing.
        dof_share: 0.25,
        extra_dof: 1.0,
        beyond: Extrapolation::SquaredMultiples { most: 20.0 },
        ..TailRule::logarithmic(0.1, LeastSpread::Fixed(0.1))
    },
};

#[derive(Clone, Debug)]
struct Range {
    /// The features that place a step: levels, then the clock. Changes would mostly add noise.
    coordinates: Vec<usize>,
    /// The signal behind each coordinate but the clock.
    signals: Vec<usize>,
    /// landmarks × coordinates
    landmarks: Matrix,
    search: NearestSearch,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let usage = Usage { subject: Subject::Range, ..Usage::ALL_SIGNALS };
    let range = Some(Range::fit(training, &[]))
        .filter(|range| !range.signals.is_empty() || training.set.vibrating.is_empty());
    Ok(range.map(|range| NewCheck::new(range, usage)).into_iter().collect())
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    let landmarks = parameters.matrix("landmarks")?.clone();
    Ok(Box::new(Range {
        coordinates: parameters.indices("coordinates")?,
        signals: parameters.indices("signals")?,
        search: NearestSearch::new(&landmarks),
        landmarks,
    }))
}

impl Check for Range {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(training, runs))))
    }

    fn parameters(&self) -> Parameters {
        Parameters::default()
            .with_indices("coordinates", &self.coordinates)
            .with_indices("signals", &self.signals)
            .with_matrix("landmarks", self.landmarks.clone())
    }

    /// Each step's squared distance, in training spreads.
    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        self.search.squared_distances(&self.points(run, 0..run.step_count()))
    }

    /// The fourth-power mean notices a short excursion, yet is steadier than the maximum.
    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let fourth_powers = stretch.prepared[stretch.steps.clone()].iter().map(|square| square * square);
        Ok(Outcome::plain(mean(fourth_powers).powf(0.25)))
    }

    /// The unbroken stretch around the step that lies furthest out.
    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (distances, ticks) = (whole.prepared, &whole.residuals.steps.ticks);
        let furthest = (0..distances.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]))?;
        let is_near = |step: &usize| distances[*step] < (0.1 * distances[furthest]).min(1.0);
        Some(Deviation {
            signal: self.furthest_signal(&self.points(whole.run, furthest..furthest + 1))?,
            symptom: Symptom::Lasting("takes the machine to a state that no good run reached,"),
            from: ticks[(0..furthest).rfind(is_near).map_or(0, |near| near + 1)],
            until: (furthest..distances.len()).find(is_near).map(|near| ticks[near]),
        })
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Range {
    fn prepare_live(&self, run: &SteppedRun) -> Vec<f64> {
        self.prepare(run)
    }

    fn track(
        &self,
        state: &mut LiveState,
        window: &Stretch,
        step: usize,
        tuning: &MonitorTuning,
    ) -> Statistic {
        Statistic::plain(state.averaged(window.prepared[step].powi(2), tuning).powf(0.25))
    }
}

impl Range {
    fn fit(training: &Training, left_out: &[usize]) -> Self {
        let (features, values) = (&training.dynamics.features, &training.steps.design.features);
        let is_place = |&feature: &usize| {
            !matches!(
                features.list[feature].source,
                FeatureKind::Change { .. } | FeatureKind::Condition { .. }
            ) && features.signal(feature).is_none_or(|signal| training.steps_show_dynamics(signal))
        };
        let coordinates: Vec<usize> = (0..features.count()).filter(is_place).collect();
        let count = FEWEST_LANDMARKS.max(LANDMARK_VALUES / coordinates.len().max(1));
        let mut chosen = spread_indices(values.cols(), count);
        chosen.retain(|&step| !left_out.contains(&training.steps.steps[step].0));
        let landmarks = Matrix::from_fn(chosen.len(), coordinates.len(), |row, col| {
            values[(coordinates[col], chosen[row])]
        });
        Self {
            search: NearestSearch::new(&landmarks),
            landmarks,
            signals: coordinates.iter().filter_map(|&feature| features.signal(feature)).collect(),
            coordinates,
        }
    }

    fn points(&self, run: &SteppedRun, steps: ops::Range<usize>) -> Matrix {
        Matrix::from_fn(self.coordinates.len(), steps.len(), |row, col| {
            run.design.features[(self.coordinates[row], steps.start + col)]
        })
    }

    /// The signal in which a point differs most from its nearest landmark.
    fn furthest_signal(&self, point: &Matrix) -> Option<usize> {
        let distances = squared_distances(&self.landmarks, point);
        let nearest =
            (0..distances.rows()).min_by(|&a, &b| distances[(a, 0)].total_cmp(&distances[(b, 0)]))?;
        // Being far from the mean counts too, as the nearest landmark may have strayed in the same way.
        let gap = |row: usize| {
            let value = point[(row, 0)];
            (value - self.landmarks[(nearest, row)]).abs() + (value.abs() - 2.0).max(0.0)
        };
        (0..self.signals.len()).max_by(|&a, &b| gap(a).total_cmp(&gap(b))).map(|row| self.signals[row])
    }
}
