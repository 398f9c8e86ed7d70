//! Prints what a version can see.

use serde_json::Value;

use super::client::{list, text};

/// One line for each channel, and then the verdict on the version.
pub fn print(version: &Value) {
    let figures = list(&version["sensitivity"]);
    if !figures.is_empty() {
        say!("The smallest faults that it finds, nine times in ten:");
        for of_channel in figures.chunk_by(|a, b| a["channel"] == b["channel"]) {
            let faults: Vec<&str> = of_channel.iter().map(fault_in_words).collect();
            say!("  {}: {}", text(&of_channel[0]["channel"]), faults.join(", "));
        }
        say!("  {}", text(&version["sensitivity_note"]));
    }
    if let Some(fitness) = version.get("fitness") {
        say!("Fitness: {}. {}", text(&fitness["level"]), text(&fitness["summary"]));
    }
}

/// The figures of a comparison that the new version has lost.
pub fn print_losses(comparison: &Value) {
    let figures = list(&comparison["sensitivity"]);
    let lost: Vec<&Value> = figures.iter().filter(|figure| figure["is_lost"] == true).collect();
    let outcome = if lost.is_empty() && !figures.is_empty() { " None is clearly lost." } else { "" };
    say!(
        "Sensitivity beside version {}: {}{outcome}",
        comparison["with"],
        text(&comparison["sensitivity_note"])
    );
    for lost in lost {
        say!(
            "  Lost in {}; version {} finds {}",
            text(&lost["summary"]),
            comparison["with"],
            fault_in_words(&lost["with"])
        );
    }
}

/// The summary without its channel.
fn fault_in_words(figure: &Value) -> &str {
    let summary = text(&figure["summary"]);
    summary.strip_prefix(text(&figure["channel"])).map_or(summary, |rest| rest.trim_start_matches(": "))
}
