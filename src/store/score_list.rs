//! Picks recorded scores, and lists them in the order in which they were made, whatever the clock said.

use chrono::{DateTime, Utc};
use sqlx::QueryBuilder;
use uuid::Uuid;

use super::{Mark, Result, ScoreEntry, Store};
use crate::records::Master;
use crate::runtime::clock::{self, first_id_at};

#[derive(Clone, Default)]
pub struct ScoreFilter {
    pub model: Option<String>,
    pub serial: Option<String>,
    pub serial_contains: Option<String>,
    pub station: Option<String>,
    pub position: Option<String>,
    pub master: Option<Master>,
    pub version: Option<i64>,
    pub passed: Option<bool>,
    pub mark: Option<Mark>,
    /// Whether it has any mark.
    pub marked: Option<bool>,
    pub fault: Option<String>,
    pub disputed: Option<bool>,
    /// A name and its value.
    pub label: Option<(String, String)>,
    /// When it was recorded, and when it was tested. Both ends are included.
    pub from: Option<DateTime<Utc>>,
    pub to: Option<DateTime<Utc>>,
    pub tested_from: Option<DateTime<Utc>>,
    pub tested_to: Option<DateTime<Utc>>,
    /// A `ScoreEntry::place`.
    pub before: Option<Uuid>,
    pub kinds: ScoreKinds,
    /// Only a list heeds this.
    pub with_refusals: bool,
}

#[derive(Clone, Copy, Default)]
pub enum ScoreKinds {
    #[default]
    Units,
    Masters,
    /// Units and masters.
    Tests,
    Episodes,
    /// The units, and the episodes that a person has marked.
    Learnable,
    /// Units and episodes.
    NoMasters,
}

impl ScoreKinds {
    pub(super) fn condition(self) -> &'static str {
        match self {
            Self::Units => " AND NOT is_episode AND master = ''",
            Self::Masters => " AND master <> ''",
            Self::Tests => " AND NOT is_episode",
            Self::Episodes => " AND is_episode",
            Self::Learnable => " AND (NOT is_episode OR mark <> '') AND master = ''",
            Self::NoMasters => " AND master = ''",
        }
    }

    pub(super) fn condition_on_masters(self) -> &'static str {
        match self {
            Self::Units | Self::Learnable | Self::NoMasters => " AND master = ''",
            Self::Masters => " AND master <> ''",
            Self::Tests | Self::Episodes => "",
        }
    }
}

impl ScoreFilter {
    /// The comparisons with '' let the planner see that the partial indexes apply.
    pub(super) fn texts(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let conditions = [
            (" AND model = ", self.model.as_deref()),
            (" AND serial <> '' AND serial = ", self.serial.as_deref()),
            (" AND station <> '' AND station = ", self.station.as_deref()),
            (" AND position = ", self.position.as_deref()),
            (" AND master <> '' AND master = ", self.master.map(Into::into)),
            (" AND mark <> '' AND mark = ", self.mark.map(Mark::name)),
            (" AND mark <> '' AND fault = ", self.fault.as_deref()),
        ];
        conditions.into_iter().filter_map(|(condition, text)| Some((condition, text?)))
    }

    /// Whether it asks for more than a model and a time.
    pub(super) fn looks_at_columns(&self) -> bool {
        let Self {
            serial,
            serial_contains,
            station,
            position,
            master,
            version,
            passed,
            mark,
            marked,
            disputed,
            fault,
            label,
            ..
        } = self;
        [serial, serial_contains, station, position, fault].iter().any(|text| text.is_some())
            || version.is_some()
            || passed.or(*marked).or(*disputed).is_some()
            || master.is_some()
            || mark.is_some()
            || label.is_some()
    }

    /// The bounds on ids, each with the start of its condition.
    pub(super) fn ids(&self) -> impl Iterator<Item = (&'static str, Uuid)> {
        let (tested_start, tested_end) = self.tested_ids();
        let conditions = [
            (" AND id >= ", self.from.map(first_id_from)),
            (" AND id < ", self.to.map(first_id_after)),
            (" AND id < ", self.before),
            (concat!(" AND ", time_id!(), " >= "), tested_start),
            (concat!(" AND ", time_id!(), " < "), tested_end),
        ];
        conditions.into_iter().filter_map(|(condition, id)| Some((condition, id?)))
    }

    /// The first `time_id` that matches, and the first that no longer does.
    pub(super) fn tested_ids(&self) -> (Option<Uuid>, Option<Uuid>) {
        (self.tested_from.map(first_id_from), self.tested_to.map(first_id_after))
    }
}

fn first_id_from(time: DateTime<Utc>) -> Uuid {
    first_id_at(time.timestamp_micros().saturating_add(999) / 1000)
}

fn first_id_after(time: DateTime<Utc>) -> Uuid {
    first_id_at(time.timestamp_millis() + 1)
}

