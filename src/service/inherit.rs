//! What a new version takes over from the one before, and the warning if it does not.

use std::collections::HashSet;

use plumbline_core::Recipe;
use plumbline_runs::{Layout, Warning, WarningCode, name_list};

use super::training_request::{FaultRequest, TrainingRequest};
use super::{Error, Result, Service};
use crate::store::{RunEntry, Status};

/// Without an active version, so many of the latest are searched for one that is ready.
const VERSIONS_SEARCHED: i64 = 100;

/// The version that a new one follows.
pub(super) struct Predecessor {
    version: i64,
    pub recipe: Recipe,
    /// Those of its dataset, as far as that is still there.
    runs: Vec<RunEntry>,
}

impl Service {
    /// The active version, or else the latest that is ready.
    pub(super) async fn predecessor(&self, name: &str) -> Result<Option<Predecessor>> {
        let Some(model) = self.store.model(name).await? else { return Ok(None) };
        let mut version = self.store.version(name, model.active_version).await?;
        if version.is_none() {
            let latest = self
                .store
                .versions(name, model.latest_version - VERSIONS_SEARCHED, VERSIONS_SEARCHED)
                .await?;
            version = latest.into_iter().rfind(|version| version.status == Status::Ready);
        }
        let Some(version) = version else { return Ok(None) };
        let runs = match self.store.dataset(&version.recipe.dataset).await? {
            Some(dataset) => self.store.run_entries(&dataset).await?,
            None => Vec::new(),
        };
        Ok(Some(Predecessor { version: version.version, recipe: version.recipe, runs }))
    }
}

impl Predecessor {
    /// Fills in what the request leaves out. `layout` and `runs` are those of the new version's dataset.
    pub fn fill_in(&self, request: &mut TrainingRequest, layout: &Layout, runs: &[RunEntry]) -> Result<()> {
        let Recipe { settings, alpha, faults, limits, challenge, .. } = self.recipe.clone();
        request.alpha.get_or_insert(alpha);
        request.challenge = request.challenge.take().or(challenge);
        if request.limits.is_none() {
            self.check_units_of_limits(layout)?;
            request.limits = Some(limits);
        }
        // What the request says of a run outranks what was said before.
        let unless_in = |mut ids: Vec<String>, stated: &Option<Vec<String>>| {
            ids.retain(|id| !stated.iter().flatten().any(|other| other == id));
            ids
        };
        let exclude = unless_in(self.excluded_among(runs), &request.include);
        let include = unless_in(self.included_among(runs), &request.exclude);
        request.exclude.get_or_insert(exclude);
        request.include.get_or_insert(include);

        request.noise = request.noise.take().or(settings.noise);
        // The rest belongs to one method.
        if *request.method.get_or_insert(settings.method) == settings.method {
            request.hyperparameters = request.hyperparameters.or(settings.hyperparameters);
            request.lags = request.lags.or(settings.lags);
            request.stride = request.stride.filter(|&stride| stride > 0).or(settings.stride);
            request.clock = request.clock.or(settings.clock);
            request.window = request.window.filter(|&window| window > 0).or(settings.window);
            request.kernel = request.kernel.take().or(settings.kernel);
            request.speed = request.speed.take().or(settings.speed);
            let mut skipped = settings.skip_tests;
            skipped.retain(|test| !request.force_tests.iter().flatten().any(|forced| forced == test));
            let skipped = request.skip_tests.get_or_insert(skipped);
            let forced = settings.force_tests.into_iter().filter(|test| !skipped.contains(test)).collect();
            request.force_tests.get_or_insert(forced);
            request.faults.get_or_insert(faults.iter().map(FaultRequest::from).collect());
        }
        Ok(())
    }

    /// Names what the new version no longer has. `runs` are those of its dataset.
    pub fn warning_of_losses(&self, new: &Recipe, runs: &[RunEntry]) -> Option<Warning> {
        let old = &self.recipe;
        let lost = |what: &str, mut before: Vec<String>, now: Vec<&String>| {
            before.retain(|name| !now.contains(&name));
            (!before.is_empty()).then(|| format!("{what} {}", name_list(&before)))
        };
        let losses = [
            lost(
                "the limits",
                old.limits.iter().map(|limit| limit.name.clone()).collect(),
                new.limits.iter().map(|limit| &limit.name).collect(),
            ),
            lost(
                "the faults",
                old.faults.iter().map(|fault| fault.name.clone()).collect(),
                new.faults.iter().map(|fault| &fault.name).collect(),
            ),
            lost(
                "the exclusion of",
                self.excluded_among(runs),
                new.exclude.iter().chain(&new.include).collect(),
            ),
            lost(
                "the inclusion of",
                self.included_among(runs),
                new.exclude.iter().chain(&new.include).collect(),
            ),
            lost("the conditions", old.layout.conditions.clone(), new.layout.conditions.iter().collect()),
            lost(
                "the speed",
                old.settings.speed.iter().cloned().collect(),
                new.settings.speed.iter().collect(),
            ),
            lost("the challenge", old.challenge.iter().cloned().collect(), new.challenge.iter().collect()),
        ];
        let losses: Vec<String> = losses.into_iter().flatten().collect();
        let message = format!(
            "this version lacks what version {} had: {}; train with `inherit` to keep that",
            self.version,
            losses.join("; ")
        );
        (!losses.is_empty()).then(|| Warning::new(WarningCode::SettingsDropped, message))
    }

    /// A run that was bad stays out under its id, and under any other.
    fn excluded_among(&self, runs: &[RunEntry]) -> Vec<String> {
        let digests = self.digests_of(&self.recipe.exclude);
        let was_excluded =
            |run: &&RunEntry| self.recipe.exclude.contains(&run.id) || digests.contains(&run.digest);
        runs.iter().filter(was_excluded).map(|run| run.id.clone()).collect()
    }

    /// Another run under the same id is not known to be good.
    fn included_among(&self, runs: &[RunEntry]) -> Vec<String> {
        let digests = self.digests_of(&self.recipe.include);
        runs.iter().filter(|run| digests.contains(&run.digest)).map(|run| run.id.clone()).collect()
    }

    fn digests_of(&self, ids: &[String]) -> HashSet<&Vec<u8>> {
        self.runs.iter().filter(|run| ids.contains(&run.id)).map(|run| &run.digest).collect()
    }

    /// A limit's numbers mean something else in another unit.
    fn check_units_of_limits(&self, layout: &Layout) -> Result<()> {
        let unit_in = |layout: &Layout, channel: &String| {
            Some(layout.unit(layout.signals.names().position(|name| name == channel)?).to_owned())
        };
        for limit in &self.recipe.limits {
            let units = unit_in(&self.recipe.layout, &limit.channel).zip(unit_in(layout, &limit.channel));
            if let Some((before, now)) =
                units.filter(|(before, now)| before != now && !before.is_empty() && !now.is_empty())
            {
                return Err(Error::invalid_field(format!(
                    "the limit `{}` is in {before}, but the dataset has `{}` in {now}; give `limits` anew",
                    limit.name, limit.channel
                )));
            }
        }
        Ok(())
    }
}
