//! A line that all good runs have is far weaker or gone, as when a gear is missing or a belt has come off.

use std::ops::Range;

use super::check::{Aspect, Compared, EXPONENT, decibels, kind, root};
use super::windows::{SKIRT, rate};
use crate::checks::prelude::*;
use crate::numeric::{largest, sum};
use crate::vibration::{Cells, ChannelAnalysis};

pub const KIND: CheckKind =
    CheckKind { weight: |tuning| Weight::Share(tuning.weights.sharp), ..kind::<LostLines>() };

/// In cells. Windows overlap by half.
const WIDTH: usize = 8;
const HOP: usize = WIDTH / 2;
/// Of an entry, which is about a decibel.
const LEAST_SPREAD: f64 = 0.1;

#[derive(Debug)]
struct LostLines;

/// The windows within which a line of this one may wander.
fn near(window: usize, count: usize) -> Range<usize> {
    let reach = 1 + (SKIRT * window as f64) as usize;
    window.saturating_sub(reach)..count.min(window + reach + 1)
}

fn windows_of(spectrum: &Cells) -> impl ExactSizeIterator<Item = f64> {
    spectrum.powers.windows(WIDTH).step_by(HOP).map(|cells| sum(cells) / WIDTH as f64)
}

/// The way back from an entry, to a `root`.
fn root_of(entry: f64) -> f64 {
    (-entry).exp_m1()
}

impl Aspect for LostLines {
    const TEST: Test = Test::Lines;
    const NAME: &'static str = "lost_lines";
    const EXTENT: Extent = Extent::Lasting;

    /// They grow as the strongest window nearby fades: by its decibels for a line, and hardly at all for noise.
    fn entries(channel: &ChannelAnalysis) -> Vec<f64> {
        let mut entries = Vec::new();
        for spectrum in &channel.lines {
            let powers: Vec<f64> = windows_of(spectrum).collect();
            let strongest = |window: usize| largest(&powers[near(window, powers.len())]);
            entries.extend((0..powers.len()).map(|window| -root(strongest(window)).ln_1p()));
        }
        entries
    }

    fn spreads(_: &ChannelAnalysis, _: &[f64], variances: &[f64], _: usize) -> Vec<f64> {
        variances.iter().map(|variance| variance.sqrt().max(LEAST_SPREAD)).collect()
    }

    fn describe(compared: &Compared, entry: usize) -> Deviation {
        let (mut spectra, mut first) = (&compared.channel.lines[..], 0);
        while entry >= first + windows_of(&spectra[0]).len() {
            (first, spectra) = (first + windows_of(&spectra[0]).len(), &spectra[1..]);
        }
        // The line lies in the middle of the windows that it reaches in good runs.
        let count = windows_of(&spectra[0]).len();
        let around = near(entry - first, count);
        let windows = near(around.start, count).start.saturating_sub(1)..near(around.end, count).end;
        let power = |window: usize| root_of(compared.usual[first + window]).max(1e-9).powf(1.0 / EXPONENT);
        let moment: f64 = windows.clone().map(|window| ((window + 1) * HOP) as f64 * power(window)).sum();
        let place = moment / windows.map(power).sum::<f64>();
        let [usual, now] = [compared.usual[entry], compared.entries[entry]].map(root_of).map(decibels);
        let symptom =
            Symptom::LostLine { rate: rate(spectra[0].scale, place, compared), decibels: usual - now };
        Deviation::throughout(compared.signal, symptom)
    }
}
