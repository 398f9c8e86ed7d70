//! Format 2 ↔ memory. Each conversion is that of format 1, and what that one drops.

use std::mem::take;

use super::v2;
use crate::detector::{Report, SuspectRun};
use crate::ingest::{Axis, Layout, RawRun};
use crate::limits::{FixedLimit, Measure, Measurement};
use crate::packed::{Freeze, Thaw, Unusable};
use crate::recipe::{Lineage, Recipe};
use crate::scoring::{Record, Verdict};
use crate::streaming::{Coverage, Episode, Episodes, Live, Rhythm, Status, Terms};

impl Thaw<RawRun> for v2::Run {
    fn thaw(self) -> Result<RawRun, Unusable> {
        Ok(RawRun { group: self.group, is_confirmed_good: self.is_confirmed_good, ..self.base.thaw()? })
    }
}

impl Freeze<RawRun> for v2::Run {
    fn freeze(mut run: RawRun) -> Self {
        Self {
            group: take(&mut run.group),
            is_confirmed_good: run.is_confirmed_good,
            base: Freeze::freeze(run),
        }
    }
}

reads_and_writes! { v2::Axis => Axis { name, unit, resamples } }

impl Thaw<Layout> for v2::Layout {
    fn thaw(self) -> Result<Layout, Unusable> {
        Ok(Layout { axis: self.axis.thaw()?, ..self.base.thaw()? })
    }
}

impl Freeze<Layout> for v2::Layout {
    fn freeze(mut layout: Layout) -> Self {
        Self { axis: Freeze::freeze(take(&mut layout.axis)), base: Freeze::freeze(layout) }
    }
}

impl Thaw<Recipe> for v2::Recipe {
    fn thaw(self) -> Result<Recipe, Unusable> {
        let (warnings, lineage) = (self.warnings.thaw()?, self.lineage.thaw()?);
        let mut recipe = Recipe { exclude: self.exclude, warnings, lineage, ..self.base.thaw()? };
        (recipe.settings.skip_tests, recipe.settings.force_tests) = (self.skip_tests, self.force_tests);
        (recipe.layout.axis, recipe.limits) = (self.axis.thaw()?, self.limits.thaw()?);
        Ok(recipe)
    }
}

impl Freeze<Recipe> for v2::Recipe {
    fn freeze(mut recipe: Recipe) -> Self {
        Self {
            exclude: take(&mut recipe.exclude),
            skip_tests: take(&mut recipe.settings.skip_tests),
            force_tests: take(&mut recipe.settings.force_tests),
            warnings: Freeze::freeze(take(&mut recipe.warnings)),
            lineage: Freeze::freeze(recipe.lineage),
            limits: Freeze::freeze(take(&mut recipe.limits)),
            axis: Freeze::freeze(take(&mut recipe.layout.axis)),
            base: Freeze::freeze(recipe),
        }
    }
}

reads_and_writes! { v2::Lineage => Lineage { parent, origin, from, to, must_be_better } }

reads_and_writes! { v2::FixedLimit => FixedLimit { name, channel, measure, from, to, low, high } }
reads_and_writes! { enum v2::Measure => Measure { Min, Max, Mean, Rms, Final, Area, Duration } }
reads_and_writes! { v2::Measurement => Measurement { name, value, passed, is_covered, quantity } }

impl Thaw<Report> for v2::Report {
    fn thaw(self) -> Result<Report, Unusable> {
        let mut report: Report = self.base.thaw()?;
        if let Some((auto, added)) = report.auto.as_mut().zip(self.auto) {
            auto.calibration_groups = added.calibration_groups;
            auto.false_alarm_bound = added.false_alarm_bound;
            auto.tests = added.tests.thaw()?;
            for (run, added) in auto.suspect_runs.iter_mut().zip(added.suspect_runs) {
                (run.is_operating_point, run.reason) = (added.is_operating_point, added.reason);
            }
        }
        Ok(report)
    }
}

