//! A run with gaps → one without, for the checks that take whole signals.
//!
//! Every reading that is there counts, even if another signal lacks its value. The stand-ins for the rest must not
//! fail a good run, which a straight line does where good runs repeat a sharp bend.

use plumbline_runs::{GriddedRun, Matrix};

use super::reference::Reference;
use crate::auto::AutoModel;

/// A run that is mostly gaps is refused anyway, and an endless gap must not be filled first.
const MOST_PLACES_A_SAMPLE: usize = 4;
/// A bend below this share of the good runs' range may be their noise.
const LEAST_BEND: f64 = 0.25;

/// One signal's range among good runs at each place, if they follow a programme and it is known that finely.
#[derive(Clone, Copy)]
struct Guide<'a> {
    reference: &'a Reference,
    signal: usize,
}

/// It has a sample at every place from 0 on. `None` if the run needs no mending, or is beyond it.
pub fn mended(run: &GriddedRun, model: &AutoModel, reference: &Reference) -> Option<GriddedRun> {
    let places = run.ticks.last().max(run.fragments.ticks.last())?.saturating_add(1);
    // Where good runs have just one length, a sample more or less would shift every segment of the spectrum.
    let wanted = model
        .only_length()
        .filter(|usual| usual.abs_diff(places) <= model.structure().stride)
        .unwrap_or(places);
    if (places == run.samples() && wanted == places) || places > MOST_PLACES_A_SAMPLE * run.samples() {
        return None;
    }
    let (channels, inputs) = (run.states.rows(), run.inputs.rows());
    let has_guide = model.follows_programme() && reference.bucket_ticks == 1;
    let of_signal = |signal: usize| {
        let mut series = vec![f64::NAN; places.max(wanted)];
        let whole = run.ticks.iter().zip(run.readings(signal));
        let in_fragments = run
            .fragments
            .ticks
            .iter()
            .enumerate()
            .map(|(fragment, tick)| (tick, run.fragments.values[(signal, fragment)]));
        whole.chain(in_fragments).for_each(|(&tick, value)| series[tick] = value);
        fill(
            &mut series,
            (has_guide && signal < reference.lows.rows()).then_some(Guide { reference, signal }),
        );
        series
    };
    let all: Vec<Vec<f64>> = (0..channels + inputs).map(of_signal).collect();
    let matrix =
        |first: usize, rows: usize| Matrix::from_fn(rows, wanted, |row, tick| all[first + row][tick]);
    Some(run.with_samples(matrix(0, channels), matrix(channels, inputs), (0..wanted).collect()))
}

/// Replaces each NaN. The series has at least one value.
fn fill(series: &mut [f64], guide: Option<Guide>) {
    let known: Vec<usize> = (0..series.len()).filter(|&tick| !series[tick].is_nan()).collect();
    for pair in known.windows(2) {
        let (before, after) = (pair[0], pair[1]);
        for tick in before + 1..after {
            let bend = guide.and_then(|guide| guide.bend(before, tick, after)).unwrap_or(0.0);
            series[tick] = on_line((before, series[before]), tick, (after, series[after])) + bend;
        }
    }
    let (first, last) = (known[0], known[known.len() - 1]);
    let ends = [(0..first, first, first + 1), (last + 1..series.len(), last, last.saturating_sub(1))];
    for (ticks, edge, inner) in ends {
        // A slope says little about more than the next sample.
        let one_step =
            series.get(inner).filter(|value| !value.is_nan()).map_or(0.0, |value| series[edge] - value);
        for tick in ticks {
            let guided = guide.and_then(|guide| Some(guide.middle(tick)? - guide.middle(edge)?));
            series[tick] = series[edge] + guided.unwrap_or(one_step);
        }
    }
}

fn on_line(before: (usize, f64), tick: usize, after: (usize, f64)) -> f64 {
    before.1 + (after.1 - before.1) * (tick - before.0) as f64 / (after.0 - before.0) as f64
}

impl Guide<'_> {
    /// `None` at a place that no good run has.
    fn range(self, tick: usize) -> Option<(f64, f64)> {
        let Reference { lows, highs, .. } = self.reference;
        let range = (tick < lows.cols()).then(|| (lows[(self.signal, tick)], highs[(self.signal, tick)]));
        range.filter(|(low, high)| low <= high)
    }

    fn middle(self, tick: usize) -> Option<f64> {
        self.range(tick).map(|(low, high)| low.midpoint(high))
    }

    /// How far good runs are from the straight line between two places, if that is clear.
    fn bend(self, before: usize, tick: usize, after: usize) -> Option<f64> {
        let (low, high) = self.range(tick)?;
        let straight = on_line((before, self.middle(before)?), tick, (after, self.middle(after)?));
        Some(low.midpoint(high) - straight).filter(|bend| bend.abs() > LEAST_BEND * (high - low))
    }
}
