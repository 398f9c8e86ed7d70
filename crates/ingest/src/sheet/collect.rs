//! Gathers the samples of a framed sheet into columns.

use plumbline_runs::{Error, ErrorCode, Result, Warning, WarningCode, excerpt};

use super::body::{self, SkippedLines};
use super::dropped::DroppedSampleFinder;
use super::frame::Frame;
use super::header::Header;
use super::row::{Row, Sheet};
use super::{header_fields, increment};
use crate::budget::ReadBudget;
use crate::options::Separator;
use crate::reading::Reading;
use crate::table::{Cell, Column, ColumnBuilder, Line, Lines, Table};

/// `header` is the line of the names, if it was known beforehand.
pub fn collect<'a>(
    sheet: &impl Sheet<'a>,
    frame: &Frame<'a>,
    header: Option<usize>,
    budget: &mut ReadBudget,
) -> Result<Table> {
    check_header(frame, header)?;
    let lost_above = DroppedSampleFinder::above(frame, header)?;
    let (separator, width) = (sheet.separator(), frame.header.names.len().max(frame.shape.width()));
    let (mut builders, mut samples) = (Vec::new(), Vec::new());
    let skipped = body::walk(sheet, frame, |row, follows_text| {
        add_row(&mut builders, samples.len(), row, budget)?;
        samples.push(Line {
            number: row.line.try_into().unwrap_or(u32::MAX),
            cells: row.cells.len().try_into().unwrap_or(u16::MAX),
            is_shifted: is_shifted(row, frame, separator, width),
            follows_text,
        });
        Ok(())
    })?;
    let repeats_header = skipped.repeated_headers > 0;
    Ok(Table {
        rows: samples.len(),
        has_names: frame.header.line > 0,
        value_columns: frame.shape.columns().collect(),
        header_fields: header_fields::find(frame),
        interval: increment::find(sheet, frame),
        reading: Reading {
            header_line: frame.header.line,
            first_data_line: frame.first.line,
            ..Reading::default()
        },
        notes: dropped_samples(frame, &skipped).into_iter().chain(lost_above).collect(),
        lines: Lines { samples, width, separator, repeats_header, skipped: describe(frame, &skipped) },
        ..Table::new(labelled(builders, &frame.header))
    })
}

fn check_header(frame: &Frame, stated: Option<usize>) -> Result<()> {
    if let Some((line, names)) = frame.header.too_narrow {
        let detail = format!(
            "line {line} names {names} columns, but line {} has {} cells; numbers with decimal commas need quotes or \
             semicolons, and `header=0` says that no line names the columns",
            frame.first.line,
            frame.shape.width()
        );
        return Err(Error::new(ErrorCode::RaggedRows, detail));
    }
    if let Some(line) = stated.filter(|&line| line != frame.header.line) {
        let detail = format!("`header` is {line}, but that line is blank or not above the data");
        return Err(Error::invalid_field(detail));
    }
    Ok(())
}

/// Empty cells are added only when a filled one follows, so that a column which ends early costs nothing.
fn add_row(
    builders: &mut Vec<ColumnBuilder>,
    sample: usize,
    row: &Row,
    budget: &mut ReadBudget,
) -> Result<()> {
    if builders.len() < row.cells.len() {
        builders.resize_with(row.cells.len(), ColumnBuilder::default);
    }
    let is_escaped = row.may_have_doubled_quotes();
    for (column, (&cell, builder)) in row.cells.iter().zip(builders).enumerate() {
        if cell.is_empty() {
            continue;
        }
        if builder.len() < sample {
            budget.take_empty_cells(sample - builder.len())?;
            (builder.len()..sample).for_each(|_| builder.push(Cell::EMPTY));
        }
        if is_escaped {
            builder.push(Cell::Text(&row.unescaped(column)));
        } else {
            builder.push(cell);
        }
    }
    Ok(())
}

/// With commas or spaces between the cells, a decimal comma or a blank cell moves all that follow.
fn is_shifted(row: &Row, frame: &Frame, separator: Option<Separator>, width: usize) -> bool {
    let overflows = || row.cells.get(width).is_some_and(|cell| cell.kind().is_value());
    match separator {
        Some(Separator::Comma) => overflows(),
        Some(Separator::Space) => row.cells.len() < frame.shape.width() || overflows(),
        _ => false,
    }
}

fn labelled(mut builders: Vec<ColumnBuilder>, header: &Header) -> Vec<Column> {
    builders.resize_with(builders.len().max(header.names.len()), ColumnBuilder::default);
    let column = |(place, builder): (usize, ColumnBuilder)| {
        let label = header.names.get(place).cloned();
        let unit = header.units.get(place).filter(|_| label.is_some()).cloned().unwrap_or_default();
        Column { unit, ..builder.finish(label) }
    };
    builders.into_iter().enumerate().map(column).collect()
}

fn dropped_samples(frame: &Frame, skipped: &SkippedLines) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Some(row) = frame.spoilt_first_sample().or_else(|| frame.words_for_first_samples()) {
        let (line, cell) = (row.line, excerpt(&row.lead().spelled()));
        let message = format!("line {line} looks like a sample but holds `{cell}`, and is left out");
        warnings.push(Warning::new(WarningCode::FirstLineUnreadable, message));
    }
    if let Some(row) = frame.sample_above_names() {
        let message = format!(
            "line {} looks like a sample but stands above a repeat of the names, and is left out",
            row.line
        );
        warnings.push(Warning::new(WarningCode::FirstLineUnreadable, message));
    }
    if let Some(line) = skipped.cut_short {
        warnings.push(Warning::new(
            WarningCode::LastLineIncomplete,
            format!("line {line} ends too early, and is left out"),
        ));
    }
    warnings.extend(skipped.lost.clone());
    warnings
}

fn describe(frame: &Frame, skipped: &SkippedLines) -> Vec<String> {
    let counts = [
        (frame.preamble.len() - usize::from(frame.header.line > 0), "other lines above the data"),
        (skipped.notes, "comment lines"),
        (skipped.summaries, "rows that sum up a step"),
        (skipped.blank, "blank lines"),
        (skipped.repeated_headers, "repeats of the header"),
    ];
    let counted =
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{what}: {count}"));
    counted.chain(skipped.footer.map(|line| format!("the footer from line {line} on"))).collect()
}
