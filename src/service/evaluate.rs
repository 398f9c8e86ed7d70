//! How a model does on runs that are known to be good and known to be bad.

use std::f64::consts::LN_10;

use plumbline_core::{ModelVersion, StatedNoise, check_alpha};
use plumbline_runs::{MeasuredRun, Warning, WarningCode};
use plumbline_study::{Outcomes, Sample};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::access::{Caller, Role};
use super::datasets::LoadedDataset;
use super::models::SeenRuns;
use super::{Error, Result, Service};
use crate::records::{ScoreOptions, memory_to_score};

const ROC_POINTS: usize = 200;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"good": "pump-good", "bad": "pump-bad"}))]
pub struct EvaluationRequest {
    /// A dataset of good runs that the model was not trained on.
    #[serde(alias = "good_dataset")]
    pub good: String,
    /// A dataset of bad runs.
    #[serde(alias = "bad_dataset")]
    pub bad: String,
    /// 0 or none is the active version.
    pub version: Option<u32>,
    /// Default: the model's.
    pub alpha: Option<f64>,
    /// The noise of these runs, where it differs from training.
    pub noise: Option<StatedNoise>,
    /// True if these runs were cut short on purpose.
    pub partial: Option<bool>,
    /// True to keep the result with the version, for its validation report. That takes an admin.
    pub save: Option<bool>,
}

/// One that was saved is read again, so a new field needs a default.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Evaluation {
    model: String,
    version: i64,
    pub(super) alpha: f64,
    /// Whether the request had `partial`.
    pub(super) partial: bool,
    /// Whether it stated a `noise`.
    pub(super) own_noise: bool,
    /// The chance that a bad run gets a smaller p-value than a good one.
    auc: f64,
    /// The share of good runs rejected at `alpha`.
    false_alarm_rate: f64,
    /// The share of bad runs rejected at `alpha`.
    detection_rate: f64,
    pub(super) good: Rejections,
    pub(super) bad: Rejections,
    /// From (0, 0) to (1, 1).
    roc: Vec<RocPoint>,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub(super) struct Rejections {
    pub dataset: String,
    /// The runs that could be scored.
    pub runs: usize,
    pub rejected: usize,
    pub rate: f64,
    /// The ends of the rate's exact 95% confidence interval.
    pub rate_low: f64,
    pub rate_high: f64,
    /// The ids of good runs that failed, or of bad runs that passed.
    misjudged: Vec<String>,
}

/// What rejecting every run up to `log10_p` would do.
#[derive(Serialize, Deserialize, ToSchema)]
struct RocPoint {
    log10_p: f64,
    false_alarm_rate: f64,
    detection_rate: f64,
}

struct ScoredRun {
    id: String,
    digest: u64,
    ln_p: f64,
}

/// The runs of a dataset that could be scored.
struct ScoredDataset {
    name: String,
    runs: Vec<ScoredRun>,
}

impl Service {
    /// No score is recorded.
    pub async fn evaluate(
        &self,
        name: &str,
        request: EvaluationRequest,
        caller: &Caller,
    ) -> Result<Evaluation> {
        let is_saved = request.save == Some(true);
        if is_saved && caller.role != Role::Admin {
            return Err(Error::forbidden("only an admin may `save` an evaluation; leave that out"));
        }
        let evaluation = self.evaluation(name, request).await?;
        if is_saved {
            let Evaluation { version, good, bad, .. } = &evaluation;
            let counts =
                |runs: &Rejections| format!("{} of {} runs of {}", runs.rejected, runs.runs, runs.dataset);
            let detail = format!("version {version} rejects {} and {}", counts(good), counts(bad));
            let result = serde_json::to_value(&evaluation).map_err(Error::internal)?;
            if !self.store.save_evaluation(name, *version, &result, &caller.name, &detail).await? {
                return Err(Error::no_version(name, *version));
            }
        }
        Ok(evaluation)
    }

    async fn evaluation(&self, name: &str, request: EvaluationRequest) -> Result<Evaluation> {
        let model = self.loaded_model(name, request.version).await?;
        let alpha = check_alpha(request.alpha.unwrap_or(model.alpha))?;
        let (good, bad) = (
            self.named_dataset("good", &request.good).await?,
            self.named_dataset("bad", &request.bad).await?,
        );
        let entries = [self.store.run_entries(&good).await?, self.store.run_entries(&bad).await?];
        let longest = entries.iter().flatten().map(|run| run.samples as usize).max().unwrap_or(0);
        let unkept = ScoreOptions { record: Some(false), steps: Some(false), ..ScoreOptions::default() };
        // Each is held twice while it is fetched.
        let mut slot = self.compute.slot_to_load(good.bytes() + bad.bytes(), 2)?;
        slot.memory.grow(memory_to_score(
            &model,
            std::iter::repeat_n(longest, rayon::current_num_threads()),
            &unkept,
        )?)?;
        let (good, bad) = (self.load_dataset(good).await?, self.load_dataset(bad).await?);

        let known = self.seen_runs(&model).await?;
        let faults = self.version(name, model.version).await?.recipe.faults;
        let learnt = faults.iter().find(|fault| fault.dataset == bad.name).map(|fault| {
            let message = format!(
                "the runs of `{}` were learnt as the fault `{}`, so other bad runs will be caught less often",
                fault.dataset, fault.name
            );
            Warning::new(WarningCode::EvaluatedOnTrainingData, message)
        });
        let work = move || {
            let partial = request.partial;
            let (options, mut warnings) =
                (ScoreOptions { noise: request.noise, partial, ..ScoreOptions::default() }, Vec::new());
            let good = score_all(&model, good, &options, &mut warnings)?;
            warnings.extend(good.warning_of_training_runs(&known).into_iter().chain(learnt));
            let bad = score_all(&model, bad, &options, &mut warnings)?;
            Ok(compare(&model, [good, bad], alpha, &options, warnings))
        };
        slot.run(usize::MAX, work).await?
    }
}

