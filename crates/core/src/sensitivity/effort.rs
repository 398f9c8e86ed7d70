//! How much is measured, so that it takes less time than the training before it.

use super::faults::PlantedFault;
use super::scale::ChannelScale;
use crate::numeric::spread_indices;

/// Training takes about as long as scoring so many steps: once to choose the structure, and for each fit.
const STEPS_OF_CHOOSING: usize = 30_000;
const STEPS_OF_FITTING: usize = 10_000;
/// Each fit also learns every run and holds it out, which takes as long as scoring it so often.
const SCORINGS_A_RUN: f64 = 2.5;
/// What scoring takes beside its steps.
const STEPS_OF_SCORING: usize = 30;
/// Outside training, what may be scored: about as many runs as a comparison replays, unless they are long.
const MOST_SCORINGS: usize = 1200;
const MOST_VALUES: usize = 2_000_000;

/// Six in seven new runs are below the largest of six thresholds. That a model without a fold is a little weaker than
/// the whole one makes up the rest.
const FEWEST_TRIALS: usize = 6;
/// More runs would sharpen a figure by less than it varies from one training to the next.
const HIGHEST_RANK: usize = 5;
/// What a search costs beyond one scoring for each trial, for each of its rank.
const SCORINGS_TO_CLIMB: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort {
    /// As in `Search`.
    pub rank: usize,
    /// How many runs carry each fault. Some may be the same.
    pub trials: usize,
    /// How many channels are measured, from the first on.
    pub channels: usize,
    /// The most kinds of fault that any of them gets.
    kinds: usize,
}

impl Effort {
    /// The runs of which the largest threshold is the size that nine in ten fail with.
    pub const USUAL_TRIALS: usize = 9;

    /// For a training that was fitted `fits` times to so many runs, of so many steps each.
    pub fn after_training(scales: &[ChannelScale], runs: usize, steps: usize, fits: usize) -> Self {
        // A third fit has made training slow enough, and earns no more.
        let fits = fits.min(2);
        let of_kernels = (STEPS_OF_CHOOSING + fits * STEPS_OF_FITTING) / (steps + STEPS_OF_SCORING);
        Self::within(
            of_kernels + (SCORINGS_A_RUN * (fits * runs) as f64) as usize,
            scales.len(),
            kinds(scales),
            runs,
        )
    }

    /// For a finished model, and so many runs of so many samples each.
    pub fn on_new_runs(scales: &[ChannelScale], runs: usize, samples: usize) -> Self {
        let channels = scales.len();
        Self::within(
            MOST_SCORINGS.min(MOST_VALUES / (channels * samples).max(1)),
            channels,
            kinds(scales),
            runs,
        )
    }

    /// At least one channel is measured, whatever it takes. More channels may take all the scorings, and
    /// more precision half of them.
    fn within(scorings: usize, channels: usize, kinds: usize, runs: usize) -> Self {
        let of_rank = |rank: usize| Self { rank, trials: 10 * rank - 1, channels, kinds };
        // Each run may come once with either sign.
        let fine = (2..=HIGHEST_RANK).rev().map(of_rank).filter(|effort| effort.trials <= 2 * runs);
        let rough = (FEWEST_TRIALS..=Self::USUAL_TRIALS).rev().map(|trials| Self { trials, ..of_rank(1) });
        let least = Self { rank: 1, trials: FEWEST_TRIALS, channels: 1, kinds };
        fine.chain(rough)
            .find(|effort| 2 * effort.scorings() <= scorings)
            .unwrap_or(Self { channels: (scorings / least.scorings()).max(1).min(channels), ..least })
    }

    /// The places among so many runs of those that carry the faults. Too few runs come several times in a row.
    pub fn places(self, runs: usize) -> Vec<usize> {
        let mut places: Vec<usize> =
            spread_indices(runs, self.trials).into_iter().cycle().take(self.trials).collect();
        places.sort_unstable();
        places
    }

    fn scorings(self) -> usize {
        self.channels * self.kinds * (self.trials + SCORINGS_TO_CLIMB * self.rank)
    }
}

fn kinds(scales: &[ChannelScale]) -> usize {
    PlantedFault::ALL
        .iter()
        .filter(|fault| !fault.needs_vibration || scales.iter().any(|scale| fault.suits(scale)))
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn precision_is_given_up_before_any_channel_and_the_budget_is_kept() {
        for (scorings, channels, runs) in (0..2000).map(|case| (case * 7, 1 + case % 37, 3 + case % 101)) {
            let effort = Effort::within(scorings, channels, 5 + runs % 3, runs);
            assert!(effort.scorings() <= scorings || (effort.channels, effort.trials) == (1, FEWEST_TRIALS));
            assert!(effort.channels == channels || effort.trials == FEWEST_TRIALS);
            assert!(effort.trials <= (2 * runs).max(Effort::USUAL_TRIALS) && effort.channels > 0);
        }
    }
}
