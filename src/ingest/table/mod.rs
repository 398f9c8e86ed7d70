//! Tables as instruments and spreadsheets save them.
//!
//! `frame` finds the block of numbers, `survey` what each column holds, `roles` what each is for, and
//! `runs` reads those that are wanted. No rule knows a maker.

mod body;
mod cell;
mod frame;
mod header;
mod increment;
mod moment;
mod roles;
mod rows;
mod runs;
mod survey;
mod timing;
mod words;

use std::collections::HashMap;

pub use self::cell::{is_missing, write_number, write_text};
use self::frame::Frame;
pub use self::moment::Instant;
use self::roles::Roles;
pub use self::rows::MAX_COLUMNS;
use self::survey::{Content, Survey};
use self::timing::Source;
use super::error::{Error, Result, excerpt};
use super::options::{Decimal, Limits, ReadOptions, Separator};
use super::reading::Reading;
use super::request::Wanted;
use crate::detector::Signals;
use crate::warning::{Warning, name_list};

const MOST_IGNORED: usize = 40;

/// A table's text, and what is known of it so far.
pub struct Text {
    pub content: String,
    pub reading: Reading,
}

pub struct Read {
    pub signals: Signals,
    pub units: Vec<String>,
    pub runs: runs::Runs,
    pub reading: Reading,
    pub warnings: Vec<Warning>,
}

struct Table<'a> {
    text: &'a str,
    frame: Frame<'a>,
    survey: Survey<'a>,
    options: &'a ReadOptions,
}

pub fn read(text: &Text, wanted: Wanted, options: &ReadOptions, limits: &Limits) -> Result<Read> {
    let options = match &*text.reading.format {
        "json" => &ReadOptions { separator: Some(Separator::Tab), header: Some(1), ..options.clone() },
        "xlsx" => &ReadOptions { separator: Some(Separator::Tab), ..options.clone() },
        _ => options,
    };
    let table = Table::parse(&text.content, options)?;
    let mut roles = table.roles(wanted)?;
    table.check_signals(&roles, wanted, limits)?;
    let timed = match roles.timing.source {
        Source::Numbers { column, .. } => Some(column),
        Source::Increment { index, .. } => index,
        Source::None | Source::Moments { .. } => None,
    };
    let decimal = |column: usize| Ok((column, table.survey.decimal(column, options.decimal)?));
    let decimals =
        roles.columns.iter().copied().chain(timed).map(decimal).collect::<Result<HashMap<_, _>>>()?;
    let units: Vec<String> =
        roles.columns.iter().map(|&column| table.survey.columns[column].unit.clone()).collect();

    let mut runs = table.runs(&roles, &decimals, limits)?;
    roles.notes.extend(table.doubts(&roles, runs.len()).into_iter().chain(unit_warning(wanted, &units)));
    runs.iter_mut().flat_map(|(_, run)| run).for_each(|run| run.notes = roles.notes.clone());
    let warnings =
        table.left_out(&roles).filter(|_| matches!(wanted, Wanted::New(asked) if asked.channels.is_empty()));
    let is_untimed = matches!((wanted, roles.timing.source), (Wanted::New(_), Source::None))
        && options.dt.is_none()
        && options.time.is_none();
    let untimed = is_untimed.then(|| {
        Warning::new(
            "no_time_found",
            "the table shows no times, so time counts samples; name a column in `time`, or give `dt`",
        )
    });
    let reading = table.reading(&roles, &decimals, text.reading.clone());
    Ok(Read {
        signals: roles.signals,
        units,
        runs,
        reading,
        warnings: warnings.into_iter().chain(untimed).collect(),
    })
}

impl<'a> Table<'a> {
    fn parse(text: &'a str, options: &'a ReadOptions) -> Result<Self> {
        if !text.trim_start().contains(['\n', '\r']) {
            let detail = "the body is neither a JSON object nor a table of several lines; `curl -d @file` strips line ends, so use `--data-binary @file`";
            return Err(Error::new("invalid_table", detail));
        }
        let frame = Frame::find(text, options)?;
        if let Some((line, names)) = frame.header.too_narrow {
            let detail = format!(
                "line {line} names {names} columns, but line {} has {} cells; numbers with decimal commas need quotes or \
                 semicolons, and `header=0` says that no line names the columns",
                frame.first.line,
                frame.shape.width()
            );
            return Err(Error::new("ragged_rows", detail));
        }
        if let Some(line) = options.header.filter(|&line| line != frame.header.line) {
            return Err(Error::invalid_field(format!(
                "`header` is {line}, but that line is blank or not above the data"
            )));
        }
        Ok(Self { survey: Survey::of(&frame, text)?, text, frame, options })
    }

    fn check_signals(&self, roles: &Roles, wanted: Wanted, limits: &Limits) -> Result<()> {
        let (signals, rows) = (roles.columns.len(), self.survey.rows);
        if roles.signals.channels.is_empty() {
            let detail = "besides time, the table has no column of numbers; `time=none` or `channels=` reads one as a channel";
            return Err(Error::new("missing_column", detail));
        }
        if self.frame.header.line == 0
            && matches!(wanted, Wanted::New(asked) if asked.channels.is_empty())
            && signals > 4.max(2 * rows)
        {
            let detail = format!(
                "the table has {rows} rows of {signals} numbers, so it seems transposed; send one row a sample"
            );
            return Err(Error::new("transposed", detail));
        }
        limits.check_signals(signals)?;
        // An empty cell takes one byte here and eight in memory.
        if signals * rows > limits.body_bytes / 2 {
            Err(limits.too_large("the table's content"))
        } else {
            Ok(())
        }
    }