/// Leaves out the runs that cannot be scored, with a warning. Fails if that is all of them.
fn score_all(
    model: &ModelVersion,
    dataset: LoadedDataset,
    options: &ScoreOptions,
    warnings: &mut Vec<Warning>,
) -> Result<ScoredDataset> {
    warnings.extend(model.layout.unit_warnings(&dataset.layout, &dataset.warnings));
    let LoadedDataset { name, layout, runs, .. } = dataset;
    let options = ScoreOptions { dt: layout.dt, ..options.clone() };
    let score = |run: MeasuredRun| -> std::result::Result<ScoredRun, plumbline_runs::Error> {
        let run = model.layout.adopt(run, &layout)?;
        let ln_p = model.assess(&run, options.run_options())?.ln_p;
        // A broken limit fails a run at any alpha.
        let ln_p = if model.keeps_limits(&run, options.run_options()) {
            ln_p
        } else {
            ln_p.min(f64::MIN_POSITIVE.ln())
        };
        Ok(ScoredRun { digest: MeasuredRun::short_digest(&run.digest()), id: run.id, ln_p })
    };
    let results: Vec<_> = runs.into_par_iter().map(|run| run.unpack().map(score)).collect();
    let (mut scored, mut refusals) = (Vec::new(), Vec::new());
    for result in results {
        match result? {
            Ok(run) => scored.push(run),
            Err(refusal) => refusals.push(refusal),
        }
    }
    if let Some(first) = refusals.first() {
        let detail =
            format!("{} runs of `{name}` cannot be scored, the first because {first}", refusals.len());
        if scored.is_empty() {
            return Err(Error::invalid(first.code, detail));
        }
        warnings.push(Warning::new(WarningCode::RunsLeftOut, detail));
    }
    Ok(ScoredDataset { name, runs: scored })
}

fn compare(
    model: &ModelVersion,
    [good, bad]: [ScoredDataset; 2],
    alpha: f64,
    options: &ScoreOptions,
    warnings: Vec<Warning>,
) -> Evaluation {
    let outcomes = Outcomes::new(good.ln_ps(), bad.ln_ps());
    let roc = outcomes.roc(ROC_POINTS).into_iter().map(|point| RocPoint {
        log10_p: point.ln_p / LN_10,
        false_alarm_rate: point.false_alarm_rate,
        detection_rate: point.detection_rate,
    });
    Evaluation {
        model: model.name.clone(),
        version: model.version,
        alpha,
        partial: options.partial == Some(true),
        own_noise: options.noise.is_some(),
        auc: outcomes.auc(),
        false_alarm_rate: outcomes.good.rate(alpha),
        detection_rate: outcomes.bad.rate(alpha),
        good: good.rejections(&outcomes.good, alpha, true),
        bad: bad.rejections(&outcomes.bad, alpha, false),
        roc: roc.collect(),
        warnings,
    }
}

impl ScoredDataset {
    fn ln_ps(&self) -> Vec<f64> {
        self.runs.iter().map(|run| run.ln_p).collect()
    }

    fn warning_of_training_runs(&self, known: &SeenRuns) -> Option<Warning> {
        let count =
            self.runs.iter().filter(|run| known.get(&run.digest).is_some_and(|seen| seen.is_good)).count();
        let message = format!(
            "{count} of the {} good runs were trained on, so the false-alarm rate is too low; use other runs",
            self.runs.len()
        );
        (count > 0).then(|| Warning::new(WarningCode::EvaluatedOnTrainingData, message))
    }

    fn rejections(self, sample: &Sample, alpha: f64, should_pass: bool) -> Rejections {
        let (rate_low, rate_high) = sample.rate_interval(alpha);
        let misjudged = self.runs.into_iter().filter(|run| (run.ln_p.exp() >= alpha) != should_pass);
        Rejections {
            dataset: self.name,
            runs: sample.len(),
            rejected: sample.rejected(alpha),
            rate: sample.rate(alpha),
            rate_low,
            rate_high,
            misjudged: misjudged.map(|run| run.id).collect(),
        }
    }
}
