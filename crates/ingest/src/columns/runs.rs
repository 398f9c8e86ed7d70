//! Reads the rows of each run.

use plumbline_runs::{Matrix, MeasuredRun, Result, Series};

use super::decimal::DecimalMarks;
use super::roles::Roles;
use super::samples::SampleReader;
use super::split::{RowsOfRun, split_into_runs};
use super::survey::Survey;
use super::timing::TimeSource;
use crate::budget::ReadBudget;
use crate::options::ReadOptions;
use crate::retime;
use crate::table::Clock;

/// Each with its id, the oldest first. A bad cell spoils only its own run.
pub type Runs = Vec<(String, Result<MeasuredRun>)>;

pub fn read(
    survey: &Survey,
    roles: &Roles,
    marks: &DecimalMarks,
    options: &ReadOptions,
    budget: &mut ReadBudget,
) -> Result<Runs> {
    let reader = RunReader { survey, roles, options, samples: SampleReader::new(survey, roles, marks) };
    let (mut runs, mut are_all_reversed) = (Runs::new(), true);
    for rows in split_into_runs(survey.table, roles, &reader.samples)? {
        budget.check_run(rows.len())?;
        let run = match reader.read(&rows, budget) {
            Err(error) if error.is_about_size() => return Err(error),
            run => run,
        };
        are_all_reversed &= run.as_ref().is_ok_and(|(_, is_reversed)| *is_reversed);
        runs.push((rows.id, run.map(|(run, _)| run)));
    }
    if are_all_reversed {
        runs.reverse();
    }
    Ok(runs)
}

struct RunReader<'a> {
    survey: &'a Survey<'a>,
    roles: &'a Roles,
    options: &'a ReadOptions,
    samples: SampleReader<'a>,
}

impl RunReader<'_> {
    /// The run, and whether its newest row was first.
    fn read(&self, rows: &RowsOfRun, budget: &mut ReadBudget) -> Result<(MeasuredRun, bool)> {
        let (table, timing) = (self.survey.table, &self.roles.timing);
        let (mut run, is_reversed) = match timing.has_several_clocks() {
            true => (self.with_times_per_signal(rows, budget)?, false),
            false => self.with_common_times(rows, budget)?,
        };
        if self.options.resample == Some(true) {
            let has_row_per_sample = run.samples() == rows.len();
            let locate = |sample: usize| {
                let row = if is_reversed { rows.iter().nth_back(sample) } else { rows.iter().nth(sample) };
                row.filter(|_| has_row_per_sample).map_or(String::new(), |row| table.locate(row) + ", ")
                    + &format!("sample {sample}")
            };
            run = retime::resample(run, self.options.grid(), &timing.axis, budget, &locate)?;
        }
        run.t_counts_from_start = !matches!(timing.source, TimeSource::Numbers { .. });
        if matches!(timing.source, TimeSource::Moments(_)) {
            let start = run.t.iter().copied().find(|stamp| !stamp.is_nan()).unwrap_or(0.0);
            run.shift_times(-start);
        }
        let conditions = self.roles.conditions.of_rows(self.survey, rows.iter())?;
        Ok((MeasuredRun { group: rows.group(table, self.roles.group)?, conditions, ..run }, is_reversed))
    }

    fn with_common_times(&self, rows: &RowsOfRun, budget: &mut ReadBudget) -> Result<(MeasuredRun, bool)> {
        let is_resampled = self.options.resample == Some(true);
        // A cell that is no number is named before the time that it may have shifted.
        let mut run = self.values(rows)?;
        run.t = self.samples.times(rows.iter())?;
        let is_reversed =
            !self.survey.table.must_be_in_order && retime::is_newest_first(&run.t, is_resampled);
        if is_reversed {
            let backwards: Vec<usize> = (0..run.samples()).rev().collect();
            (run.states, run.inputs) =
                (run.states.select_cols(&backwards), run.inputs.select_cols(&backwards));
            run.t.reverse();
        }
        if retime::has_slower_signal(&run, self.options) {
            let series =
                (0..self.roles.columns.len()).map(|signal| run.series(signal).without_missing()).collect();
            run = retime::merge(series, &self.roles.signals, 0.0, self.options, budget)?;
        } else if !is_resampled {
            run.notes.extend(retime::mend_coarse_stamps(&mut run.t, self.options)?);
        }
        Ok((run, is_reversed))
    }

    fn values(&self, rows: &RowsOfRun) -> Result<MeasuredRun> {
        let (channels, inputs) = self.roles.columns.split_at(self.roles.signals.channels.len());
        let count = rows.len();
        let (mut states, mut controls) =
            (Vec::with_capacity(count * channels.len()), Vec::with_capacity(count * inputs.len()));
        for row in rows.iter() {
            self.samples.check_width(row)?;
            for &column in channels {
                states.push(self.samples.value(row, column)?);
            }
            for &column in inputs {
                controls.push(self.samples.value(row, column)?);
            }
        }
        Ok(MeasuredRun {
            states: Matrix::from_columns(channels.len(), count, states),
            inputs: Matrix::from_columns(inputs.len(), count, controls),
            ..MeasuredRun::default()
        })
    }

    fn with_times_per_signal(&self, rows: &RowsOfRun, budget: &mut ReadBudget) -> Result<MeasuredRun> {
        budget.memory.grow(rows.len() * self.roles.columns.len() * 2 * size_of::<f64>())?;
        let mut all = Vec::new();
        for &column in &self.roles.columns {
            let (mut series, length) = (Series::default(), self.survey.table.columns[column].len());
            let filled = rows.iter().take_while(|&row| row < length);
            for (row, stamp) in filled.clone().zip(self.samples.times_of(column, filled)?) {
                let value = self.samples.value(row, column)?;
                if stamp.is_finite() {
                    series.t.push(stamp);
                    series.values.push(value);
                } else if !value.is_nan() {
                    return Err(self.samples.refusal(row, column, "a time for it"));
                }
            }
            all.push(series);
        }
        retime::merge(all, &self.roles.signals, self.stagger(), self.options, budget)
    }

    /// The seconds from the first start that the file states for a signal to the last.
    fn stagger(&self) -> f64 {
        let start = |&column: &usize| match self.survey.table.columns[column].clock.as_deref()? {
            Clock::Even { start, .. } => Some(*start),
            Clock::Stamps(_) => None,
        };
        let starts = || self.roles.columns.iter().filter_map(start);
        starts().reduce(f64::max).zip(starts().reduce(f64::min)).map_or(0.0, |(last, first)| last - first)
    }
}
