//! The level of the noise beneath some powers, which lines and impacts do not raise.

use crate::numeric::{median, sum_of};

/// It follows a spectrum in so many blocks, each of at least so many bins.
const BLOCKS: usize = 64;
const LEAST_BINS: usize = 64;
/// So many values of a block give a first idea of its level.
const PROBES: usize = 31;
/// Powers count up to this multiple of their median.
const CUT: f64 = 4.0;
/// What that leaves of the mean of noise, whose powers are exponential: 1 − 2⁻⁴.
const SHARE_LEFT: f64 = 0.9375;
/// The floor of silence. Series are standardised, so it is far below any sensor's noise.
const SILENCE: f64 = 1e-30;

/// The floor at each bin, on straight lines between the middles of the blocks.
pub fn of_spectrum(powers: &[f64]) -> Vec<f64> {
    let (width, levels) = levels(powers, LEAST_BINS.max(powers.len() / BLOCKS));
    let mut floor = Vec::with_capacity(powers.len() + width);
    floor.resize(width / 2, levels[0]);
    for pair in levels.windows(2) {
        let slope = (pair[1] - pair[0]) / width as f64;
        floor.extend((0..width as u32).map(|along| pair[0] + slope * f64::from(along)));
    }
    floor.resize(powers.len(), levels[levels.len() - 1]);
    floor
}

/// Divides each block of about `width` by the highest floor in it and beside it, so that a change of loudness is no
/// impact.
pub fn level_out(powers: &mut [f64], width: usize) {
    let (width, levels) = levels(powers, width);
    for (number, block) in powers.chunks_mut(width).enumerate() {
        let near = &levels[number.saturating_sub(1)..levels.len().min(number + 2)];
        let factor = near.iter().copied().fold(0.0, f64::max).recip();
        block.iter_mut().for_each(|power| *power *= factor);
    }
}

/// The width that cuts the powers into equal blocks, and the level of each.
fn levels(powers: &[f64], width: usize) -> (usize, Vec<f64>) {
    let width = powers.len().div_ceil((powers.len() / width).max(1));
    let level = |block: &[f64]| {
        let cut = CUT * median(block.iter().copied().step_by(block.len().div_ceil(PROBES)));
        let rough = sum_of(block, |power| power.min(cut)) / block.len() as f64;
        // The few probes have left their luck in it.
        let cut = CUT * std::f64::consts::LN_2 * rough / SHARE_LEFT;
        sum_of(block, |power| power.min(cut)) / block.len() as f64 / SHARE_LEFT + SILENCE
    };
    (width, powers.chunks(width).map(level).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{normal, seeded};

    #[test]
    fn the_floor_is_the_noises_mean_power_whatever_lines_stand_on_it() {
        let mut random = seeded(0);
        let mut powers: Vec<f64> =
            (0..64_000).map(|_| 1.5 * (normal(&mut random).powi(2) + normal(&mut random).powi(2))).collect();
        (0..64_000).step_by(100).for_each(|bin| powers[bin] = 1e9);
        assert!(of_spectrum(&powers).iter().all(|floor| (2.6..3.6).contains(floor)));
    }
}
