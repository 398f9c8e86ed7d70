//! What the headers of a LabVIEW .lvm file say about its columns.

use std::sync::Arc;

use super::rows::Rows;
use crate::formats::prelude::*;
use crate::sheet::{Row, Sheet};
use crate::table::Clock;

const TIME_LABEL: &str = "X_Value";
const REMARKS_LABEL: &str = "Comment";

/// The header above some of the samples. Its lists have an entry for each column.
#[derive(Default)]
struct Segment {
    line: usize,
    starts: Vec<Option<f64>>,
    increments: Vec<Option<f64>>,
}

pub fn is_measurement_file(text: &str) -> bool {
    text.trim_start_matches(['"', ' ', '\r', '\n']).starts_with("LabVIEW Measurement")
}

pub fn apply_headers(rows: Rows, table: &mut Table, budget: &mut ReadBudget) -> Result<()> {
    for column in table.columns.iter_mut().filter(|column| column.label() == REMARKS_LABEL) {
        column.purpose = Purpose::Remarks;
    }
    let labelled = |label| table.columns.iter().filter(move |column| column.label() == label);
    // With a time column for each channel, the headers add nothing.
    if labelled(TIME_LABEL).count() > 1 {
        return Ok(());
    }
    let has_times = labelled(TIME_LABEL).any(|column| column.len() > 0);
    let segments = segments(rows);
    let is_channel = |&place: &usize| {
        place > 0 && table.columns[place].purpose != Purpose::Remarks && table.columns[place].len() > 0
    };
    let channels: Vec<usize> = (0..table.columns.len()).filter(is_channel).collect();
    let Some(&first) = channels.first() else { return Ok(()) };
    let are_alike = segments
        .iter()
        .all(|segment| channels.iter().all(|&place| segment.timing(place) == segment.timing(first)));
    if are_alike && (has_times || segments.len() < 2) {
        return Ok(());
    }
    budget.take_cells(table.rows.saturating_mul(channels.len()))?;
    let clocks: Option<Vec<Clock>> =
        channels.iter().map(|&place| clock(table, place, &segments, are_alike)).collect();
    for (place, clock) in channels.into_iter().zip(clocks.unwrap_or_default()) {
        table.columns[place].clock = Some(Arc::new(clock));
    }
    Ok(())
}

impl Segment {
    /// A column's first time, and its increment.
    fn timing(&self, column: usize) -> Option<(f64, f64)> {
        let increment = self.increments.get(column).copied()?.filter(|&increment| increment > 0.0)?;
        Some((self.starts.get(column).copied().flatten().unwrap_or(0.0), increment))
    }
}

fn segments(mut rows: Rows) -> Vec<Segment> {
    let (mut row, mut starts, mut segments) = (Row::default(), Vec::new(), Vec::new());
    // Such a file groups no thousands, so any mark is the decimal one.
    let numbers = |row: &Row| {
        let number =
            |text: &str| text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
        row.cells.iter().map(|cell| number(cell.text())).collect()
    };
    while rows.read(&mut row) {
        match row.cell(0).text() {
            "X0" => starts = numbers(&row),
            "Delta_X" => segments.push(Segment {
                line: row.line,
                starts: std::mem::take(&mut starts),
                increments: numbers(&row),
            }),
            _ => {}
        }
    }
    segments
}

/// A segment whose `X0` does not move on follows the one before. A slower channel leaves the last rows of
/// each segment empty, so unless the channels `are_alike`, an empty cell takes no time.
fn clock(table: &Table, column: usize, segments: &[Segment], are_alike: bool) -> Option<Clock> {
    let mut stamps = Vec::with_capacity(table.rows);
    let (mut current, mut stated, mut start, mut increment, mut count) =
        (None, f64::NEG_INFINITY, 0.0, 0.0, 0.0);
    for (row, line) in table.lines.samples.iter().enumerate() {
        let place = segments.partition_point(|segment| segment.line < line.number as usize).checked_sub(1)?;
        if current.replace(place) != Some(place) {
            let (segment_start, segment_increment) = segments[place].timing(column)?;
            start = if segment_start > stated { segment_start } else { start + count * increment };
            (stated, increment, count) = (segment_start, segment_increment, 0.0);
        }
        let is_sampled = are_alike || !table.cell(row, column).is_empty();
        stamps.push(if is_sampled { start + count * increment } else { f64::NAN });
        count += f64::from(is_sampled);
    }
    Some(Clock::Stamps(stamps))
}
