//! Plain CSV: a row of names, then one row a sample.

use std::collections::HashMap;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::dataset::MAX_SIGNALS;
use super::error::{Error, Result, excerpt};
use super::raw_run::RawRun;
use crate::detector::{Matrix, Signals};
use crate::warning::name_list;

pub struct Table<'a> {
    text: &'a str,
    names: Vec<String>,
}

/// The user's choice of the columns that are not signals. `None` detects them by name.
#[derive(Clone, Copy, Default)]
pub struct Columns<'a> {
    pub run: Option<&'a str>,
    pub time: Option<&'a str>,
}

impl<'a> Table<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut records = reader(text).into_records();
        let header = records.next().transpose().map_err(unreadable)?.unwrap_or_default();
        if header.iter().all(|name| name.parse::<f64>().is_ok()) {
            return Err(Error::new("invalid_table", "the table's first row must name its columns"));
        }
        if records.next().is_none() {
            let detail = "the body is neither a JSON object nor a table of several lines; `curl -d @file` \
                          strips line ends, so use `--data-binary @file`";
            return Err(Error::new("invalid_table", detail));
        }
        if header.len() > 16 * MAX_SIGNALS {
            return Err(Error::new(
                "too_many_signals",
                format!("the table has more than {} columns", 16 * MAX_SIGNALS),
            ));
        }
        Ok(Self { text, names: header.iter().map(str::to_owned).collect() })
    }

    /// The signals of a new dataset. Without `channels`, every column with no other use is one.
    pub fn signals(&self, columns: Columns, channels: &[String], inputs: &[String]) -> Result<Signals> {
        let find_all =
            |names: &[String]| names.iter().map(|name| self.require(name)).collect::<Result<Vec<_>>>();
        let (mut channels, inputs) = (find_all(channels)?, find_all(inputs)?);
        let (run, time) = self.run_and_time(columns, &[&channels[..], &inputs].concat())?;
        if channels.is_empty() {
            let unused = |column: &usize| !inputs.contains(column) && ![run, time].contains(&Some(*column));
            channels = (0..self.names.len()).filter(unused).collect();
        }
        let names =
            |columns: Vec<usize>| columns.into_iter().map(|column| self.names[column].clone()).collect();
        Ok(Signals { channels: names(channels), inputs: names(inputs) })
    }

    /// The runs in the order in which they first appear. A bad cell spoils only its own run.
    pub fn runs(&self, columns: Columns, signals: &Signals) -> Result<Vec<(String, Result<RawRun>)>> {
        let names = signals.channels.iter().chain(&signals.inputs);
        let wanted = names.map(|name| self.require(name)).collect::<Result<Vec<_>>>()?;
        let (run_column, time_column) = self.run_and_time(columns, &wanted)?;

        let mut runs: Vec<(String, Result<RawRun>)> = Vec::new();
        let mut places: HashMap<String, usize> = HashMap::new();
        let (mut reader, mut record, mut values) = (reader(self.text), StringRecord::new(), Vec::new());
        reader.read_record(&mut record).map_err(unreadable)?;
        while reader.read_record(&mut record).map_err(unreadable)? {
            if record.iter().all(str::is_empty) {
                continue;
            }
            let id = run_column.and_then(|column| record.get(column)).unwrap_or("");
            if id.is_empty() && run_column.is_some() {
                return Err(Error::invalid_field(format!(
                    "line {} names no run; fill in its run column",
                    line(&record)
                )));
            }
            let place = places.get(id).copied().unwrap_or_else(|| {
                let empty = |names: &[String]| Matrix::zeros(names.len(), 0);
                let run = RawRun {
                    id: id.to_owned(),
                    states: empty(&signals.channels),
                    inputs: empty(&signals.inputs),
                    t: Vec::new(),
                };
                places.insert(id.to_owned(), runs.len());
                runs.push((id.to_owned(), Ok(run)));
                runs.len() - 1
            });
            let Ok(run) = &mut runs[place].1 else { continue };
            match self.read_row(&record, wanted.iter().copied().chain(time_column), &mut values) {
                Ok(()) => {
                    run.states.push_col(values[..signals.channels.len()].iter().copied());
                    run.inputs.push_col(values[signals.channels.len()..wanted.len()].iter().copied());
                    run.t.extend(values.get(wanted.len()));
                }
                Err(error) => runs[place].1 = Err(error.in_run(&excerpt(id))),
            }
        }
        if runs.is_empty() {
            return Err(Error::new("too_few_samples", "the table has no samples below its row of names"));
        }
        Ok(runs)
    }

    fn read_row(
        &self,
        record: &StringRecord,
        columns: impl Iterator<Item = usize>,
        values: &mut Vec<f64>,
    ) -> Result<()> {
        if record.len() != self.names.len() {
            let detail = format!(
                "line {} has {} cells, but the first line names {} columns",
                line(record),
                record.len(),
                self.names.len()
            );
            return Err(Error::new("ragged_rows", detail));
        }
        values.clear();
        for column in columns {
            let cell = &record[column];
            let refuse = |code, rule| {
                let name = excerpt(&self.names[column]);
                Error::new(
                    code,
                    format!("line {}, column `{name}` holds `{}`; {rule}", line(record), excerpt(cell)),
                )
            };
            match cell.parse::<f64>() {
                Ok(value) if value.is_finite() => values.push(value),
                Ok(_) => return Err(refuse("non_finite", "every number must be finite")),
                Err(_) => {
                    return Err(refuse(
                        "not_a_number",
                        "expected a number, with commas between columns and a decimal point",
                    ));
                }
            }
        }
        Ok(())
    }

    /// A column that is read as a signal is never also taken for the run or the time.
    fn run_and_time(&self, columns: Columns, signals: &[usize]) -> Result<(Option<usize>, Option<usize>)> {
        let pick = |chosen: Option<&str>, usual: &[&str]| match chosen {
            Some(name) => self.require(name).map(Some),
            None => {
                let found = usual.iter().map(|name| self.find(name)).collect::<Result<Vec<_>>>()?;
                Ok(found.into_iter().flatten().find(|column| !signals.contains(column)))
            }
        };
        Ok((pick(columns.run, &["run"])?, pick(columns.time, &["t", "time"])?))
    }

    fn require(&self, name: &str) -> Result<usize> {
        self.find(name)?.ok_or_else(|| {
            let names: Vec<String> = self.names.iter().map(|name| excerpt(name)).collect();
            Error::new(
                "missing_column",
                format!("the table has no column `{}`; it has {}", excerpt(name), name_list(&names)),
            )
        })
    }

    /// By exact name, or else whatever the case. `T` is a temperature as often as a time.
    fn find(&self, name: &str) -> Result<Option<usize>> {
        for exact in [true, false] {
            let same = |other: &str| {
                if exact || name == "t" { other == name } else { other.eq_ignore_ascii_case(name) }
            };
            let mut matches = (0..self.names.len()).filter(|&column| same(&self.names[column]));
            match (matches.next(), matches.next()) {
                (None, _) => {}
                (found, None) => return Ok(found),
                _ => {
                    return Err(Error::new(
                        "duplicate_name",
                        format!("two columns are named `{}`; rename one", excerpt(name)),
                    ));
                }
            }
        }
        Ok(None)
    }
}

fn reader(text: &str) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).trim(Trim::All).from_reader(text.as_bytes())
}

fn line(record: &StringRecord) -> u64 {
    record.position().map_or(0, csv::Position::line)
}

fn unreadable(error: csv::Error) -> Error {
    Error::new("invalid_table", format!("the table cannot be read: {error}"))
}
