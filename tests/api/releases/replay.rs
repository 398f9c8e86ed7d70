//! Sends recorded requests again, and holds the answers to the recorded ones.

use serde_json::{Map, Value, json};

use super::compare::{Rule, differences};
use super::release::Release;
use crate::support::{Reply, TestApp, list, send, text};

/// The reasons for a verdict, which a released model must keep giving too.
const DIAGNOSTICS: [&str; 8] =
    ["p_value", "summary", "onset_index", "onset_t", "chi2", "tests", "channels", "steps"];

/// Recorded answers that differ now: the release, the list, the request's number, the field, and the reason. Such a
/// field keeps only its type.
const CHANGED: &[(u8, &str, usize, &str, &str)] = &[
    (2, "files", 62, "tests", JUDGES_THE_START),
    (2, "files", 68, "tests", JUDGES_THE_START),
    (2, "stored", 683, "tests", JUDGES_THE_START),
    (2, "stored", 688, "tests", JUDGES_THE_START),
    (2, "stored", 744, "steps", HAS_PAUSED),
];
const JUDGES_THE_START: &str = "the tests on whole runs now judge the part of a partial run that is there, where they were dropped without a word";
const HAS_PAUSED: &str = "the chunk now comes long after the last one, so the log has paused and two samples go unpredicted, as in release 2";

/// The answers were recorded on SQLite, whose sums round differently. These are what the release itself answers on
/// Postgres: the release, the number's place in `expected.json`, and the number.
const ON_POSTGRES: &[(u8, &str, f64)] = &[
    (2, "/stored/8/answer/items/0/deviation", 0.7324169399248548),
    (2, "/stored/8/answer/items/0/ppk", 0.09110121631119043),
];

/// Where the models that answer come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Models {
    Released,
    TrainedNow,
}

/// The ids and keys that the service handed out then, each with the one that it hands out now.
#[derive(Default)]
struct Renamed(Vec<(String, String)>);

impl Renamed {
    fn note(&mut self, now: &Value, then: &Value) {
        for field in ["id", "key"] {
            if let (Some(now), Some(then)) = (now[field].as_str(), then[field].as_str())
                && now != then
                && !then.is_empty()
            {
                self.0.push((then.to_owned(), now.to_owned()));
            }
        }
    }

    fn apply(&self, text: &str) -> String {
        self.0.iter().fold(text.to_owned(), |text, (then, now)| text.replace(then, now))
    }
}

/// `part` names one list of requests in `expected.json`.
#[track_caller]
pub fn replay(app: &TestApp, release: Release, part: &str, models: Models) {
    let (mut renamed, mut faults) = (Renamed::default(), Vec::new());
    for (number, request) in list(&expected_of(app, release)[part]).iter().enumerate() {
        let now = answer_of(&resend(app, release, request, &renamed));
        renamed.note(&now, &request["answer"]);
        for (field, then) in request["answer"].as_object().unwrap() {
            let place = format!("{number}: {} {}: {field}", text(&request["method"]), text(&request["path"]));
            let is_changed = CHANGED.iter().any(|changed| {
                (changed.0, changed.1, changed.2, changed.3) == (release.0, part, number, field)
            });
            let rule = if is_changed { Rule::SameType } else { rule_for(request, field, models) };
            faults.extend(differences(&now[field], then, rule, &place));
        }
    }
    assert!(
        faults.is_empty(),
        "{} differences:\n{}",
        faults.len(),
        faults[..faults.len().min(40)].join("\n")
    );
}

fn expected_of(app: &TestApp, release: Release) -> Value {
    let mut expected = release.expected();
    let is_postgres = !app.database.url().is_empty();
    for &(number, place, value) in ON_POSTGRES {
        if is_postgres && number == release.0 {
            *expected.pointer_mut(place).unwrap() = value.into();
        }
    }
    expected
}

fn resend(app: &TestApp, release: Release, request: &Value, renamed: &Renamed) -> Reply {
    let path = renamed.apply(text(&request["path"]));
    let body = match &request["body"] {
        Value::Null => Vec::new(),
        Value::String(file) if path.ends_with("/import") => release.unzipped(file),
        Value::String(table) => table.clone().into_bytes(),
        fields => renamed.apply(&fields.to_string()).into_bytes(),
    };
    let bearer = request["key"].as_str().map(|key| format!("Bearer {}", renamed.apply(key)));
    let headers: Vec<_> = bearer.iter().map(|bearer| ("authorization", bearer.as_str())).collect();
    send(text(&request["method"]), &format!("{}{path}", app.base), &headers, &body).unwrap()
}

/// As it is recorded: the JSON or a table's `rows`, and the status and media type as `http`.
fn answer_of(reply: &Reply) -> Value {
    let media_type = reply.header("content-type").split(';').next().unwrap();
    let mut answer = match media_type {
        "application/json" | "application/problem+json" => reply.json(reply.status),
        "text/csv" => json!({"rows": rows_of(&reply.text)}),
        _ => json!({}),
    };
    answer["http"] = format!("{} {media_type}", reply.status).into();
    answer
}

fn rows_of(table: &str) -> Vec<Map<String, Value>> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let names = reader.headers().unwrap().clone();
    let named = |row: csv::StringRecord| {
        names.iter().zip(&row).map(|(name, cell)| (name.to_owned(), cell.into())).collect()
    };
    reader.records().map(|row| named(row.unwrap())).collect()
}

fn rule_for(request: &Value, field: &str, models: Models) -> Rule {
    let must_keep = |field: &str| list(&request["same"]).contains(&field.into());
    // A score that keeps its id was read from the store.
    let is_computed = must_keep("log10_p") && !must_keep("id");
    match field {
        "log10_p" if is_computed => Rule::Within(1e-6),
        _ if must_keep(field) => Rule::Equal,
        _ if is_computed && models == Models::Released && DIAGNOSTICS.contains(&field) => Rule::SixDigits,
        _ => Rule::SameType,
    }
}
