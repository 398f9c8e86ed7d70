//! What `auto` checks while a run is being recorded.
//!
//! Each check is a recursion over the steps. Its largest value so far is compared with the largest
//! values of whole held-out runs, so looking early and often costs nothing.

use serde::{Deserialize, Serialize};

use super::AutoModel;
use super::battery::{Battery, Check};
use super::constants::P_OF_NEVER_SEEN;
use super::held_out::HeldOut;
use super::learn::Dynamics;
use super::noise_shape::doubted_z;
use super::null::Null;
use super::statistics::{Kind, Value};
use crate::detector::assessment::Test;
use crate::detector::error::Result;
use crate::detector::evidence::Evidence;
use crate::detector::noise::StatedNoise;
use crate::detector::run::Run;
use crate::detector::steps::Steps;
use crate::detector::watch::Sign;

const SHARES: [(Kind, f64); 5] = [
    (Kind::Burst, 0.55),
    (Kind::Peak, 0.05),
    (Kind::Range, 0.2),
    (Kind::ProfileBurst, 0.15),
    (Kind::Stuck, 0.05),
];
/// With stated noise, theory judges the residuals with this share of alpha.
const THEORY_SHARE: f64 = 0.75;
/// The steps over which distances are averaged.
const MEMORY: f64 = 8.0;

#[derive(Debug, Serialize, Deserialize)]
pub struct Sentry {
    checks: Vec<Check>,
    nulls: Vec<Option<Null>>,
}

/// One for each check.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Gauges(Vec<Gauge>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Gauge {
    evidence: Evidence,
    level: f64,
    largest: f64,
    ln_p: f64,
}

/// What the checks read at each step.
pub struct Readings<'a> {
    run: &'a Run,
    steps: &'a Steps,
    squared_distances: Vec<f64>,
    /// For each profile, by sample. Empty where the profiles do not apply.
    deviations: Vec<Vec<Option<f64>>>,
    /// The sample at which each step ends.
    ends: Vec<usize>,
}

impl<'a> Readings<'a> {
    /// A run that `is_included` was trained on.
    pub fn new(
        battery: &Battery,
        (run, starts): (&'a Run, &[usize]),
        steps: &'a Steps,
        squared_distances: Vec<f64>,
        is_included: bool,
    ) -> Self {
        Self {
            run,
            steps,
            squared_distances,
            deviations: battery
                .profiles
                .iter()
                .map(|profile| profile.deviations_so_far(run, is_included))
                .collect(),
            ends: starts.iter().map(|start| start + steps.stride).collect(),
        }
    }

    /// Each check's largest value over the whole run.
    pub fn peaks(&self, checks: &[Check], dynamics: &Dynamics) -> Vec<f64> {
        let peak = |check: &Check| {
            let mut gauge = Gauge::default();
            (0..self.steps.count()).map(|step| gauge.advance(check, dynamics, self, step)).fold(0.0, f64::max)
        };
        checks.iter().map(peak).collect()
    }
}

impl Gauge {
    fn advance(&mut self, check: &Check, dynamics: &Dynamics, readings: &Readings, step: usize) -> f64 {
        let (channel, steps) = (check.channel.unwrap_or(0), readings.steps);
        match check.kind {
            Kind::Burst => {
                let z = dynamics.regressions[check.source].noise.normalised(steps, channel, step);
                self.evidence.add(z, steps.predicted[(channel, step)], 0.0);
                self.evidence.ln_mean()
            }
            Kind::Peak => doubted_z(steps, channel, step).abs(),
            Kind::Range => self.smooth(readings.squared_distances[step].powi(2)).powf(0.25),
            Kind::ProfileBurst => {
                let deviation =
                    readings.deviations.get(check.source).and_then(|own| own[readings.ends[step]]);
                self.smooth(deviation.map_or(0.0, |z| z * z))
            }
            _ => {
                self.level = if steps.observed[(channel, step)] == 0.0 { self.level + 1.0 } else { 0.0 };
                self.level + 1.0
            }
        }
    }

