//! Which statistics a model checks, what share of alpha each gets, and how they are measured on a run.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::features::Design;
use super::learn::Dynamics;
use super::noise_shape::doubted_z;
use super::profile::Profile;
use super::range::Region;
use super::statistics::{self, Kind, Value};
use crate::detector::numeric::mean;
use crate::detector::run::Run;
use crate::detector::steps::Steps;

/// How alpha is shared among the kinds that apply. Each kind's share is split evenly among its channels.
const SHARES: [(Kind, f64); 10] = [
    (Kind::Energy, 0.2),
    (Kind::Dynamics, 0.45),
    (Kind::Burst, 0.1),
    (Kind::Peak, 0.02),
    (Kind::Spike, 0.03),
    (Kind::Range, 0.12),
    (Kind::Profile, 0.1),
    (Kind::ProfileBurst, 0.1),
    (Kind::Stuck, 0.01),
    (Kind::Quiet, 0.01),
];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Check {
    pub kind: Kind,
    pub channel: Option<usize>,
    /// The number of its regression, or of its profile or known fault.
    pub source: usize,
    /// The shares add up to 1.
    pub share: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Battery {
    pub checks: Vec<Check>,
    pub region: Region,
    pub profiles: Vec<Profile>,
}

/// A run's evidence step by step, from which any stretch's statistics follow.
pub struct Series<'a> {
    pub run: &'a Run,
    pub starts: &'a [usize],
    pub steps: &'a Steps,
    /// For each regression, z² with the noise's heavy tails taken out.
    pub squares: Vec<Vec<f64>>,
    pub squared_distances: Vec<f64>,
    /// For each profile, by sample.
    pub deviations: Vec<Vec<Option<f64>>>,
}

impl Check {
    /// Each kind on every channel that it applies to, with its share split evenly.
    pub fn all(
        kinds: impl Iterator<Item = (Kind, f64)>,
        dynamics: &Dynamics,
        profiles: &[Profile],
    ) -> Vec<Self> {
        let mut checks = Vec::new();
        for (kind, share) in kinds {
            let channels: Vec<Option<usize>> = match kind {
                Kind::Range => vec![None],
                Kind::Profile | Kind::ProfileBurst => {
                    profiles.iter().map(|profile| Some(profile.channel)).collect()
                }
                _ => dynamics.regressions.iter().map(|regression| Some(regression.channel)).collect(),
            };
            let share = share / channels.len() as f64;
            checks.extend(channels.into_iter().enumerate().map(|(source, channel)| Self {
                kind,
                channel,
                source,
                share,
            }));
        }
        checks
    }

    /// Scales the shares to add up to `whole`.
    pub fn share_out(checks: &mut [Self], whole: f64) {
        let total = checks.iter().map(|check| check.share).sum::<f64>() / whole;
        checks.iter_mut().for_each(|check| check.share /= total);
    }
}

impl Battery {
    pub fn new(dynamics: &Dynamics, region: Region, profiles: Vec<Profile>, noise_is_stated: bool) -> Self {
        let applies = |(kind, _): &(Kind, f64)| match kind {
            Kind::Peak => !noise_is_stated,
            Kind::Spike => dynamics.features.structure.stride > 1,
            _ => true,
        };
        let mut checks = Check::all(SHARES.into_iter().filter(applies), dynamics, &profiles);
        // An angle that wraps would look like a spike.
        checks.retain(|check| {
            check.kind != Kind::Spike || !check.channel.is_some_and(|c| dynamics.features.is_angle(c))
        });
        Check::share_out(&mut checks, 1.0);
        Self { checks, region, profiles }
    }

    /// `training_run` is the run's number if it was trained on, so that it is not compared with itself.
    pub fn series<'a>(
        &self,
        dynamics: &Dynamics,
        (run, starts, design): (&'a Run, &'a [usize], &Design),
        steps: &'a Steps,
        training_run: Option<usize>,
    ) -> Series<'a> {
        let squares = dynamics.regressions.iter().map(|regression| {
            (0..steps.count())
                .map(|step| regression.noise.normalised(steps, regression.channel, step).powi(2))
                .collect()
        });
        Series {
            run,
            starts,
            steps,
            squares: squares.collect(),
            squared_distances: self.region.squared_distances(&design.features, training_run),
            deviations: self
                .profiles
                .iter()
                .map(|profile| profile.deviations(run, training_run.is_some()))
                .collect(),
        }
    }
}

impl Series<'_> {
    /// The samples that a stretch of steps spans. The first stretch includes its lags.
    pub fn samples(&self, stretch: &Range<usize>) -> Range<usize> {
        let first = if stretch.start == 0 { 0 } else { self.starts[stretch.start] };
        let last = stretch.end == self.starts.len();
        first..if last { self.run.samples() } else { self.starts[stretch.end - 1] + self.steps.stride + 1 }
    }

    /// The step that lies furthest from the training data.
    pub fn furthest_step(&self) -> usize {
        let distances = &self.squared_distances;
        (0..distances.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or(0)
    }

    /// `dynamics` holds that statistic for each regression. `None` where there is nothing to measure.
    pub fn measure(&self, check: &Check, stretch: Range<usize>, dynamics: &[Value]) -> Option<Value> {
        let (channel, samples) = (check.channel.unwrap_or(0), self.samples(&stretch));
        let plain = |size: f64| Value { size, spread: 0.0 };
        Some(match check.kind {
            Kind::Energy => statistics::energy(&self.squares[check.source][stretch]),
            Kind::Fault => return None,
            Kind::Dynamics => dynamics[check.source],
            Kind::Burst => statistics::burst(&self.squares[check.source][stretch]),
            Kind::Peak => {
                plain(stretch.map(|step| doubted_z(self.steps, channel, step).abs()).fold(0.0, f64::max))
            }
            Kind::Spike => plain(statistics::sharpest_sample(self.run, channel, samples).1),
            // The fourth-power mean notices a short excursion, yet is steadier than the maximum.
            Kind::Range => plain(mean(self.squared_distances[stretch].iter().map(|d| d * d)).powf(0.25)),
            Kind::Profile | Kind::ProfileBurst => {
                let squares: Vec<f64> =
                    self.deviations[check.source][samples].iter().flatten().map(|z| z * z).collect();
                (!squares.is_empty()).then(|| {
                    if check.kind == Kind::Profile {
                        statistics::energy(&squares)
                    } else {
                        statistics::burst(&squares)
                    }
                })?
            }
            Kind::Stuck => plain(statistics::longest_repetition(self.run, channel, samples).len() as f64),
            Kind::Quiet => {
                plain(mean(stretch.map(|step| self.steps.observed[(channel, step)].powi(2))).sqrt())
            }
        })
    }
}
