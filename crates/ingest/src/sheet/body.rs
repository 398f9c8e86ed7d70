//! Walks the rows of data, past comments, repeated headers and a footer.

use plumbline_runs::{Error, ErrorCode, Result, Warning};

use super::dropped::{DroppedSampleFinder, not_a_sample};
use super::frame::Frame;
use super::other_table::OtherTableFinder;
use super::row::{Row, Sheet};
use super::settings::SettingsFinder;
use crate::options::MAX_COLUMNS;
use crate::table::words::{is_run_name, is_summary_label};
use crate::table::{Cell, Kind};

/// A footer may have as many lines as the table has samples, within these bounds.
const FOOTER_LINES: (usize, usize) = (30, 200);

/// The lines that held no sample.
#[derive(Default)]
pub struct SkippedLines {
    pub blank: usize,
    pub notes: usize,
    pub repeated_headers: usize,
    pub footer: Option<usize>,
    /// A last row that ends too early, as when a logger was switched off.
    pub cut_short: Option<usize>,
    /// Rows that sum up a step, between its samples and those of the next.
    pub summaries: usize,
    /// About lines of the footer that look like samples.
    pub lost: Option<Warning>,
}

/// `visit` gets each sample, and whether text stands just above it.
pub fn walk<'a>(
    sheet: &impl Sheet<'a>,
    frame: &Frame<'a>,
    mut visit: impl FnMut(&Row<'a>, bool) -> Result<()>,
) -> Result<SkippedLines> {
    let (mut rows, mut row, mut walk) = (frame.data(sheet), Row::default(), RowWalker::new(frame));
    while rows.read(&mut row) {
        if row.cells.len() > MAX_COLUMNS {
            let detail = format!(
                "line {} has more than {MAX_COLUMNS} cells; a table takes one row a sample",
                row.line
            );
            return Err(Error::new(ErrorCode::TooManySignals, detail));
        }
        if row.is_blank() {
            walk.skipped.blank += 1;
        } else if walk.is_summary(&row) {
            walk.skipped.summaries += 1;
        } else if walk.interruption.settings.is_setting(&row, frame) {
            walk.take_setting(&row);
        } else if walk.is_sample(&row) {
            walk.take_sample(&row, &mut visit)?;
        } else {
            walk.take_text(&row);
        }
    }
    walk.finish()
}

struct RowWalker<'f, 'a> {
    frame: &'f Frame<'a>,
    header: Option<&'f Row<'a>>,
    run_column: Option<usize>,
    /// The run of the last sample.
    run: Cell<'a>,
    samples: usize,
    interruption: Interruption<'a>,
    /// The lines of the interruption.
    dropped: DroppedSampleFinder<'f, 'a>,
    /// The cells before this column are filled only in the rows of an outer table.
    indent: usize,
    /// Of the last sample.
    width: usize,
    /// A short row and whether it follows text, held back until another shows that it is not the last.
    held: Option<(Row<'a>, bool)>,
    skipped: SkippedLines,
}

/// Lines of text since the last sample.
#[derive(Default)]
struct Interruption<'a> {
    first_line: usize,
    lines: usize,
    repeats_header: bool,
    /// The first that has too many cells for a note, and so may be a spoilt sample.
    suspect: Option<Row<'a>>,
    other_table: OtherTableFinder<'a>,
    settings: SettingsFinder<'a>,
    /// How many of the lines are settings, of which a footer may have any number.
    setting_lines: usize,
    /// The first setting that would be a spoilt sample, if samples went on below it.
    numbered_setting: Option<Row<'a>>,
}

impl<'f, 'a> RowWalker<'f, 'a> {
    fn new(frame: &'f Frame<'a>) -> Self {
        Self {
            frame,
            header: frame.preamble.iter().find(|row| row.line == frame.header.line),
            run_column: frame.header.names.iter().position(|name| is_run_name(name)),
            run: Cell::EMPTY,
            samples: 0,
            interruption: Interruption::default(),
            dropped: DroppedSampleFinder::new(frame),
            indent: frame.indent(),
            width: 0,
            held: None,
            skipped: SkippedLines::default(),
        }
    }

