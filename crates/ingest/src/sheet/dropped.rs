//! The rule against silence: a line that looks like a sample is never passed over as a title or a footer.

use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode, excerpt};

use super::frame::Frame;
use super::other_table::OtherTableFinder;
use super::row::Row;
use crate::table::Kind;
use crate::table::number::DecimalStyle;
use crate::table::words::{
    hints_at_time, is_fault_word, is_index_name, is_summary_label, is_time_name, name_and_unit,
};

/// Above the names, fewer rows of numbers are settings.
const FEWEST_ROWS_OF_A_TABLE: usize = 3;

/// Looks through lines that were not taken as samples.
pub struct DroppedSampleFinder<'f, 'a> {
    frame: &'f Frame<'a>,
    /// Whether the first column of values is a signal, and not a time or a count that a label may replace.
    begins_with_signal: bool,
    before: Option<Row<'a>>,
    /// The first line that has a word in place of its first reading.
    spoilt: Option<Row<'a>>,
    /// The first of the lines that hold only values, and their number.
    whole: Option<(usize, usize)>,
}

impl<'f, 'a> DroppedSampleFinder<'f, 'a> {
    pub fn new(frame: &'f Frame<'a>) -> Self {
        let first = frame.shape.columns().next().unwrap_or(0);
        let name = frame.header.names.get(first).map(|label| name_and_unit(label).0);
        let is_axis =
            name.is_some_and(|name| is_time_name(name) || hints_at_time(name) || is_index_name(name));
        let begins_with_signal = !is_axis && frame.first.cell(first).kind() != Kind::Moment;
        Self { frame, begins_with_signal, before: None, spoilt: None, whole: None }
    }

    /// What the lines above the first sample lose. Those above a `stated` header are known to be no samples.
    pub fn above(frame: &'f Frame<'a>, stated: Option<usize>) -> Result<Option<Warning>> {
        let (mut above_names, mut below_names) = (Self::new(frame), Self::new(frame));
        let mut other_table = OtherTableFinder::default();
        for row in frame.preamble.iter().filter(|row| !frame.shape.lists_starts(row)) {
            if stated.is_none() || row.line > frame.header.line {
                other_table.look_at(row, frame);
            }
            if row.line > frame.header.line {
                below_names.look_at(row);
            } else if row.line < frame.header.line
                && stated.is_none()
                && row.cells.len() == frame.first.cells.len()
            {
                above_names.look_at(row);
            }
        }
        below_names.check()?;
        Ok(below_names.warning(1).or(above_names.warning(FEWEST_ROWS_OF_A_TABLE)).or(other_table.warning()))
    }

    pub fn look_at(&mut self, row: &Row<'a>) {
        let shape = &self.frame.shape;
        if row.is_comment() || is_summary_label(row.cell(0).text()) || shape.is_labelled(row) {
            return;
        }
        let kinds: Vec<Kind> = shape.cells(row).map(|cell| cell.kind()).collect();
        let values = kinds.iter().filter(|kind| kind.is_value()).count();
        // Without names, a lone whole number above the data may be their count.
        let is_count = self.frame.header.line == 0
            && self.before.as_ref().is_none_or(|before| before.lead().kind() == Kind::Text)
            && values == 1
            && row.lead().kind() == Kind::Number(DecimalStyle::Whole);
        let is_short_sample = row.line > self.frame.header.line && shape.fits(row) && values > 0;
        if !is_count && (is_short_sample || (values == kinds.len() && !self.has_label(row))) {
            self.whole.get_or_insert((row.line, 0)).1 += 1;
        } else if self.spoilt.is_none() && self.is_spoilt(row, values) {
            self.spoilt = Some(row.clone());
        }
        self.before = Some(row.clone());
    }

    /// A word where the samples have nothing, as before the values of a setting.
    fn has_label(&self, row: &Row) -> bool {
        row.cell(0).kind() == Kind::Text && self.frame.first.cell(0).is_empty()
    }

    /// An instrument's word stands out by its meaning, or by standing there again and again as no label would.
    fn is_spoilt(&self, row: &Row, values: usize) -> bool {
        let (shape, first) = (&self.frame.shape, &self.frame.first);
        let Some(word) = shape.cells(row).next().filter(|cell| cell.kind() == Kind::Text) else {
            return false;
        };
        let is_like_sample = self.begins_with_signal
            && row.cells.len() >= shape.width()
            && row.cells.len() <= first.cells.len();
        let has_other_readings = values + 1 == shape.count();
        let repeats = self
            .before
            .as_ref()
            .is_some_and(|before| before.line + 1 == row.line && shape.cells(before).next() == Some(word));
        let is_fault_code = is_fault_word(word.text())
            && (values > 0 || shape.cells(row).all(|cell| is_fault_word(cell.text())));
        is_like_sample && (is_fault_code || (has_other_readings && repeats))
    }

    /// A word in place of a reading may be the very fault that is looked for.
    pub fn check(&self) -> Result<()> {
        self.spoilt.as_ref().map_or(Ok(()), |row| Err(not_a_sample(self.frame, row)))
    }

    pub fn warning(&self, fewest: usize) -> Option<Warning> {
        let (first, count) = self.whole.filter(|(_, count)| *count >= fewest)?;
        Some(Warning::new(
            WarningCode::LinesDropped,
            format!(
                "lines that look like samples are left out: {count}, the first being line {first} (`header=` says which line \
             names the columns)"
            ),
        ))
    }
}

pub fn not_a_sample(frame: &Frame, row: &Row) -> Error {
    let culprit = frame.shape.cells(row).find(|cell| cell.kind() == Kind::Text);
    let detail = format!(
        "line {} holds `{}` among the samples; correct or remove it, or if the table begins only below it, \
         give the line of its names as `header=`",
        row.line,
        excerpt(&culprit.unwrap_or(row.lead()).spelled())
    );
    Error::new(ErrorCode::NotANumber, detail)
}
