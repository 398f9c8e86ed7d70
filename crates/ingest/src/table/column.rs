//! One column, in the type that its file gives it.

use std::sync::Arc;

use super::cell::Cell;
use super::clock::Clock;
use super::moment::Moment;
use super::words::tidy_name;

pub struct Column {
    /// The name as the file has it, perhaps with a unit, as in `Pressure [bar]`.
    pub label: Option<String>,
    /// The unit that the file gives apart from the label, or nothing.
    pub unit: String,
    pub values: Values,
    /// What the file writes in place of a missing number or moment, such as `#N/A`.
    pub missing: String,
    /// Its own times, where the table's columns do not share theirs.
    pub clock: Option<Arc<Clock>>,
    pub purpose: Purpose,
}

/// What the format says that a column is for, whatever its name and its values look like.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Unstated,
    Remarks,
    /// Durations, or times since a date. They time the table if they move one way.
    Time,
    RunIds,
    /// It is a signal only if it is asked for by name.
    Extra,
}

pub enum Values {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    Moments(Vec<Option<Moment>>),
    /// It may spell numbers or dates, which are then understood the same way in every format.
    Text(Strings),
}

impl Column {
    pub fn new(label: Option<String>, values: Values) -> Self {
        let purpose = Purpose::Unstated;
        Self { label, unit: String::new(), values, missing: String::new(), clock: None, purpose }
    }

    /// With a name from a file, which may be empty.
    pub fn named(name: &str, values: Values) -> Self {
        Self::new(Some(tidy_name(name)).filter(|name| !name.is_empty()), values)
    }

    pub fn label(&self) -> &str {
        self.label.as_deref().unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Moments(moments) => moments.len(),
            Values::Text(strings) => strings.len(),
        }
    }

    /// Empty below the column's end.
    pub fn cell(&self, row: usize) -> Cell<'_> {
        let missing = Cell::Text(&self.missing);
        let cell = match &self.values {
            Values::Numbers(numbers) => {
                numbers.get(row).map(|&number| if number.is_nan() { missing } else { Cell::Number(number) })
            }
            Values::Moments(moments) => moments.get(row).map(|moment| moment.map_or(missing, Cell::Moment)),
            Values::Text(strings) => strings.get(row).map(Cell::Text),
        };
        cell.unwrap_or(Cell::EMPTY)
    }

    pub(super) fn bytes(&self) -> usize {
        match &self.values {
            Values::Text(strings) => strings.text.len() + strings.len(),
            Values::Numbers(_) | Values::Moments(_) => self.len() * size_of::<f64>(),
        }
    }
}

/// Many short strings in one allocation.
#[derive(Default)]
pub struct Strings {
    text: String,
    ends: Vec<usize>,
}

impl Strings {
    pub fn push(&mut self, string: &str) {
        self.text.push_str(string);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, place: usize) -> Option<&str> {
        let end = *self.ends.get(place)?;
        let start = place.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.text[start..end])
    }
}

impl<S: AsRef<str>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(items: I) -> Self {
        let mut strings = Self::default();
        for item in items {
            strings.push(item.as_ref());
        }
        strings
    }
}
