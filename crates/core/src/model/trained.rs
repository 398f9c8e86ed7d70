//! A model, whichever method trained it.

use plumbline_runs::{Conditions, GriddedRun, Layout, Matrix, Result, Signals, Warning, WarningCode, short};
use serde::{Deserialize, Serialize};

use super::change::Change;
use super::mend::mended;
use super::reference::Reference;
use super::slip;
use crate::auto::{AutoModel, WeightedCheck};
use crate::checks::{ComparedValue, FinePlot, SpectrumBand};
use crate::chi2::Chi2Model;
use crate::gp::Structure;
use crate::log::Baseline;
use crate::numeric::numerical_failure;
use crate::results::Assessment;
use crate::types::{GapTuning, MonitorTuning, Noise, StatedNoise, Steps, Test};
use crate::variation::{FEWEST_VIBRATION_SAMPLES, KnownCondition, Tachometer};

/// A trained detector. It holds all that decides its p-values.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub(crate) signals: Signals,
    pub(crate) learnt: Detector,
    /// A small picture of the training data.
    pub reference: Reference,
    /// Each known fault's name, and its change of the dynamics for planning.
    pub faults: Vec<(String, Change)>,
    pub(crate) monitor: MonitorTuning,
    pub(crate) gaps: GapTuning,
    pub(crate) endless: EndlessRule,
    /// The runs that it learnt from, if whoever trained it has listed them.
    pub seen_runs: Vec<SeenRun>,
    /// From [`LimitSurvey::tolerated_steps`](crate::LimitSurvey::tolerated_steps), if it was trained with limits.
    #[serde(default)]
    pub tolerated_steps: Vec<f64>,
    /// The channels of a usual good run, perhaps thinned, to show a planted fault in. Only if sensitivity was measured.
    #[serde(default)]
    pub example: Option<GriddedRun>,
}

/// How a machine that never stops is watched.
#[derive(Debug, Serialize, Deserialize)]
pub enum EndlessRule {
    /// As a run is, starting afresh after each alarm and counting all. Only `legacy` gives a model this rule.
    EveryAlarm,
    /// The same, but alarms that follow closely count as one. For a model that was trained on separate runs.
    Episodes,
    /// For one that was trained on a log.
    Log(Box<Baseline>),
}

/// A run that a model learnt from, as good or as one with a known fault.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeenRun {
    /// A hash that identifies the run, whatever its id.
    pub digest: u64,
    /// False if it was learnt as an example of a known fault.
    pub is_good: bool,
    /// The natural logarithm of its p-value when it was held out.
    pub held_out_ln_p: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Detector {
    Chi2(Box<Chi2Model>),
    Auto(Box<AutoModel>),
}

impl Detector {
    pub(crate) fn structure(&self) -> Structure {
        match self {
            Self::Chi2(_) => Structure { lags: 0, stride: 1, clock: false },
            Self::Auto(model) => model.structure(),
        }
    }
}

impl Model {
    /// Scores a run, which must have the model's signals. `noise` replaces the parts of the model's noise that it
    /// names. With `is_partial`, the run was cut short on purpose.
    pub fn assess(
        &self,
        run: &GriddedRun,
        noise: Option<&StatedNoise>,
        is_partial: bool,
    ) -> Result<Assessment> {
        let assessment = match &self.learnt {
            Detector::Chi2(model) => model.assess(run, &self.signals, noise, &self.gaps)?,
            Detector::Auto(model) => {
                let assess = |run: &GriddedRun| {
                    let mended = mended(run, model, &self.reference);
                    model.assess(run, mended.as_ref().unwrap_or(run), noise, is_partial, &self.gaps)
                };
                let as_it_is = assess(run)?;
                let on_time = as_it_is.slip.and_then(|slip| {
                    Some(slip::as_measured(assess(&slip::on_time(run, slip, &self.reference)?).ok()?, slip))
                });
                on_time.filter(|on_time| on_time.ln_p > as_it_is.ln_p).unwrap_or(as_it_is)
            }
        };
        let assessment =
            Assessment { stray_signal: self.reference.stray_signal(&run.fragments), ..assessment };
        if assessment.is_finite() { Ok(assessment) } else { Err(numerical_failure()) }
    }

    /// How a run's length compares with the good runs', if it is so short that it cannot stand for its unit.
    pub(crate) fn cut_short(&self, run: &GriddedRun) -> Option<ComparedValue> {
        let Detector::Auto(model) = &self.learnt else { return None };
        model.cut_short(run)
    }

    /// Scores a made-up run, which touches every part of a model that came from a file.
    pub(crate) fn try_out(&self) -> bool {
        let Structure { lags, stride, .. } = self.structure();
        let vibration = match &self.learnt {
            Detector::Auto(model) => model.variation.vibration.as_ref(),
            Detector::Chi2(_) => None,
        };
        if vibration.is_some_and(|vibration| !vibration.analyser.has_usable_sizes()) {
            return false;
        }
        let samples =
            (lags + 3).saturating_mul(stride).max(vibration.map_or(0, |_| FEWEST_VIBRATION_SAMPLES));
        let (channels, inputs) = (self.signals.channels.len(), self.signals.inputs.len());
        if stride == 0 || samples.saturating_mul(channels + inputs) > 1 << 25 {
            return false;
        }
        let wave = |rows: usize| Matrix::from_fn(rows, samples, |row, sample| ((row + sample) as f64).sin());
        let run = GriddedRun {
            conditions: self.usual_conditions(),
            ..GriddedRun::regular("", wave(channels), wave(inputs))
        };
        if let EndlessRule::Log(baseline) = &self.endless {
            baseline.try_out(&run);
        }
        self.assess(&run, None, false).is_ok()
    }

