//! What tells a repeated request from another that reuses its `request_id`.
//!
//! Stored fingerprints are compared with new ones, so these bytes never change. A new option joins
//! them only in requests that set it.

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::v1;
use crate::detector::Matrix;
use crate::ingest::RawRun;
use crate::packed::{self, Freeze};
use crate::scoring::ScoreOptions;

/// Has the bytes of `packed::Matrix`, without taking the samples.
#[derive(Serialize)]
struct Samples<'a> {
    rows: usize,
    cols: usize,
    #[serde(with = "packed::floats")]
    data: &'a [f64],
}

impl<'a> Samples<'a> {
    fn of(matrix: &'a Matrix) -> Self {
        Self { rows: matrix.rows(), cols: matrix.cols(), data: matrix.data() }
    }
}

/// Covers what decides the verdict or names the unit, as parsed, so spelling does not matter.
/// Empty without a `request_id`.
pub fn fingerprint(run: &RawRun, options: &ScoreOptions) -> String {
    if options.request_id.is_none() {
        return String::new();
    }
    let noise: Option<v1::Noise> = Freeze::freeze(options.noise.clone());
    let labels: Vec<(&String, &String)> = options.labels.iter().flatten().collect();
    let content = (
        Samples::of(&run.states),
        Samples::of(&run.inputs),
        &run.t,
        options.version.unwrap_or(0),
        options.alpha,
        noise,
        &options.serial,
        &options.station,
        labels,
        options.dt,
    );
    // The format's number is not part of it.
    let mut hasher = Sha256::new_with_prefix(&packed::pack(1, &content)[1..]);
    if options.partial == Some(true) {
        hasher.update("partial");
    }
    format!("{:x}", hasher.finalize())
}
