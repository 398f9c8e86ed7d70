//! Which signal an alarm is about, and what is wrong with it.

use plumbline_runs::Matrix;

use super::baseline::Baseline;
use super::filter::LogFilter;
use super::statistics::{StatisticKind, Statistics};
use crate::numeric::{Algebra, dot, linalg, squared_norm};

#[derive(Clone, Copy, Debug)]
pub struct LogCause {
    pub signal: usize,
    /// Follows the signal's name.
    pub symptom: &'static str,
    /// How far, in the signal's unit.
    pub distance: Option<f64>,
}

impl Baseline {
    pub fn cause(&self, filter: &LogFilter, statistics: &Statistics) -> LogCause {
        let ratios = statistics.ratios(&self.extremes);
        // A stuck sensor also upsets all that it is related to.
        if let (signal, 1.0..) = strongest(ratios.of(StatisticKind::Repeats).iter().copied()) {
            return LogCause { signal, symptom: "is stuck at one reading", distance: None };
        }
        let (kind, signal) = self.leading(filter, statistics, &ratios);
        let is_off = |kind| ratios.of(kind)[signal] > 1.0;
        let side = |kind, above, below| {
            let distance = statistics.of(kind)[signal] * self.frames[signal].scale;
            (if distance > 0.0 { above } else { below }, Some(distance.abs()))
        };
        let (symptom, distance) = match kind {
            _ if is_off(StatisticKind::Level) && self.frames[signal].wanders => {
                side(StatisticKind::Level, "has risen unusually fast", "has fallen unusually fast")
            }
            _ if is_off(StatisticKind::Level) => {
                side(StatisticKind::Level, "is above its usual level", "is below its usual level")
            }
            _ if is_off(StatisticKind::Relation) => side(
                StatisticKind::Relation,
                "is higher than the other signals imply",
                "is lower than the other signals imply",
            ),
            StatisticKind::Scatter => ("varies more than usual from sample to sample", None),
            _ => ("no longer moves with the other signals", None),
        };
        LogCause { signal, symptom, distance }
    }

    fn leading(
        &self,
        filter: &LogFilter,
        statistics: &Statistics,
        ratios: &Statistics,
    ) -> (StatisticKind, usize) {
        let kinds = [
            StatisticKind::Level,
            StatisticKind::Relation,
            StatisticKind::Scatter,
            StatisticKind::JointScatter,
            StatisticKind::JointLevel,
        ];
        // The statistic that raised the alarm, even if another signal has been drifting for long.
        let strengths = kinds.map(|kind| strongest(ratios.of(kind).iter().copied()));
        let (place, _) = strongest(strengths.iter().map(|&(_, strength)| strength));
        let levels = Matrix::from_columns(self.frames.len(), 1, statistics.of(StatisticKind::Level).to_vec());
        // One signal's fault upsets its relations to all others, so the joint statistics point to it best.
        let signal = match kinds[place] {
            StatisticKind::JointScatter => {
                most_to_blame(&self.linear.innovation_whitener, &filter.innovations)
            }
            StatisticKind::Scatter => strengths[place].0,
            _ if ratios.of(StatisticKind::JointLevel)[0] > 1.0 => {
                most_to_blame(&self.linear.level_whitener, &levels)
            }
            _ => strengths[place].0,
        };
        (kinds[place], signal)
    }
}

/// The signal whose correction would shorten the Mahalanobis lengths of `samples` most.
fn most_to_blame(whitener: &Matrix, samples: &Matrix) -> usize {
    let precision = linalg::product(whitener.view(), whitener.t());
    let gain = |signal: usize| {
        let pulls: Vec<f64> =
            (0..samples.cols()).map(|sample| dot(precision.col(signal), samples.col(sample))).collect();
        squared_norm(&pulls) / precision[(signal, signal)]
    };
    strongest((0..precision.cols()).map(gain)).0
}

fn strongest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}
