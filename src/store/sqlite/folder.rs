//! The database's files, and the room on their disk.
//!
//! Even a deletion must first be written to the log. A reserve file holds room for that, and is deleted when the rest
//! has run out.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::ensure;

pub const MEGABYTE: i64 = 1 << 20;
const RESERVE_BYTES: i64 = 8 * MEGABYTE;
/// With less, even small writes begin to fail.
pub const LEAST_BYTES: i64 = 2 * MEGABYTE;
pub const ENOUGH_BYTES: i64 = RESERVE_BYTES + LOG_BYTES + LEAST_BYTES;
/// The write-ahead log's usual size, to which it shrinks again after a large write.
pub const LOG_BYTES: i64 = 4 << 20;

/// Returns a lock. SQLite shares its file safely among processes, but sqlx takes no lock for its migrations.
pub fn prepare(file: &Path) -> anyhow::Result<File> {
    file.parent().map(fs::create_dir_all).transpose()?;
    free_reserve_if_needed(file)?;
    let lock = File::create(file.with_file_name("migrations.lock"))?;
    lock.lock()?;
    refuse_if_lost(file)?;
    Ok(lock)
}

/// SQLite would take such a file for a new database, which has no keys, and delete its log.
fn refuse_if_lost(file: &Path) -> anyhow::Result<()> {
    let advice = "restore a backup, or give an empty folder to start with no data";
    ensure!(
        !file.exists() || bytes_of(file) > 0,
        "{} has 0 bytes, so its data is lost; {advice}",
        file.display()
    );
    ensure!(
        file.exists() || bytes_of(&log_of(file)) == 0,
        "{} is gone, though its log is there; {advice}",
        file.display()
    );
    Ok(())
}

pub fn free_reserve_if_needed(file: &Path) -> io::Result<()> {
    if available(file)? < LEAST_BYTES {
        // Another process may have been faster.
        let _ = fs::remove_file(reserve_of(file));
    }
    Ok(())
}

/// Makes or deletes the reserve. Returns the room beside a database of this `size`, and how much of it the reserve has.
pub fn share_out(file: &Path, size: i64) -> io::Result<(i64, i64)> {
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

pub fn available(file: &Path) -> io::Result<i64> {
    Ok(fs4::available_space(file.with_file_name("."))?.min(1 << 60) as i64)
}

fn reserve_of(file: &Path) -> PathBuf {
    file.with_extension("reserve")
}

/// 0 if there is none. It opens no file, since closing one would drop SQLite's locks on it.
pub fn bytes_of(file: &Path) -> i64 {
    file.metadata().map_or(0, |metadata| metadata.len() as i64)
}

pub fn log_of(file: &Path) -> PathBuf {
    file.with_extension("db-wal")
}
