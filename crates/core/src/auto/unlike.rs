//! Runs that were learnt although they stand apart.
//!
//! Screening stops at a tenth of the runs. This looks on to a third, to tell a stray unit from a set that is a mixture.

use std::collections::HashSet;

use plumbline_runs::GriddedRun;

use super::fit::Fit;
use super::suspects;
use crate::numeric::{SINGLE_PRECISION, median};
use crate::results::SuspectRun;
use crate::sensitivity::ChannelOutline;
use crate::types::{FEW_RUNS, Tuning};

/// Twice the evidence at which screening leaves a run out.
const CLEAR_FACTOR: f64 = 2.0;
/// A run is far from the others at this many times the distance within which two thirds of them lie.
const FAR: f64 = 8.0;

/// Their ids. `listed` are the suspects of screening.
pub fn runs(fit: &Fit, kept: &[GriddedRun], listed: &[SuspectRun], tuning: &Tuning) -> Vec<String> {
    let suspects =
        suspects::find(fit, kept.len() / 3, CLEAR_FACTOR * tuning.screening.clear_evidence, tuning);
    let mut found: HashSet<usize> = suspects.iter().map(|suspect| suspect.run).collect();
    if kept.len() >= FEW_RUNS {
        let channels = fit.survey.absolute_channels(kept[0].states.rows());
        found.extend(channels.flat_map(|channel| far_in_outline(kept, channel)));
    }
    let is_operating_point =
        |id: &str| listed.iter().any(|suspect| suspect.is_operating_point && suspect.id == id);
    let is_unlike = |(number, run): &(usize, &GriddedRun)| {
        found.contains(number) && !run.is_confirmed_good && !is_operating_point(&run.id)
    };
    kept.iter().enumerate().filter(is_unlike).map(|(_, run)| run.id.clone()).collect()
}

/// Bad runs that are alike vouch for one another when they are held out, but they cannot move a median.
fn far_in_outline(runs: &[GriddedRun], channel: usize) -> Vec<usize> {
    let outlines: Vec<ChannelOutline> = runs.iter().map(|run| ChannelOutline::of(run, channel)).collect();
    let rounding =
        SINGLE_PRECISION * median(outlines.iter().map(|outline| outline.level.abs() + outline.swing));
    let far_in = |figure: fn(&ChannelOutline) -> f64| {
        let middle = median(outlines.iter().map(figure));
        let distances: Vec<f64> = outlines.iter().map(|outline| (figure(outline) - middle).abs()).collect();
        let mut ascending = distances.clone();
        ascending.sort_by(f64::total_cmp);
        let usual = ascending[2 * runs.len() / 3];
        // Where most runs agree exactly, a single step of the sensor would count as far.
        (0..runs.len()).filter(|&run| usual > rounding && distances[run] > FAR * usual).collect::<Vec<_>>()
    };
    [far_in(|outline| outline.level), far_in(|outline| outline.swing), far_in(|outline| outline.roughness)]
        .concat()
}