    fn smooth(&mut self, value: f64) -> f64 {
        self.level += (value - self.level) / MEMORY;
        self.level
    }
}

impl Sentry {
    pub fn checks(dynamics: &Dynamics, battery: &Battery, noise_is_stated: bool) -> Vec<Check> {
        let applies =
            |(kind, _): &(Kind, f64)| !(noise_is_stated && matches!(kind, Kind::Burst | Kind::Peak));
        let mut checks = Check::all(SHARES.into_iter().filter(applies), dynamics, &battery.profiles);
        Check::share_out(&mut checks, if noise_is_stated { 1.0 - THEORY_SHARE } else { 1.0 });
        checks
    }

    pub fn fit(checks: Vec<Check>, held_out: &HeldOut) -> Self {
        let null = |(number, check): (usize, &Check)| {
            Null::fit(
                check.kind,
                &held_out.runs.iter().map(|run| value(check, run.peaks[number])).collect::<Vec<_>>(),
            )
        };
        Self { nulls: checks.iter().enumerate().map(null).collect(), checks }
    }

    pub fn expect_excursions(&mut self, signal: usize) {
        for (null, check) in self.nulls.iter_mut().zip(&self.checks) {
            null.iter_mut()
                .for_each(|null| null.is_erratic |= check.channel.is_none_or(|channel| channel == signal));
        }
    }
}

/// The largest of many log likelihood ratios follows Gumbel's distribution, and an average of a few squares is steadier.
fn value(check: &Check, size: f64) -> Value {
    Value { size, spread: if check.kind == Kind::Burst { 1.28 } else { 0.6 } }
}

impl AutoModel {
    /// The steps over which the checks were calibrated. They start afresh after as many.
    pub fn epoch(&self) -> usize {
        self.calibration.usual_steps.1
    }

    pub fn theory_share(&self) -> f64 {
        if self.noise.is_some() { THEORY_SHARE } else { 0.0 }
    }

    pub fn readings<'a>(
        &self,
        run: &'a Run,
        steps: &'a Steps,
        own_noise: Option<&StatedNoise>,
    ) -> Result<Readings<'a>> {
        let (starts, design) = self.design(run);
        let distances = self.battery.region.squared_distances(&design.features, None);
        let mut readings = Readings::new(&self.battery, (run, &starts), steps, distances, false);
        if self.is_noisier(own_noise.map(|stated| self.own_noise(stated)).transpose()?.as_ref()) {
            readings.deviations.clear();
        }
        Ok(readings)
    }

    /// Moves the gauges on by a step, and returns the most unusual.
    pub fn sign(&self, gauges: &mut Gauges, readings: &Readings, step: usize) -> Sign {
        let Sentry { checks, nulls } = &self.sentry;
        gauges.0.resize(checks.len(), Gauge::default());
        let mut worst = Sign { ln_p: f64::INFINITY, test: Test::Range, signal: None };
        for ((gauge, check), null) in gauges.0.iter_mut().zip(checks).zip(nulls) {
            let size = gauge.advance(check, &self.dynamics, readings, step);
            if size > gauge.largest {
                gauge.largest = size;
                gauge.ln_p = null.map_or(0.0, |null| null.ln_p(value(check, size)));
            }
            if gauge.ln_p - check.share.ln() < worst.ln_p {
                worst = Sign {
                    ln_p: gauge.ln_p - check.share.ln(),
                    test: check.kind.test(),
                    signal: check.channel,
                };
            }
        }
        let end = readings.ends[step];
        let departed = self
            .constants
            .iter()
            .find(|constant| constant.has_left(readings.run, end - readings.steps.stride, end));
        match departed.filter(|_| worst.ln_p > P_OF_NEVER_SEEN.ln()) {
            Some(constant) => {
                Sign { ln_p: P_OF_NEVER_SEEN.ln(), test: Test::Constant, signal: Some(constant.signal) }
            }
            None => worst,
        }
    }
}
