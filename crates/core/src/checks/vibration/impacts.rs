//! One short burst stands out in some band, as from a chip between teeth or a knock.

use super::check::{Aspect, Compared, kind, root};
use crate::checks::prelude::*;
use crate::vibration::ChannelAnalysis;

pub const KIND: CheckKind = kind::<Impacts>();

/// The largest burst of mere noise varies by this share of its root.
const LEAST_SPREAD: f64 = 0.04;

#[derive(Debug)]
struct Impacts;

impl Aspect for Impacts {
    const TEST: Test = Test::Impacts;
    const NAME: &'static str = "impacts";
    const EXTENT: Extent = Extent::Brief;

    fn entries(channel: &ChannelAnalysis) -> Vec<f64> {
        channel.impacts.iter().map(|impact| root(impact.power)).collect()
    }

    fn spreads(_: &ChannelAnalysis, usual: &[f64], variances: &[f64], _: usize) -> Vec<f64> {
        let spread = |(usual, variance): (&f64, &f64)| variance.sqrt().max(LEAST_SPREAD * usual.max(1.0));
        usual.iter().zip(variances).map(spread).collect()
    }

    fn describe(compared: &Compared, entry: usize) -> Deviation {
        let from = compared.channel.impacts[entry].sample;
        Deviation { from, ..Deviation::throughout(compared.signal, Symptom::Click) }
    }
}
