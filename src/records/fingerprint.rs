//! What tells a repeated request from another that reuses its `request_id`.
//!
//! Stored fingerprints are compared with new ones, so these bytes never change. A new option joins
//! them only in requests that set it.

use plumbline_core::stored::append_content;
use plumbline_runs::MeasuredRun;
use sha2::{Digest, Sha256};

use super::options::{Master, ScoreOptions};

/// Covers what decides the verdict or names the unit, as parsed, so spelling does not matter.
/// Empty without a `request_id`.
pub fn fingerprint(run: &MeasuredRun, options: &ScoreOptions) -> String {
    if options.request_id.is_none() {
        return String::new();
    }
    let labels: Vec<(&String, &String)> = options.labels.iter().flatten().collect();
    let content = (
        &run.states,
        &run.inputs,
        &run.t,
        options.version.unwrap_or(0),
        options.alpha,
        &options.noise,
        &options.serial,
        &options.station,
        labels,
        options.dt,
    );
    let mut bytes = Vec::new();
    append_content(&content, &mut bytes);
    let mut hasher = Sha256::new_with_prefix(bytes);
    if options.partial == Some(true) {
        hasher.update("partial");
    }
    // `tested_at` is left out, since a bench may read its clock again for a repeat.
    for (name, value) in [("position", options.unit().1), ("master", Master::name_of(options.master))] {
        if !value.is_empty() {
            hasher.update(format!("\0{name}\0{value}"));
        }
    }
    if !run.conditions.is_empty() {
        let mut conditions = Vec::new();
        append_content(&run.conditions, &mut conditions);
        hasher.update(conditions);
    }
    format!("{:x}", hasher.finalize())
}

#[cfg(test)]
mod tests {
    use plumbline_runs::Matrix;
    use serde_json::json;

    use super::*;

    /// Release 1 gave these values.
    #[test]
    fn fingerprints_and_digests_never_change() {
        let run = MeasuredRun {
            states: Matrix::from_columns(2, 3, vec![0.5, -0.0, 0.25, 1.0, 0.0, 1.5]),
            inputs: Matrix::from_columns(1, 3, vec![1.0, 2.0, 3.0]),
            t: vec![0.0, 0.3, 0.6],
            ..MeasuredRun::default()
        };
        let options = json!({
            "request_id": "a", "version": 1, "alpha": 0.05, "serial": "7", "station": "A", "labels": {"lot": "ä"},
            "noise": {"process": [[0.1, 0.0], [0.0, 0.2]], "observation": 0.01}, "dt": 0.3,
        });
        assert_eq!(
            fingerprint(&run, &serde_json::from_value(options).unwrap()),
            "27103cba96d10a6c3161631dba4d2ff736bba7670ae51570058e157320f6f058"
        );
        let digest: String = run.digest().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(digest, "fb38c686e18a8bf8d602fa68e8bc8aa5");
    }
}
