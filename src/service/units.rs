//! A unit's results across all models, and the checks with master parts.

use chrono::TimeDelta;
use plumbline_runs::{check_text, excerpt};

use super::{Error, Result, Service, ServiceCode};
use crate::analysis::line::{ExpectedTest, RelayStatus, StationCheck, Unit, station_checks};
use crate::store::{ScoreFilter, ScoreKinds};

const MOST_ATTEMPTS: usize = 10_000;
/// Stations and their checks are looked for among this many of the latest.
const LATEST_SCORES: i64 = 20_000;
const LATEST_CHECKS: i64 = 5000;

impl Service {
    pub async fn unit(&self, serial: &str, expected: &[ExpectedTest]) -> Result<Unit> {
        let serial = serial.trim();
        check_text("the serial", serial)?;
        let filter =
            ScoreFilter { serial: Some(serial.to_owned()), with_refusals: true, ..ScoreFilter::default() };
        let entries = self.store.scores(&filter, MOST_ATTEMPTS as i64 + 1).await?;
        if entries.len() > MOST_ATTEMPTS {
            let detail = format!("`{serial}` has over {MOST_ATTEMPTS} scores, so it is no one unit's serial");
            return Err(Error::invalid_field(detail));
        }
        if entries.is_empty() && expected.is_empty() {
            let detail = format!("no run of a unit with the serial `{}` is on record", excerpt(serial));
            return Err(Error::not_found(ServiceCode::UnitNotFound, detail));
        }
        let mut unit = Unit::new(serial, entries, expected);
        let behind: Vec<String> =
            self.relays().await?.into_iter().filter_map(RelayStatus::name_if_behind).collect();
        if unit.passed && !behind.is_empty() {
            unit.summary +=
                &format!("; a later test may be missing from the relay {:.200}", behind.join(" or "));
        }
        Ok(unit)
    }

    pub async fn master_checks(&self, name: &str, max_age_hours: f64) -> Result<Vec<StationCheck>> {
        if !(max_age_hours > 0.0 && max_age_hours <= 1e5) {
            return Err(Error::invalid_field("`max_age_hours` must be above 0, and at most 100,000"));
        }
        self.model(name).await?;
        let units = ScoreFilter { model: Some(name.to_owned()), ..ScoreFilter::default() };
        let masters = ScoreFilter { kinds: ScoreKinds::Masters, with_refusals: true, ..units.clone() };
        let in_use = self
            .store
            .latest_score_points(&units, LATEST_SCORES)
            .await?
            .into_iter()
            .map(|point| point.station);
        let (in_use, checks) = (in_use.collect(), self.store.scores(&masters, LATEST_CHECKS).await?);
        let max_age = TimeDelta::seconds((3600.0 * max_age_hours) as i64);
        Ok(self.compute.slot(0).run(usize::MAX, move || station_checks(in_use, checks, max_age)).await?)
    }
}
