//! Finds out whether the file has been harmed.

use sqlx::Result;

use super::Sqlite;
use super::folder::bytes_of;
use crate::store::errors::Ailment;

/// A file of up to this size is checked whole at the start, which takes a second or so.
const CHECKED_BYTES: i64 = 256 << 20;
/// In a larger file, damage to the tables that grow with the runs shows only when they are read.
const SMALL_TABLES: &str = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT IN
    ('trajectories', 'chunks', 'scores', 'measurements', 'score_labels', 'feed', 'relayed_ids', 'deliveries')";

impl Sqlite {
    pub(super) async fn look_for_damage(&self) -> Result<()> {
        self.first_fault().await?.iter().for_each(|fault| self.report_damage(fault));
        Ok(())
    }

    pub(super) fn report_damage(&self, cause: &str) {
        if !std::mem::replace(&mut self.health().is_damaged, true) {
            tracing::error!(cause, "{}", Ailment::Damaged.advice());
        }
    }

    async fn first_fault(&self) -> Result<Option<String>> {
        let faults = if bytes_of(&self.file) <= CHECKED_BYTES {
            "SELECT * FROM pragma_quick_check WHERE quick_check <> 'ok'".to_owned()
        } else {
            format!(
                "SELECT quick_check FROM ({SMALL_TABLES}), pragma_quick_check(name) WHERE quick_check <> 'ok'"
            )
        };
        sqlx::query_scalar(sqlx::AssertSqlSafe(faults)).fetch_optional(&self.readers).await
    }
}
