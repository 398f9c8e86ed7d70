//! The index of a pandas frame, which may hold its times and its runs.

use serde::Deserialize;

use crate::formats::prelude::*;
use crate::table::Strings;
use crate::table::words::{
    hints_at_time, is_run_name, is_tag_name, is_time_name, name_and_unit, time_unit_in,
};

/// How the column of a level without a name begins.
pub const UNNAMED: &str = "__index_level_";
const LARGEST_DESCRIPTION: usize = 2 << 20;

#[derive(Default, Deserialize)]
pub struct Index {
    /// From the outermost on.
    index_columns: Vec<Level>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Level {
    Column(String),
    /// Even steps, which are not stored.
    Range {
        name: Option<String>,
        start: f64,
        step: f64,
    },
    Other(serde::de::IgnoredAny),
}

impl Index {
    pub fn described_by(json: Option<&str>) -> Self {
        json.filter(|json| json.len() <= LARGEST_DESCRIPTION)
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_default()
    }

    /// Puts the levels before the other columns, each with its purpose. Gives what it leaves out, in words.
    pub fn apply(&self, columns: &mut Vec<Column>, budget: &mut ReadBudget) -> Result<Option<String>> {
        let mut levels = self.take_levels(columns, budget)?;
        let Some(mut inner) = levels.pop() else { return Ok(None) };
        // Below an outer level of times, or beside one of tags, the rows are readings and no samples.
        let are_runs = !levels.iter().any(|level| holds_times(level) || is_tag_name(level.label()))
            && !columns.iter().any(|column| is_run_name(column.label()));
        if are_runs && !levels.is_empty() {
            levels = run_ids(levels, budget)?;
        }
        let mut left_out = None;
        if is_unnamed(&inner) && !matches!(inner.values, Values::Text(_)) {
            let has_times =
                columns.iter().chain(&levels).any(|column| is_time_name(name_and_unit(column.label()).0));
            if has_times || numbers_rows(&inner) {
                left_out = Some("pandas' index".to_owned());
            }
            inner.label = Some("time".to_owned());
        } else if numbers_rows(&inner) {
            inner.purpose = Purpose::Extra;
        }
        levels.extend(left_out.is_none().then_some(inner));
        for level in levels.iter_mut().filter(|level| is_unnamed(level)) {
            level.label = Some("index".to_owned());
        }
        columns.splice(..0, levels);
        Ok(left_out)
    }

    fn take_levels(&self, columns: &mut Vec<Column>, budget: &mut ReadBudget) -> Result<Vec<Column>> {
        let (mut levels, rows) = (Vec::new(), columns.first().map_or(0, Column::len));
        for level in self.index_columns.iter().take(MAX_COLUMNS) {
            match level {
                Level::Column(name) => {
                    let place = columns.iter().position(|column| column.label() == name);
                    levels.extend(place.map(|place| columns.remove(place)));
                }
                Level::Range { name: Some(name), start, step } if names_time(name) => {
                    budget.take_cells(rows)?;
                    let numbers = (0..rows).map(|row| start + step * row as f64);
                    levels.push(Column::named(name, Values::Numbers(numbers.collect())));
                }
                Level::Range { .. } | Level::Other(_) => {}
            }
        }
        // A program that copies a file may drop the description.
        levels.extend(columns.extract_if(.., |column| is_unnamed(column)));
        Ok(levels)
    }
}

fn is_unnamed(level: &Column) -> bool {
    level.label().starts_with(UNNAMED)
}

fn names_time(label: &str) -> bool {
    let (name, unit) = name_and_unit(label);
    is_time_name(name) || hints_at_time(name) || time_unit_in(name).or(time_unit_in(unit)).is_some()
}

fn holds_times(level: &Column) -> bool {
    level.purpose == Purpose::Time || is_time_name(name_and_unit(level.label()).0)
}

fn numbers_rows(level: &Column) -> bool {
    let Values::Numbers(numbers) = &level.values else { return false };
    level.purpose != Purpose::Time && numbers.iter().all(|number| number.fract() == 0.0)
}

/// Several outer levels name a run together.
fn run_ids(mut levels: Vec<Column>, budget: &mut ReadBudget) -> Result<Vec<Column>> {
    if levels.len() > 1 {
        let rows = levels[0].len();
        budget.take_cells(rows)?;
        let mut ids = Strings::default();
        for row in 0..rows {
            let id = levels.iter().map(|level| level.cell(row).spelled()).collect::<Vec<_>>().join("-");
            budget.take_unpacked(id.len())?;
            ids.push(&id);
        }
        levels.retain(|level| !is_unnamed(level));
        levels.iter_mut().for_each(|level| level.purpose = Purpose::Extra);
        levels.insert(0, Column::named("index", Values::Text(ids)));
    }
    levels[0].purpose = Purpose::RunIds;
    Ok(levels)
}
