//! Which columns are the signals, the run and the time.

use super::Table;
use super::survey::{Content, Survey};
use super::timing::{self, Timing};
use super::words::{folded, is_index_name, is_run_name, name_and_unit};
use crate::detector::Signals;
use crate::ingest::error::{Error, Result, excerpt};
use crate::ingest::request::Wanted;
use crate::warning::{Warning, name_list};

pub struct Roles {
    pub signals: Signals,
    /// The column of each channel, then of each input.
    pub columns: Vec<usize>,
    pub run: Option<usize>,
    pub timing: Timing,
    /// The columns that number the rows.
    pub indices: Vec<usize>,
    pub notes: Vec<Warning>,
}

impl Table<'_> {
    pub fn roles(&self, wanted: Wanted) -> Result<Roles> {
        let (Wanted::New(asked) | Wanted::Known(asked, _)) = wanted;
        let names: Vec<&String> = asked.channels.iter().chain(&asked.inputs).collect();
        let has_names = self.frame.header.line > 0;
        // The names that a dataset gets when it is given none say nothing about a table's columns.
        let is_numbered = |name: &&String| {
            name.strip_prefix(['x', 'u']).is_some_and(|number| number.parse::<u16>().is_ok())
        };
        let is_unmatched = || {
            names.iter().all(is_numbered)
                && names.iter().all(|name| matches!(self.find(name, &names), Ok(None)))
        };
        if !has_names || (matches!(wanted, Wanted::Known(..)) && is_unmatched()) {
            return self.roles_by_position(asked, &names);
        }

        let mut columns = names
            .iter()
            .map(|name| self.require(name, &names))
            .collect::<Result<Vec<_>>>()
            .map_err(|error| self.all_missing(&names, error))?;
        if let Some(twice) = (1..columns.len()).find(|&later| columns[..later].contains(&columns[later])) {
            return Err(Error::new(
                "duplicate_name",
                format!("the column `{}` is asked for twice", excerpt(names[twice])),
            ));
        }
        let mut roles = self.other_roles(&columns, true)?;
        if asked.channels.is_empty() {
            columns.splice(..0, self.unused(&roles, &columns));
        }
        let name = |&column: &usize| {
            Some(self.survey.columns[column].name.clone())
                .filter(|name| !name.is_empty())
                .unwrap_or_else(|| format!("column {}", column + 1))
        };
        let (channels, inputs) = columns.split_at(columns.len() - asked.inputs.len());
        roles.signals = match wanted {
            Wanted::New(_) => Signals {
                channels: channels.iter().map(name).collect(),
                inputs: inputs.iter().map(name).collect(),
            },
            Wanted::Known(..) => asked.clone(),
        };
        roles.columns = columns;
        Ok(roles)
    }

    /// Signals are numbered `x1`, `x2` and so on. Other names go to the columns in order, channels first.
    fn roles_by_position(&self, asked: &Signals, names: &[&String]) -> Result<Roles> {
        let numbers = (0..self.survey.columns.len())
            .filter(|&column| self.survey.content(column) == Content::Numbers)
            .count();
        let may_hold_time = self.frame.header.line > 0 || asked.channels.is_empty() || numbers > names.len();
        let mut roles = self.other_roles(&[], may_hold_time)?;
        let free = self.unused(&roles, &[]);
        let numbered: Vec<String> = (1..=free.len()).map(|number| format!("x{number}")).collect();
        roles.signals = asked.clone();
        if asked.channels.is_empty() {
            let own_inputs = asked.inputs.iter().filter(|input| !numbered.contains(input)).count();
            roles.signals.channels = numbered[..free.len().saturating_sub(own_inputs)]
                .iter()
                .filter(|name| !asked.inputs.contains(name))
                .cloned()
                .collect();
        }
        let all: Vec<&String> = roles.signals.channels.iter().chain(&roles.signals.inputs).collect();
        let by_number: Option<Vec<usize>> = all
            .iter()
            .map(|name| numbered.iter().position(|own| own == *name).map(|place| free[place]))
            .collect();
        roles.columns = match by_number {
            Some(columns) if all.len() == free.len() || self.frame.header.line == 0 => columns,
            _ if all.len() == free.len() => free,
            _ => {
                let detail = format!(
                    "the table names none of {}, and its {} columns of numbers cannot be matched with them by position; add a row of these names",
                    name_list(all),
                    free.len()
                );
                return Err(Error::new("missing_column", detail));
            }
        };
        let message = format!(
            "the table does not name its signals, so its columns are taken in order as {}",
            name_list(all)
        );
        roles.notes.push(Warning::new("matched_by_position", message));
        Ok(roles)
    }

    /// A column that is read as a signal is never also taken for the run or the time.
    fn other_roles(&self, signals: &[usize], may_hold_time: bool) -> Result<Roles> {
        let Survey { columns, .. } = &self.survey;
        let free = || (0..columns.len()).filter(|column| !signals.contains(column));
        let run = match self.chosen(self.options.run.as_deref())? {
            Some(chosen) => chosen,
            None => free().find(|&column| {
                is_run_name(&columns[column].name) && self.survey.content(column) != Content::Empty
            }),
        };
        let free: Vec<usize> = free().filter(|&column| Some(column) != run).collect();
        let is_index = |&column: &usize| {
            let is_called_so = is_index_name(&columns[column].label)
                || columns[column].unit.eq_ignore_ascii_case("sequence");
            is_called_so
                && columns[column].trend.counts()
                && may_hold_time
                && self.frame.shape.values.len() > 1
        };
        let mut indices: Vec<usize> = free.iter().copied().filter(is_index).collect();
        let timing = timing::find(self, &free, &mut indices, may_hold_time)?;
        Ok(Roles {
            signals: Signals::default(),
            columns: Vec::new(),
            run,
            timing,
            indices,
            notes: Vec::new(),
        })
    }

    fn unused(&self, roles: &Roles, signals: &[usize]) -> Vec<usize> {
        let is_taken = |column: &usize| {
            signals.contains(column)
                || roles.run == Some(*column)
                || roles.indices.contains(column)
                || roles.timing.uses(*column)
        };
        (0..self.survey.columns.len())
            .filter(|column| self.survey.content(*column) == Content::Numbers && !is_taken(column))
            .collect()
    }

    /// The column that an option names, by name or number. `Some(None)` is `none`.
    pub fn chosen(&self, option: Option<&str>) -> Result<Option<Option<usize>>> {
        let Some(name) = option else { return Ok(None) };
        let numbered = name
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1))
            .filter(|&column| column < self.survey.columns.len());
        match self.find(name, &[])?.or(numbered) {
            None if name.eq_ignore_ascii_case("none") => Ok(Some(None)),
            None => self.require(name, &[]).map(|column| Some(Some(column))),
            found => Ok(Some(found)),
        }
    }

    fn require(&self, name: &str, all: &[&String]) -> Result<usize> {
        self.find(name, all)?.ok_or_else(|| self.missing(&[&name.to_owned()]))
    }

    fn all_missing(&self, names: &[&String], first: Error) -> Error {
        let missing: Vec<&String> =
            names.iter().copied().filter(|name| matches!(self.find(name, names), Ok(None))).collect();
        if missing.is_empty() { first } else { self.missing(&missing) }
    }

    fn missing(&self, names: &[&String]) -> Error {
        let shown = |names: &mut dyn Iterator<Item = &String>| {
            name_list(&names.map(|name| excerpt(name)).collect::<Vec<_>>())
        };
        let own =
            shown(&mut self.survey.columns.iter().map(|column| &column.name).filter(|name| !name.is_empty()));
        let detail = format!(
            "the table has no column {}; line {} names {own}",
            shown(&mut names.iter().copied()),
            self.frame.header.line
        );
        Error::new("missing_column", detail)
    }

    /// By exact name, or else whatever the case, spacing and unit. `all` are the names sought with it.
    fn find(&self, name: &str, all: &[&String]) -> Result<Option<usize>> {
        let columns = &self.survey.columns;
        let loose = |text: &str| text.to_lowercase().replace([' ', '_'], "");
        let (spaced, bare) = (loose(name), folded(name_and_unit(name).0));
        let rules: [&dyn Fn(usize) -> bool; 4] = [
            &|column| {
                columns[column].name == name
                    || (columns[column].name.is_empty() && name == format!("column {}", column + 1))
            },
            &|column| columns[column].label == name,
            &|column| loose(&columns[column].name) == spaced || loose(&columns[column].label) == spaced,
            &|column| !bare.is_empty() && folded(name_and_unit(&columns[column].label).0) == bare,
        ];
        let is_claimed =
            |column: usize| all.iter().any(|other| **other != name && **other == columns[column].name);
        for (strictness, rule) in rules.into_iter().enumerate() {
            // A temperature `T` must not be read from the time `t`.
            let is_time = |column: usize| strictness > 1 && columns[column].name == "t";
            let mut matches =
                (0..columns.len()).filter(|&column| rule(column) && !is_claimed(column) && !is_time(column));
            let Some(found) = matches.next() else { continue };
            let is_twin = |other: usize| {
                other != found
                    && !columns[found].label.is_empty()
                    && columns[other].label == columns[found].label
                    && !is_claimed(other)
            };
            if matches.next().is_some()
                || (columns[found].label.ends_with(&columns[found].name)
                    || columns[found].label.starts_with(&columns[found].name))
                    && (0..columns.len()).any(is_twin)
            {
                return Err(Error::new(
                    "duplicate_name",
                    format!("two columns are named `{}`; rename one", excerpt(name)),
                ));
            }
            return Ok(Some(found));
        }
        Ok(None)
    }
}
