//! The samples of many scores as one Parquet table, with one row a sample.

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use parquet::basic::{LogicalType, Repetition, Type as PhysicalType};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use plumbline_runs::Layout;

use super::{Export, MOST_VERSIONS, Pages};
use crate::records::Record;
use crate::service::{Error, Result, Service};
use crate::store::{ScoreEntry, ScoreFilter};

/// Runs are gathered into a row group until it has this many cells.
const CELLS_A_GROUP: usize = 500_000;
const MOST_COLUMNS: usize = 4000;

enum Cell {
    Numbers(Vec<f64>),
    /// These two hold for all of a run's rows.
    Number(f64),
    Text(String),
}

/// One run's cells, by the names of their columns.
struct Rows {
    count: usize,
    cells: Vec<(String, Cell)>,
}

struct Column {
    name: String,
    is_text: bool,
}

struct Table {
    columns: Vec<Column>,
    writer: SerializedFileWriter<Vec<u8>>,
}

/// A file on its way out.
struct Download {
    service: Arc<Service>,
    pages: Pages,
    /// The rest of the current page, with the next one last.
    waiting: Vec<ScoreEntry>,
    table: Table,
}

impl Service {
    /// Runs whose samples have been dropped are left out. The number is of those.
    pub async fn export_runs(
        self: Arc<Self>,
        filter: ScoreFilter,
        limit: Option<u32>,
    ) -> Result<(Export, i64)> {
        let left_out = self.store.count_without_samples(&filter).await?;
        let mut columns = vec![Column { name: "run".to_owned(), is_text: true }];
        for entry in self.store.score_of_each_version(&filter, MOST_VERSIONS).await? {
            let Some((_, mut record)) = self.record_to_export(entry.id).await? else { continue };
            record.drop_samples();
            for (name, cell) in Rows::of(record).cells {
                let is_text = matches!(cell, Cell::Text(_));
                match columns.iter_mut().find(|column| column.name == name) {
                    Some(column) => column.is_text |= is_text,
                    None => columns.push(Column { name, is_text }),
                }
            }
            if columns.len() > MOST_COLUMNS {
                return Err(Error::invalid_field(
                    "these runs have too many signals among them; name one `model`",
                ));
            }
        }
        let table = Table::new(columns).map_err(Error::internal)?;
        let download =
            Download { service: self, pages: Pages::new(filter, limit), waiting: Vec::new(), table };
        let parts = stream::try_unfold(Some(download), |download| async move {
            let Some(download) = download else { return Ok(None) };
            download.next_part().await.map(Some)
        });
        Ok((parts.boxed(), left_out))
    }
}

impl Download {
    /// The last part comes without a download to go on with.
    async fn next_part(mut self) -> Result<(Vec<u8>, Option<Self>)> {
        let (service, mut group, mut cells) = (self.service.clone(), Vec::new(), 0);
        let mut held = Vec::new();
        while cells < CELLS_A_GROUP
            && let Some(entry) = self.next_entry().await?
        {
            if let Some((slot, record)) = service.record_to_export(entry.id).await? {
                cells += record.input.samples() * self.table.columns.len();
                group.extend((!record.has_lost_samples).then_some(record));
                held.push(slot.memory);
            }
        }
        let write = move || {
            if group.is_empty() {
                return Ok((self.table.writer.into_inner()?, None));
            }
            self.table.add(&group.into_iter().map(Rows::of).collect::<Vec<_>>())?;
            Ok((std::mem::take(self.table.writer.inner_mut()), Some(self)))
        };
        let written: std::result::Result<_, ParquetError> =
            tokio::task::spawn_blocking(write).await.map_err(Error::internal)?;
        written.map_err(Error::internal)
    }

    async fn next_entry(&mut self) -> Result<Option<ScoreEntry>> {
        if self.waiting.is_empty() {
            self.waiting = self.pages.next(&self.service).await?;
            self.waiting.reverse();
        }
        Ok(self.waiting.pop())
    }
}

