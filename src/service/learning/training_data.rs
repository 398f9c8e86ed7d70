//! Gathers the good runs and the known faults for a version's successor.

use std::collections::{HashMap, HashSet};

use plumbline_core::{Method, Verdict};
use plumbline_runs::{Layout, MeasuredRun};
use uuid::Uuid;

use super::earlier_runs::EarlierRuns;
use super::history::{disputed, marked, scattered};
use crate::analysis::learning::{choose, is_unchecked_failure, share_of_earlier_runs, take_unexplained};
use crate::records::Record;
use crate::service::models::SeenRuns;
use crate::service::train::MOST_FAULTS;
use crate::service::{Result, Service};
use crate::store::{Mark, RunEntry, ScoreEntry, ScoreFilter, ScorePoint, Version};

/// The scores among which the good runs are chosen.
const CANDIDATES: usize = 5000;
/// The latest marks that are heeded, and the bad runs among them that are read.
const MOST_MARKS: i64 = 5000;
const MOST_BAD_RUNS: usize = 300;
/// With fewer, a fault would take alpha from the other tests and be named by chance.
const FEWEST_FAULT_RUNS: usize = 3;
const MOST_FAULT_RUNS: usize = 100;
/// Of the earlier version's good runs, and of each of its faults.
const MOST_EARLIER_VALUES: usize = 2_000_000;
const MOST_FAULT_VALUES: usize = 200_000;

/// The version to succeed, and where to look for more.
pub struct RetrainingBasis<'a> {
    pub parent: &'a Version,
    pub seen: &'a SeenRuns,
    pub filter: ScoreFilter,
    pub most_runs: usize,
}

#[derive(Default)]
pub struct TrainingData {
    pub good: Vec<MeasuredRun>,
    /// By name.
    pub faults: Vec<(String, Vec<MeasuredRun>)>,
    /// Whether it differs from the parent's in more than what was thinned out.
    pub has_news: bool,
    pub lacks_earlier_runs: bool,
    /// The parent's faults of which no run is left.
    pub lost_faults: Vec<String>,
    /// Those that nobody has checked, and that alpha does not explain.
    pub failures_left_out: usize,
    /// Why recorded runs could not be used, one for each.
    pub refusals: Vec<String>,
}

/// What the operators have found.
struct Marks {
    /// Newest first.
    bad: Vec<ScoreEntry>,
    /// The first of those, each with its fault's name.
    bad_runs: Vec<(String, MeasuredRun)>,
    good: Vec<ScorePoint>,
    /// The digests of the challenge's runs, which are never learnt.
    challenge: HashSet<Vec<u8>>,
}

impl RetrainingBasis<'_> {
    fn layout(&self) -> &Layout {
        &self.parent.recipe.layout
    }

    fn has_seen(&self, digest: &[u8]) -> bool {
        self.seen.contains_key(&MeasuredRun::short_digest(digest))
    }

    /// Runs that the parent screened out get another chance, as they may be of a kind that is merely rare.
    fn was_offered(&self, run: &RunEntry) -> bool {
        let was_screened_out = self.parent.report.as_ref().is_some_and(|report| report.has_excluded(&run.id));
        (self.has_seen(&run.digest) || was_screened_out) && !self.parent.recipe.exclude.contains(&run.id)
    }
}

impl Service {
    pub(super) async fn training_data(&self, basis: &RetrainingBasis<'_>) -> Result<TrainingData> {
        let (marks, mut data) = (self.marks(basis).await?, TrainingData::default());
        self.add_good_runs(basis, &marks, &mut data).await?;
        if basis.parent.recipe.settings.method == Method::Auto {
            self.add_faults(basis, marks, &mut data).await?;
        }
        Ok(data)
    }

