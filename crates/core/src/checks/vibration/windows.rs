//! The entries of some fine spectra: the mean power in windows of a few widths, since a line may be sharp or smeared.

use std::ops::Range;

use super::check::{Compared, EXPONENT, decibels, root};
use crate::checks::prelude::*;
use crate::numeric::{median, sum};
use crate::vibration::{Cells, Scale};

/// In cells. Windows overlap by half.
const WIDTHS: [usize; 3] = [2, 6, 16];
/// An entry with this multiple of the noise's variance holds a line. Now and then the speed wavers, and smears it over
/// this share of its frequency.
const OF_LINE: f64 = 2.0;
pub const SKIRT: f64 = 0.003;
/// A plot's band reaches so many standard deviations from the good runs' mean.
const BAND_REACH: f64 = 3.0;
/// Noise leaves that band here and there, so only what goes this far is marked.
const MARKED_SCORE: f64 = 5.0;

/// The windows of one width over one spectrum.
#[derive(Clone)]
pub struct Row {
    pub scale: Scale,
    /// The spectrum's place among all.
    spectrum: usize,
    width: usize,
    pub entries: Range<usize>,
}

pub fn rows(spectra: &[Cells]) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    for (spectrum, &Cells { scale, .. }) in spectra.iter().enumerate() {
        for width in WIDTHS.into_iter().filter(|&width| width <= scale.cells) {
            let first = rows.last().map_or(0, |row| row.entries.end);
            let entries = first..first + 1 + (scale.cells - width) / (width / 2);
            rows.push(Row { scale, spectrum, width, entries });
        }
    }
    rows
}

pub fn entries(spectra: &[Cells]) -> Vec<f64> {
    let rows = rows(spectra);
    let mut entries = Vec::with_capacity(rows.last().map_or(0, |row| row.entries.end));
    for of_spectrum in rows.chunk_by(|a, b| a.spectrum == b.spectrum) {
        let powers = &spectra[of_spectrum[0].spectrum].powers;
        let mut sums = vec![0.0; powers.len() + 1];
        let mut total = 0.0;
        for (sum, power) in sums[1..].iter_mut().zip(powers) {
            total += power;
            *sum = total;
        }
        for Row { width, entries: places, .. } in of_spectrum {
            let (hop, share) = (width / 2, 1.0 / *width as f64);
            entries.extend(
                (0..places.len()).map(|place| share * (sums[place * hop + width] - sums[place * hop])),
            );
        }
    }
    entries.iter_mut().for_each(|entry| *entry = root(*entry));
    entries
}

/// That of noise, unless an entry or one near it clearly varies more.
pub fn spreads(spectra: &[Cells], variances: &[f64], runs: usize) -> Vec<f64> {
    let luck = 1.0 + (2.0 / runs as f64).sqrt();
    let of_row = |row: &Row| {
        let variances = &variances[row.entries.clone()];
        // A mean of n exponential powers has a variance of 1 / n.
        let in_theory = EXPONENT.powi(2) / (row.width as f64 * row.scale.bins_a_cell);
        let of_noise =
            median(variances.iter().copied().step_by(variances.len().div_ceil(255))).max(in_theory);
        let mut widened = vec![of_noise; variances.len()];
        for (entry, variance) in variances.iter().map(|variance| variance / luck).enumerate() {
            let reach = if variance > OF_LINE * of_noise { 1 + (SKIRT * entry as f64) as usize } else { 1 };
            let near = &mut widened[entry.saturating_sub(reach)..variances.len().min(entry + reach + 1)];
            near.iter_mut().for_each(|other| *other = other.max(variance));
        }
        widened.into_iter().map(f64::sqrt)
    };
    rows(spectra).iter().flat_map(of_row).collect()
}

impl Row {
    pub fn holding(spectra: &[Cells], entry: usize) -> Self {
        let mut rows = rows(spectra);
        rows.swap_remove(rows.partition_point(|row| row.entries.end <= entry))
    }

    /// The narrowest windows over the same spectrum, as a plot shows them.
    fn finest(&self, spectra: &[Cells]) -> Self {
        rows(spectra).into_iter().find(|row| row.spectrum == self.spectrum).unwrap_or_else(|| self.clone())
    }

    /// The narrowest window that stands out most within an entry's, and its row.
    pub fn sharpest(&self, spectra: &[Cells], compared: &Compared, entry: usize) -> (Self, usize) {
        let (finest, cells) = (self.finest(spectra), self.cells(entry));
        let within = finest.entry_at(cells.start as f64 + 1.0)..=finest.entry_at(cells.end as f64 - 1.0);
        let sharpest = within.max_by(|&a, &b| compared.scores[a].total_cmp(&compared.scores[b]));
        (finest, sharpest.unwrap_or(entry))
    }

    /// The cells of an entry's window.
    fn cells(&self, entry: usize) -> Range<usize> {
        let first = (entry - self.entries.start) * (self.width / 2);
        first..first + self.width
    }

    /// The entry whose window is around a place, as in `Scale::frequency`.
    pub fn entry_at(&self, place: f64) -> usize {
        let along = (place / (self.width / 2) as f64 - 0.5).max(0.0) as usize;
        (self.entries.start + along).min(self.entries.end - 1)
    }

    /// The middle of the power in an entry's window, as in `Scale::frequency`.
    pub fn place_of_line(&self, spectra: &[Cells], entry: usize) -> f64 {
        let (cells, powers) = (self.cells(entry), &spectra[self.spectrum].powers);
        let moment: f64 = cells.clone().map(|cell| (cell as f64 + 0.5) * (powers[cell] + 1e-9)).sum();
        moment / (sum(&powers[cells]) + 1e-9 * self.width as f64)
    }
}

/// At a place as in `Scale::frequency`.
pub fn rate(scale: Scale, place: f64, compared: &Compared) -> Rate {
    let speed = compared.analysis.speed;
    Rate { frequency: scale.frequency(place, speed), speed: scale.follows_speed.then_some(speed) }
}

/// The spectrum that holds this entry, in its narrowest windows.
pub fn plot(spectra: &[Cells], compared: &Compared, entry: usize) -> FinePlot {
    let row = Row::holding(spectra, entry).finest(spectra);
    let point = |entry: usize| {
        let (usual, reach) = (compared.usual[entry], BAND_REACH * compared.spreads[entry]);
        let [value, low, high] = [compared.entries[entry], usual - reach, usual + reach].map(decibels);
        let frequency = rate(row.scale, (row.cells(entry).start + row.width / 2) as f64, compared).frequency;
        SpectrumBand { frequency, power: ComparedValue { value, low, high } }
    };
    let band = row.scale.band.map(|band| (band.low, band.high));
    let points = row.entries.clone().map(point).collect();
    let scores = row.entries.clone().map(|entry| compared.scores[entry]);
    FinePlot { points, are_above: scores.map(|score| score > MARKED_SCORE).collect(), band }
}
