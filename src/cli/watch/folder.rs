//! Finds the finished files of a folder by polling, since a network share sends no notifications.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::Value;

const VERDICT_ENDING: &str = ".verdict.json";
/// Files that are on their way, or that only go with another.
const SKIPPED_ENDINGS: [&str; 6] =
    [VERDICT_ENDING, ".tmp", ".part", ".tdms_index", "thumbs.db", "desktop.ini"];

/// Tells one content of a file from the next. It is only compared, as the share's clock may be wrong.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    bytes: u64,
    modified_ms: u64,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        Self { bytes: metadata.len(), modified_ms: modified.map_or(0, |time| time.as_millis() as u64) }
    }

    pub fn is_of(self, file: &Path) -> bool {
        fs::metadata(file).is_ok_and(|metadata| Self::of(&metadata) == self)
    }
}

struct Seen {
    stamp: Stamp,
    since: Instant,
    has_verdict: bool,
}

pub struct Folder {
    path: PathBuf,
    files: HashMap<PathBuf, Seen>,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, files: HashMap::new() }
    }

    pub fn is_done(&self) -> bool {
        self.files.values().all(|seen| seen.has_verdict)
    }

    /// The files without a verdict, oldest first, each with how long it has been unchanged.
    pub fn scan(&mut self) -> io::Result<Vec<(PathBuf, Stamp, Duration)>> {
        let mut present = HashMap::new();
        for entry in fs::read_dir(&self.path)? {
            let file = entry?.path();
            let metadata = Some(&file).filter(|file| is_run(file)).and_then(|file| fs::metadata(file).ok());
            let Some(stamp) = metadata.filter(Metadata::is_file).as_ref().map(Stamp::of) else { continue };
            let known = self.files.remove(&file).filter(|seen| seen.stamp == stamp);
            let new = || Seen { stamp, since: Instant::now(), has_verdict: keep_verdict_if_of(&file, stamp) };
            let seen = known.unwrap_or_else(new);
            present.insert(file, seen);
        }
        self.files = present;
        let waiting = self.files.iter().filter(|(_, seen)| !seen.has_verdict);
        let mut waiting: Vec<_> =
            waiting.map(|(file, seen)| (file.clone(), seen.stamp, seen.since.elapsed())).collect();
        waiting.sort_by(|a, b| (a.1.modified_ms, &a.0).cmp(&(b.1.modified_ms, &b.0)));
        Ok(waiting)
    }

    /// A reader sees the whole verdict or none.
    pub fn write_verdict(&mut self, file: &Path, stamp: Stamp, mut verdict: Value) -> io::Result<()> {
        verdict["file"] = serde_json::to_value(stamp)?;
        let draft = self.path.join(format!(".plumbline-{}.tmp", uuid::Uuid::now_v7().simple()));
        let write = || {
            let mut draft_file = File::create_new(&draft)?;
            draft_file.write_all(format!("{verdict:#}\n").as_bytes())?;
            draft_file.sync_all()?;
            drop(draft_file);
            fs::rename(&draft, verdict_of(file))
        };
        write().inspect_err(|_| drop(fs::remove_file(&draft)))?;
        self.files.entry(file.to_owned()).and_modify(|seen| seen.has_verdict = true);
        Ok(())
    }
}

fn is_run(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    !name.starts_with(['.', '~']) && !SKIPPED_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

fn verdict_of(file: &Path) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(VERDICT_ENDING);
    name.into()
}

/// A bench may save its next unit under the same name, and that must not pass on the last one's verdict.
fn keep_verdict_if_of(file: &Path, stamp: Stamp) -> bool {
    let verdict =
        fs::read(verdict_of(file)).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
    let judged = verdict.and_then(|verdict| Stamp::deserialize(&verdict["file"]).ok());
    if judged.is_some_and(|judged| judged != stamp) {
        let _ = fs::remove_file(verdict_of(file));
    }
    judged == Some(stamp)
}
