//! Tells the user how a table was read, and what was left out.

use plumbline_runs::{Warning, WarningCode, name_list};

use super::decimal::DecimalMarks;
use super::roles::Roles;
use super::survey::{Content, Survey};
use super::timing::TimeSource;
use super::wanted::Wanted;
use crate::options::ReadOptions;
use crate::reading::Reading;
use crate::table::Purpose;

const MOST_IGNORED: usize = 40;

pub struct Report<'a> {
    pub survey: &'a Survey<'a>,
    pub roles: &'a Roles,
}

impl Report<'_> {
    pub fn reading(&self, marks: &DecimalMarks) -> Reading {
        let table = self.survey.table;
        let mut reading = Reading {
            decimal: if marks.has_commas(self.survey) { "comma" } else { "point" }.into(),
            run_column: self.name_or_number(self.roles.run),
            time_column: self.name_or_number(self.roles.timing.column()),
            time: self.roles.timing.description.clone(),
            ..table.reading.clone()
        };
        let ignored =
            |column| Some(format!("{}: {}", self.survey.mention(column), self.why_ignored(column)?));
        reading.ignored.extend((0..table.columns.len()).filter_map(ignored).take(MOST_IGNORED));
        reading.ignored.extend_from_slice(&table.lines.skipped);
        reading
    }

    /// What may have changed the samples themselves, now that they are cut into this many runs.
    pub fn doubts(&self, runs: usize) -> Vec<Warning> {
        let (table, roles) = (self.survey.table, self.roles);
        let mut doubts = Vec::new();
        if roles.is_by_position {
            let names = name_list(roles.signals.names());
            let message =
                format!("the table does not name its signals, so its columns are taken in order as {names}");
            doubts.push(Warning::new(WarningCode::MatchedByPosition, message));
        }
        doubts.extend_from_slice(&table.notes);
        if table.lines.repeats_header && runs == 1 && roles.timing.column().is_none() {
            let message = "the header is repeated, and all parts are read as one run; send separate runs as separate files";
            doubts.push(Warning::new(WarningCode::HeaderRepeated, message));
        }
        if runs > 1 && roles.run.is_none() {
            let message =
                format!("time starts again below lines of text, so the table is read as {runs} runs");
            doubts.push(Warning::new(WarningCode::SplitIntoRuns, message));
        }
        doubts
    }

    /// What a new dataset lacks that the user may expect.
    pub fn omissions(&self, wanted: Wanted, options: &ReadOptions) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if wanted.is_open() {
            warnings.extend(self.columns_without_numbers());
        }
        if matches!(wanted, Wanted::New(_)) {
            warnings.extend(self.roles.doubt.clone());
        }
        let is_untimed = matches!(self.roles.timing.source, TimeSource::None)
            && options.dt.is_none()
            && options.time.is_none();
        if is_untimed && matches!(wanted, Wanted::New(_)) {
            let message =
                "the table shows no times, so time counts samples; name a column in `time`, or give `dt`";
            warnings.push(Warning::new(WarningCode::NoTimeFound, message));
        }
        warnings
    }

    /// A named column that is no channel for lack of numbers may be a sensor that failed.
    fn columns_without_numbers(&self) -> Option<Warning> {
        let mut names = Vec::new();
        for (place, column) in self.survey.columns.iter().enumerate() {
            let is_known = self.roles.serials.contains(&place)
                || matches!(column.purpose, Purpose::Remarks | Purpose::Extra);
            let is_idle = column.content != Content::Numbers && !self.roles.uses(place) && !is_known;
            if is_idle && (!column.name.is_empty() || column.content == Content::Text) {
                names.push(self.survey.name(place));
            }
        }
        let message =
            format!("these columns hold few numbers or none, and are not read: {}", name_list(&names));
        (!names.is_empty()).then(|| Warning::new(WarningCode::ColumnsIgnored, message))
    }

    /// `None` if it was read, or holds nothing at all.
    fn why_ignored(&self, place: usize) -> Option<&'static str> {
        let (roles, column) = (self.roles, &self.survey.columns[place]);
        if roles.columns.contains(&place)
            || roles.conditions.contains(place)
            || [roles.run, roles.group, roles.timing.column()].contains(&Some(place))
        {
            return None;
        }
        Some(match column.content {
            _ if roles.indices.contains(&place) => "an index",
            _ if roles.serials.contains(&place) => "serials or ids",
            _ if roles.timing.uses(place) => "a second time",
            Content::Empty if column.name.is_empty() => return None,
            Content::Empty => "empty",
            Content::Text => "text",
            Content::Moments => "dates",
            Content::Settings => "settings beside the data",
            Content::Numbers => "not asked for",
        })
    }

    fn name_or_number(&self, column: Option<usize>) -> String {
        column.map_or(String::new(), |column| self.survey.option_value(column))
    }
}
