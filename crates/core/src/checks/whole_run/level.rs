//! A signal's summary figures, and the correlations between signals.

use super::view::{Bound, Comparison, View};
use crate::checks::prelude::*;
use crate::numeric::{dot, largest, largest_of, mean, squared_norm, sum, sum_of};
use crate::types::CheckWeights;

// These three define the stored vectors, so they never change.
/// Keeps the logarithm of a still signal's spread finite.
const LEAST_SIZE: f64 = 1e-3;
/// The start and the end are each one part in this many.
const END_PARTS: usize = 20;
/// With more signals, their pairs would outnumber all other entries.
const MOST_CORRELATED: usize = 10;

/// How an entry is turned back into a number for people.
#[derive(Clone, Copy)]
enum FigureKind {
    Reading,
    LogSize,
    Plain,
    LogPlain,
}

/// Where in a run a figure is taken.
#[derive(Clone, Copy)]
enum Place {
    Throughout,
    AtItsValue,
    End,
    LargestStep,
}

/// In the order of `Level::vector`, with how plain each is to an operator.
const FIGURES: [(&str, FigureKind, Place, f64); 10] = [
    ("mean", FigureKind::Reading, Place::Throughout, 1.0),
    ("spread of", FigureKind::LogSize, Place::Throughout, 0.7),
    ("lowest", FigureKind::Reading, Place::AtItsValue, 1.0),
    ("peak", FigureKind::Reading, Place::AtItsValue, 1.0),
    ("initial", FigureKind::Reading, Place::Throughout, 0.7),
    ("final", FigureKind::Reading, Place::End, 0.7),
    ("typical step of", FigureKind::LogSize, Place::Throughout, 0.5),
    ("largest step of", FigureKind::LogSize, Place::LargestStep, 0.5),
    ("skew of", FigureKind::Plain, Place::Throughout, 0.1),
    ("kurtosis of", FigureKind::LogPlain, Place::Throughout, 0.1),
];

#[derive(Clone, Debug)]
pub struct Level;

impl View for Level {
    const TEST: Test = Test::Level;
    const SINGLE_NAME: &'static str = "level";
    const JOINT_NAME: &'static str = "joint_level";
    const SUITS_STRETCHES: bool = true;
    const SUITS_INPUTS: bool = true;
    const FOLLOWS_RANGE: bool = true;

    fn weight(weights: &CheckWeights) -> f64 {
        weights.broad
    }

    fn plan(_: &Training) -> Option<Self> {
        Some(Self)
    }

    fn store(&self, parameters: Parameters) -> Parameters {
        parameters
    }

    fn restore(_: &Parameters) -> Result<Self, MissingParameter> {
        Ok(Self)
    }

    fn size(&self) -> usize {
        FIGURES.len()
    }

    fn fewest_samples(&self) -> usize {
        2
    }

    fn vector(&self, series: &[f64]) -> Vec<f64> {
        let (values, end) = (series.iter().copied(), (series.len() / END_PARTS).max(1));
        let (centre, spread) = centre_and_spread(series);
        let steps: Vec<f64> =
            series.iter().zip(&series[1..]).map(|(before, after)| (after - before).abs()).collect();
        let moment = |sum: f64, power: i32| sum / spread.powi(power) / series.len() as f64;
        let square = |value: f64| (value - centre) * (value - centre);
        vec![
            centre,
            spread.ln(),
            -largest_of(series, |value| -value),
            largest(series),
            mean(values.clone().take(end)),
            mean(values.clone().rev().take(end)),
            ((squared_norm(&steps) / steps.len().max(1) as f64).sqrt() + LEAST_SIZE).ln(),
            (largest(&steps).max(0.0) + LEAST_SIZE).ln(),
            moment(sum_of(series, |value| square(value) * (value - centre)), 3),
            moment(sum_of(series, |value| square(value) * square(value)), 4).ln_1p(),
        ]
    }

    fn bounds(&self, start: &[f64], whole: usize) -> Vec<Bound> {
        let figures = self.vector(start);
        // The rest of the run could add nothing to a sum of squares.
        let diluted = |size: f64, terms: usize, whole_terms: usize| {
            let share = terms as f64 / whole_terms.max(1) as f64;
            Bound::AtLeast(((size.exp() - LEAST_SIZE) * share.sqrt() + LEAST_SIZE).ln())
        };
        let initial = start.get(..(whole / END_PARTS).max(1));
        vec![
            Bound::Unknown,
            diluted(figures[1], start.len(), whole),
            Bound::AtMost(figures[2]),
            Bound::AtLeast(figures[3]),
            initial.map_or(Bound::Unknown, |values| Bound::Exactly(mean(values.iter().copied()))),
            Bound::Unknown,
            diluted(figures[6], start.len() - 1, whole - 1),
            Bound::AtLeast(figures[7]),
            Bound::Unknown,
            Bound::Unknown,
        ]
    }

    /// Each pair's correlation, through Fisher's transformation.
    fn across(&self, all: &[Vec<f64>]) -> Vec<f64> {
        if !(2..=MOST_CORRELATED).contains(&all.len()) {
            return Vec::new();
        }
        let moments: Vec<(f64, f64)> = all.iter().map(|series| centre_and_spread(series)).collect();
        let centred = |(series, (centre, _)): (&Vec<f64>, &(f64, f64))| {
            series.iter().map(|value| value - centre).collect()
        };
        let centred: Vec<Vec<f64>> = all.iter().zip(&moments).map(centred).collect();
        let correlation = |(a, b): (usize, usize)| {
            let covariance = dot(&centred[a], &centred[b]) / centred[a].len().max(1) as f64;
            (covariance / (moments[a].1 * moments[b].1)).clamp(-0.999, 0.999).atanh()
        };
        (0..all.len()).flat_map(|a| (0..a).map(move |b| (a, b))).map(correlation).collect()
    }

    fn plainness(&self, entry: usize) -> f64 {
        FIGURES[entry].3
    }

    fn describe(&self, signal: &Comparison, entry: usize) -> Deviation {
        let ((figure, kind, place, _), compared) = (FIGURES[entry], signal.entries[entry]);
        let for_people = |value: f64| match kind {
            FigureKind::Reading => signal.standardiser.reading(value),
            FigureKind::LogSize => signal.standardiser.scale * (value.exp() - LEAST_SIZE).max(0.0),
            FigureKind::Plain => value,
            FigureKind::LogPlain => value.exp_m1(),
        };
        let reading = ComparedValue {
            value: for_people(compared.value),
            low: for_people(compared.low),
            high: for_people(compared.high),
        };
        let has_unit = matches!(kind, FigureKind::Reading | FigureKind::LogSize);
        let symptom = Symptom::Figure { figure, reading, has_unit };
        Deviation {
            from: onset(place, &signal.series, compared.value),
            ..Deviation::throughout(signal.standardiser.signal, symptom)
        }
    }
}

fn centre_and_spread(series: &[f64]) -> (f64, f64) {
    let count = series.len().max(1) as f64;
    let centre = sum(series) / count;
    (centre, (sum_of(series, |value| (value - centre) * (value - centre)) / count).sqrt() + LEAST_SIZE)
}

fn onset(place: Place, series: &[f64], value: f64) -> usize {
    let step = |sample: &usize| (series[*sample] - series[*sample - 1]).abs();
    match place {
        Place::AtItsValue => series.iter().position(|reading| (reading - value).abs() < 1e-9).unwrap_or(0),
        Place::End => series.len() - (series.len() / END_PARTS).max(1),
        Place::LargestStep => (1..series.len()).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(0),
        Place::Throughout => 0,
    }
}