impl Freeze<Report> for v2::Report {
    fn freeze(mut report: Report) -> Self {
        let suspect_run = |run: &mut SuspectRun| v2::SuspectRun {
            is_operating_point: run.is_operating_point,
            reason: take(&mut run.reason),
        };
        let auto = report.auto.as_mut().map(|auto| v2::AutoReport {
            calibration_groups: auto.calibration_groups,
            false_alarm_bound: auto.false_alarm_bound,
            tests: Freeze::freeze(take(&mut auto.tests)),
            suspect_runs: auto.suspect_runs.iter_mut().map(suspect_run).collect(),
        });
        Self { auto, base: Freeze::freeze(report) }
    }
}

impl Thaw<Record> for v2::Record {
    fn thaw(self) -> Result<Record, Unusable> {
        let mut record =
            Record { is_partial: self.is_partial, is_episode: self.is_episode, ..self.base.thaw()? };
        for (test, summary) in record.score.tests.iter_mut().zip(self.test_summaries) {
            test.summary = summary;
        }
        (record.layout.axis, record.score.measurements) = (self.axis.thaw()?, self.measurements.thaw()?);
        if record.score.measurements.iter().any(|own| !own.passed) {
            record.score.verdict = Verdict::OutOfLimits;
        }
        Ok(record)
    }
}

impl Freeze<Record> for v2::Record {
    fn freeze(mut record: Record) -> Self {
        let test_summaries = record.score.tests.iter_mut().map(|test| take(&mut test.summary)).collect();
        let axis = Freeze::freeze(take(&mut record.layout.axis));
        Self {
            test_summaries,
            axis,
            is_partial: record.is_partial,
            is_episode: record.is_episode,
            measurements: Freeze::freeze(take(&mut record.score.measurements)),
            base: Freeze::freeze(record),
        }
    }
}

impl Thaw<Terms> for v2::Terms {
    fn thaw(self) -> Result<Terms, Unusable> {
        let mut terms: Terms = self.base.thaw()?;
        terms.options.partial = self.partial;
        Ok(terms)
    }
}

impl Freeze<Terms> for v2::Terms {
    fn freeze(terms: Terms) -> Self {
        Self { partial: terms.options.partial, base: Freeze::freeze(terms) }
    }
}

impl Thaw<Status> for v2::Status {
    fn thaw(self) -> Result<Status, Unusable> {
        let rhythm = Rhythm { usual_wait: self.usual_wait, chunks: self.chunks };
        Ok(Status { alarming: self.alarming, rhythm, ..self.base.thaw()? })
    }
}

impl Freeze<Status> for v2::Status {
    fn freeze(status: Status) -> Self {
        let Rhythm { usual_wait, chunks } = status.rhythm;
        Self { alarming: status.alarming, usual_wait, chunks, base: Freeze::freeze(status) }
    }
}

reads_and_writes! { v2::Episodes => Episodes { count, open, calm, uneasy_since } }
reads_and_writes! {
    v2::Episode => Episode { number, onset, raised_at, cleared_at, channel, summary, score, is_record_whole }
}

impl Thaw<Live> for v2::Live {
    fn thaw(self) -> Result<Live, Unusable> {
        let coverage = Coverage { unjudged: self.unjudged, is_blind: self.is_blind };
        let mut live = Live { coverage, episodes: self.episodes.thaw()?, ..self.base.thaw()? };
        (live.watch.follower, live.watch.has_paused) = (self.follower.thaw()?, self.has_paused);
        Ok(live)
    }
}

impl Freeze<Live> for v2::Live {
    fn freeze(mut live: Live) -> Self {
        Self {
            unjudged: live.coverage.unjudged,
            is_blind: live.coverage.is_blind,
            follower: Freeze::freeze(live.watch.follower.take()),
            has_paused: live.watch.has_paused,
            episodes: Freeze::freeze(take(&mut live.episodes)),
            base: Freeze::freeze(live),
        }
    }
}
