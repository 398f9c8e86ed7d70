//! How the power in each band of a signal rises and falls, once its lines and its colour are taken out.

use std::borrow::Cow;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::floor;
use crate::numeric::fourier::{self, Complex64};
use crate::numeric::smoothing::paired;
use crate::numeric::{largest, sum};

/// Octaves that overlap by half. A narrower one than so many bins could not tell an impact from noise.
const MOST_OCTAVES: usize = 10;
const LEAST_BINS: f64 = 64.0;
/// An envelope is looked at up to this share of its band's width, where a resonance has rung out between impacts.
const FASTEST_BEAT: f64 = 1.0 / 3.0;
/// This share of each end is faded, and at least so many samples.
const FADE: (f64, usize) = (0.005, 16);
/// Where the mean of so many bins is over twice the floor, a line stands, and is pressed down to that.
const LINE_BINS: usize = 8;
/// Loudness is followed in so many stretches, each of at least so many points.
const STRETCHES: usize = 32;
const LEAST_STRETCH: usize = 512;
/// The lengths of the impacts that are looked for, in points. Each is twice the one before.
const IMPACT_POINTS: [usize; 3] = [2, 4, 8];
/// An impact is set beside blocks of so many points, where their mean is over this multiple of the noise's.
const BLOCK_POINTS: usize = 16;
const SWELL: f64 = 2.0;
/// The stand-ins in a gap ring for so many points.
const RINGING: usize = 6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub low: f64,
    pub high: f64,
}

/// The strongest burst of one length in one band.
#[derive(Clone, Copy, Debug)]
pub struct Impact {
    /// As a multiple of the band's power around it.
    pub power: f64,
    /// Where it begins, in samples of the series.
    pub sample: usize,
}

/// The bins of a signal, with noise of the same power in each.
pub struct Whitened {
    bins: Vec<Complex64>,
    samples: usize,
}

pub struct Envelope {
    /// Noise has a mean of 1.
    pub powers: Vec<f64>,
    /// The samples from one point to the next.
    pub interval: f64,
}

impl Band {
    /// For runs of so many samples: one band for all frequencies, and then octaves from the top down.
    pub fn all(samples: usize) -> Vec<Self> {
        let highs = std::iter::successors(Some(0.5), |high| Some(high * FRAC_1_SQRT_2));
        let octaves = highs.map(|high| Self { low: high / 2.0, high });
        let octaves: Vec<Self> =
            octaves.take(MOST_OCTAVES).take_while(|band| band.low * samples as f64 >= LEAST_BINS).collect();
        octaves.last().map(|lowest| Self { high: 0.5, ..*lowest }).into_iter().chain(octaves).collect()
    }

    /// The highest frequency of its envelope that is looked at.
    pub fn fastest_beat(self) -> f64 {
        FASTEST_BEAT * (self.high - self.low)
    }
}

impl Whitened {
    pub fn of(series: &[f64]) -> Self {
        let fade = FADE.1.max((FADE.0 * series.len() as f64) as usize);
        let mut bins = fourier::forward(fourier::tapered(series, fade));
        let powers: Vec<f64> = bins.iter().map(Complex64::norm_sqr).collect();
        let (floor, sums) =
            (floor::of_spectrum(&powers), paired(&paired(&paired(&powers, 1), 2), LINE_BINS / 2));
        for (number, (bin, floor)) in bins.iter_mut().zip(floor).enumerate() {
            let near = sums[number.saturating_sub(LINE_BINS / 2).min(sums.len() - 1)];
            *bin *= floor.max(near * (0.5 / LINE_BINS as f64)).sqrt().recip();
        }
        Self { bins, samples: series.len() }
    }

    /// It is 1 around the `gaps`, which are samples that were not measured.
    pub fn envelope(&self, band: Band, gaps: &[Range<usize>]) -> Envelope {
        let padded = 2.0 * (self.bins.len() - 1) as f64;
        let bins = &self.bins[(band.low * padded) as usize..=(band.high * padded) as usize];
        // With fewer points, the square's upper half would fold down onto the beats that are looked at.
        let series = fourier::inverse(bins, ((1.0 + FASTEST_BEAT) * bins.len() as f64) as usize);
        let interval = padded / series.len() as f64;
        let points = ((self.samples as f64 / interval) as usize).clamp(1, series.len());
        let mut powers: Vec<f64> = series[..points].iter().map(Complex64::norm_sqr).collect();
        floor::level_out(&mut powers, LEAST_STRETCH.max(points / STRETCHES));
        for gap in gaps {
            let point = |sample: usize| (sample as f64 / interval) as usize;
            let end = points.min(point(gap.end) + RINGING + 1);
            powers[point(gap.start).saturating_sub(RINGING).min(end)..end].fill(1.0);
        }
        Envelope { powers, interval }
    }
}

impl Envelope {
    /// One for each length.
    pub fn impacts(&self) -> Vec<Impact> {
        // The run's own start and end would pass for impacts, and so would a line that sweeps out of the band there.
        let margin = (2 * BLOCK_POINTS).max((FADE.0 * self.powers.len() as f64) as usize + 2) / BLOCK_POINTS;
        let means: Vec<f64> =
            self.powers.chunks(BLOCK_POINTS).map(|block| sum(block) / BLOCK_POINTS as f64).collect();
        let inner = margin..(self.powers.len() / BLOCK_POINTS).saturating_sub(margin);
        // An impact rings on into the next block, but what is loud in the one after that is no impact.
        let swell = |block: usize| (means[block - 2].max(means[block + 2]) / SWELL).max(1.0);

        let (mut sums, mut impacts) = (Cow::Borrowed(&self.powers[..]), Vec::new());
        for points in IMPACT_POINTS {
            sums = Cow::Owned(paired(&sums, points / 2));
            let of_block = |block: usize| &sums[block * BLOCK_POINTS..][..BLOCK_POINTS];
            let (mut power, mut point) = (0.0, 0);
            for block in inner.clone() {
                let peak = largest(of_block(block));
                if peak > power * swell(block) {
                    let within = of_block(block).iter().position(|sum| *sum == peak).unwrap_or(0);
                    (power, point) = (peak / swell(block), block * BLOCK_POINTS + within);
                }
            }
            impacts.push(Impact {
                power: power / points as f64,
                sample: (point as f64 * self.interval) as usize,
            });
        }
        impacts
    }
}
