//! What is asked of many scores at once, and the operators' marks on them.

use chrono::{DateTime, Utc};
use serde::Serialize;
use sqlx::{FromRow, QueryBuilder};
use utoipa::ToSchema;
use uuid::Uuid;

use super::audit::audit;
use super::{Mark, Result, Role, ScoreFilter, Store};
use crate::runtime::clock;

/// A sample of a long history is taken at this many times.
const PROBES: usize = 100;

/// The columns of a score that its model's index holds, so that no stored run is read for them.
#[derive(Clone, Default, FromRow)]
pub struct ScorePoint {
    pub id: Uuid,
    pub passed: bool,
    pub log10_p: f64,
    pub serial: String,
    pub station: String,
    pub mark: String,
}

impl ScorePoint {
    pub fn created_at(&self) -> DateTime<Utc> {
        clock::time_of(self.id)
    }
}

#[derive(FromRow, Serialize, ToSchema)]
pub struct Feedback {
    /// `good`, `bad`, or empty while nobody has looked.
    pub mark: String,
    pub fault: String,
    pub note: String,
    /// Whether it was marked bad, and a key that is no admin's has changed that. An admin's mark settles it.
    #[sqlx(rename = "is_disputed")]
    pub disputed: bool,
    /// The key that set the mark, or last took it away.
    pub marked_by: String,
}

impl Feedback {
    fn in_words(&self) -> String {
        let Self { mark, fault, note, .. } = self;
        let words = format!("{} {fault}", if mark.is_empty() { "no mark" } else { mark });
        if note.is_empty() { words.trim().to_owned() } else { format!("{} ({note})", words.trim()) }
    }
}

#[derive(FromRow, Serialize, ToSchema)]
pub struct MarkCounts {
    pub runs: i64,
    pub failed: i64,
    pub confirmed_good: i64,
    pub confirmed_bad: i64,
    /// Runs that failed and were marked good.
    pub confirmed_false_alarms: i64,
    /// Runs that passed and were marked bad.
    pub confirmed_misses: i64,
    /// Runs that failed and have no mark. Each may be one more false alarm.
    pub unmarked_failures: i64,
}

macro_rules! select_points {
    () => {
        "SELECT id, passed, log10_p, serial, station, mark"
    };
}

impl Store {
    /// Newest first.
    pub async fn latest_score_points(&self, filter: &ScoreFilter, limit: i64) -> Result<Vec<ScorePoint>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(concat!(select_points!(), " FROM scores WHERE true"));
            push_conditions!(query, filter);
            query.push(" ORDER BY id DESC LIMIT ").push_bind(limit).build_query_as().fetch_all(pool).await
        })
    }

    /// All that match if they are at most `most`, or else about that many, spread over their time. Oldest
    /// first. The cost does not grow with their number.
    pub async fn sample_score_points(&self, filter: &ScoreFilter, most: usize) -> Result<Vec<ScorePoint>> {
        let all = self.points_after(filter, Uuid::nil(), most + 1).await?;
        let last = self.latest_score_points(filter, 1).await?.pop().filter(|_| all.len() > most);
        let Some(last) = last.map(|point| point.id.as_u128()) else { return Ok(all) };
        // With two lower bounds on the id, SQLite may start at the earlier one and scan from there.
        let filter = &ScoreFilter { from: None, ..filter.clone() };
        let (mut sample, mut after) = (Vec::new(), all[0].id.as_u128() - 1);
        for probes_left in (1..=PROBES).rev() {
            sample.extend(self.points_after(filter, Uuid::from_u128(after), most / PROBES).await?);
            // Only the time that is left is divided, so that a long pause costs one probe.
            let reached = sample.last().map_or(last, |point: &ScorePoint| point.id.as_u128());
            after = reached + last.saturating_sub(reached) / probes_left as u128;
        }
        Ok(sample)
    }

    async fn points_after(&self, filter: &ScoreFilter, after: Uuid, limit: usize) -> Result<Vec<ScorePoint>> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new(concat!(select_points!(), " FROM scores WHERE id > "));
            query.push_bind(after);
            push_conditions!(query, filter);
            query.push(" ORDER BY id LIMIT ").push_bind(limit as i64).build_query_as().fetch_all(pool).await
        })
    }

    /// Stops counting at `most`.
    pub async fn count_scores(&self, filter: &ScoreFilter, most: i64) -> Result<i64> {
        reading!(self, |pool| {
            let mut query = QueryBuilder::new("SELECT count(*) FROM (SELECT 1 FROM scores WHERE true");
            push_conditions!(query, filter);
            query.push(" LIMIT ").push_bind(most).push(") AS counted");
            query.build_query_scalar().fetch_one(pool).await
        })
    }

    pub async fn mark_counts(&self, model: &str, version: i64) -> Result<MarkCounts> {
        let sql = "SELECT count(*) AS runs, count(*) FILTER (WHERE NOT passed) AS failed,
                   count(*) FILTER (WHERE mark = 'good') AS confirmed_good, count(*) FILTER (WHERE mark = 'bad') AS confirmed_bad,
                   count(*) FILTER (WHERE mark = 'good' AND NOT passed) AS confirmed_false_alarms,
                   count(*) FILTER (WHERE mark = 'bad' AND passed) AS confirmed_misses,
                   count(*) FILTER (WHERE mark = '' AND NOT passed) AS unmarked_failures
                   FROM scores WHERE model = $1 AND version = $2 AND NOT is_episode AND master = ''";
        reading!(self, |pool| sqlx::query_as(sql).bind(model).bind(version).fetch_one(pool).await)
    }

    pub async fn feedback(&self, id: Uuid) -> Result<Option<Feedback>> {
        let sql = "SELECT mark, fault, note, is_disputed, marked_by FROM scores WHERE id = $1";
        reading!(self, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await)
    }

    /// Returns whether the score is now disputed, or `None` if there is no such score.
    pub async fn set_feedback(
        &self,
        id: Uuid,
        [earlier, feedback]: [&Feedback; 2],
        role: Role,
    ) -> Result<Option<bool>> {
        let Feedback { mark, fault, note, marked_by, .. } = feedback;
        let sql = "UPDATE scores SET mark = $2, fault = $3, note = $4, marked_by = $6, is_disputed = $5 AND (is_disputed OR mark = 'bad')
                   WHERE id = $1 RETURNING is_disputed";
        let may_dispute = role != Role::Admin && mark != Mark::Bad.name();
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            let update = sqlx::query_scalar(sql)
                .bind(id)
                .bind(mark)
                .bind(fault)
                .bind(note)
                .bind(may_dispute)
                .bind(marked_by);
            let Some(is_disputed) = update.fetch_optional(&mut *transaction).await? else { return Ok(None) };
            let mut detail = feedback.in_words();
            if !earlier.mark.is_empty() {
                detail += &format!(", in place of {} by `{}`", earlier.in_words(), earlier.marked_by);
            }
            audit(&mut transaction, marked_by, "score_marked", &id.to_string(), &detail).await?;
            transaction.commit().await?;
            Ok(Some(is_disputed))
        })
    }
}
