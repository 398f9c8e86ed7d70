//! Keeps a full disk recoverable, and gives freed space back.

use std::io;
use std::path::Path;
use std::time::Duration;

use sqlx::{AssertSqlSafe, FromRow, Result};

use super::folder::{
    ENOUGH_BYTES, LEAST_BYTES, LOG_BYTES, MEGABYTE, available, bytes_of, free_reserve_if_needed, log_of,
    share_out,
};
use super::{LOCK_PATIENCE, Sqlite};
use crate::store::errors::Ailment;

/// Space goes back in small steps, so that no score waits long for the writer.
const PAGES_A_STEP: i64 = 256;
const STEPS_A_ROUND: usize = 64;
/// A file of up to this size is rewritten within seconds.
const REWRITTEN_BYTES: i64 = 256 * MEGABYTE;
const SHRINKABLE: &str = "PRAGMA auto_vacuum = INCREMENTAL";

#[derive(FromRow)]
struct Pages {
    page_size: i64,
    page_count: i64,
    freelist_count: i64,
    /// Whether the file can shrink.
    auto_vacuum: bool,
}

impl Sqlite {
    pub(super) async fn tend(&self) -> Result<()> {
        if self.on_disk(|file| free_reserve_if_needed(file).map(|()| bytes_of(file))).await? == 0 {
            self.report_damage("the file has been emptied or deleted");
            return Ok(());
        }
        // A disk that is too full for this must still be measured.
        let given_back = self.give_space_back().await;
        let pages = self.pages().await?;
        let size = pages.page_count * pages.page_size;
        let (room, reserve) = self.on_disk(move |file| share_out(file, size)).await?;
        self.note_room(room, room + pages.freelist_count * pages.page_size);

        // What is added stands in the log and then in the file. If only the first fitted, the log could never be emptied.
        let most_pages =
            (pages.page_count + (room - reserve).max(0) / 2 / pages.page_size).min(i32::MAX.into());
        sqlx::raw_sql(AssertSqlSafe(format!("PRAGMA max_page_count = {most_pages}")))
            .execute(&self.writer)
            .await?;
        given_back
    }

    /// Only rewriting a file can make it so.
    pub(super) async fn make_shrinkable(&self) -> Result<()> {
        let pages = self.pages().await?;
        let used = (pages.page_count - pages.freelist_count) * pages.page_size;
        if !pages.auto_vacuum
            && used <= REWRITTEN_BYTES
            && self.on_disk(available).await? > 3 * used + ENOUGH_BYTES
        {
            sqlx::raw_sql(AssertSqlSafe(format!("{SHRINKABLE}; VACUUM"))).execute(&self.writer).await?;
        }
        Ok(())
    }

    /// A consistent copy, which can shrink even if the original cannot.
    pub async fn copy_to(&self, file: &str) -> Result<()> {
        if !self.pages().await?.auto_vacuum {
            sqlx::raw_sql(SHRINKABLE).execute(&self.writer).await?;
        }
        sqlx::query("VACUUM INTO $1").bind(file).execute(&self.writer).await.map(drop)
    }

    async fn give_space_back(&self) -> Result<()> {
        let (pages, is_short) = (self.pages().await?, self.ailment() == Some(Ailment::DiskFull));
        let is_worth_it = pages.auto_vacuum && (is_short || pages.freelist_count >= PAGES_A_STEP);
        let free_pages = if is_worth_it { pages.freelist_count } else { 0 };
        for _ in (0..free_pages).step_by(PAGES_A_STEP as usize).take(STEPS_A_ROUND) {
            let step = AssertSqlSafe(format!("PRAGMA incremental_vacuum({PAGES_A_STEP})"));
            sqlx::raw_sql(step).execute(&self.writer).await?;
        }
        let (size, log) = self.on_disk(|file| Ok((bytes_of(file), bytes_of(&log_of(file))))).await?;
        let has_shrunk = free_pages > 0 || size > pages.page_count * pages.page_size;
        if has_shrunk || log > 2 * LOG_BYTES || (is_short && log > 0) {
            self.empty_log().await?;
        }
        Ok(())
    }

    /// It does not wait for a long reader such as a backup, since all scores would wait too.
    pub async fn empty_log(&self) -> Result<()> {
        let patience = |time: Duration| AssertSqlSafe(format!("PRAGMA busy_timeout = {}", time.as_millis()));
        let mut writer = self.writer.acquire().await?;
        sqlx::raw_sql(patience(Duration::ZERO)).execute(&mut *writer).await?;
        let emptied = sqlx::raw_sql("PRAGMA wal_checkpoint(TRUNCATE)").execute(&mut *writer).await;
        sqlx::raw_sql(patience(LOCK_PATIENCE)).execute(&mut *writer).await?;
        emptied.map(drop)
    }

    fn note_room(&self, room: i64, usable: i64) {
        let (space, is_full) = (&mut self.health().space, usable < ENOUGH_BYTES || room < LEAST_BYTES);
        match (space.is_full, is_full) {
            (false, true) => tracing::error!("{}", Ailment::DiskFull.advice()),
            (true, false) => tracing::info!("the database's disk has room again"),
            _ => {}
        }
        space.is_full = is_full;
        space.note_usable(usable);
    }

    async fn pages(&self) -> Result<Pages> {
        let sql =
            "SELECT * FROM pragma_page_size, pragma_page_count, pragma_freelist_count, pragma_auto_vacuum";
        sqlx::query_as(sql).fetch_one(&self.writer).await
    }

    async fn on_disk<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Path) -> io::Result<T> + Send + 'static,
    ) -> Result<T> {
        let file = self.file.clone();
        Ok(tokio::task::spawn_blocking(move || work(&file)).await.map_err(io::Error::other)??)
    }
}
