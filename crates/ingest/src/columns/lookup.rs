//! Finds columns by the names that a user or a model gives.

use plumbline_runs::{Error, ErrorCode, Result, excerpt, name_list};

use super::survey::{Survey, SurveyedColumn};
use crate::table::words::{folded, name_and_unit};

/// What an option such as `time=` says.
#[derive(Clone, Copy, PartialEq)]
pub enum ColumnChoice {
    Unset,
    None,
    Column(usize),
}

impl ColumnChoice {
    /// The column is given by its name or number.
    pub fn of(survey: &Survey, option: Option<&str>) -> Result<Self> {
        let Some(name) = option else { return Ok(Self::Unset) };
        let by_number =
            name.parse::<usize>().ok().filter(|number| (1..=survey.columns.len()).contains(number));
        match find(survey, name, &[])?.or(by_number.map(|number| number - 1)) {
            Some(column) => Ok(Self::Column(column)),
            None if name.eq_ignore_ascii_case("none") => Ok(Self::None),
            None => Err(missing(survey, &[name])),
        }
    }

    pub fn or_detected(self, detected: Option<usize>) -> Option<usize> {
        match self {
            Self::Unset => detected,
            Self::None => None,
            Self::Column(column) => Some(column),
        }
    }
}

/// A column of its own for each name.
pub fn find_all(survey: &Survey, names: &[&str]) -> Result<Vec<usize>> {
    let found: Vec<Result<Option<usize>>> = names.iter().map(|name| find(survey, name, names)).collect();
    let absent: Vec<&str> = names
        .iter()
        .zip(&found)
        .filter(|(_, found)| matches!(found, Ok(None)))
        .map(|(name, _)| *name)
        .collect();
    if !absent.is_empty() {
        return Err(missing(survey, &absent));
    }
    let columns: Vec<usize> = found.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
    if let Some(twice) = (1..columns.len()).find(|&later| columns[..later].contains(&columns[later])) {
        let detail = format!("the column `{}` is asked for twice", excerpt(names[twice]));
        return Err(Error::new(ErrorCode::DuplicateName, detail));
    }
    Ok(columns)
}

/// How a name may match a column, from the strictest on.
#[derive(Clone, Copy)]
enum NameMatch {
    Name,
    Label,
    AnyCaseAndSpacing,
    AnyUnit,
    /// Models of format 1 may hold only the start of a long name.
    Beginning,
}

/// By the strictest match that any column has. `all` are the names sought with it.
pub fn find(survey: &Survey, name: &str, all: &[&str]) -> Result<Option<usize>> {
    let columns = &survey.columns;
    // A column that has exactly one of the other names is theirs.
    let is_free = |&column: &usize| !all.iter().any(|&other| other != name && other == columns[column].name);
    use NameMatch::{AnyCaseAndSpacing, AnyUnit, Beginning, Label, Name};
    for rule in [Name, Label, AnyCaseAndSpacing, AnyUnit, Beginning] {
        let mut matches = rule.columns(survey, name).into_iter().filter(is_free);
        let Some(found) = matches.next() else { continue };
        let is_alike = |&other: &usize| other != found && is_mistakable(&columns[found], &columns[other]);
        if matches.next().is_some() || (0..columns.len()).filter(is_alike).any(|other| is_free(&other)) {
            let detail = format!("two columns are named `{}`; rename one", excerpt(name));
            return Err(Error::new(ErrorCode::DuplicateName, detail));
        }
        return Ok(Some(found));
    }
    Ok(None)
}

impl NameMatch {
    fn columns(self, survey: &Survey, name: &str) -> Vec<usize> {
        let sought = self.key(name);
        let matches = |&place: &usize| {
            let column = &survey.columns[place];
            match self {
                Self::Name if column.name.is_empty() => name.is_empty() || survey.name(place) == name,
                Self::Name => column.name == name,
                Self::Label => column.label == name,
                Self::Beginning => {
                    (name.chars().count() >= 189 || name.split(' ').count() == 60)
                        && column.label.starts_with(name)
                }
                // A temperature `T` must not be read from the time `t`.
                _ if column.name == "t" => false,
                Self::AnyCaseAndSpacing => {
                    self.key(&column.name) == sought || self.key(column.label) == sought
                }
                Self::AnyUnit => !sought.is_empty() && self.key(column.label) == sought,
            }
        };
        (0..survey.columns.len()).filter(matches).collect()
    }

    /// A name without what this match ignores.
    fn key(self, name: &str) -> String {
        match self {
            Self::Name | Self::Label | Self::Beginning => name.to_owned(),
            Self::AnyCaseAndSpacing => name.to_lowercase().replace([' ', '_'], ""),
            Self::AnyUnit => folded(name_and_unit(name).0),
        }
    }
}

/// Of columns with one label, only those that were numbered, such as `V (2)`, can be told apart.
fn is_mistakable(column: &SurveyedColumn, other: &SurveyedColumn) -> bool {
    let is_unnumbered = column.label.starts_with(&column.name) || column.label.ends_with(&column.name);
    !column.label.is_empty() && other.label == column.label && is_unnumbered
}

fn missing(survey: &Survey, names: &[&str]) -> Error {
    let present: Vec<&str> =
        survey.columns.iter().map(|column| &*column.name).filter(|name| !name.is_empty()).collect();
    let shown = |names: &[&str]| name_list(&names.iter().map(|name| excerpt(name)).collect::<Vec<_>>());
    let reading = &survey.table.reading;
    let has_lines = reading.first_data_line > 0;
    let header = if has_lines { format!("line {}", reading.header_line) } else { "it".to_owned() };
    Error::new(
        ErrorCode::MissingColumn,
        format!("the table has no column {}; {header} names {}", shown(names), shown(&present)),
    )
}
