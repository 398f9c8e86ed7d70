//! A Parquet column's values, by what its stored type stands for.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96Type,
};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

use super::pages::Pages;
use crate::formats::binary::{NumberType, Order, text};
use crate::formats::prelude::*;
use crate::table::{Cell, DAY, Moment, Strings};

const BATCH_ROWS: usize = 8192;

/// `chunks` are the column's parts, each with the rows of its group. `None` for a type that is not read.
pub fn read<'a>(
    file: &Arc<Bytes>,
    description: &ColumnDescPtr,
    chunks: impl Iterator<Item = (&'a ColumnChunkMetaData, i64)>,
    budget: &mut ReadBudget,
) -> Result<Option<Values>> {
    if description.max_rep_level() > 0 {
        return Ok(None);
    }
    let chunks: Vec<_> =
        chunks.map(|(chunk, rows)| (chunk, usize::try_from(rows).unwrap_or(usize::MAX))).collect();
    budget.take_cells(chunks.iter().fold(0usize, |all, (_, rows)| all.saturating_add(*rows)))?;
    let mut decoder = ColumnDecoder { file, description, chunks, budget };
    let logical = description.logical_type_ref();
    let is_decimal = description.converted_type() == ConvertedType::DECIMAL;
    let divisor = if is_decimal { 10f64.powi(description.type_scale()) } else { 1.0 };
    let is_unsigned = matches!(description.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
    Ok(Some(match (description.physical_type(), tick(description)) {
        (Type::INT32, Some(tick)) => decoder.moments::<Int32Type>(|&ticks| tick.moment(ticks.into()))?,
        (Type::INT64, Some(tick)) => decoder.moments::<Int64Type>(|&ticks| tick.moment(ticks))?,
        (Type::INT96, _) => decoder.moments::<Int96Type>(|stamp| Moment::of_ticks(stamp.to_nanos(), 1))?,
        (Type::BOOLEAN, _) => decoder.numbers::<BoolType>(|&flag| flag.into())?,
        (Type::FLOAT, _) => decoder.numbers::<FloatType>(|&number| number.into())?,
        (Type::DOUBLE, _) => decoder.numbers::<DoubleType>(|&number| number)?,
        (Type::INT32, _) if is_unsigned => decoder.numbers::<Int32Type>(|&bits| (bits as u32).into())?,
        (Type::INT64, _) if is_unsigned => decoder.numbers::<Int64Type>(|&bits| bits as u64 as f64)?,
        (Type::INT32, _) => decoder.numbers::<Int32Type>(|&whole| f64::from(whole) / divisor)?,
        (Type::INT64, _) => decoder.numbers::<Int64Type>(|&whole| whole as f64 / divisor)?,
        (Type::BYTE_ARRAY, _) if is_decimal => {
            decoder.numbers::<ByteArrayType>(|digits| whole_number(digits.data()) / divisor)?
        }
        (Type::BYTE_ARRAY, _) => decoder.texts()?,
        (Type::FIXED_LEN_BYTE_ARRAY, _) if !(1..=32).contains(&description.type_length()) => return Ok(None),
        (Type::FIXED_LEN_BYTE_ARRAY, _) if is_decimal => {
            decoder.numbers::<FixedLenByteArrayType>(|digits| whole_number(digits.data()) / divisor)?
        }
        (Type::FIXED_LEN_BYTE_ARRAY, _) if logical == Some(&LogicalType::Float16) => decoder
            .numbers::<FixedLenByteArrayType>(
            |half| NumberType::Float(2).of_bits(Order::Little.unsigned(half.data())),
        )?,
        (Type::FIXED_LEN_BYTE_ARRAY, _) => return Ok(None),
    }))
}

/// What a date or time is counted in.
#[derive(Clone, Copy)]
struct TickUnit {
    nanoseconds: i64,
    has_date: bool,
}

impl TickUnit {
    fn moment(self, ticks: i64) -> Moment {
        let moment = Moment::of_ticks(ticks, self.nanoseconds);
        if self.has_date { moment } else { moment.without_date() }
    }
}

fn tick(description: &ColumnDescPtr) -> Option<TickUnit> {
    let length = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    let (nanoseconds, has_date) = match (description.logical_type_ref(), description.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => (length(&stamp.unit), true),
        (Some(LogicalType::Time(time)), _) => (length(&time.unit), false),
        (_, ConvertedType::TIMESTAMP_MILLIS) => (1_000_000, true),
        (_, ConvertedType::TIMESTAMP_MICROS) => (1000, true),
        (_, ConvertedType::TIME_MILLIS) => (1_000_000, false),
        (_, ConvertedType::TIME_MICROS) => (1000, false),
        (_, ConvertedType::DATE) => (DAY * 1_000_000_000, true),
        _ => return None,
    };
    Some(TickUnit { nanoseconds, has_date })
}

/// Signed, with the highest byte first.
fn whole_number(bytes: &[u8]) -> f64 {
    let sign = if bytes.first().is_some_and(|&first| first >= 128) { -1 } else { 0 };
    bytes[bytes.len().saturating_sub(16)..].iter().fold(sign, |sum: i128, &byte| sum << 8 | i128::from(byte))
        as f64
}

struct ColumnDecoder<'a, 'r> {
    file: &'a Arc<Bytes>,
    description: &'a ColumnDescPtr,
    chunks: Vec<(&'a ColumnChunkMetaData, usize)>,
    budget: &'r mut ReadBudget,
}

impl ColumnDecoder<'_, '_> {
    fn numbers<T: DataType>(&mut self, number: impl Fn(&T::T) -> f64) -> Result<Values> {
        let mut numbers = Vec::new();
        self.each::<T>(&mut |value| numbers.push(value.map_or(f64::NAN, &number)))?;
        Ok(Values::Numbers(numbers))
    }

    fn moments<T: DataType>(&mut self, moment: impl Fn(&T::T) -> Moment) -> Result<Values> {
        self.budget
            .memory
            .grow(size_of::<Moment>() * self.chunks.iter().map(|(_, rows)| rows).sum::<usize>())?;
        let mut moments = Vec::new();
        self.each::<T>(&mut |value| moments.push(value.map(&moment)))?;
        Ok(Values::Moments(moments))
    }

    /// A dictionary lets a small file repeat a long text many times.
    fn texts(&mut self) -> Result<Values> {
        let (mut strings, mut bytes, budget) = (Strings::default(), 0usize, self.budget.unpacked_bytes);
        self.each::<ByteArrayType>(&mut |value| {
            let value = value.map_or(&[][..], |value| value.data());
            bytes = bytes.saturating_add(value.len());
            if bytes <= budget {
                strings.push(&Cell::tidy(&text(value)));
            }
        })?;
        self.budget.take_unpacked(bytes)?;
        Ok(Values::Text(strings))
    }

    /// `visit` gets each row's value, if it has one.
    fn each<T: DataType>(&mut self, visit: &mut dyn FnMut(Option<&T::T>)) -> Result<()> {
        let is_present = self.description.max_def_level();
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        for &(chunk, mut rows) in &self.chunks {
            let pages = Pages::read(self.file, chunk, rows, self.budget)?;
            let mut reader = ColumnReaderImpl::<T>::new(self.description.clone(), Box::new(pages));
            while rows > 0 {
                levels.clear();
                values.clear();
                let (read, ..) = reader
                    .read_records(rows.min(BATCH_ROWS), Some(&mut levels), None, &mut values)
                    .map_err(damaged)?;
                if read == 0 {
                    return Err(damaged("a column has fewer values than its row group has rows"));
                }
                levels.resize(read, is_present);
                let mut present = values.iter();
                levels
                    .iter()
                    .for_each(|&level| visit(if level == is_present { present.next() } else { None }));
                rows -= read;
            }
        }
        Ok(())
    }
}
