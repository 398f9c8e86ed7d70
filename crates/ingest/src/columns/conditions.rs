//! The columns that have one value a run: those of conditions, and those that the option `fields` names.

use plumbline_runs::{Condition, Conditions, Error, Result, excerpt, is_overload};

use super::decimal::DecimalMarks;
use super::lookup;
use super::survey::{Content, Survey};
use crate::file_fields::FileField;
use crate::options::{Decimal, ReadOptions};

#[derive(Default)]
pub struct ConditionColumns(Vec<ConditionColumn>);

struct ConditionColumn {
    name: String,
    column: usize,
    /// `None` for a column of categories.
    mark: Option<Decimal>,
}

impl ConditionColumns {
    /// A condition without a column is no error yet, since the request may give its value.
    pub fn find(survey: &Survey, options: &ReadOptions) -> Result<Self> {
        let mut found = Vec::<ConditionColumn>::new();
        for name in options.condition_names() {
            let column =
                lookup::find(survey, name, &[])?.filter(|_| found.iter().all(|other| other.name != name));
            let Some(column) = column else { continue };
            let marks = || DecimalMarks::of(survey, [column].into_iter(), options.decimal);
            let holds_numbers = survey.columns[column].content == Content::Numbers
                && survey.columns[column].profile.texts == 0;
            let mark = if holds_numbers { Some(marks()?.get(column)) } else { None };
            found.push(ConditionColumn { name: name.to_owned(), column, mark });
        }
        for field in options.file_fields()? {
            let of_column = |column| ConditionColumn { name: field.column_key(), column, mark: None };
            found.extend(lookup::find(survey, &field.source, &[])?.map(of_column));
        }
        Ok(Self(found))
    }

    pub fn contains(&self, column: usize) -> bool {
        self.columns().any(|other| other == column)
    }

    pub fn serial_column(&self) -> Option<usize> {
        self.0.iter().find(|column| column.name == FileField::SERIAL_KEY).map(|column| column.column)
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|condition| condition.column)
    }

    /// A value may stand in any of the run's rows. Of a number that changes, such as a temperature, the mean is taken.
    pub fn of_rows(&self, survey: &Survey, rows: impl Iterator<Item = usize> + Clone) -> Result<Conditions> {
        let (table, mut conditions) = (survey.table, Conditions::new());
        for ConditionColumn { name, column, mark } in &self.0 {
            let mut cells =
                rows.clone().map(|row| (row, table.cell(row, *column))).filter(|(_, cell)| !cell.is_absent());
            if let Some(mark) = *mark {
                let numbers: Vec<f64> = cells
                    .filter_map(|(_, cell)| cell.number(mark))
                    .filter(|number| number.is_finite() && !is_overload(*number))
                    .collect();
                let Some(first) = numbers.first() else { continue };
                let mean =
                    first + numbers.iter().map(|number| number - first).sum::<f64>() / numbers.len() as f64;
                conditions.insert(name.clone(), Condition::Number(mean));
            } else if let Some((_, category)) = cells.next() {
                if let Some((row, other)) = cells.find(|(_, cell)| *cell != category) {
                    return Err(Error::invalid_field(format!(
                        "{} gives `{}` as `{}`, but earlier rows of the run as `{}`; a condition or a field has one \
                         value a run",
                        table.locate(row),
                        excerpt(&survey.name(*column)),
                        excerpt(&other.spelled()),
                        excerpt(&category.spelled())
                    )));
                }
                conditions.insert(name.clone(), Condition::Text(category.spelled().into_owned()));
            }
        }
        Ok(conditions)
    }
}
