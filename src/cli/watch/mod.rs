//! A folder of a bench's files → a verdict beside each.

mod folder;
mod verdicts;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use chrono::{DateTime, Datelike, Utc};
use plumbline_runs::check_name;
use regex_lite::Regex;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use self::folder::{Folder, Stamp};
use self::verdicts::Judged;
use super::client::{Client, Connection, Refusal, given, pair, text};
use super::multipart::Multipart;
use super::score::{Tags, line};

const POLL: Duration = Duration::from_millis(250);
/// A bench may keep a file locked for this long after its last write.
const LOCK_PATIENCE: Duration = Duration::from_secs(10);
/// A larger file is over a service's usual limit, so it is offered from the disk and not read beforehand.
const MOST_READ_BYTES: u64 = 128 << 20;
/// Refusals that are about the file. Any other, such as for a wrong key or a missing model, is waited out.
const FILE_AT_FAULT: [u16; 5] = [400, 413, 415, 422, 500];
/// The earlier score may have been deleted or marked, sent with another key or serial, or be a locked model's.
const NOT_REPLACEABLE: [&str; 5] =
    ["score_not_found", "model_locked", "score_marked", "forbidden", "invalid_field"];

#[derive(clap::Args)]
pub struct Options {
    /// The model's name
    model: String,
    /// The folder that the bench saves into
    folder: PathBuf,
    /// A regular expression that finds the serial in a file's name: its first group, or else all that it matches.
    /// By default, the serial is the name without its ending, unless the version takes it from the file
    #[arg(long, value_name = "REGEX", value_parser = Regex::new)]
    serial_pattern: Option<Regex>,
    #[command(flatten)]
    tags: Tags,
    /// How long a file must stay unchanged to count as finished
    #[arg(long, default_value = "2", value_parser = seconds)]
    settle_seconds: Duration,
    /// End once every file has its verdict. The exit code is then 0, whatever the verdicts
    #[arg(long)]
    once: bool,
    /// An option for reading the files, such as decimal=comma or dt=0.001
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    read: Vec<(String, String)>,
    #[command(flatten)]
    connection: Connection,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Read(&'a [u8]),
    OnDisk(Stamp),
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f32(seconds).ok());
    duration.ok_or("give a number of seconds")
}

pub fn run(options: &Options) -> anyhow::Result<()> {
    check_name("MODEL", &options.model)?;
    ensure!(options.folder.is_dir(), "{} is no folder", options.folder.display());
    let (client, mut folder) = (options.connection.open()?, Folder::new(options.folder.clone()));
    let mut last_trouble = String::new();
    say!("Watching {}", options.folder.display());
    loop {
        let started = Instant::now();
        let waiting = folder.scan().with_context(|| format!("cannot read {}", options.folder.display()));
        // A large or slow share is asked less often.
        let pause = POLL.max(started.elapsed());
        match waiting.and_then(|waiting| options.judge_all(&client, &mut folder, waiting)) {
            Ok(()) if options.once && folder.is_done() => return Ok(()),
            Ok(()) => last_trouble.clear(),
            Err(error) if options.once => return Err(error),
            Err(error) => {
                if std::mem::replace(&mut last_trouble, format!("{error:#}")) != last_trouble {
                    complain!("waiting: {last_trouble}");
                }
                std::thread::sleep(3 * POLL);
            }
        }
        std::thread::sleep(pause);
    }
}

impl Options {
    fn judge_all(
        &self,
        client: &Client,
        folder: &mut Folder,
        waiting: Vec<(PathBuf, Stamp, Duration)>,
    ) -> anyhow::Result<()> {
        let mut outcome = Ok(());
        let settled = waiting.into_iter().filter(|(_, _, unchanged)| *unchanged >= self.settle_seconds);
        for (file, stamp, unchanged) in settled {
            let content = read_unless_huge(&file, stamp);
            if !stamp.is_of(&file) || (content.is_err() && unchanged < self.settle_seconds + LOCK_PATIENCE) {
                continue;
            }
            let (bytes, modified_ms) = (stamp.bytes, stamp.modified_ms);
            let mut judged = Judged { bytes, modified_ms, sha256: String::new(), score: String::new() };
            let verdict = match content {
                Ok(None) => {
                    let verdict = self.judge(client, &file, Content::OnDisk(stamp), "")?;
                    if verdict["verdict"] != "error" {
                        judged.sha256 =
                            folder::sha256_of(&file).ok().filter(|_| stamp.is_of(&file)).unwrap_or_default();
                    }
                    verdict
                }
                Ok(Some(content)) => {
                    judged.sha256 = verdicts::sha256(&content);
                    judged.score = self.score_to_replace(client, &file, &content)?;
                    let before_renaming = folder.verdict_before_renaming(stamp, &judged.sha256);
                    match before_renaming.filter(|verdict| self.is_same_unit(verdict, &file)) {
                        Some(verdict) => verdict,
                        None => self.judge(client, &file, Content::Read(&content), &judged.score)?,
                    }
                }
                Err(error) => {
                    let detail = format!("{} cannot be read: {error}", name(&file));
                    self.refuse(client, &file, "unreadable_file", &detail)?
                }
            };
            if !text(&verdict["id"]).is_empty() {
                text(&verdict["id"]).clone_into(&mut judged.score);
            }
            let summary = line(&verdict, 0);
            // One verdict that cannot be written must not hold up the rest.
            let written = folder.write_verdict(&file, verdict, &judged).map(|()| say!("{summary}"));
            outcome = outcome
                .and(written.with_context(|| format!("cannot write the verdict of {}", file.display())));
        }
        outcome
    }

