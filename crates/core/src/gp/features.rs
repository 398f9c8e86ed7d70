//! Runs → standardised features, one column a step.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

use plumbline_runs::{GriddedRun, Matrix, Signals};
use serde::{Deserialize, Serialize};

use crate::numeric::mean;
use crate::types::is_consecutive;
use crate::variation::{KnownCondition, Placement, Seen};

/// Features are cut off here, far beyond any good run, so that no product of them overflows.
const LARGEST_FEATURE: f64 = 1e4;
/// A condition with more categories would swamp the other features, and is left to the checks on whole runs.
const MOST_CATEGORIES: usize = 12;

/// Rounds a standardised value far below any noise. The same data in another unit then gives the
/// same bits, where an optimiser would blow up a difference in the last one.
pub fn rounded(value: f64) -> f64 {
    const STEPS: f64 = (1 << 22) as f64;
    (value * STEPS).round() / STEPS
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Structure {
    pub lags: usize,
    pub stride: usize,
    pub clock: bool,
}

impl Structure {
    /// The intervals in a row that one step and its lags span.
    pub fn context(self) -> usize {
        (self.lags + 1) * self.stride
    }

    /// Whether a run's last sample completes a step.
    pub fn ends_step(self, run: &GriddedRun) -> bool {
        let Some(first) = run.samples().checked_sub(self.context() + 1) else { return false };
        let last_tick = run.ticks[run.samples() - 1];
        last_tick.is_multiple_of(self.stride) && last_tick - run.ticks[first] == self.context()
    }

    /// The samples at which a step starts that has its end and all its lags.
    pub fn step_starts(self, run: &GriddedRun) -> Vec<usize> {
        let back = self.lags * self.stride;
        let starts = back..run.samples().saturating_sub(self.stride);
        if run.span() == run.samples() && !starts.is_empty() {
            let first = run.ticks[starts.start].next_multiple_of(self.stride) - run.ticks[0];
            return (first..starts.end).step_by(self.stride).collect();
        }
        let unbroken =
            |&start: &usize| run.ticks[start + self.stride] - run.ticks[start - back] == back + self.stride;
        starts.filter(|&start| run.ticks[start].is_multiple_of(self.stride)).filter(unbroken).collect()
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum FeatureKind {
    Level(usize),
    Sine(usize),
    Cosine(usize),
    /// A signal's change over the step `back` steps before this one.
    Change {
        signal: usize,
        back: usize,
    },
    Clock {
        last_tick: usize,
    },
    /// One of the conditions: its value, or whether it is this category.
    Condition {
        number: usize,
        category: Option<usize>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub source: FeatureKind,
    pub centre: f64,
    pub scale: f64,
}

/// Signals are numbered channels first, then inputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Features {
    pub structure: Structure,
    /// For each signal, a full turn if it is an angle.
    pub periods: Vec<Option<f64>>,
    #[serde(default)]
    pub conditions: Vec<KnownCondition>,
    pub list: Vec<Feature>,
}

/// Steps with their features and what followed.
pub struct Design {
    /// features × steps
    pub features: Matrix,
    /// channels × steps, in the user's units
    pub changes: Matrix,
    /// Where on its run's grid each step starts.
    pub ticks: Vec<usize>,
}

impl Design {
    pub fn select(&self, steps: &[usize]) -> Self {
        let ticks = steps.iter().map(|&step| self.ticks[step]).collect();
        Self { features: self.features.select_cols(steps), changes: self.changes.select_cols(steps), ticks }
    }
}

/// A run as the model sees it.
pub struct SteppedRun<'a> {
    pub run: &'a GriddedRun,
    /// For the checks that take whole signals. In scoring it has stand-ins for what is missing, and in training it is `run`.
    pub mended: &'a GriddedRun,
    /// The default where only the residuals are wanted.
    pub placement: Placement,
    pub stride: usize,
    /// The sample at which each step starts.
    pub starts: Vec<usize>,
    pub design: Design,
}

impl SteppedRun<'_> {
    pub fn step_count(&self) -> usize {
        self.starts.len()
    }

    /// The sample at which a step ends.
    pub fn end(&self, step: usize) -> usize {
        self.starts[step] + self.stride
    }

    /// Whether a step starts where the one before it ends.
    pub fn follows(&self, step: usize) -> bool {
        is_consecutive(&self.starts, self.stride, step)
    }

    /// The samples that some steps span. The first step includes its lags, and the last what follows it.
    pub fn samples(&self, steps: &Range<usize>) -> Range<usize> {
        let first = if steps.start == 0 { 0 } else { self.starts[steps.start] };
        let end =
            if steps.end == self.step_count() { self.run.samples() } else { self.end(steps.end - 1) + 1 };
        first..end
    }
}

impl Features {
    /// Standardises on `steps`, which are (run, sample). A feature that never varies is left out.
    pub fn fit(
        structure: Structure,
        periods: &[Option<f64>],
        conditions: &[KnownCondition],
        runs: &[GriddedRun],
        steps: &[(usize, usize)],
    ) -> Self {
        let mut features =
            Self { structure, periods: periods.to_vec(), conditions: conditions.to_vec(), list: Vec::new() };
        let sources = sources(structure, periods, runs).into_iter().chain(of_conditions(conditions));
        features.list = sources.filter_map(|source| features.standardised(source, runs, steps)).collect();
        features
    }

    fn standardised(
        &self,
        source: FeatureKind,
        runs: &[GriddedRun],
        steps: &[(usize, usize)],
    ) -> Option<Feature> {
        let values: Vec<f64> =
            steps.iter().map(|&(run, start)| self.raw(source, &runs[run], start)).collect();
        let centre = mean(values.iter().copied());
        let spread = mean(values.iter().map(|value| (value - centre).powi(2))).sqrt();
        // What varies by less than the rounding of its signal, like a ramp's slope, is constant.
        let size = source.signal().map_or(0.0, |signal| {
            mean(steps.iter().map(|&(run, start)| runs[run].signal(signal, start).abs()))
        });
        let scale = if matches!(source, FeatureKind::Sine(_) | FeatureKind::Cosine(_)) {
            1.0 / SQRT_2
        } else {
            spread
        };
        // The spread itself will not do, since the rounding in a long sum moves the centre.
        let varies = values.iter().any(|value| (value - values[0]).abs() > 1e-14 * size);
        (varies && spread > 1e-14 * size && spread > 1e-120).then_some(Feature { source, centre, scale })
    }

    pub fn stepped<'a>(&self, run: &'a GriddedRun) -> SteppedRun<'a> {
        let starts = self.structure.step_starts(run);
        let design = self.design(run.states.rows(), starts.iter().map(|&start| (run, start)));
        SteppedRun {
            run,
            mended: run,
            placement: Placement::default(),
            stride: self.structure.stride,
            starts,
            design,
        }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn is_angle(&self, signal: usize) -> bool {
        self.periods[signal].is_some()
    }

    /// The signal behind a feature that is a state, not a change. The clock has none.
    pub fn level_signal(&self, feature: usize) -> Option<usize> {
        let source = self.list[feature].source;
        source.signal().filter(|_| !matches!(source, FeatureKind::Change { .. }))
    }

    pub fn signal(&self, feature: usize) -> Option<usize> {
        self.list[feature].source.signal()
    }

    pub fn design<'a>(
        &self,
        channels: usize,
        steps: impl ExactSizeIterator<Item = (&'a GriddedRun, usize)>,
    ) -> Design {
        let mut features = Matrix::with_capacity(self.count(), steps.len());
        let mut changes = Matrix::with_capacity(channels, steps.len());
        let mut ticks = Vec::with_capacity(steps.len());
        for (run, start) in steps {
            ticks.push(run.ticks[start]);
            features.push_col(self.list.iter().map(|feature| {
                let value = (self.raw(feature.source, run, start) - feature.centre) / feature.scale;
                rounded(value.clamp(-LARGEST_FEATURE, LARGEST_FEATURE))
            }));
            changes.push_col((0..channels).map(|channel| self.change(run, channel, start)));
        }
        Design { features, changes, ticks }
    }

    /// How fast a feature moves with its signal's level at the start of a step.
    pub fn slope(&self, feature: usize, run: &GriddedRun, start: usize) -> f64 {
        let Feature { source, scale, .. } = self.list[feature];
        let turning = |signal: usize| TAU / self.periods[signal].unwrap_or(TAU) / scale;
        match source {
            FeatureKind::Level(_) => 1.0 / scale,
            FeatureKind::Sine(signal) => turning(signal) * self.raw(FeatureKind::Cosine(signal), run, start),
            FeatureKind::Cosine(signal) => -turning(signal) * self.raw(FeatureKind::Sine(signal), run, start),
            FeatureKind::Change { .. } | FeatureKind::Clock { .. } | FeatureKind::Condition { .. } => 0.0,
        }
    }

    pub fn names(&self, signals: &Signals) -> Vec<String> {
        let name = |feature: &Feature| match feature.source {
            FeatureKind::Level(signal) => signals.name(signal).to_owned(),
            FeatureKind::Sine(signal) => format!("sin {}", signals.name(signal)),
            FeatureKind::Cosine(signal) => format!("cos {}", signals.name(signal)),
            FeatureKind::Change { signal, back: 0 } => format!("change of {}", signals.name(signal)),
            FeatureKind::Change { signal, back } => format!("change of {}, lag {back}", signals.name(signal)),
            FeatureKind::Clock { .. } => "clock".to_owned(),
            FeatureKind::Condition { number, category } => match (&self.conditions[number], category) {
                (KnownCondition { name, seen: Seen::Categories(all), .. }, Some(place)) => {
                    format!("{name} is {}", all[place])
                }
                (KnownCondition { name, .. }, _) => name.clone(),
            },
        };
        self.list.iter().map(name).collect()
    }

    fn raw(&self, source: FeatureKind, run: &GriddedRun, start: usize) -> f64 {
        let angle = |signal: usize| run.signal(signal, start) * TAU / self.periods[signal].unwrap_or(TAU);
        match source {
            FeatureKind::Level(signal) => run.signal(signal, start),
            FeatureKind::Sine(signal) => angle(signal).sin(),
            FeatureKind::Cosine(signal) => angle(signal).cos(),
            FeatureKind::Change { signal, back } => {
                self.change(run, signal, start - back * self.structure.stride)
            }
            FeatureKind::Clock { last_tick } => run.ticks[start].min(last_tick) as f64,
            FeatureKind::Condition { number, category } => {
                // A run whose conditions are unknown is refused before it gets here.
                let value = self.conditions[number].value(run).unwrap_or(f64::NAN);
                category.map_or(value, |category| f64::from(value == category as f64))
            }
        }
    }

    /// An angle changes the short way round.
    fn change(&self, run: &GriddedRun, signal: usize, start: usize) -> f64 {
        let change = run.signal(signal, start + self.structure.stride) - run.signal(signal, start);
        self.periods[signal].map_or(change, |period| change - period * (change / period).round())
    }
}

