//! What the user said about a dataset's first file also holds for later files like it, unless they say otherwise.

use std::collections::{BTreeMap, HashSet};

use plumbline_runs::{Layout, ReadingRules};

use super::lookup::{self, ColumnChoice};
use super::survey::Survey;
use crate::options::ReadOptions;
use crate::table::Table;
use crate::table::words::name_and_unit;

/// How the first file of a dataset or a model was read.
pub struct Precedent<'a> {
    rules: &'a ReadingRules,
    options: ReadOptions,
}

/// What to remember of a table that was read with `stated`. `None` if the user said nothing.
pub fn rules(survey: &Survey, stated: &ReadOptions, counts_samples: bool) -> Option<ReadingRules> {
    // A later file may have its columns in another order.
    let by_name = |option: &Option<String>| match ColumnChoice::of(survey, option.as_deref()) {
        Ok(ColumnChoice::Column(column)) if !survey.columns[column].name.is_empty() => {
            Some(survey.columns[column].name.clone())
        }
        _ => option.clone(),
    };
    let (run, group, time) = (by_name(&stated.run), by_name(&stated.group), by_name(&stated.time));
    // The layout names the conditions, and their values are those of the first file alone.
    let kept = ReadOptions { run, group, time, conditions: None, condition: None, ..stated.clone() };
    let query = serde_urlencoded::to_string(kept).ok()?;
    let mut options: BTreeMap<String, String> = serde_urlencoded::from_str(&query).ok()?;
    options.extend(stated.dt.map(|dt| ("dt".to_owned(), dt.to_string())));
    (!options.is_empty()).then(|| ReadingRules {
        options,
        columns: column_names(survey.table).map(str::to_owned).collect(),
        separator: survey.table.reading.separator.clone(),
        counts_samples,
    })
}

fn column_names(table: &Table) -> impl Iterator<Item = &str> {
    table.columns.iter().map(|column| name_and_unit(column.label()).0)
}

impl<'a> Precedent<'a> {
    pub fn of(layout: &'a Layout) -> Option<Self> {
        let rules = layout.reading.as_ref()?;
        let options: Vec<_> = rules.options.iter().filter(|(name, _)| *name != "dt").collect();
        let options = serde_urlencoded::from_str(&serde_urlencoded::to_string(options).ok()?).ok()?;
        Some(Self { rules, options })
    }

    /// These hold for any file, which need not have what they name.
    pub fn add_fields(&self, stated: &mut ReadOptions) {
        stated.fields = stated.fields.take().or(self.options.fields.clone());
        stated.tz = stated.tz.take().or(self.options.tz.clone());
    }

    /// The options to try for finding the table in a file. `None` if they would be those that are `stated`.
    pub fn for_file(&self, stated: &ReadOptions) -> Option<ReadOptions> {
        let earlier = &self.options;
        let options = ReadOptions {
            separator: stated.separator.or(earlier.separator),
            decimal: stated.decimal.or(earlier.decimal),
            header: stated.header.or(earlier.header),
            layout: stated.layout.or(earlier.layout),
            encoding: stated.encoding.clone().or(earlier.encoding.clone()),
            sheet: stated.sheet.clone().or(earlier.sheet.clone()),
            groups: stated.groups.or(earlier.groups),
            path: stated.path.clone().or(earlier.path.clone()),
            ..stated.clone()
        };
        (options != *stated).then_some(options)
    }

    /// An option that names a column applies where that column is, and any other to a table like the first.
    pub(super) fn for_table(&self, survey: &Survey, stated: &ReadOptions) -> ReadOptions {
        let (earlier, table) = (&self.options, survey.table);
        let is_alike = self.is_alike(table);
        let applies = |column: &String| match self.rules.columns.contains(column) {
            true => matches!(lookup::find(survey, column, &[]), Ok(Some(_))),
            false => is_alike && ColumnChoice::of(survey, Some(column)).is_ok(),
        };
        let column = |stated: &Option<String>, earlier: &Option<String>| {
            stated.clone().or(earlier.clone().filter(applies))
        };
        let time = column(&stated.time, &earlier.time);
        let has_same_time = time == earlier.time && (time.is_some() || is_alike);
        let is_same_dialect = is_alike && table.reading.separator == self.rules.separator;
        // An increment that the file states must be noticed if it is another.
        let is_counted = has_same_time && self.rules.counts_samples && matches!(table.interval, Ok(None));
        ReadOptions {
            run: column(&stated.run, &earlier.run),
            group: column(&stated.group, &earlier.group),
            time,
            time_unit: stated.time_unit.clone().or(earlier.time_unit.clone().filter(|_| has_same_time)),
            layout: stated.layout.or(earlier.layout.filter(|_| is_alike)),
            decimal: stated.decimal.or(earlier.decimal.filter(|_| is_same_dialect)),
            dt: stated.dt.or(stated.usual_dt.filter(|_| is_counted)),
            ..stated.clone()
        }
    }

    /// Whether a table has only columns that the first had, or all of those but the ones that told its runs apart.
    pub fn is_alike(&self, table: &Table) -> bool {
        let names: HashSet<&str> = column_names(table).collect();
        let earlier: HashSet<&str> = self.rules.columns.iter().map(String::as_str).collect();
        if !table.has_names || earlier.iter().all(|name| name.is_empty()) {
            return names == earlier && table.columns.len() == self.rules.columns.len();
        }
        let of_runs = [self.options.run.as_deref(), self.options.group.as_deref()];
        names.is_subset(&earlier) || earlier.difference(&names).all(|name| of_runs.contains(&Some(name)))
    }
}