    fn column_name(&self, column: usize) -> String {
        match &*self.survey.columns[column].name {
            "" => format!("column {}", column + 1),
            name => format!("column `{}`", excerpt(name)),
        }
    }

    /// What may have changed the samples themselves.
    fn doubts(&self, roles: &Roles, runs: usize) -> Vec<Warning> {
        let skipped = &self.survey.skipped;
        let cut = skipped.cut_short.map(|line| {
            Warning::new("last_line_incomplete", format!("line {line} ends too early, and is left out"))
        });
        let spoilt = self.frame.spoilt_first_sample().map(|row| {
            let (line, cell) = (row.line, excerpt(row.lead()));
            Warning::new(
                "first_line_unreadable",
                format!("line {line} looks like a sample but holds `{cell}`, and is left out"),
            )
        });
        let is_joined = skipped.repeated_headers > 0 && runs == 1 && roles.timing.column().is_none();
        let joined = is_joined.then(|| {
            Warning::new("header_repeated", "the header is repeated, and all parts are read as one run; send separate runs as separate files")
        });
        let split = (runs > 1 && roles.run.is_none()).then(|| {
            Warning::new(
                "split_into_runs",
                format!("time starts again below lines of text, so the table is read as {runs} runs"),
            )
        });
        spoilt.into_iter().chain(cut).chain(joined).chain(split).collect()
    }

    /// A named column that is no channel for lack of numbers may be a sensor that failed.
    fn left_out(&self, roles: &Roles) -> Option<Warning> {
        let is_idle = |&column: &usize| {
            self.survey.content(column) != Content::Numbers
                && !roles.timing.uses(column)
                && roles.run != Some(column)
                && !roles.columns.contains(&column)
        };
        let is_worth_saying = |&column: &usize| {
            !self.survey.columns[column].name.is_empty() || self.survey.content(column) == Content::Text
        };
        let name = |column: usize| {
            Some(self.survey.columns[column].name.clone())
                .filter(|name| !name.is_empty())
                .unwrap_or(format!("column {}", column + 1))
        };
        let names: Vec<String> =
            (0..self.survey.columns.len()).filter(is_idle).filter(is_worth_saying).map(name).collect();
        (!names.is_empty()).then(|| {
            Warning::new(
                "columns_ignored",
                format!("these columns hold few numbers or none, and are not read: {}", name_list(&names)),
            )
        })
    }

    fn reading(&self, roles: &Roles, decimals: &HashMap<usize, Decimal>, mut reading: Reading) -> Reading {
        let Survey { columns, skipped, .. } = &self.survey;
        let ignored = |column: usize| {
            let reason = match self.survey.content(column) {
                _ if roles.columns.contains(&column)
                    || [roles.run, roles.timing.column()].contains(&Some(column)) =>
                {
                    return None;
                }
                _ if roles.indices.contains(&column) => "an index",
                _ if roles.timing.uses(column) => "a second time",
                Content::Empty if columns[column].name.is_empty() => return None,
                Content::Empty => "empty",
                Content::Text => "text",
                Content::Moments => "dates",
                Content::Metadata => "settings beside the data",
                Content::Numbers => "not asked for",
            };
            Some(format!("{}: {reason}", self.column_name(column)))
        };
        reading.ignored.extend((0..columns.len()).filter_map(ignored).take(MOST_IGNORED));
        let above = self.frame.preamble.len() - usize::from(self.frame.header.line > 0);
        let counts = [
            (above, "other lines above the data"),
            (skipped.notes, "comment lines"),
            (skipped.blank, "blank lines"),
            (skipped.repeated_headers, "repeats of the header"),
        ];
        reading.ignored.extend(
            counts
                .into_iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, what)| format!("{what}: {count}")),
        );
        reading.ignored.extend(skipped.footer.map(|line| format!("the footer from line {line} on")));

        let name = |column: Option<usize>| {
            column.map_or(String::new(), |column| {
                Some(columns[column].name.clone())
                    .filter(|name| !name.is_empty())
                    .unwrap_or((column + 1).to_string())
            })
        };
        if reading.format == "table" {
            reading.separator = format!("{:?}", self.frame.separator).to_lowercase();
        }
        let has_commas = decimals.iter().any(|(column, decimal)| self.survey.shows_comma(*column, *decimal));
        Reading {
            decimal: if has_commas { "comma" } else { "point" }.into(),
            header_line: self.frame.header.line,
            first_data_line: self.frame.first.line,
            run_column: name(roles.run),
            time_column: name(roles.timing.column()),
            time: roles.timing.description.clone(),
            ..reading
        }
    }
}

/// Values are never converted.
fn unit_warning(wanted: Wanted, units: &[String]) -> Option<Warning> {
    let Wanted::Known(signals, usual) = wanted else { return None };
    let differs = |&(_, (own, usual)): &(usize, (&String, &String))| {
        !own.is_empty() && !usual.is_empty() && own != usual
    };
    let (signal, (own, usual)) = units.iter().zip(usual).enumerate().find(differs)?;
    let message = format!(
        "`{}` is in {own} here, but was in {usual} before; values are not converted",
        signals.name(signal)
    );
    Some(Warning::new("unit_mismatch", message))
}
