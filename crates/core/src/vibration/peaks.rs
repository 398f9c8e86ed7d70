//! The clearest lines of a spectrum, as a short list.

use serde::{Deserialize, Serialize};

use super::spectrum::Cells;
use crate::numeric::mean;

/// Noise reaches this multiple of the floor in three cells a few times in a million.
const LEAST_POWER: f64 = 6.0;
const MOST_PEAKS: usize = 32;
/// The lowest cells are too coarse to tell a speed by.
const FIRST_CELL: usize = 8;
/// A speed wavers by about this share within a run, and so a line is no sharper.
const WAVER: f64 = 0.001;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Peak {
    /// The place of its channel among those that vibrate.
    pub channel: usize,
    pub ln_frequency: f64,
    /// How far off that may be.
    pub error: f64,
    /// It grows with the logarithm of the power, so that several lines outvote one that is strong.
    pub weight: f64,
}

impl Peak {
    /// The strongest first.
    pub fn all_in(Cells { scale, powers }: &Cells, channel: usize) -> Vec<Self> {
        let sums: Vec<f64> = powers.windows(3).map(|cells| cells[0] + cells[1] + cells[2]).collect();
        let peak = |first: usize| {
            let reach = 2.max((3.0 * WAVER * first as f64) as usize);
            let near = first - reach..sums.len().min(first + reach + 1);
            if near.clone().any(|other| (sums[other], other) > (sums[first], first)) {
                return None;
            }
            let excess =
                (near.start + 1..=near.end).map(|cell| (cell as f64 + 0.5, (powers[cell] - 1.0).max(0.0)));
            let place = excess.clone().map(|(place, excess)| place * excess).sum::<f64>()
                / excess.map(|(_, excess)| excess).sum::<f64>();
            Some(Self {
                channel,
                ln_frequency: scale.frequency(place, 1.0).ln(),
                error: WAVER.hypot(0.5 / place),
                weight: (sums[first] / (2.0 * LEAST_POWER)).ln(),
            })
        };
        let clear = (FIRST_CELL..sums.len()).filter(|&first| sums[first] > 3.0 * LEAST_POWER);
        let mut peaks: Vec<Self> = clear.filter_map(peak).collect();
        peaks.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        peaks.truncate(MOST_PEAKS);
        peaks
    }

    /// Whether it is the other line, in a run whose speed is higher by the logarithm `shift`.
    pub fn is_like(&self, other: &Self, shift: f64) -> bool {
        self.channel == other.channel
            && (self.ln_frequency - shift - other.ln_frequency).abs() <= self.reach()
    }

    /// How far from it the same line may be found again.
    pub fn reach(&self) -> f64 {
        2.0 * self.error
    }
}

/// Those of `candidates` that this share of the runs have, once each run is moved back by its shift. Each gets its mean
/// place and weight.
pub fn recurring(candidates: &[Peak], runs: &[Vec<Peak>], shifts: &[f64], share: f64) -> Vec<Peak> {
    let averaged = |candidate: &Peak| {
        let in_run = |(peaks, &shift): (&Vec<Peak>, &f64)| {
            let peak = peaks.iter().find(|peak| peak.is_like(candidate, shift))?;
            Some((peak.ln_frequency - shift, peak.weight))
        };
        let found: Vec<(f64, f64)> = runs.iter().zip(shifts).filter_map(in_run).collect();
        (found.len() as f64 >= share * runs.len() as f64).then(|| Peak {
            ln_frequency: mean(found.iter().map(|peak| peak.0)),
            weight: mean(found.iter().map(|peak| peak.1)),
            ..*candidate
        })
    };
    candidates.iter().filter_map(averaged).collect()
}
