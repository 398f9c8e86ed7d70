//! Walks the rows of data, past comments, repeated headers and a footer.

use super::cell::Cell;
use super::frame::Frame;
use super::rows::{MAX_COLUMNS, Row};
use super::words::is_run_name;
use crate::ingest::error::{Error, Result, excerpt};

/// The lines that held no sample.
#[derive(Default)]
pub struct Skipped {
    pub blank: usize,
    pub notes: usize,
    pub repeated_headers: usize,
    pub footer: Option<usize>,
    /// A last row that ends too early, as when a logger was switched off.
    pub cut_short: Option<usize>,
}

/// Lines of text since the last sample.
#[derive(Default)]
struct Interruption<'a> {
    first_line: usize,
    lines: usize,
    repeats_header: bool,
    /// The first that has too many cells for a note, and so may be a spoilt sample.
    suspect: Option<Row<'a>>,
}

/// `visit` gets each sample, and whether text stands just above it.
pub fn walk<'a>(
    frame: &Frame<'a>,
    text: &'a str,
    mut visit: impl FnMut(&Row<'a>, bool) -> Result<()>,
) -> Result<Skipped> {
    let (mut rows, mut row, mut skipped) = (frame.data(text), Row::default(), Skipped::default());
    let run_column = frame.header.names.iter().position(|name| is_run_name(name));
    let header = frame.preamble.iter().find(|row| row.line == frame.header.line);
    let (mut pause, mut samples, mut run, mut short) = (Interruption::default(), 0, "", None::<(Row, bool)>);
    while rows.read(&mut row) {
        if row.cells.len() > MAX_COLUMNS {
            let detail = format!(
                "line {} has more than {MAX_COLUMNS} cells; a table takes one row a sample",
                row.line
            );
            return Err(Error::new("too_many_signals", detail));
        }
        if row.is_blank() {
            skipped.blank += 1;
            continue;
        }
        let own_run = run_column.map_or("", |column| row.cell(column));
        // A run may be called `#7`.
        let is_comment = row.is_comment() && !(run_column == Some(0) && frame.shape.fits(&row));
        if is_comment || !(frame.shape.fits(&row) || (!run.is_empty() && own_run == run)) {
            pause.note(&row, frame, header, is_comment);
            continue;
        }
        if let Some(suspect) = pause.suspect.as_ref().filter(|_| !pause.repeats_header) {
            return Err(not_a_sample(suspect, frame));
        }
        skipped.notes += if pause.repeats_header { 0 } else { pause.lines };
        skipped.repeated_headers += usize::from(pause.repeats_header);
        let follows_text = std::mem::take(&mut pause).lines > 0;
        if let Some((row, follows_text)) = short.take() {
            visit(&row, follows_text)?;
        }
        if row.cells.len() < frame.shape.width() && samples >= 2 {
            short = Some((row.clone(), follows_text));
        } else {
            visit(&row, follows_text)?;
        }
        (samples, run) = (samples + 1, own_run);
    }
    // More lines than a footer has are data that must not be dropped.
    if let Some(suspect) = pause.suspect.filter(|_| pause.lines > samples.clamp(30, 200)) {
        return Err(not_a_sample(&suspect, frame));
    }
    skipped.footer = (pause.lines > 0).then_some(pause.first_line);
    skipped.cut_short = short.map(|(row, _)| row.line);
    Ok(skipped)
}

impl<'a> Interruption<'a> {
    fn note(&mut self, row: &Row<'a>, frame: &Frame, header: Option<&Row>, is_comment: bool) {
        if self.lines == 0 {
            self.first_line = row.line;
        }
        self.lines += 1;
        self.repeats_header |= header.is_some_and(|header| header.cells == row.cells);
        let filled = frame.shape.values.iter().filter(|(column, _)| !row.cell(*column).is_empty()).count();
        if !is_comment && self.suspect.is_none() && filled >= frame.shape.values.len().min(2) {
            self.suspect = Some(row.clone());
        }
    }
}

fn not_a_sample(row: &Row, frame: &Frame) -> Error {
    let culprit = frame
        .shape
        .values
        .iter()
        .map(|(column, _)| row.cell(*column))
        .find(|cell| Cell::of(cell) == Cell::Text);
    let detail = format!(
        "line {} holds `{}` among the samples; correct or remove it, or if the table begins only below it, give the line of its names as `header=`",
        row.line,
        excerpt(culprit.unwrap_or(row.lead()))
    );
    Error::new("not_a_number", detail)
}
