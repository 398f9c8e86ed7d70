//! The power in some band beats at a steady rate, as when a pit in a bearing or a damaged tooth rings the housing.

use super::check::{Aspect, Compared, kind};
use super::windows::{self, Row};
use crate::checks::prelude::*;
use crate::numeric::mean;
use crate::vibration::ChannelAnalysis;

pub const KIND: CheckKind = kind::<Modulation>();

/// Sharp impacts have harmonics, and any up to this one may be the strongest.
const HIGHEST_HARMONIC: usize = 32;
/// In cells. Closer harmonics run into one another.
const LEAST_SPACING: f64 = 3.0;
/// A lower rate is the true one if this share of its harmonics below the strongest line show,
const SHOWN_SHARE: f64 = 0.75;
/// and if on average they have this share of that line's score, and a score that noise seldom has.
const CLEAR_SHARE: f64 = 0.4;
const CLEAR_SCORE: f64 = 3.5;
/// Where a harmonic is expected, less will do.
const FAINT_SCORE: f64 = 2.5;

#[derive(Debug)]
struct Modulation;

impl Aspect for Modulation {
    const TEST: Test = Test::Modulation;
    const NAME: &'static str = "modulation";
    const EXTENT: Extent = Extent::Lasting;

    fn entries(channel: &ChannelAnalysis) -> Vec<f64> {
        windows::entries(&channel.beats)
    }

    fn spreads(channel: &ChannelAnalysis, _: &[f64], variances: &[f64], runs: usize) -> Vec<f64> {
        windows::spreads(&channel.beats, variances, runs)
    }

    fn describe(compared: &Compared, entry: usize) -> Deviation {
        let spectra = &compared.channel.beats;
        let (row, sharpest) = Row::holding(spectra, entry).sharpest(spectra, compared, entry);
        let place = row.place_of_line(spectra, sharpest);
        let score_at =
            |place: f64| (place < row.scale.cells as f64).then(|| compared.scores[row.entry_at(place)]);
        let is_harmonic = |&harmonic: &usize| {
            let spacing = place / harmonic as f64;
            let lower: Vec<f64> =
                (1..harmonic).filter_map(|number| score_at(number as f64 * spacing)).collect();
            let shown = mean(lower.iter().map(|score| f64::from(*score >= FAINT_SCORE)));
            let is_clear = mean(lower) >= CLEAR_SCORE.max(CLEAR_SHARE * compared.scores[sharpest]);
            spacing >= LEAST_SPACING && shown >= SHOWN_SHARE && is_clear
        };
        let lowest = place / (2..=HIGHEST_HARMONIC).rfind(is_harmonic).unwrap_or(1) as f64;
        let band = row.scale.band.map_or((0.0, 0.5), |band| (band.low, band.high));
        let rate = windows::rate(row.scale, lowest, compared);
        let shows = |multiple: f64| score_at(multiple * lowest).is_some_and(|score| score >= FAINT_SCORE);
        let has_harmonics = shows(2.0) && shows(3.0);
        Deviation::throughout(compared.signal, Symptom::Impacts { rate, band, has_harmonics })
    }

    fn spectrum(compared: &Compared, entry: usize) -> Option<FinePlot> {
        Some(windows::plot(&compared.channel.beats, compared, entry))
    }
}