    async fn marks(&self, basis: &RetrainingBasis<'_>) -> Result<Marks> {
        let model = &basis.parent.model;
        let mut bad = self.store.scores(&marked(model, Mark::Bad), MOST_MARKS).await?;
        bad.extend(self.store.scores(&disputed(model), MOST_MARKS).await?);
        let good = ScoreFilter { disputed: Some(false), ..marked(model, Mark::Good) };
        let challenge = match &basis.parent.recipe.challenge {
            Some(name) => self.earlier_runs(name, |_| true).await?.entries,
            None => Vec::new(),
        };
        let faults: HashMap<Uuid, String> = bad.iter().map(|score| (score.id, score.fault.clone())).collect();
        let ids = bad.iter().take(MOST_BAD_RUNS).map(|score| score.id).collect();
        let layout = basis.layout().clone();
        let runs = self.map_records(ids, move |record| learnable(record, &layout)).await?.into_iter();
        Ok(Marks {
            bad_runs: runs.filter_map(|(id, run)| Some((faults[&id].clone(), run.ok()?))).collect(),
            good: self.store.latest_score_points(&good, MOST_MARKS).await?,
            challenge: challenge.into_iter().map(|run| run.digest).collect(),
            bad,
        })
    }

    async fn add_good_runs(
        &self,
        basis: &RetrainingBasis<'_>,
        marks: &Marks,
        data: &mut TrainingData,
    ) -> Result<()> {
        let mut earlier =
            self.earlier_runs(&basis.parent.recipe.dataset, |run| basis.was_offered(run)).await?;
        let offered = earlier.entries.len();
        let bad_ids: HashSet<String> = marks.bad.iter().map(|score| score.id.to_string()).collect();
        let mut spent: HashSet<Vec<u8>> = marks.bad_runs.iter().map(|(_, run)| run.digest()).collect();
        spent.extend(marks.challenge.iter().cloned());
        earlier.entries.retain(|run| !bad_ids.contains(&run.id) && !spent.contains(&run.digest));
        (data.lacks_earlier_runs, data.has_news) = (offered == 0, earlier.entries.len() < offered);
        spent.extend(earlier.entries.iter().map(|run| run.digest.clone()));
        let learnt: HashSet<String> = earlier.entries.iter().map(|run| run.id.clone()).collect();
        let mut false_alarms = marks.false_alarms(basis);
        false_alarms.retain(|point| !learnt.contains(&point.id.to_string()));

        let mut sample = self.store.sample_score_points(&basis.filter, CANDIDATES).await?;
        sample.retain(|point| [&learnt, &bad_ids].iter().all(|ids| !ids.contains(&point.id.to_string())));
        let kept = share_of_earlier_runs(earlier.entries.len(), sample.len(), basis.most_runs);
        earlier.thin_out(kept, MOST_EARLIER_VALUES);
        data.good = self.read_earlier(earlier, basis.layout()).await?;

        let room = basis.most_runs - data.good.len();
        let mut chosen = choose(sample, false_alarms, &marks.spent_serials(&data.good), room);
        let alpha = basis.parent.recipe.alpha;
        data.failures_left_out = take_unexplained(&mut chosen, alpha).len();
        let failures = chosen.iter().filter(|point| is_unchecked_failure(point, alpha));
        let failures: HashSet<String> = failures.map(|point| point.id.to_string()).collect();
        let marked_good = marks.good.iter().map(|point| point.id.to_string());
        let good_ids: HashSet<String> =
            marked_good.chain(basis.parent.recipe.include.iter().cloned()).collect();
        let (layout, confirmed) = (basis.layout().clone(), good_ids.clone());
        // A unit that is out of tolerance is known to be bad, unless a person says otherwise.
        let unless_bad = move |record: Record| {
            let is_bad =
                record.score.verdict == Verdict::OutOfLimits && !confirmed.contains(&record.score.id);
            (!is_bad).then(|| learnable(record, &layout))
        };
        let mut recorded =
            self.map_records(scattered(chosen.iter().map(|point| point.id).collect()), unless_bad).await?;
        recorded.sort_by_key(|(id, _)| *id);
        for run in recorded.into_iter().filter_map(|(_, run)| run) {
            match run {
                Ok(run) if spent.insert(run.digest()) => {
                    data.good.push(run);
                    data.has_news = true;
                }
                Ok(_) => {}
                Err(refusal) => data.refusals.push(refusal),
            }
        }
        for run in &mut data.good {
            run.is_confirmed_good |= good_ids.contains(&run.id);
            run.is_unchecked_failure |= failures.contains(&run.id);
        }
        Ok(())
    }

