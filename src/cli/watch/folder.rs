//! Finds the finished files of a folder by polling, since a network share sends no notifications.
//!
//! A file's content decides whether it has a verdict. Its size and times only say when to look.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::verdicts::{self, Judged};
use crate::cli::client::VERDICT_ENDING;

/// Files that are on their way, or that only go with another.
const SKIPPED_ENDINGS: [&str; 9] = [
    VERDICT_ENDING,
    ".tmp",
    ".part",
    ".partial",
    ".filepart",
    ".crdownload",
    ".tdms_index",
    "thumbs.db",
    "desktop.ini",
];
/// Each scan spends about this long on reading judged files again, in case one has changed without a sign.
const REREADING_TIME: Duration = Duration::from_millis(10);

/// It changes with a file's content, on most file systems. It is only compared, as the share's clock may be wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub bytes: u64,
    pub modified_ms: u64,
    /// A program can set `modified_ms` back, but not this.
    changed: Option<SystemTime>,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        let modified_ms = modified.map_or(0, |time| time.as_millis() as u64);
        Self { bytes: metadata.len(), modified_ms, changed: change_time(metadata) }
    }

    pub fn is_of(self, file: &Path) -> bool {
        fs::metadata(file).is_ok_and(|metadata| Self::of(&metadata) == self)
    }
}

#[cfg(unix)]
fn change_time(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    UNIX_EPOCH
        .checked_add(Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?))
}

#[cfg(not(unix))]
fn change_time(metadata: &Metadata) -> Option<SystemTime> {
    metadata.created().ok()
}

struct Seen {
    stamp: Stamp,
    since: Instant,
    has_verdict: bool,
    /// When its content was last compared with its verdict.
    compared_at: Instant,
}

pub struct Folder {
    path: PathBuf,
    files: HashMap<PathBuf, Seen>,
    /// Verdicts whose file is gone or holds something else, with what each is about once it has been read.
    spare_verdicts: HashMap<PathBuf, Option<Judged>>,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, files: HashMap::new(), spare_verdicts: HashMap::new() }
    }

    pub fn is_done(&self) -> bool {
        self.files.values().all(|seen| seen.has_verdict)
    }

    /// The files without a verdict, oldest first, each with how long it has been unchanged.
    pub fn scan(&mut self) -> io::Result<Vec<(PathBuf, Stamp, Duration)>> {
        let paths: HashSet<PathBuf> =
            fs::read_dir(&self.path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        let mut present = HashMap::new();
        for file in paths.iter().filter(|file| is_run(file)) {
            let Some(stamp) = fs::metadata(file).ok().filter(Metadata::is_file).as_ref().map(Stamp::of)
            else {
                continue;
            };
            let known = self.files.remove(file).filter(|seen| seen.stamp == stamp);
            present.insert(file.clone(), known.unwrap_or_else(|| Seen::look_at(file, stamp)));
        }
        self.files = present;
        self.reread_some();
        self.list_spare_verdicts(paths);

        let waiting = self.files.iter().filter(|(_, seen)| !seen.has_verdict);
        let mut waiting: Vec<_> =
            waiting.map(|(file, seen)| (file.clone(), seen.stamp, seen.since.elapsed())).collect();
        waiting.sort_by(|a, b| (a.1.modified_ms, &a.0).cmp(&(b.1.modified_ms, &b.0)));
        Ok(waiting)
    }

    /// The verdict that a file got under an earlier name. Renaming keeps its time, which tells it from a new unit's
    /// file with the same content.
    pub fn verdict_before_renaming(&self, stamp: Stamp, sha256: &str) -> Option<Value> {
        let is_of_it = |judged: &Judged| judged.sha256 == sha256 && judged.modified_ms == stamp.modified_ms;
        let mut spare =
            self.spare_verdicts.iter().filter(|(_, judged)| judged.as_ref().is_some_and(is_of_it));
        // A refusal may have been for the old name.
        let holds = |(verdict, judged): &(Value, Judged)| is_of_it(judged) && verdict["verdict"] != "error";
        spare.find_map(|(path, _)| verdicts::read(path).filter(holds)).map(|(verdict, _)| verdict)
    }

    pub fn write_verdict(&mut self, file: &Path, verdict: Value, judged: &Judged) -> io::Result<()> {
        verdicts::write(file, verdict, judged)?;
        self.files.entry(file.to_owned()).and_modify(|seen| seen.has_verdict = true);
        Ok(())
    }

    fn reread_some(&mut self) {
        let started = Instant::now();
        let mut judged: Vec<_> = self.files.iter_mut().filter(|(_, seen)| seen.has_verdict).collect();
        judged.sort_by_key(|(_, seen)| seen.compared_at);
        for (file, seen) in judged.into_iter().take_while(|_| started.elapsed() < REREADING_TIME) {
            seen.compared_at = Instant::now();
            // A bench may delete a verdict once it has read it, which asks for no other.
            if verdict_holds(file, seen.stamp) == Some(false) {
                *seen = Seen::look_at(file, seen.stamp);
            }
        }
    }

    fn list_spare_verdicts(&mut self, paths: HashSet<PathBuf>) {
        let is_spare = |path: &PathBuf| {
            let file = path.to_str().and_then(|path| path.strip_suffix(VERDICT_ENDING));
            file.is_some_and(|file| !self.files.contains_key(Path::new(file)))
        };
        let just_set_aside = self
            .files
            .iter()
            .filter(|(_, seen)| !seen.has_verdict)
            .map(|(file, _)| verdicts::set_aside_for(file));
        let mut known = std::mem::take(&mut self.spare_verdicts);
        for path in paths.into_iter().filter(is_spare).chain(just_set_aside).collect::<HashSet<_>>() {
            let judged = known.remove(&path).flatten().or_else(|| Some(verdicts::read(&path)?.1));
            self.spare_verdicts.insert(path, judged);
        }
    }
}

impl Seen {
    /// A bench may save its next unit under the same name, and that must not pass on the last one's verdict.
    fn look_at(file: &Path, stamp: Stamp) -> Self {
        let holds = verdict_holds(file, stamp);
        if holds == Some(false) {
            let verdict = verdicts::beside(file);
            let _ =
                fs::rename(&verdict, verdicts::set_aside_for(file)).or_else(|_| fs::remove_file(&verdict));
        }
        Self { stamp, since: Instant::now(), has_verdict: holds == Some(true), compared_at: Instant::now() }
    }
}

/// Whether the verdict beside a file is about its content. `None` if there is none.
fn verdict_holds(file: &Path, stamp: Stamp) -> Option<bool> {
    let (_, judged) = verdicts::read(&verdicts::beside(file))?;
    if judged.bytes != stamp.bytes {
        return Some(false);
    }
    // Without a hash on both sides, as for a file that the bench has locked, only the time is left to go by.
    let sha256 = Some(file).filter(|_| !judged.sha256.is_empty()).and_then(|file| sha256_of(file).ok());
    Some(sha256.map_or(judged.modified_ms == stamp.modified_ms, |sha256| sha256 == judged.sha256))
}

pub fn sha256_of(file: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut File::open(file)?, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

fn is_run(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    !name.starts_with(['.', '~']) && !SKIPPED_ENDINGS.iter().any(|ending| name.ends_with(ending))
}
