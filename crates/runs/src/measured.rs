//! A run as it was read, before it is put on a time grid.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::codes::{ErrorCode, WarningCode};
use crate::condition::{Conditions, check_conditions};
use crate::error::{Error, Result};
use crate::matrix::Matrix;
use crate::series::Series;
use crate::signals::Signals;
use crate::text::{check_text, name_list};
use crate::warning::Warning;

/// Squares and products of anything larger would overflow. No instrument reads that high.
const LARGEST_VALUE: f64 = 1e100;

/// Ways in which samples of a file are left out, each with its error and whether it is at the run's end. A
/// dataset takes the rest with a warning, but a verdict on the rest could pass a unit whose fault was lost.
const LOSSES: [(WarningCode, ErrorCode, bool); 4] = [
    (WarningCode::FirstLineUnreadable, ErrorCode::FirstLineUnreadable, false),
    (WarningCode::LastLineIncomplete, ErrorCode::LastLineIncomplete, true),
    (WarningCode::LinesDropped, ErrorCode::LinesDropped, false),
    (WarningCode::FileCutShort, ErrorCode::FileCutShort, true),
];

/// A run's readings and their times, before it is put on a time grid.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeasuredRun {
    /// The run's name in its dataset and in messages, or empty if it has none yet.
    pub id: String,
    /// The unit, lot or recording that the run belongs to, or empty.
    #[serde(default)]
    pub group: String,
    /// Its part number, bench, temperature and the like.
    #[serde(default, skip_serializing_if = "Conditions::is_empty")]
    pub conditions: Conditions,
    /// Whether an operator marked it good.
    #[serde(default)]
    pub is_confirmed_good: bool,
    /// Whether it failed on the line, and nobody has looked at the unit.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_unchecked_failure: bool,
    /// The channels' readings, as channels × samples, with NaN for a missing value.
    pub states: Matrix,
    /// The inputs' values, as inputs × samples.
    pub inputs: Matrix,
    /// Each sample's time or position, or an empty list if the run came without time stamps.
    #[serde(with = "crate::floats")]
    pub t: Vec<f64>,
    /// Each signal as it was sent, if the samples above had to be worked out from those. Otherwise empty. Limits and
    /// guards look here, since interpolation can shave a peak.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub as_sent: Vec<Series>,
    /// Whether `t` was worked out from dates or an increment, so that each file's starts again.
    #[serde(skip)]
    pub t_counts_from_start: bool,
    /// Warnings about how the run was read, which are not stored with it.
    #[serde(skip)]
    pub notes: Vec<Warning>,
}

impl MeasuredRun {
    /// The number of samples, including those with missing values.
    pub fn samples(&self) -> usize {
        self.states.cols()
    }

