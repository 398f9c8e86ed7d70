//! Whether the clock can be believed. One that is years ahead would make everything look expired.

use chrono::{DateTime, TimeDelta, Utc};

use super::audit::audit;
use super::{Result, Store};
use crate::runtime::clock;

/// A shorter jump could be a plant's holidays.
const LONGEST_JUMP: TimeDelta = TimeDelta::days(365);
/// How far the stored time may lag.
const PRECISION: TimeDelta = TimeDelta::hours(1);

const SET: &str = "INSERT INTO clock (believed_at) VALUES ($1)
    ON CONFLICT (is_only_row) DO UPDATE SET believed_at = $1, is_doubted = false";

pub enum Reading {
    Believed(DateTime<Utc>),
    /// With why, and what to do.
    Doubted(String),
}

impl Store {
    /// Whatever deletes by age takes its time from here.
    pub async fn read_clock(&self) -> Result<Reading> {
        let sql = "SELECT believed_at, is_doubted FROM clock";
        let known = reading!(self, |pool| sqlx::query_as(sql).fetch_optional(pool).await)?;
        let now = clock::now();
        let (last, is_doubted) = match known {
            Some(known) => known,
            None => (self.latest_activity().await?.unwrap_or(now), false),
        };
        if now - last > LONGEST_JUMP {
            let doubt = format!(
                "the clock says {}, but this store was last in use on {}, so nothing is deleted for its age; set the \
                 clock, or run `plumbline accept-clock` if it is right",
                now.date_naive(),
                last.date_naive()
            );
            if !is_doubted {
                self.note_doubt(last, &doubt).await?;
            }
            return Ok(Reading::Doubted(doubt));
        }
        if known.is_none() || is_doubted || now - last > PRECISION {
            // Never back, or setting a slow clock right would be a jump. A full disk must not stop retention.
            let set =
                writing!(self, |pool| sqlx::query(SET).bind(now.max(last)).execute(pool).await.map(drop));
            set.unwrap_or_else(|error| tracing::debug!(%error, "cannot store the time"));
        }
        Ok(Reading::Believed(now))
    }

    /// Returns the time, which is believed from now on.
    pub async fn accept_clock(&self, actor: &str) -> Result<DateTime<Utc>> {
        let now = clock::now();
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(SET).bind(now).execute(&mut *transaction).await?;
            audit(&mut transaction, actor, "clock_accepted", "retention", &now.date_naive().to_string())
                .await?;
            transaction.commit().await?;
        });
        Ok(now)
    }

    async fn note_doubt(&self, last: DateTime<Utc>, doubt: &str) -> Result<()> {
        let sql = "INSERT INTO clock (believed_at, is_doubted) VALUES ($1, true) ON CONFLICT (is_only_row)
                   DO UPDATE SET is_doubted = true WHERE NOT clock.is_doubted AND clock.believed_at <= $1";
        writing!(self, |pool| {
            let mut transaction = pool.begin().await?;
            if sqlx::query(sql).bind(last).execute(&mut *transaction).await?.rows_affected() > 0 {
                audit(&mut transaction, "", "retention_held", "retention", doubt).await?;
            }
            transaction.commit().await
        })
    }

    async fn latest_activity(&self) -> Result<Option<DateTime<Utc>>> {
        let change = self.audit_entries(None, i64::MAX, 1).await?.pop().map(|entry| entry.created_at);
        let score = Some(self.latest_place().await?).filter(|place| !place.is_nil());
        Ok(change.max(score.map(clock::time_of)))
    }
}
