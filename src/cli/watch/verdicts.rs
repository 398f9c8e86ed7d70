//! The verdict beside each file, and what it says of the content that it is about.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::cli::client::VERDICT_ENDING;

/// A larger file only has a verdict's name.
const MOST_BYTES: u64 = 4 << 20;

/// A verdict's field `file`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Judged {
    pub bytes: u64,
    pub modified_ms: u64,
    /// Empty in the verdicts of release 2.
    #[serde(default)]
    pub sha256: String,
    /// The score that a longer file is to replace: this content's, or if that was refused, that of its start.
    #[serde(default)]
    pub score: String,
}

impl Judged {
    /// Whether `content` is the judged one with more added.
    pub fn has_grown_into(&self, content: &[u8]) -> bool {
        let is_start = |start: &[u8]| start.len() < content.len() && sha256(start) == self.sha256;
        content.get(..self.bytes as usize).is_some_and(is_start)
    }
}

pub fn sha256(content: &[u8]) -> String {
    format!("{:x}", Sha256::digest(content))
}

pub fn beside(file: &Path) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(VERDICT_ENDING);
    name.into()
}

/// Where the verdict of a file's earlier content waits, out of the bench's sight, until the new content has one.
pub fn set_aside_for(file: &Path) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.push(file.file_name().unwrap_or_default());
    beside(&file.with_file_name(name))
}

/// `None` if there is none, or it is not one of the watcher's.
pub fn read(path: &Path) -> Option<(Value, Judged)> {
    let verdict: Value =
        serde_json::from_reader(BufReader::new(File::open(path).ok()?.take(MOST_BYTES))).ok()?;
    let judged = Judged::deserialize(&verdict["file"]).ok()?;
    Some((verdict, judged))
}

/// A reader sees the whole verdict or none.
pub fn write(file: &Path, mut verdict: Value, judged: &Judged) -> io::Result<()> {
    verdict["file"] = serde_json::to_value(judged)?;
    let draft = file.with_file_name(format!(".plumbline-{}.tmp", uuid::Uuid::now_v7().simple()));
    let write = || {
        let mut draft_file = File::create_new(&draft)?;
        draft_file.write_all(format!("{verdict:#}\n").as_bytes())?;
        draft_file.sync_all()?;
        drop(draft_file);
        fs::rename(&draft, beside(file))
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft)))?;
    let _ = fs::remove_file(set_aside_for(file));
    Ok(())
}