impl Store {
    /// Newest first.
    pub async fn scores(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScoreEntry>> {
        let refusals = self.refusals(filter, limit).await?;
        let filter = &self.with_times_of_recording(filter).await?;
        let mut entries = self.displaced_scores(filter, limit).await?;
        let oldest = entries.last().filter(|_| entries.len() as i64 == limit).map(ScoreEntry::place);
        entries.extend(self.scores_by_id(filter, oldest, limit).await?);
        entries.extend(refusals.into_iter().map(ScoreEntry::from));
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.place()));
        entries.truncate(limit as usize);
        Ok(entries)
    }

    /// Adds the bounds on the time of recording that follow from those on the time of the test, so that a list need not
    /// look through all other scores.
    async fn with_times_of_recording(&self, filter: &ScoreFilter) -> Result<ScoreFilter> {
        let earliest = filter.tested_from.and_then(|time| time.checked_sub_signed(clock::MOST_LEAD));
        let mut filter = ScoreFilter { from: filter.from.max(earliest), ..filter.clone() };
        if let Some(tested_to) = filter.tested_to {
            let sql = "SELECT id FROM scores WHERE tested_id IS NOT NULL AND id >= $1 AND tested_id < $1 ORDER BY id DESC LIMIT 1";
            let end = first_id_after(tested_to);
            let late: Option<Uuid> =
                reading!(self, |pool| sqlx::query_scalar(sql).bind(end).fetch_optional(pool).await)?;
            filter.to = filter.to.into_iter().chain([late.map_or(tested_to, clock::time_of)]).min();
        }
        Ok(filter)
    }

    /// One score of each model and version among those that match.
    pub async fn score_of_each_version(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScoreEntry>> {
        let versions: Vec<(String, i64)> = reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT DISTINCT model, version FROM scores WHERE true");
            push_conditions!(query, filter);
            query
                .push(" ORDER BY model, version DESC LIMIT ")
                .push_bind(limit)
                .build_query_as()
                .fetch_all(pool)
                .await
        })?;
        let mut entries = Vec::new();
        for (model, version) in versions {
            let of_version = ScoreFilter {
                model: Some(model),
                version: Some(version),
                with_refusals: false,
                ..filter.clone()
            };
            entries.extend(self.scores(&of_version, 1).await?);
        }
        Ok(entries)
    }

    /// Those that were made while the clock was behind. Mostly there are none.
    async fn displaced_scores(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScoreEntry>> {
        // Asking for them with a filter could make the planner read all that match it.
        if self.latest_displaced().await?.is_none() {
            return Ok(Vec::new());
        }
        let (before, filter) =
            (filter.before.unwrap_or(Uuid::max()), ScoreFilter { before: None, ..filter.clone() });
        reading!(self, |pool| {
            let mut query =
                QueryBuilder::new(concat!("SELECT ", entry_columns!(), " FROM scores WHERE order_id < "));
            query.push_bind(before);
            push_conditions!(query, filter);
            query
                .push(" ORDER BY order_id DESC LIMIT ")
                .push_bind(limit)
                .build_query_as()
                .fetch_all(pool)
                .await
        })
    }

    async fn scores_by_id(
        &self,
        filter: &ScoreFilter,
        oldest: Option<Uuid>,
        limit: i64,
    ) -> Result<Vec<ScoreEntry>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(concat!(
                "SELECT ",
                entry_columns!(),
                " FROM scores WHERE order_id IS NULL"
            ));
            if let Some(oldest) = oldest {
                query.push(" AND id > ").push_bind(oldest);
            }
            push_conditions!(query, filter);
            query.push(" ORDER BY id DESC LIMIT ").push_bind(limit).build_query_as().fetch_all(pool).await
        })
    }

    async fn latest_displaced(&self) -> Result<Option<Uuid>> {
        let sql = "SELECT order_id FROM scores WHERE order_id IS NOT NULL ORDER BY order_id DESC LIMIT 1";
        reading!(self, |pool| sqlx::query_scalar(sql).fetch_optional(pool).await)
    }

    /// The last place in the order of scores and refusals that is taken.
    pub async fn latest_place(&self) -> Result<Uuid> {
        let mut latest = self.latest_displaced().await?;
        let others = [
            "SELECT id FROM scores ORDER BY id DESC LIMIT 1",
            "SELECT order_id FROM refusals ORDER BY order_id DESC LIMIT 1",
        ];
        for sql in others {
            latest = latest.max(reading!(self, |pool| sqlx::query_scalar(sql).fetch_optional(pool).await)?);
        }
        Ok(latest.unwrap_or_default())
    }

    /// The id of a model's first score since the clock was set back, while it has not caught up.
    pub async fn first_displaced_score(&self, model: &str) -> Result<Option<Uuid>> {
        let sql = "SELECT id FROM scores WHERE model = $1 AND order_id > $2 ORDER BY order_id LIMIT 1";
        let now = first_id_at(Utc::now().timestamp_millis());
        reading!(self, |pool| sqlx::query_scalar(sql).bind(model).bind(now).fetch_optional(pool).await)
    }
}
