//! A short dent or bump stands out from the run's own running median, by more than in any good run near there.
//!
//! It needs no alignment and no usual curve, so it holds where good runs differ too much for the other checks.

use super::channel::CurveChannel;
use crate::checks::good_vectors::GoodVectors;
use crate::checks::prelude::*;
use crate::numeric::median;
use crate::numeric::smoothing::{gaussian, running_maximum, running_median};
use crate::variation::{MOST_POINTS, value_at};

pub const KIND: CheckKind = CheckKind {
    name: "bump",
    test: Test::Bump,
    restore,
    learn,
    weight: |tuning| Weight::Share(tuning.weights.second),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Brief,
    tail: TailRule::logarithmic(0.05, LeastSpread::Fixed(0.1)),
};

/// How a run becomes its details.
#[derive(Clone, Debug)]
struct Filter {
    channel: CurveChannel,
    samples_a_point: usize,
    /// Every run is stretched to so many.
    points: usize,
    /// In points.
    widths: Vec<f64>,
}

#[derive(Debug)]
struct Bump {
    filter: Filter,
    /// For each width and then each point: the good runs' median detail, and how far from it they go.
    usual: Vec<f64>,
    envelope: Vec<f64>,
    good: GoodVectors,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let (set, usual) = (training.set, training.set.usual_span());
    let samples_a_point = usual.div_ceil(MOST_POINTS);
    let points = usual.div_ceil(samples_a_point);
    let mut widths = set.tuning.curves.bump_widths.map(|share| (share * points as f64).max(1.2)).to_vec();
    widths.dedup();
    CurveChannel::learn_each(training, |channel, runs| {
        let filter = Filter { channel, samples_a_point, points, widths: widths.clone() };
        let good = GoodVectors::new(training, runs, |run| filter.details(&set.runs[run]));
        Ok(Bump::fit(filter, good, training))
    })
}

fn restore(parameters: &Parameters) -> Result<BoxedCheck, MissingParameter> {
    let (points, widths) =
        (parameters.index_within("points", 2..=1 << 16)?, parameters.list("widths")?.to_vec());
    if widths.iter().any(|width| !(1.0..=points as f64).contains(width)) {
        return Err(MissingParameter("widths".into()));
    }
    let samples_a_point = parameters.index_within("samples_a_point", 1..=1 << 24)?;
    Ok(Box::new(Bump {
        filter: Filter { channel: CurveChannel::restore(parameters)?, samples_a_point, points, widths },
        usual: parameters.list("usual")?.to_vec(),
        envelope: parameters.list("envelope")?.to_vec(),
        good: GoodVectors::default(),
    }))
}

impl Check for Bump {
    fn without(&self, runs: &[usize], training: &Training) -> Result<Option<BoxedCheck>> {
        Ok(Some(Box::new(Self::fit(self.filter.clone(), self.good.without(training, runs), training))))
    }

    fn parameters(&self) -> Parameters {
        let Filter { channel, samples_a_point, points, widths } = &self.filter;
        channel
            .store(Parameters::default())
            .with_index("samples_a_point", *samples_a_point)
            .with_index("points", *points)
            .with_list("widths", widths.iter().copied())
            .with_list("usual", self.usual.iter().copied())
            .with_list("envelope", self.envelope.iter().copied())
    }

    /// Each detail in units of the envelope, and 0 at a gap.
    fn prepare(&self, run: &SteppedRun) -> Vec<f64> {
        let has_gaps = run.run.ticks[run.run.samples() - 1] >= run.run.samples();
        let score = |(place, detail): (usize, f64)| {
            let tick = self.filter.tick(run.mended, (place % self.filter.points) as f64);
            let is_gap = has_gaps && !self.filter.channel.is_measured(run.run, tick);
            if is_gap { 0.0 } else { (detail - self.usual[place]) / self.envelope[place] }
        };
        self.filter.details(run.mended).into_iter().enumerate().map(score).collect()
    }

    fn measure(&self, whole: &Stretch) -> Result<Outcome> {
        Ok(Outcome::plain(whole.prepared.iter().map(|score| score.abs()).fold(0.0, f64::max)))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (place, score) =
            whole.prepared.iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let tick = self.filter.tick(whole.run.mended, (place % self.filter.points) as f64);
        let symptom = Symptom::Sudden(if *score > 0.0 { "has a bump" } else { "has a dent" });
        Some(Deviation {
            signal: self.filter.channel.standardiser.signal,
            symptom,
            from: tick,
            until: Some(tick + 1),
        })
    }
}

impl Bump {
    fn fit(filter: Filter, good: GoodVectors, training: &Training) -> Self {
        let details = good.as_measured();
        let usual: Vec<f64> = (0..details.rows()).map(|place| median(details.row(place))).collect();
        let furthest = |(place, usual): (usize, &f64)| {
            details.row(place).map(|detail| (detail - usual).abs()).fold(0.0, f64::max)
        };
        let furthest: Vec<f64> = usual.iter().enumerate().map(furthest).collect();
        let leeway = ((training.set.tuning.curves.leeway * filter.points as f64) as usize).max(3);
        let mut envelope = Vec::with_capacity(usual.len());
        for of_width in furthest.chunks(filter.points) {
            let widened = running_maximum(of_width, leeway);
            let margin = 0.2 * median(widened.iter().copied()) + 2.0 * filter.channel.floor;
            envelope.extend(widened.iter().map(|furthest| furthest + margin));
        }
        Self { filter, usual, envelope, good }
    }
}

impl Filter {
    /// For each width, the curve smoothed over that less its running median over eight times as much. That leaves
    /// nothing of an edge, wherever it is.
    fn details(&self, run: &GriddedRun) -> Vec<f64> {
        let points = self.channel.standardiser.points(run, self.samples_a_point);
        let pace = (points.len() - 1) as f64 / (self.points - 1) as f64;
        let curve: Vec<f64> = (0..self.points).map(|point| value_at(&points, pace * point as f64)).collect();
        let of_width = |&width: &f64| {
            let smooth = gaussian(&curve, 0.7 * width);
            let baseline = running_median(&smooth, (8.0 * width) as usize | 1);
            smooth.into_iter().zip(baseline).map(|(value, baseline)| value - baseline)
        };
        self.widths.iter().flat_map(of_width).collect()
    }

    fn tick(&self, run: &GriddedRun, point: f64) -> usize {
        (point / (self.points - 1) as f64 * run.ticks[run.samples() - 1] as f64).round() as usize
    }
}