fn sources(structure: Structure, periods: &[Option<f64>], runs: &[GriddedRun]) -> Vec<FeatureKind> {
    let channels = runs[0].states.rows();
    let mut sources = Vec::new();
    for (signal, period) in periods.iter().enumerate() {
        match period {
            Some(_) => sources.extend([FeatureKind::Sine(signal), FeatureKind::Cosine(signal)]),
            None => sources.push(FeatureKind::Level(signal)),
        }
    }
    if structure.clock {
        let last_tick = runs.iter().filter_map(|run| run.ticks.last().copied()).max().unwrap_or(0);
        sources.push(FeatureKind::Clock { last_tick });
    }
    for back in 0..=structure.lags {
        let first = if back == 0 { channels } else { 0 };
        sources.extend((first..periods.len()).map(|signal| FeatureKind::Change { signal, back }));
    }
    sources
}

fn of_conditions(conditions: &[KnownCondition]) -> impl Iterator<Item = FeatureKind> {
    conditions.iter().enumerate().flat_map(|(number, condition)| {
        let categories = match &condition.seen {
            Seen::Numbers { .. } => vec![None],
            Seen::Categories(all) if all.len() > MOST_CATEGORIES => Vec::new(),
            Seen::Categories(all) => (0..all.len()).map(Some).collect(),
        };
        categories.into_iter().map(move |category| FeatureKind::Condition { number, category })
    })
}

impl FeatureKind {
    pub fn signal(self) -> Option<usize> {
        match self {
            Self::Level(signal) | Self::Sine(signal) | Self::Cosine(signal) | Self::Change { signal, .. } => {
                Some(signal)
            }
            Self::Clock { .. } | Self::Condition { .. } => None,
        }
    }
}