    async fn add_faults(
        &self,
        basis: &RetrainingBasis<'_>,
        marks: Marks,
        data: &mut TrainingData,
    ) -> Result<()> {
        let marked_ids = marks.bad_runs.iter().map(|(_, run)| run.id.clone());
        // A mark of today outranks the dataset that a run was in.
        let relabelled: HashSet<String> =
            marked_ids.chain(marks.good.iter().map(|point| point.id.to_string())).collect();
        let is_still_of_fault =
            |run: &RunEntry| !relabelled.contains(&run.id) && !marks.challenge.contains(&run.digest);
        let known = &basis.parent.recipe.faults;
        let mut by_name: Vec<(String, Vec<MeasuredRun>)> =
            known.iter().map(|fault| (fault.name.clone(), Vec::new())).collect();
        let is_learnable = |(name, run): &(String, MeasuredRun)| {
            !name.is_empty() && !marks.challenge.contains(&run.digest())
        };
        for (name, run) in marks.bad_runs.into_iter().filter(is_learnable) {
            match by_name.iter_mut().find(|(fault, _)| *fault == name) {
                Some((_, runs)) => runs.push(run),
                None => by_name.push((name, vec![run])),
            }
        }
        for (place, (name, mut runs)) in by_name.into_iter().enumerate() {
            runs.truncate(MOST_FAULT_RUNS);
            let has_news = runs.iter().any(|run| !basis.has_seen(&run.digest()));
            let mut earlier = match known.get(place) {
                Some(fault) => self.earlier_runs(&fault.dataset, is_still_of_fault).await?,
                None if runs.len() >= FEWEST_FAULT_RUNS && data.faults.len() < MOST_FAULTS => {
                    EarlierRuns::default()
                }
                None => continue,
            };
            earlier.thin_out(MOST_FAULT_RUNS - runs.len(), MOST_FAULT_VALUES);
            runs.extend(self.read_earlier(earlier, basis.layout()).await?);
            data.has_news |= has_news;
            if runs.is_empty() {
                data.lost_faults.push(name);
            } else {
                data.faults.push((name, runs));
            }
        }
        Ok(())
    }
}

/// Its group is its serial, by which later generations know the unit.
fn learnable(record: Record, layout: &Layout) -> std::result::Result<MeasuredRun, String> {
    // An alarm of a log is a stretch like any other of it.
    if (record.is_partial && !record.is_episode) || record.noise.is_some() {
        return Err("it was scored as `partial`, or with a `noise` of its own".to_owned());
    }
    let group = record.score.serial.clone();
    let run = record.into_run(layout).and_then(|run| layout.fit_to_learn(MeasuredRun { group, ..run }));
    run.map_err(|error| error.detail)
}

impl Marks {
    /// Also from before the parent, as a mark often comes after the retraining that could have used it.
    fn false_alarms(&self, basis: &RetrainingBasis) -> Vec<ScorePoint> {
        let ScoreFilter { station, from, to, .. } = &basis.filter;
        let lineage = basis.parent.recipe.lineage.filter(|lineage| Some(lineage.to) == *from);
        let from = lineage.map(|lineage| lineage.from).or(*from);
        let is_wanted = |point: &&ScorePoint| {
            let time = Some(point.created_at());
            !point.passed
                && from <= time
                && time <= *to
                && station.as_ref().is_none_or(|station| *station == point.station)
        };
        self.good.iter().filter(is_wanted).cloned().collect()
    }

    /// Units that are learnt already, and those that were found bad and not good again afterwards.
    fn spent_serials(&self, earlier: &[MeasuredRun]) -> HashSet<String> {
        // Collected oldest first, so that the latest stays.
        let found_good: HashMap<&String, Uuid> =
            self.good.iter().rev().map(|point| (&point.serial, point.id)).collect();
        let bad =
            self.bad.iter().filter(|score| found_good.get(&score.serial).is_none_or(|good| *good < score.id));
        let recorded = earlier.iter().filter(|run| Uuid::try_parse(&run.id).is_ok());
        bad.map(|score| score.serial.clone()).chain(recorded.map(|run| run.group.clone())).collect()
    }
}
