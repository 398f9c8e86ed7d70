//! One serial's verdict across all models and stations.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::runtime::clock;
use crate::store::{Mark, ScoreEntry};

/// A test that a unit must have had.
#[derive(Clone)]
pub struct ExpectedTest {
    pub model: String,
    /// `None` for any.
    pub position: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Unit {
    pub serial: String,
    /// True if every result passed, and none is missing.
    pub passed: bool,
    #[schema(example = "fails screws:left; has no result for press")]
    pub summary: String,
    /// One for each model and position.
    pub results: Vec<UnitResult>,
    /// Those of `expect` that have no result.
    pub missing: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct UnitResult {
    pub model: String,
    pub position: String,
    /// Whether the latest attempt passed, and nobody has marked it bad.
    pub passed: bool,
    /// That of the latest attempt.
    pub verdict: String,
    /// In the order of their tests, so that the last one counts.
    pub attempts: Vec<ScoreEntry>,
}

impl ExpectedTest {
    /// `MODEL` or `MODEL:POSITION`.
    pub fn parse(text: &str) -> Self {
        let (model, position) =
            text.split_once(':').map_or((text, None), |(model, position)| (model, Some(position)));
        Self { model: model.trim().to_owned(), position: position.map(|position| position.trim().to_owned()) }
    }

    fn is_met_by(&self, result: &UnitResult) -> bool {
        self.model == result.model
            && self.position.as_ref().is_none_or(|position| *position == result.position)
    }
}

impl Unit {
    /// `entries` are its scores and refusals.
    pub fn new(serial: &str, mut entries: Vec<ScoreEntry>, expected: &[ExpectedTest]) -> Self {
        entries.sort_by_key(order_of_test);
        let mut tests = BTreeMap::<(String, String), Vec<ScoreEntry>>::new();
        for entry in entries {
            tests.entry((entry.model.clone(), entry.position.clone())).or_default().push(entry);
        }
        let results: Vec<UnitResult> = tests.into_values().filter_map(UnitResult::of).collect();
        let is_missing = |test: &&ExpectedTest| !results.iter().any(|result| test.is_met_by(result));
        let name = |test: &ExpectedTest| name_of(&test.model, test.position.as_deref().unwrap_or_default());
        let missing: Vec<String> = expected.iter().filter(is_missing).map(name).collect();

        let failure = |result: &UnitResult| Some(format!("{} {}", result.failure()?, result.name()));
        let mut faults: Vec<String> = results.iter().filter_map(failure).collect();
        faults.extend(missing.iter().map(|name| format!("has no result for {name}")));
        let mut summary = match faults.is_empty() {
            true => format!("passes {}", results.iter().map(UnitResult::name).collect::<Vec<_>>().join(", ")),
            false => faults.join("; "),
        };
        for result in results.iter().filter(|result| faults.is_empty() && result.has_late_failure()) {
            summary +=
                &format!("; a failure in {} was recorded last, but is dated before the pass", result.name());
        }
        Self { serial: serial.to_owned(), passed: faults.is_empty(), summary, results, missing }
    }
}

impl UnitResult {
    fn of(attempts: Vec<ScoreEntry>) -> Option<Self> {
        let latest = attempts.last()?;
        let passed = latest.passed && latest.mark != Mark::Bad.name() && !latest.is_disputed;
        let (model, position, verdict) =
            (latest.model.clone(), latest.position.clone(), latest.verdict.clone());
        Some(Self { model, position, passed, verdict, attempts })
    }

    pub fn name(&self) -> String {
        name_of(&self.model, &self.position)
    }

    fn has_late_failure(&self) -> bool {
        self.attempts.iter().max_by_key(|attempt| attempt.place()).is_some_and(|attempt| !attempt.passed)
    }

    /// As the start of a sentence that ends with its name.
    fn failure(&self) -> Option<&'static str> {
        (!self.passed).then_some(match self.verdict.as_str() {
            "error" => "could not be judged by",
            "nominal" => "was marked bad in",
            _ => "fails",
        })
    }
}

fn name_of(model: &str, position: &str) -> String {
    if position.is_empty() { model.to_owned() } else { format!("{model}:{position}") }
}

/// A test was not made after it was recorded, whatever the bench's clock says. Without a time of its own, it keeps its
/// place even if the service's clock was set back.
pub(super) fn order_of_test(entry: &ScoreEntry) -> (i64, uuid::Uuid) {
    let recorded = clock::milliseconds_of(entry.place());
    let tested = if entry.time_id == entry.id { recorded } else { clock::milliseconds_of(entry.time_id) };
    (tested.min(recorded), entry.place())
}
