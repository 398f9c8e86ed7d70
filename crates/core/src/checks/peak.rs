//! The largest z as it is. `Burst` tames heavy tails, and so cannot tell large from huge.

use super::prelude::*;

pub const KIND: CheckKind = CheckKind {
    name: "peak",
    test: Test::Burst,
    restore: |parameters| Ok(Box::new(Peak { channel: parameters.signal()? })),
    learn,
    weight: |tuning| Weight::Share(tuning.weights.guard),
    theory_weight: None,
    live_weight: Some(Weight::Share(0.05)),
    extent: Extent::Brief,
    tail: TailRule { beyond: Extrapolation::PowerLaw, ..TailRule::logarithmic(1.0, LeastSpread::Fixed(0.1)) },
};

#[derive(Debug)]
struct Peak {
    channel: usize,
}

fn learn(training: &Training) -> Result<Vec<NewCheck>> {
    let is_learnt = training.set.noise.is_none();
    // Stated noise is taken as normal, so nothing is tamed.
    Ok(NewCheck::for_each(training.dynamics.channels().filter(|_| is_learnt), |channel| Peak { channel }))
}

impl Check for Peak {
    fn parameters(&self) -> Parameters {
        Parameters::of_signal(self.channel)
    }

    fn measure(&self, stretch: &Stretch) -> Result<Outcome> {
        let sizes = stretch.steps.clone().map(|step| stretch.residuals.cautious_z(self.channel, step).abs());
        Ok(Outcome::plain(sizes.fold(0.0, f64::max)))
    }

    fn abilities(&self) -> Abilities<'_> {
        Abilities { live: Some(self), event: Some(self), ..Abilities::default() }
    }
}

impl LiveCheck for Peak {
    fn track(&self, _: &mut LiveState, window: &Stretch, step: usize, _: &MonitorTuning) -> Statistic {
        Statistic::plain(window.residuals.cautious_z(self.channel, step).abs())
    }
}

impl EventCheck for Peak {
    fn first_event(&self, whole: &Stretch, is_clear: &dyn Fn(Statistic) -> bool) -> Deviation {
        let is_beyond =
            |&step: &usize| is_clear(Statistic::plain(whole.residuals.cautious_z(self.channel, step).abs()));
        Deviation::around_step(
            whole.residuals,
            self.channel,
            whole.steps.clone().find(is_beyond).unwrap_or(whole.steps.end - 1),
        )
    }
}