    /// The memory that the run's values and times take, in bytes.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * (self.states.data().len() + self.inputs.data().len() + self.t.len())
            + self.bytes_as_sent()
    }

    /// The part of `bytes` that `as_sent` takes.
    pub fn bytes_as_sent(&self) -> usize {
        self.as_sent.iter().map(Series::bytes).sum()
    }

    /// A copy of one signal's samples and of `t`.
    pub fn series(&self, signal: usize) -> Series {
        Series { t: self.t.clone(), values: self.signal(signal).collect() }
    }

    /// Adds to all times, those in `as_sent` too.
    pub fn shift_times(&mut self, shift: f64) {
        let as_sent = self.as_sent.iter_mut().flat_map(|series| &mut series.t);
        self.t.iter_mut().chain(as_sent).for_each(|t| *t += shift);
    }

    /// Changes each value of one signal, those in `as_sent` too.
    pub(crate) fn change_values(&mut self, signal: usize, change: impl Fn(f64) -> f64) {
        let (matrix, row) = match signal.checked_sub(self.states.rows()) {
            None => (&mut self.states, signal),
            Some(input) => (&mut self.inputs, input),
        };
        for sample in 0..matrix.cols() {
            matrix[(row, sample)] = change(matrix[(row, sample)]);
        }
        if let Some(series) = self.as_sent.get_mut(signal) {
            series.values.iter_mut().for_each(|value| *value = change(*value));
        }
    }

    /// One signal's value at one sample. Signals are numbered channels first, then inputs.
    pub fn value(&self, signal: usize, sample: usize) -> f64 {
        signal
            .checked_sub(self.states.rows())
            .map_or_else(|| self.states[(signal, sample)], |input| self.inputs[(input, sample)])
    }

    /// One signal's values at all samples, with NaN for a missing one.
    pub fn signal(&self, signal: usize) -> impl Iterator<Item = f64> + '_ {
        (0..self.samples()).map(move |sample| self.value(signal, sample))
    }

    /// Whether a sample has a value for every signal.
    pub fn is_complete(&self, sample: usize) -> bool {
        !self.states.col(sample).iter().chain(self.inputs.col(sample)).any(|value| value.is_nan())
    }

    /// The first sample's time, or 0. If its stamp is missing it is counted back, or the run would look early.
    pub fn start(&self) -> f64 {
        match self.t.iter().position(|t| !t.is_nan()) {
            None => 0.0,
            Some(0) => self.t[0],
            Some(first) => self.t[first] - first as f64 * self.mean_interval().unwrap_or(0.0),
        }
    }

    /// A 16-byte hash of the run's values, without its id and times. Digests are stored, so this must never change.
    pub fn digest(&self) -> Vec<u8> {
        let mut hasher = Sha256::new();
        for values in self.states.data().chunks(512).chain(self.inputs.data().chunks(512)) {
            let words: Vec<[u8; 8]> = values.iter().map(|value| (value + 0.0).to_le_bytes()).collect();
            hasher.update(words.as_flattened());
        }
        hasher.finalize()[..16].to_vec()
    }

    /// The first eight bytes of a digest, which are enough to recognise a training run.
    pub fn short_digest(digest: &[u8]) -> u64 {
        digest.first_chunk().map_or(0, |start| u64::from_le_bytes(*start))
    }

    /// The time between samples, if the run has time stamps.
    pub fn mean_interval(&self) -> Option<f64> {
        super::interval::common_interval([&self.t[..]].into_iter())
    }

    /// The run with the signals `to`, picked by name from those it has.
    pub(super) fn rearranged(self, from: &Signals, to: &Signals) -> Result<Self> {
        let available = || from.channels.iter().chain(&from.inputs);
        let pick = |names: &[String]| -> Result<Matrix> {
            let mut rows = Vec::new();
            for name in names {
                let missing = || {
                    Error::new(
                        ErrorCode::MissingColumn,
                        format!("there is no signal `{name}`, only {}", name_list(available())),
                    )
                };
                let signal = available().position(|other| other == name).ok_or_else(missing)?;
                rows.push(
                    signal
                        .checked_sub(from.channels.len())
                        .map_or((&self.states, signal), |input| (&self.inputs, input)),
                );
            }
            Ok(Matrix::from_fn(rows.len(), self.samples(), |row, sample| rows[row].0[(rows[row].1, sample)]))
        };
        let (states, inputs) = (pick(&to.channels)?, pick(&to.inputs)?);
        let sent_as = |name: &String| self.as_sent.get(available().position(|other| other == name)?).cloned();
        let as_sent = to.names().filter_map(sent_as).collect();
        Ok(Self { states, inputs, as_sent, ..self })
    }

    /// Refuses a run that does not match `signals`, has under two samples, or has an invalid id, value or time.
    pub fn check(&self, signals: &Signals) -> Result<()> {
        check_text("a run's `id`", &self.id)?;
        check_text("a run's `group`", &self.group)?;
        if self.samples() < 2 {
            let flat = self.states.rows() > signals.channels.len();
            let count = if self.samples() == 1 { "only one sample" } else { "no samples" };
            let hint =
                if flat { ", and the data may be transposed: `states` takes one row a sample" } else { "" };
            return Err(Error::new(
                ErrorCode::TooFewSamples,
                format!("`states` has {count}; a run needs at least 2{hint}"),
            )
            .in_run(&self.id));
        }
        self.check_part(signals).map_err(|error| error.in_run(&self.id))
    }

    /// Refuses a run whose file had samples that could not be read. With `is_partial`, its end may be missing.
    pub fn check_nothing_lost(&self, is_partial: bool) -> Result<()> {
        for (warning, refusal, is_end) in LOSSES {
            let Some(note) = self.notes.iter().find(|note| note.code == warning) else { continue };
            if !(is_end && is_partial) {
                let otherwise =
                    if is_end { ", or add `partial=true` if the run was cut short on purpose" } else { "" };
                let detail =
                    format!("{}, so the run cannot be judged; mend the file{otherwise}", note.message);
                return Err(Error::new(refusal, detail).in_run(&self.id));
            }
        }
        Ok(())
    }

    /// Checks the shape, values and times of a chunk of a live run, which may have any length.
    pub fn check_part(&self, signals: &Signals) -> Result<()> {
        check_conditions(&self.conditions)?;
        self.check_shape(signals).and_then(|()| self.check_values(signals))
    }

    fn check_shape(&self, signals: &Signals) -> Result<()> {
        let samples = self.samples();
        let parts = [
            ("states", "channel", ErrorCode::WrongChannelCount, &self.states, &signals.channels),
            ("inputs", "input", ErrorCode::WrongInputCount, &self.inputs, &signals.inputs),
        ];
        for (field, kind, code, matrix, names) in parts {
            if matrix.rows() != names.len() {
                let expected = match names.len() {
                    0 => format!("no {kind}s are declared"),
                    1 => format!("1 {kind} is expected: {}", name_list(names)),
                    count => format!("{count} {kind}s are expected: {}", name_list(names)),
                };
                let is_whole = || matrix.data().iter().all(|value| value.fract() == 0.0);
                let hint = match names.len() {
                    count if count > 0 && matrix.cols() == count => {
                        "; the matrix seems transposed, so send one row a sample".into()
                    }
                    count if (count + 1..=2 * count).contains(&matrix.rows()) && is_whole() => {
                        format!("; {}", crate::text::DECIMAL_COMMAS)
                    }
                    _ => String::new(),
                };
                return Err(Error::new(
                    code,
                    format!("`{field}` has {} values a row, but {expected}{hint}", matrix.rows()),
                ));
            }
        }
        for (field, length) in [("inputs", self.inputs.cols()), ("t", self.t.len())] {
            if length != samples && length != 0 {
                let detail =
                    format!("`{field}` has {length} samples, but `states` has {samples}; they must match");
                return Err(Error::new(ErrorCode::LengthMismatch, detail));
            }
        }
        Ok(())
    }

    fn check_values(&self, signals: &Signals) -> Result<()> {
        let time = ["t".to_owned()];
        let parts = [
            (self.states.data(), &signals.channels[..]),
            (self.inputs.data(), &signals.inputs),
            (&self.t, &time),
        ];
        for (values, names) in parts {
            if let Some(place) = values.iter().position(|value| value.abs() > LARGEST_VALUE) {
                let (name, sample) = (&names[place % names.len()], place / names.len());
                let detail =
                    format!("`{name}` is {:e} at sample {sample}, beyond the limit of 1e100", values[place]);
                return Err(Error::new(ErrorCode::ValueTooLarge, detail));
            }
        }
        let stamps = || self.t.iter().enumerate().filter(|(_, t)| !t.is_nan());
        if let Some(((_, before), (sample, after))) = stamps().zip(stamps().skip(1)).find(|(a, b)| b.1 < a.1)
        {
            return Err(Error::new(
                ErrorCode::TimeRunsBackwards,
                format!(
                    "time runs backwards at sample {sample}, from t = {before} to {after}; sort the samples, or send \
                     separate runs as such (in a table, with a `run` column)"
                ),
            ));
        }
        Ok(())
    }
}
