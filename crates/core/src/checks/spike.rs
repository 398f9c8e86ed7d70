//! A jump in the samples that a stride skips.

use std::ops::Range;

use super::prelude::*;

pub const KIND: CheckKind = CheckKind {
    name: "spike",
    test: Test::Burst,
    restore: |parameters| Ok(Box::new(Spike { channel: parameters.signal()? })),
    learn,
    weight: |tuning| Weight::Share(tuning.weights.guard),
    theory_weight: None,
    live_weight: None,
    extent: Extent::Brief,
    tail: TailRule { beyond: Extrapolation::FittedOrPowerLaw, ..TailRule::unit_free(0.1) },
};

#[derive(Debug)]
struct Spike {
    channel: usize,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let features = &training.dynamics.features;
    // An angle that wraps would look like a spike.
    let applies = |&channel: &usize| features.structure.stride > 1 && !features.is_angle(channel);
    Ok(NewCheck::for_each(training.dynamics.channels().filter(applies), |channel| Spike { channel }))
}

impl Check for Spike {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        Ok(Outcome::plain(sharpest_sample(stretch.run.run, self.channel, stretch.samples()).1))
    }

    fn explain(&self, whole: &Stretch) -> Option<Deviation> {
        let (sample, _) = sharpest_sample(whole.run.run, self.channel, whole.samples());
        Some(Deviation::over_samples(whole.run.run, self.channel, Symptom::JOLT, sample..sample + 1))
    }
}

/// The sample that lies furthest from the line between its neighbours, and how far.
fn sharpest_sample(run: &GriddedRun, channel: usize, samples: Range<usize>) -> (usize, f64) {
    let readings: Vec<f64> = run.readings_in(channel, samples.clone()).collect();
    let mut sharpest = (samples.start, 0.0);
    for (sample, (values, ticks)) in
        (samples.start + 1..).zip(readings.windows(3).zip(run.ticks[samples].windows(3)))
    {
        let kink = (values[1] - 0.5 * (values[0] + values[2])).abs();
        if kink >= sharpest.1 && ticks[2] - ticks[0] == 2 {
            sharpest = (sample, kink);
        }
    }
    sharpest
}
