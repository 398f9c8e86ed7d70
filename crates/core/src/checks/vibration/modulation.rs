//! The power in some band beats at a steady rate, as when a pit in a bearing or a damaged tooth rings the housing.

use super::check::{Aspect, Compared, kind};
use super::windows::{self, Row};
use crate::checks::prelude::*;
use crate::vibration::ChannelAnalysis;

pub const KIND: CheckKind = kind::<Modulation>();

/// Sharp impacts have harmonics, and any up to this one may be the strongest.
const HIGHEST_HARMONIC: usize = 6;
/// A lower line is the true rate if it has this share of the strongest's score, and a score that noise seldom has.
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
        let row = Row::holding(&compared.channel.beats, entry);
        let (finest, sharpest) = row.sharpest(&compared.channel.beats, compared, entry);
        let place = finest.place_of_line(&compared.channel.beats, sharpest);
        let is_clear = |&harmonic: &usize| {
            let lower = row.entry_at(place / harmonic as f64);
            lower + 2 < entry
                && compared.scores[lower] >= CLEAR_SCORE.max(CLEAR_SHARE * compared.scores[entry])
        };
        let harmonic = (2..=HIGHEST_HARMONIC).rfind(is_clear).unwrap_or(1);
        let band = row.scale.band.map_or((0.0, 0.5), |band| (band.low, band.high));
        let rate = row.rate(place / harmonic as f64, compared);
        let shows = |multiple: f64| {
            compared.scores[finest.entry_at(multiple * place / harmonic as f64)] >= FAINT_SCORE
        };
        let has_harmonics = shows(2.0) && shows(3.0);
        Deviation::throughout(compared.signal, Symptom::Impacts { rate, band, has_harmonics })
    }

    fn spectrum(compared: &Compared, entry: usize) -> Option<FinePlot> {
        Some(windows::plot(&compared.channel.beats, compared, entry))
    }
}
