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

/// Figures that were wrong: the release, the list of requests, the request's number there, the figure's place in its
/// answer, and the right value. Capability counted the retest of unit P-0, whose peak is 10.2144, as a further unit.
const CORRECTED: &[(u8, &str, usize, &str, &str)] = &[
    (2, "stored", 8, "/items/0/count", "17"),
    (2, "stored", 8, "/items/0/mean", "10.4107353"),
    (2, "stored", 8, "/items/0/deviation", "0.7534496"),
    (2, "stored", 8, "/items/0/within_deviation", "0.4247673"),
    (2, "stored", 8, "/items/0/cpk", "0.14852423"),
    (2, "stored", 8, "/items/0/ppk", "0.08373252"),
    (2, "stored", 8, "/items/1/count", "17"),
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
    for (number, request) in list(&release.expected()[part]).iter().enumerate() {
        let now = answer_of(&resend(app, release, request, &renamed));
        renamed.note(&now, &request["answer"]);
        let mut answer = request["answer"].clone();
        let is_corrected = correct(&mut answer, (release.0, part, number));
        for (field, then) in answer.as_object().unwrap() {
            let place = format!("{number}: {} {}: {field}", text(&request["method"]), text(&request["path"]));
            let is_changed = CHANGED.iter().any(|changed| {
                (changed.0, changed.1, changed.2, changed.3) == (release.0, part, number, field)
            });
            let rule = match (is_changed, is_corrected) {
                (true, _) => Rule::SameType,
                (_, true) => Rule::SixDigits,
                _ => rule_for(request, field, models),
            };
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

/// Whether there was anything to correct.
fn correct(answer: &mut Value, request: (u8, &str, usize)) -> bool {
    let figures: Vec<_> =
        CORRECTED.iter().filter(|figure| (figure.0, figure.1, figure.2) == request).collect();
    for &&(.., place, value) in &figures {
        *answer.pointer_mut(place).unwrap() = value.parse().unwrap();
    }
    !figures.is_empty()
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
