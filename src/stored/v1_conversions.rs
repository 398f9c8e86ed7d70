//! Format 1 ↔ memory. Unlike the format, this follows every change to the types in memory.

use super::v1;
use crate::packed::{Freeze, Thaw, Unusable};
use crate::upload::{self, UploadWarnings};
use crate::{detector, ingest, recipe, scoring, streaming, warning};

// Shared parts

reads_and_writes! { v1::Warning => warning::Warning { code, message } }
reads_and_writes! { v1::Layout => ingest::Layout { signals, dt, units } lacks { axis: ingest::Axis::default() } }
reads_and_writes! { v1::Noise => detector::StatedNoise { process, observation } }
reads_and_writes! { enum v1::Covariance => detector::Covariance { Scalar(one), PerChannel(each), Full(rows) } }
reads_and_writes! { v1::Hyperparameters => detector::Hyperparameters { signal_std, length_scale } }
reads_and_writes! { enum v1::KernelType => detector::KernelType { SquaredExponential, Matern52, Linear } }
reads_and_writes! { v1::KernelSettings => detector::KernelSettings { r#type, angles, period } }

// Datasets

reads_and_writes! {
    v1::Run => ingest::RawRun { id, states, inputs, t }
    lacks { group: String::new(), is_confirmed_good: false, t_counts_from_start: false, notes: Vec::new() }
}
reads_and_writes! { v1::UploadReport => upload::UploadReport { read, quality } }
reads_and_writes! {
    v1::Reading => ingest::Reading {
        file, format, sheet, encoding, separator, decimal, header_line, first_data_line, run_column,
        time_column, time, ignored
    }
}
reads_and_writes! {
    v1::Quality => ingest::Quality {
        name, unit, is_input, min, max, missing, constant, clipped, quantised, copy_of, counter
    }
}

impl Thaw<UploadWarnings> for Vec<v1::Warning> {
    fn thaw(self) -> Result<UploadWarnings, Unusable> {
        self.thaw().map(UploadWarnings)
    }
}

impl Freeze<UploadWarnings> for Vec<v1::Warning> {
    fn freeze(warnings: UploadWarnings) -> Self {
        Self::freeze(warnings.0)
    }
}

// Recipes

reads_and_writes! {
    v1::Recipe => recipe::Recipe { dataset, layout, settings, alpha, activate, faults }
    lacks { exclude: Vec::new(), warnings: Vec::new(), lineage: None, limits: Vec::new() }
}
reads_and_writes! { v1::FaultSource => recipe::FaultSource { name, dataset, layout } }
reads_and_writes! {
    v1::Settings => detector::Settings { method, noise, hyperparameters, lags, stride, clock, window, kernel }
    lacks { skip_tests: Vec::new(), force_tests: Vec::new() }
}
reads_and_writes! { enum v1::Method => detector::Method { Auto, Chi2 } }
reads_and_writes! { enum v1::Kernel => detector::Kernel { Type(shape), Settings(settings) } }

// Training reports

reads_and_writes! {
    v1::Report => detector::Report {
        hyperparameters, log_likelihood, noise, noise_estimated, jitter, runs, transitions, auto, warnings
    }
}
reads_and_writes! { enum v1::Fitted => detector::Fitted { Shared(kernel), PerChannel(kernels) } }
reads_and_writes! { v1::ChannelKernels => detector::ChannelKernels { features, channels } }
reads_and_writes! {
    v1::ChannelKernel => detector::ChannelKernel { name, signal_std, linear_std, length_scales }
}
reads_and_writes! {
    v1::AutoReport => detector::AutoReport {
        lags, stride, clock, window, kernel, calibration_runs, smallest_alpha, suspect_runs, channel_fit,
        held_out_p_values, faults
    } lacks { calibration_groups: 0, false_alarm_bound: None, tests: Vec::new(), held_out_ln_ps: Vec::new() }
}
reads_and_writes! {
    v1::SuspectRun => detector::SuspectRun { id, p_value, test, channel, excluded }
    lacks { is_operating_point: false, reason: String::new(), deviation: None }
}
reads_and_writes! {
    v1::ChannelFit => detector::ChannelFit {
        name, rms_error, r_squared, mean_z_squared, basis_functions, noise_varies, repeats, constant
    }
}
reads_and_writes! { v1::FaultFit => detector::FaultFit { name, runs, separation } }

// Scores

reads_and_writes! {
    v1::Record => scoring::Record {
        score, steps, clock, step_options, input, layout, noise, own_dt, fingerprint
    } lacks { is_partial: false, is_episode: false }
}
reads_and_writes! {
    v1::Score => scoring::Score {
        id, model, version, passed, verdict, p_value, log10_p, alpha, likely_fault, summary, onset_index,
        onset_t, chi2, tests, channels, warnings, run, serial, station, labels, request_id, key_name, created_at
    } lacks { measurements: Vec::new() }
}

reads_and_writes! { v1::Chi2 => scoring::Chi2 { statistic, dof, p_value, log10_p } }
reads_and_writes! {
    v1::TestResult => scoring::TestResult { name, channel, fault, p_value, log10_p }
    lacks { summary: String::new() }
}
reads_and_writes! { v1::ChannelResult => scoring::ChannelResult { name, p_value, log10_p, share } }
reads_and_writes! {
    v1::Steps => detector::Steps { ticks, stride, observed, predicted, gp_variance, noise_variance, z }
}
reads_and_writes! { v1::Clock => scoring::Clock { start, dt } }
reads_and_writes! { v1::StepOptions => scoring::StepOptions { steps, max_steps, keep } }
reads_and_writes! { enum v1::Keep => scoring::Keep { Thinned, Worst } }

impl Thaw<scoring::Verdict> for v1::Verdict {
    fn thaw(self) -> Result<scoring::Verdict, Unusable> {
        Ok(match self {
            Self::Nominal => scoring::Verdict::Nominal,
            Self::Anomalous => scoring::Verdict::Anomalous,
            Self::OutOfRange => scoring::Verdict::OutOfRange,
        })
    }
}

/// Format 2 tells a broken limit by its measurements.
impl Freeze<scoring::Verdict> for v1::Verdict {
    fn freeze(verdict: scoring::Verdict) -> Self {
        match verdict {
            scoring::Verdict::Nominal => Self::Nominal,
            scoring::Verdict::Anomalous | scoring::Verdict::OutOfLimits => Self::Anomalous,
            scoring::Verdict::OutOfRange => Self::OutOfRange,
        }
    }
}

// Streams

reads_and_writes! { v1::Terms => streaming::Terms { options, budget was promise, key_name } }
reads_and_writes! {
    v1::ScoreOptions => scoring::ScoreOptions {
        version, alpha, noise, serial, station, labels, request_id, record, steps, max_steps, keep, dt
    } lacks { partial: None, key_name: String::new() }
}
reads_and_writes! { enum v1::Promise => detector::AlarmBudget { Alpha(alpha), SamplesBetween(samples) } }
reads_and_writes! {
    v1::Status => streaming::Status {
        id, model, version, channels, serial, station, samples, alarm, alarm_at, alarms, p_value, log10_p,
        alpha, samples_between_false_alarms, summary, closed, score_id, warnings, created_at, updated_at
    } lacks { alarming: false, silent: false, silent_seconds: 0.0, rhythm: streaming::Rhythm::default() }
}
reads_and_writes! {
    v1::Live => streaming::Live { recent, numbers, watch, has_times, origin, phase, stamps, skipped }
    lacks { coverage: streaming::Coverage::default(), episodes: streaming::Episodes::default() }
}
