//! The samples around an alarm as a score, which can be plotted, marked and learnt from.

use plumbline_core::{ChannelResult, Episode, ModelVersion, Steps, TimeBase, Verdict};
use plumbline_runs::{MeasuredRun, Repairs};
use uuid::Uuid;

use super::options::StepOptions;
use super::record::Record;
use super::score::Score;
use super::stream::StreamTerms;
use crate::runtime::clock;

impl Record {
    /// `samples` begin with the stream's sample `first`. The verdict is the stream's, so no test is run again.
    pub fn of_episode(
        episode: &Episode,
        id: Uuid,
        (first, samples): (usize, MeasuredRun),
        model: &ModelVersion,
        terms: &StreamTerms,
    ) -> Self {
        let (layout, options) = (&model.layout, &terms.options);
        let placed = layout.place(&samples, options.dt, &mut Repairs::default()).ok();
        // An alarm may be about samples that are missing, and is kept all the same.
        let steps = placed.and_then(|run| model.model.residuals(&run, options.noise.as_ref(), 1.0).ok()?);
        let clock = TimeBase { start: samples.start(), dt: layout.dt.or(options.dt).unwrap_or(1.0) };
        let (alpha, onset) = (terms.monitor(model).level(), episode.onset.saturating_sub(first));
        // An alarm is raised as soon as the p-value passes alpha.
        let p_value = alpha.next_down();
        let channel = |name: &String| {
            let (p_value, share) = if *name == episode.channel { (p_value, 1.0) } else { (1.0, 0.0) };
            ChannelResult { name: name.clone(), p_value, log10_p: p_value.log10(), share }
        };
        let score = Score {
            id: id.to_string(),
            model: model.name.clone(),
            version: model.version,
            verdict: Verdict::Anomalous,
            p_value,
            log10_p: p_value.log10(),
            alpha,
            summary: episode.summary.clone(),
            onset_index: onset as i64,
            onset_t: clock.at(onset),
            channels: layout.signals.channels.iter().map(channel).collect(),
            run: format!("alarm {}", episode.number),
            serial: options.unit().0.to_owned(),
            position: options.unit().1.to_owned(),
            station: options.station.clone().unwrap_or_default(),
            conditions: samples.conditions.clone(),
            labels: options.labels.clone().unwrap_or_default(),
            key_name: terms.key_name.clone(),
            created_at: clock::time_of(id),
            tested_at: clock::time_of(id),
            ..Score::default()
        };
        let steps = steps.unwrap_or_else(|| Steps::none(layout.signals.channels.len(), 1));
        Self {
            score: Score { chi2: (&steps).into(), ..score },
            steps,
            clock,
            step_options: StepOptions::default(),
            input: samples,
            layout: layout.clone(),
            noise: options.noise.clone(),
            own_dt: options.dt,
            is_partial: true,
            is_episode: true,
            alarm_budget: Some(terms.budget),
            has_lost_samples: false,
            replaces: None,
            fingerprint: String::new(),
        }
    }
}
