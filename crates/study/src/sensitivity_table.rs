//! What each machine's model says that it can see, and whether that holds.

use std::io::{self, Write};

use plumbline_core::{FitnessLevel, PlantedFault};

use crate::machine::Trial;
use crate::planted::ALPHA;
use crate::rates::{mean, percent};

pub struct SensitivityRow {
    /// On the given split.
    fitness: FitnessLevel,
    /// For each kind of fault, the logarithm of its relative size in the first channel, averaged over all splits.
    ln_sizes: Vec<f64>,
    /// The shares of new good runs that fail with a fault of the stated size, and of a quarter of it.
    rates: [f64; 2],
}

impl SensitivityRow {
    pub fn of(given: &Trial, reshuffled: &[Trial]) -> Self {
        let ln_size = |fault: &PlantedFault| {
            let first = |trial: &Trial| {
                Some(
                    trial
                        .report
                        .sensitivity
                        .iter()
                        .find(|figure| figure.fault == fault.name)?
                        .relative_size
                        .ln(),
                )
            };
            mean(reshuffled.iter().chain([given]).filter_map(first))
        };
        Self {
            fitness: given.report.fitness(ALPHA).level,
            ln_sizes: PlantedFault::ALL.iter().map(ln_size).collect(),
            rates: [
                mean(reshuffled.iter().map(|trial| trial.planted.at_size)),
                mean(reshuffled.iter().map(|trial| trial.planted.at_quarter)),
            ],
        }
    }
}

/// Each row comes with its machine's name.
pub fn write(rows: &[(String, SensitivityRow)], out: &mut impl Write) -> io::Result<()> {
    let faults: Vec<String> =
        PlantedFault::ALL.iter().map(|fault| format!("Sensitivity: {}", fault.name)).collect();
    writeln!(
        out,
        "\n| Set | Fitness | {} | Reshuffled: rejected with that size / a quarter |",
        faults.join(" | ")
    )?;
    writeln!(out, "|{}", "---|".repeat(faults.len() + 3))?;
    for (name, row) in rows {
        writeln!(out, "| {name} | {} | {} |", row.fitness.name(), cells(&row.ln_sizes, row.rates))?;
    }
    let ln_sizes: Vec<f64> =
        (0..faults.len()).map(|fault| mean(rows.iter().map(|(_, row)| row.ln_sizes[fault]))).collect();
    let rates = [0, 1].map(|size| mean(rows.iter().map(|(_, row)| row.rates[size])));
    writeln!(out, "| Geometric mean of sizes, and mean | | {} |", cells(&ln_sizes, rates))
}

fn cells(ln_sizes: &[f64], [at_size, at_quarter]: [f64; 2]) -> String {
    let size = |ln_size: &f64| match format!("{:.1e}", ln_size.exp()).parse::<f64>() {
        Ok(size) if size.is_finite() => size.to_string(),
        _ => "–".to_owned(),
    };
    let sizes: Vec<String> = ln_sizes.iter().map(size).collect();
    format!("{} | {} / {}", sizes.join(" | "), percent(at_size), percent(at_quarter))
}
