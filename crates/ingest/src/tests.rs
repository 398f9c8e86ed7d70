//! What a new format may rely on: its columns are read by the same rules as any table's.

use plumbline_runs::{Result, Signals};

use crate::budget::ReadBudget;
use crate::columns::{self, TableRuns};
use crate::formats::{self, Samples};
use crate::memory::Reservation;
use crate::table::{Cell, Column, ColumnBuilder, Moment, StatedInterval, Table, Values};
use crate::{ReadOptions, SizeLimits, Wanted};

fn column(label: &str, values: Values) -> Column {
    Column::new(Some(label.to_owned()), values)
}

fn numbers(label: &str, values: &[f64]) -> Column {
    column(label, Values::Numbers(values.to_vec()))
}

fn text(label: &str, values: &[&str]) -> Column {
    column(label, Values::Text(values.iter().collect()))
}

fn read(table: &Table, channels: &[&str]) -> Result<TableRuns> {
    let channels = channels.iter().map(|&name| name.to_owned()).collect();
    let asked = Signals { channels, inputs: Vec::new() };
    columns::read(
        table,
        Wanted::New(&asked),
        &ReadOptions::default(),
        None,
        &mut ReadBudget::new(SizeLimits::default(), Reservation::unbounded()),
    )
}

fn table_in(file: &str, limits: SizeLimits) -> Result<Table> {
    let mut contents = formats::read(
        &file.to_owned().into(),
        &ReadOptions::default(),
        &mut ReadBudget::new(limits, Reservation::unbounded()),
    )?;
    match contents.parts.remove(0).samples? {
        Samples::Table(table) => *table,
        Samples::Run(_) => panic!("no table: {file}"),
    }
}

#[test]
fn typed_columns_give_the_runs_of_the_same_table_as_text() {
    let stamps = (0..4).map(|k| Some(Moment::since_1970(1_767_225_600, k * 200_000_000)));
    let typed = Table::new(vec![
        numbers("run", &[7.0, 7.0, 8.0, 8.0]),
        column("when", Values::Moments(stamps.collect())),
        numbers("p [bar]", &[1.234, f64::NAN, -2.0, 1e-7]),
        Column { unit: "V".into(), ..text("u", &["1,5", "2", "2,5", "3"]) },
    ]);
    let csv = "run;when;p [bar];u [V]\n7;2026-01-01T00:00:00;1.234;1,5\n7;2026-01-01T00:00:00.2;;2\n\
               8;2026-01-01T00:00:00.4;-2.0;2,5\n8;2026-01-01T00:00:00.6;1e-7;3\n";
    let [actual, expected] =
        [typed, table_in(csv, SizeLimits::default()).unwrap()].map(|table| read(&table, &[]).unwrap());
    assert_eq!(actual.signals.channels, ["p", "u"]);
    assert_eq!(actual.units, ["bar", "V"]);
    assert_eq!(format!("{:?}", actual.runs), format!("{:?}", expected.runs));
}

#[test]
fn a_stated_interval_times_a_table_without_stamps() {
    let interval = Ok(Some(StatedInterval { seconds: 0.5, origin: "the header".into() }));
    let read = read(&Table { interval, ..Table::new(vec![numbers("a", &[3.0, 1.0, 2.0])]) }, &[]).unwrap();
    assert_eq!(read.runs[0].1.as_ref().unwrap().t, [0.0, 0.5, 1.0]);
    assert_eq!(read.reading.time, "an increment of 0.5 s, from the header");
}

#[test]
fn a_table_without_lines_is_refused_by_its_rows() {
    let table = Table::new(vec![text("a", &["1", "OVER", "2"])]);
    let spoilt = read(&table, &[]).unwrap().runs.remove(0).1.unwrap_err();
    assert!(spoilt.detail.starts_with("row 2, column `a` holds `OVER`"), "{spoilt}");
    assert_eq!(read(&table, &["b"]).err().unwrap().detail, "the table has no column `b`; it names `a`");
}

#[test]
fn json_numbers_stay_numbers() {
    let table =
        table_in(r#"{"columns": {"a": [1.234, null, 3], "b": ["x", "y", "z"]}}"#, SizeLimits::default())
            .unwrap();
    assert!(matches!(&table.columns[0].values, Values::Numbers(numbers) if numbers[0] == 1.234));
    assert!(matches!(table.columns[1].values, Values::Text(_)));
}

#[test]
fn a_column_of_mixed_types_loses_no_cell() {
    let date = Cell::Moment(Moment::since_1970(0, 250_000_000));
    let cells = [Cell::Text("#N/A"), Cell::Number(0.1 + 0.2), Cell::Number(1.234), Cell::EMPTY, date];
    for length in 1..=cells.len() {
        let mut builder = ColumnBuilder::default();
        cells[..length].iter().for_each(|&cell| builder.push(cell));
        let column = builder.finish(None);
        assert_eq!((0..length).map(|row| column.cell(row)).collect::<Vec<_>>(), cells[..length]);
    }
}

#[test]
fn short_rows_cannot_claim_more_memory_than_a_body() {
    let limits = SizeLimits { body_bytes: 1 << 16, ..SizeLimits::default() };
    let (wide, short) = ("1;".repeat(1000) + "1\n", "1;2\n".repeat(1000));
    assert!(
        table_in(&format!("a;b\n{short}{wide}"), limits)
            .is_err_and(|error| error.code.name() == "body_too_large")
    );
    assert!(table_in(&format!("a;b\n1;2\n{wide}{short}"), limits).is_ok());
}