    /// A run's steps without any test, and with the noise's variance multiplied by `noise_scale`.
    pub fn residuals(
        &self,
        run: &GriddedRun,
        noise: Option<&StatedNoise>,
        noise_scale: f64,
    ) -> Result<Option<Steps>> {
        let steps = match &self.learnt {
            Detector::Chi2(model) => model.steps(run, &self.signals, noise, noise_scale)?,
            Detector::Auto(model) => model.steps(run, noise, noise_scale)?,
        };
        if steps.iter().all(Steps::is_finite) { Ok(steps) } else { Err(numerical_failure()) }
    }

    /// The predicted change over each run's last step: channels × runs.
    pub(crate) fn last_changes(&self, runs: &[GriddedRun]) -> Matrix {
        match &self.learnt {
            Detector::Chi2(model) => model.last_changes(runs),
            Detector::Auto(model) => model.dynamics.last_changes(&model.posteriors, runs),
        }
    }

    /// One signal's spectrum beside that of the good runs, if the model tests it.
    pub fn spectrum(&self, run: &GriddedRun, signal: usize) -> Option<Vec<SpectrumBand>> {
        let Detector::Auto(model) = &self.learnt else { return None };
        let terms = model.variation.terms(run).ok()?;
        let mut checks = model.checks.iter().filter(|weighted| weighted.usage.signal == Some(signal));
        checks.find_map(|weighted| weighted.check.abilities().whole_run?.spectrum(run, &terms))
    }

    /// A fine spectrum of one channel beside those of the good runs, if the model has the test `lines` or `modulation` for it.
    pub fn fine_spectrum(&self, run: &GriddedRun, signal: usize, test: Test) -> Option<FinePlot> {
        let Detector::Auto(model) = &self.learnt else { return None };
        let is_asked =
            |weighted: &&WeightedCheck| weighted.usage.signal == Some(signal) && weighted.test() == test;
        let check = model.checks.iter().find(is_asked)?.check.abilities().vibration?;
        let mended = mended(run, model, &self.reference);
        let placement = model.variation.place(run, mended.as_ref().unwrap_or(run)).ok()?;
        check.spectrum(placement.analysis.as_deref()?, &placement.terms)
    }

    /// The shaft's usual speed in turns a second, if training was told where it is measured.
    pub(crate) fn usual_turns(&self, layout: &Layout) -> Option<f64> {
        let Detector::Auto(model) = &self.learnt else { return None };
        let Tachometer { source, usual } = model.variation.vibration.as_ref()?.tachometer.as_ref()?;
        Some(usual * source.turns_a_second(layout).ok()?)
    }

    /// Refuses those among some conditions that no run could be scored with.
    pub fn check_conditions(&self, conditions: &Conditions) -> Result<()> {
        let run = GriddedRun {
            conditions: conditions.clone(),
            ..GriddedRun::regular("", Matrix::default(), Matrix::default())
        };
        let mut stated =
            self.conditions().iter().filter(|condition| conditions.contains_key(&condition.name));
        stated.try_for_each(|condition| condition.value(&run).map(drop))
    }

    /// For a run that is made up: the first category of each, or the middle of its range.
    pub(crate) fn usual_conditions(&self) -> Conditions {
        self.conditions().iter().map(|condition| (condition.name.clone(), condition.seen.usual())).collect()
    }

    pub(crate) fn conditions(&self) -> &[KnownCondition] {
        let Detector::Auto(model) = &self.learnt else { return &[] };
        &model.dynamics.features.conditions
    }

    pub(crate) fn structure(&self) -> Structure {
        self.learnt.structure()
    }

    /// Refuses noise that no run could be scored with.
    pub(crate) fn check_noise(&self, noise: &StatedNoise) -> Result<()> {
        match &self.learnt {
            Detector::Chi2(_) => Noise::none(self.signals.channels.len()).overridden(noise).map(drop),
            Detector::Auto(model) => model.run_noise(Some(noise)).map(drop),
        }
    }

    /// A warning if the training runs are too few to prove a false-alarm rate of `alpha`.
    pub fn alpha_warning(&self, alpha: f64) -> Option<Warning> {
        let Detector::Auto(model) = &self.learnt else { return None };
        (alpha < model.smallest_alpha() && model.noise.is_none()).then(|| {
            let message = format!(
                "alpha {} rests on a fitted tail: the training runs support {:.2}% at best, and proof of alpha takes {} runs",
                short(alpha),
                100.0 * model.smallest_alpha(),
                short((0.05f64.ln() / (-alpha).ln_1p()).ceil().min(1e300))
            );
            Warning::new(WarningCode::AlphaExtrapolated, message)
        })
    }

    /// Roughly how many floating-point operations scoring a run takes.
    pub fn operations(&self, samples: usize) -> usize {
        let channels = self.signals.channels.len();
        let rows = samples.saturating_mul(channels);
        let a_row = |rank: usize| 2 * rank * rank + 3 * rows.min(rank * channels).pow(2);
        match &self.learnt {
            Detector::Chi2(model) => rows.saturating_mul(a_row(model.rank())),
            // The tests take about as much again as a basis of a hundred functions.
            Detector::Auto(model) => rows.saturating_mul(a_row(model.rank() + 100)),
        }
    }
}
