//! A line of the fine spectrum is new, or louder than in good runs: a whine, a ghost order or a sideband.

use super::check::{Aspect, Compared, decibels, kind};
use super::windows::{self, Row};
use crate::checks::prelude::*;
use crate::vibration::ChannelAnalysis;

pub const KIND: CheckKind = kind::<Lines>();

/// Good runs have a line where they are so many decibels above their floor.
const KNOWN_LINE: f64 = 4.0;

#[derive(Debug)]
struct Lines;

impl Aspect for Lines {
    const TEST: Test = Test::Lines;
    const NAME: &'static str = "lines";
    const EXTENT: Extent = Extent::Lasting;

    fn entries(channel: &ChannelAnalysis) -> Vec<f64> {
        windows::entries(&channel.lines)
    }

    fn spreads(channel: &ChannelAnalysis, _: &[f64], variances: &[f64], runs: usize) -> Vec<f64> {
        windows::spreads(&channel.lines, variances, runs)
    }

    fn describe(compared: &Compared, entry: usize) -> Deviation {
        let spectra = &compared.channel.lines;
        let (row, entry) = Row::holding(spectra, entry).sharpest(spectra, compared, entry);
        let usual = decibels(compared.usual[entry]);
        let symptom = Symptom::Line {
            rate: windows::rate(row.scale, row.place_of_line(spectra, entry), compared),
            decibels: decibels(compared.entries[entry]) - usual,
            is_new: usual < KNOWN_LINE,
        };
        Deviation::throughout(compared.signal, symptom)
    }

    fn spectrum(compared: &Compared, entry: usize) -> Option<FinePlot> {
        Some(windows::plot(&compared.channel.lines, compared, entry))
    }
}
