//! Keeps a full disk recoverable, and gives freed space back.
//!
//! Even a deletion must first be written to the log. A reserve file holds room for that, and is deleted when the rest
//! has run out.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sqlx::{AssertSqlSafe, FromRow, Result};

use super::{LOCK_PATIENCE, LOG_BYTES, Sqlite, bytes_of, log_of};
use crate::store::errors::Ailment;

const MEGABYTE: i64 = 1 << 20;
const RESERVE_BYTES: i64 = 8 * MEGABYTE;
/// With less, even small writes begin to fail.
const LEAST_BYTES: i64 = 2 * MEGABYTE;
const ENOUGH_BYTES: i64 = RESERVE_BYTES + LOG_BYTES + LEAST_BYTES;
/// A write that did not fit counts for this long, unless space is freed before.
const REFUSAL_TIME: Duration = Duration::from_secs(60);
/// Space goes back in small steps, so that no score waits long for the writer.
const PAGES_A_STEP: i64 = 256;
const STEPS_A_ROUND: usize = 64;
/// A file of up to this size is rewritten within seconds.
const REWRITTEN_BYTES: i64 = 256 * MEGABYTE;
const SHRINKABLE: &str = "PRAGMA auto_vacuum = INCREMENTAL";

#[derive(Default)]
pub struct Space {
    pub is_full: bool,
    /// On the disk, and free within the file.
    usable: i64,
    /// When a write last did not fit, and what was usable then.
    refusal: Option<(Instant, i64)>,
}

impl Space {
    pub fn note_refusal(&mut self) {
        self.refusal = Some((Instant::now(), self.usable));
    }

    pub fn has_refused(&self) -> bool {
        self.refusal
            .is_some_and(|(time, usable)| time.elapsed() < REFUSAL_TIME && self.usable < usable + MEGABYTE)
    }
}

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
        (space.is_full, space.usable) = (is_full, usable);
        // Space that is freed counts from the least that there was.
        space.refusal =
            space.refusal.filter(|_| space.has_refused()).map(|(time, then)| (time, then.min(usable)));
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

pub fn free_reserve_if_needed(file: &Path) -> io::Result<()> {
    if available(file)? < LEAST_BYTES {
        // Another process may have been faster.
        let _ = fs::remove_file(reserve_of(file));
    }
    Ok(())
}

/// Makes or deletes the reserve. Returns the room beside a database of this `size`, and how much of it the reserve has.
fn share_out(file: &Path, size: i64) -> io::Result<(i64, i64)> {
    let (reserve, available) = (reserve_of(file), available(file)?);
    let held = bytes_of(&reserve);
    let room = available + held + bytes_of(&log_of(file)) + bytes_of(file) - size;
    if room < ENOUGH_BYTES {
        let _ = fs::remove_file(&reserve);
    } else if held < RESERVE_BYTES && available >= RESERVE_BYTES + LEAST_BYTES {
        // A file system that cannot set space aside does without.
        let _ =
            File::create(&reserve).and_then(|reserve| fs4::FileExt::allocate(&reserve, RESERVE_BYTES as u64));
    }
    Ok((room, bytes_of(&reserve)))
}

fn available(file: &Path) -> io::Result<i64> {
    Ok(fs4::available_space(file.with_file_name("."))?.min(1 << 60) as i64)
}

fn reserve_of(file: &Path) -> PathBuf {
    file.with_extension("reserve")
}
