//! Process capability against a fixed limit, and failures by cause.

use plumbline_core::FixedLimit;
use serde::Serialize;
use utoipa::ToSchema;

use crate::store::{CauseCount, Moments};

/// The mean range of two normal values, in standard deviations, as handbooks give it.
const D2: f64 = 1.128;
/// Stands for an index of values that do not vary, since an answer holds no infinity.
const LARGEST_INDEX: f64 = 1e6;

/// With fewer than two values, the deviations and indices are 0.
#[derive(Serialize, ToSchema)]
pub struct Capability {
    #[serde(flatten)]
    limit: FixedLimit,
    count: i64,
    mean: f64,
    /// The standard deviation of all values, on which `ppk` rests.
    deviation: f64,
    /// From one unit to the next: the mean moving range over 1.128. `cpk` rests on it.
    within_deviation: f64,
    cpk: f64,
    ppk: f64,
}

impl Capability {
    /// `moments` are of all values less `offset`, and `latest` holds the last ones in their order.
    pub fn of(
        limit: FixedLimit,
        Moments { count, sum, squares }: Moments,
        offset: f64,
        latest: &[f64],
    ) -> Self {
        let (values, finite) = (count.max(1) as f64, |value: f64| value.min(f64::MAX));
        let mean = offset + sum / values;
        let deviation = finite(((squares - sum * sum / values).max(0.0) / (values - 1.0).max(1.0)).sqrt());
        let ranges: f64 = latest.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let within_deviation = finite(ranges / latest.len().saturating_sub(1).max(1) as f64 / D2);
        let margins = [limit.low.map(|low| mean - low), limit.high.map(|high| high - mean)];
        let margin = margins.into_iter().flatten().fold(f64::MAX, f64::min);
        let index = |deviation: f64| {
            if count < 2 || margin == 0.0 {
                0.0
            } else {
                (margin / 3.0 / deviation).clamp(-LARGEST_INDEX, LARGEST_INDEX)
            }
        };
        Self {
            cpk: index(within_deviation),
            ppk: index(deviation),
            limit,
            count,
            mean,
            deviation,
            within_deviation,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct ParetoRow {
    /// A broken limit, a fault, or the signal that led.
    cause: String,
    count: i64,
    /// Of all failures.
    share: f64,
    /// With the rows before it.
    cumulative_share: f64,
}

pub fn pareto(counts: Vec<CauseCount>) -> Vec<ParetoRow> {
    let (all, mut so_far) = (counts.iter().map(|cause| cause.count).sum::<i64>() as f64, 0);
    let row = |CauseCount { cause, count }| {
        so_far += count;
        ParetoRow { cause, count, share: count as f64 / all, cumulative_share: so_far as f64 / all }
    };
    counts.into_iter().map(row).collect()
}