impl Rows {
    fn of(record: Record) -> Self {
        let (layout, score) = (record.layout.clone(), record.score.clone());
        let run = record.into_run_as_sent();
        let mut cells = vec![
            ("run".to_owned(), Cell::Text(score.id)),
            (axis_label(&layout), Cell::Numbers(run.t.clone())),
        ];
        for (signal, name) in layout.signals.names().enumerate() {
            let values = (0..run.samples()).map(|sample| run.value(signal, sample)).collect();
            cells.push((with_unit(name, layout.unit(signal)), Cell::Numbers(values)));
        }
        for (name, value) in &score.conditions {
            cells.push((
                name.clone(),
                match value {
                    plumbline_runs::Condition::Number(number) => Cell::Number(*number),
                    plumbline_runs::Condition::Text(text) => Cell::Text(text.clone()),
                },
            ));
        }
        for (name, text) in [("serial", score.serial), ("verdict", score.verdict.name().to_owned())] {
            if cells.iter().all(|(other, _)| other != name) {
                cells.push((name.to_owned(), Cell::Text(text)));
            }
        }
        Self { count: run.samples(), cells }
    }

    fn cell(&self, column: &Column) -> Option<&Cell> {
        self.cells.iter().find(|(name, _)| *name == column.name).map(|(_, cell)| cell)
    }

    fn numbers(&self, column: &Column) -> Vec<Option<f64>> {
        match self.cell(column) {
            Some(Cell::Numbers(numbers)) => {
                numbers.iter().map(|number| Some(*number).filter(|number| !number.is_nan())).collect()
            }
            Some(Cell::Number(number)) => vec![Some(*number); self.count],
            Some(Cell::Text(text)) => vec![text.parse().ok(); self.count],
            None => vec![None; self.count],
        }
    }

    fn texts(&self, column: &Column) -> Vec<Option<ByteArray>> {
        match self.cell(column) {
            Some(Cell::Text(text)) => vec![Some(text.as_str().into()); self.count],
            _ => self
                .numbers(column)
                .into_iter()
                .map(|number| Some(number?.to_string().as_str().into()))
                .collect(),
        }
    }
}

fn axis_label(Layout { axis, .. }: &Layout) -> String {
    if axis.is_time() { "t".to_owned() } else { with_unit(&axis.name, &axis.unit) }
}

/// As the reader takes it.
fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name} [{unit}]") }
}

impl Table {
    fn new(columns: Vec<Column>) -> parquet::errors::Result<Self> {
        let (mut fields, mut properties) =
            (Vec::new(), WriterProperties::builder().set_dictionary_enabled(false));
        for Column { name, is_text } in &columns {
            let kind = if *is_text { PhysicalType::BYTE_ARRAY } else { PhysicalType::DOUBLE };
            let field = Type::primitive_type_builder(name, kind).with_repetition(Repetition::OPTIONAL);
            fields.push(Arc::new(field.with_logical_type(is_text.then_some(LogicalType::String)).build()?));
            properties = properties.set_column_dictionary_enabled(name.as_str().into(), *is_text);
        }
        let schema = Type::group_type_builder("runs").with_fields(fields).build()?;
        Ok(Self {
            columns,
            writer: SerializedFileWriter::new(Vec::new(), schema.into(), properties.build().into())?,
        })
    }

    fn add(&mut self, runs: &[Rows]) -> parquet::errors::Result<()> {
        let (mut group, mut columns) = (self.writer.next_row_group()?, self.columns.iter());
        while let Some((mut writer, column)) = group.next_column()?.zip(columns.next()) {
            for run in runs {
                if column.is_text {
                    let (levels, values) = present(run.texts(column));
                    writer.typed::<ByteArrayType>().write_batch(&values, Some(&levels), None)?;
                } else {
                    let (levels, values) = present(run.numbers(column));
                    writer.typed::<DoubleType>().write_batch(&values, Some(&levels), None)?;
                }
            }
            writer.close()?;
        }
        group.close().map(drop)
    }
}

/// Parquet's definition levels, and the values that are there.
fn present<T>(values: Vec<Option<T>>) -> (Vec<i16>, Vec<T>) {
    (values.iter().map(|value| value.is_some().into()).collect(), values.into_iter().flatten().collect())
}