    /// `replaces` is the score of the file's start, or empty. An error is the service's, and the file is to be tried
    /// again.
    fn judge(&self, client: &Client, file: &Path, content: Content, replaces: &str) -> anyhow::Result<Value> {
        let Some(serial) = self.serial(file) else {
            let detail = format!("--serial-pattern finds no serial in the name {}", name(file));
            return self.refuse(client, file, "no_serial", &detail);
        };
        let from_file = self.options_from_file(client)?;
        let is_in_file = |option: &str| from_file.iter().any(|other| other == option);
        let is_named = self.serial_pattern.is_some() || !is_in_file("serial");
        let mut query = given([("serial", is_named.then(|| serial.clone()))]);
        query.extend(self.tags.query());
        query.extend_from_slice(&self.read);
        // The same for the same file, so that sending it again after a crash records nothing more.
        let mut digest = Sha256::new_with_prefix(json!([name(file), query]).to_string());
        let body = match content {
            Content::Read(bytes) => {
                digest.update(bytes);
                Multipart::of_content(file, bytes.to_vec())
            }
            Content::OnDisk(stamp) => {
                digest.update(format!("{stamp:?}"));
                Multipart::of_files(&[file.to_owned()])?
            }
        };
        query.extend(given([
            ("request_id", Some(format!("watch:{:.32x}", digest.finalize()))),
            ("tested_at", modified(file).filter(|_| !is_in_file("tested_at"))),
            ("steps", Some("false".into())),
            ("replaces", Some(replaces.to_owned())),
        ]));
        let path = format!("/v1/models/{}/score", self.model);
        let answer = client.post_multipart(&path, &query, body);
        answer.or_else(|error| match error.downcast_ref::<Refusal>() {
            Some(refusal) if !replaces.is_empty() && NOT_REPLACEABLE.contains(&refusal.code.as_str()) => {
                self.judge(client, file, content, "")
            }
            Some(refusal) if FILE_AT_FAULT.contains(&refusal.status) => {
                // The file's own serial is not known here.
                let serial = if is_named { &serial } else { "" };
                Ok(unscored(file, serial, &refusal.code, &refusal.to_string()))
            }
            _ => Err(error),
        })
    }

    /// For a file that cannot be sent.
    fn refuse(&self, client: &Client, file: &Path, code: &str, detail: &str) -> anyhow::Result<Value> {
        let serial = self.serial_pattern.as_ref().and_then(|_| self.serial(file));
        let mut query = given([("serial", serial.clone()), ("tested_at", modified(file))]);
        query.extend(self.tags.query());
        client.report_missing_run(&self.model, query, detail)?;
        Ok(unscored(file, &serial.unwrap_or_default(), code, detail))
    }

    /// The score that a file got before it had grown to `content`, or empty. A locked model keeps a failure.
    fn score_to_replace(&self, client: &Client, file: &Path, content: &[u8]) -> anyhow::Result<String> {
        let earlier = verdicts::read(&verdicts::set_aside_for(file));
        let Some((verdict, judged)) = earlier.filter(|(_, judged)| judged.has_grown_into(content)) else {
            return Ok(String::new());
        };
        let has_failed = verdict["passed"] == false && verdict["verdict"] != "error";
        let stays = has_failed && client.get(&format!("/v1/models/{}", self.model))?["locked"] == true;
        Ok(if stays { String::new() } else { judged.score })
    }

    /// Those that the read option `fields` gives, here or in the active version. The query would override them.
    fn options_from_file(&self, client: &Client) -> anyhow::Result<Vec<String>> {
        let fields = match self.read.iter().find(|(name, _)| name == "fields") {
            Some((_, fields)) => fields.clone(),
            None => {
                let active = client.get(&format!("/v1/models/{}", self.model))?["active_version"]
                    .as_u64()
                    .unwrap_or(0);
                let page = client.get(&format!(
                    "/v1/models/{}/versions?limit=1&cursor={}",
                    self.model,
                    active.saturating_sub(1)
                ))?;
                text(&page["items"][0]["read_options"]["fields"]).to_owned()
            }
        };
        Ok(fields.split(',').filter_map(|pair| Some(pair.split(':').next()?.trim().to_owned())).collect())
    }

    /// A name says which unit a file is of only where a pattern finds the serial in it.
    fn is_same_unit(&self, verdict: &Value, file: &Path) -> bool {
        self.serial_pattern.is_none() || self.serial(file).as_deref() == verdict["serial"].as_str()
    }

    fn serial(&self, file: &Path) -> Option<String> {
        let Some(pattern) = &self.serial_pattern else {
            return Some(file.file_stem()?.to_string_lossy().into());
        };
        let name = name(file);
        let found = pattern.captures(&name)?;
        Some(found.name("serial").or(found.get(1)).or(found.get(0))?.as_str().to_owned())
    }
}

/// It reads no more than the stamp says, as the file may be growing.
fn read_unless_huge(file: &Path, stamp: Stamp) -> std::io::Result<Option<Vec<u8>>> {
    let (opened, mut content) = (File::open(file)?, Vec::new());
    if stamp.bytes > MOST_READ_BYTES {
        return Ok(None);
    }
    content.reserve_exact(stamp.bytes as usize);
    opened.take(stamp.bytes).read_to_end(&mut content).map(|_| Some(content))
}

/// In epoch milliseconds. A controller without a clock dates its files 1970 or 1980, which says nothing.
fn modified(file: &Path) -> Option<String> {
    let time: DateTime<Utc> = file.metadata().ok()?.modified().ok()?.into();
    (time.year() > 1990).then(|| time.timestamp_millis().to_string())
}

fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into()
}

/// As a batch answers for a run that it cannot score.
fn unscored(file: &Path, serial: &str, code: &str, detail: &str) -> Value {
    json!({"passed": false, "verdict": "error", "error": {"code": code, "detail": detail}, "run": name(file), "serial": serial})
}