    fn run_of(&self, row: &Row<'a>) -> Cell<'a> {
        self.run_column.map_or(Cell::EMPTY, |column| row.cell(column))
    }

    /// A run may be called `#7`.
    fn is_comment(&self, row: &Row) -> bool {
        row.is_comment() && !(self.run_column == Some(0) && self.frame.shape.fits(row))
    }

    /// Battery testers indent the samples below a row for each step.
    fn is_summary(&self, row: &Row<'a>) -> bool {
        let shape = &self.frame.shape;
        let is_whole = || {
            row.cells.len() == self.frame.first.cells.len()
                && shape.fits(row)
                && shape.cells(row).all(|cell| cell.kind() != Kind::Text && !cell.is_empty())
        };
        (0..self.indent).any(|column| !row.cell(column).is_empty()) && !is_whole()
    }

    fn is_sample(&self, row: &Row<'a>) -> bool {
        let continues_run = !self.run.is_empty() && self.run_of(row) == self.run;
        !self.is_comment(row) && (continues_run || self.frame.shape.fits(row))
    }

    fn take_sample(
        &mut self,
        row: &Row<'a>,
        visit: &mut impl FnMut(&Row<'a>, bool) -> Result<()>,
    ) -> Result<()> {
        let follows_text = self.interruption.lines > 0;
        if follows_text {
            self.end_interruption()?;
        }
        if let Some((held, follows_text)) = self.held.take() {
            visit(&held, follows_text)?;
        }
        // A channel that ends before the others leaves all later rows short.
        if row.cells.len() < self.frame.shape.width().min(self.width) && self.samples >= 2 {
            self.held = Some((row.clone(), follows_text));
        } else {
            visit(row, follows_text)?;
        }
        self.samples += 1;
        self.width = row.cells.len();
        self.run = self.run_of(row);
        Ok(())
    }

    fn take_setting(&mut self, row: &Row<'a>) {
        self.interruption.setting_lines += 1;
        if !self.is_sample(row) {
            return self.take_text(row);
        }
        self.interruption.lines += 1;
        self.interruption.settings.look_at(row, self.frame);
        self.interruption.numbered_setting.get_or_insert_with(|| row.clone());
    }

    fn take_text(&mut self, row: &Row<'a>) {
        let shape = &self.frame.shape;
        let filled = shape.cells(row).filter(|cell| !cell.is_empty()).count();
        self.dropped.look_at(row);
        let is_suspect =
            !self.is_comment(row) && !is_summary_label(row.cell(0).text()) && filled >= shape.count().min(2);
        let interruption = &mut self.interruption;
        if interruption.lines == 0 {
            interruption.first_line = row.line;
        }
        interruption.lines += 1;
        interruption.other_table.look_at(row, self.frame);
        interruption.settings.look_at(row, self.frame);
        interruption.repeats_header |= self.header.is_some_and(|header| header.cells == row.cells);
        if is_suspect && interruption.suspect.is_none() {
            interruption.suspect = Some(row.clone());
        }
    }

    fn end_interruption(&mut self) -> Result<()> {
        let Interruption { lines, repeats_header, suspect, numbered_setting, .. } =
            std::mem::take(&mut self.interruption);
        std::mem::replace(&mut self.dropped, DroppedSampleFinder::new(self.frame)).check()?;
        match suspect.filter(|_| !repeats_header).or(numbered_setting) {
            None if repeats_header => self.skipped.repeated_headers += 1,
            Some(suspect) => return Err(not_a_sample(self.frame, &suspect)),
            None => self.skipped.notes += lines,
        }
        Ok(())
    }

    fn finish(self) -> Result<SkippedLines> {
        let Interruption { first_line, lines, suspect, other_table, setting_lines, .. } = &self.interruption;
        // More lines than a footer has are data that must not be dropped.
        if let Some(suspect) = suspect
            && lines - setting_lines > self.samples.clamp(FOOTER_LINES.0, FOOTER_LINES.1)
        {
            return Err(not_a_sample(self.frame, suspect));
        }
        self.dropped.check()?;
        Ok(SkippedLines {
            lost: self.dropped.warning(1).or(other_table.warning()),
            footer: (*lines > 0).then_some(*first_line),
            cut_short: self.held.map(|(row, _)| row.line),
            ..self.skipped
        })
    }
}
