//! The channels of one MDF channel group.

use super::blocks::{Block, File};
use super::conversion::ConversionReader;
use crate::formats::binary::{NumberType, Order, sign_extended};
use crate::formats::groups::Groups;
use crate::formats::prelude::*;
use crate::table::tidy_name;
use crate::table::words::{is_time_name, seconds_in};

// Kinds of channel. A virtual one takes no bits, and counts the records.
const PLAIN: u64 = 0;
const MASTER: u64 = 2;
const VIRTUAL_MASTER: u64 = 3;
const VIRTUAL: u64 = 6;
/// What a master channel measures, unless it is an angle, a distance or an index.
const TIME: u64 = 1;
const FLOAT_TYPES: [u64; 2] = [4, 5];
const TEXT_TYPES: std::ops::RangeInclusive<u64> = 6..=9;

// Flags
const ALL_INVALID: u64 = 1;
const HAS_INVALID_BIT: u64 = 2;

pub struct Records<'a> {
    pub bytes: &'a [u8],
    pub record_bytes: usize,
    /// Those before the bits that mark values as invalid.
    pub value_bytes: usize,
}

/// `first` is the address of the group's first channel.
pub fn columns(
    file: &File,
    first: usize,
    records: &Records,
    found: &mut Groups,
    budget: &mut ReadBudget,
) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    for block in file.list(first, b"CN")? {
        let (channel, name) = (Channel::of(&block)?, file.text(block.link(2))?);
        budget.take_cells(records.bytes.len() / records.record_bytes)?;
        let is_composed = block.link(1) != 0;
        let Some(mut numbers) = channel.raw_values(records)?.filter(|_| !is_composed) else {
            found.leave_out(
                &name,
                if TEXT_TYPES.contains(&channel.data_type) {
                    "text"
                } else {
                    "an array, a structure or a bus frame"
                },
            );
            continue;
        };
        let is_float = FLOAT_TYPES.contains(&channel.data_type);
        let conversion = ConversionReader { file, budget, is_float }.read(block.link(4))?;
        numbers.iter_mut().for_each(|number| *number = conversion.apply(*number));
        let is_time = matches!(channel.kind, MASTER | VIRTUAL_MASTER) && channel.axis == TIME;
        let mut column = Column::named(
            if is_time && !is_time_name(&name) { "time" } else { &name },
            Values::Numbers(numbers),
        );
        let unit = if block.link(6) == 0 { conversion.unit } else { block.link(6) };
        column.unit = tidy_name(&file.text(unit)?);
        if is_time && seconds_in(&column.unit).is_none() {
            column.unit = "s".to_owned();
        }
        if conversion.is_unknown() {
            found.leave_unscaled(&mut column, "formula");
        }
        columns.insert(if is_time { 0 } else { columns.len() }, column);
    }
    // Times alone are no signal.
    if columns.len() == 1 && is_time_name(columns[0].label()) {
        columns.clear();
    }
    Ok(columns)
}

struct Channel {
    kind: u64,
    axis: u64,
    data_type: u64,
    first_bit: usize,
    first_byte: usize,
    bits: usize,
    flags: u64,
    invalid_bit: usize,
}

impl Channel {
    fn of(block: &Block) -> Result<Self> {
        let mut data = block.data;
        Ok(Self {
            kind: data.unsigned(1)?,
            axis: data.unsigned(1)?,
            data_type: data.unsigned(1)?,
            first_bit: data.count(1)?,
            first_byte: data.count(4)?,
            bits: data.count(4)?,
            flags: data.unsigned(4)?,
            invalid_bit: data.count(4)?,
        })
    }

    /// `None` if it holds no plain numbers.
    fn raw_values(&self, records: &Records) -> Result<Option<Vec<f64>>> {
        let all = records.bytes.chunks_exact(records.record_bytes);
        if matches!(self.kind, VIRTUAL | VIRTUAL_MASTER) {
            return Ok(Some((0..all.len()).map(|record| record as f64).collect()));
        }
        let size = self.first_bit.saturating_add(self.bits).div_ceil(8);
        let is_number = match self.data_type {
            0..=3 => self.bits > 0,
            4 | 5 => [16, 32, 64].contains(&self.bits),
            _ => false,
        };
        if !matches!(self.kind, PLAIN | MASTER) || !is_number || size > 8 {
            return Ok(None);
        }
        if self.first_byte.saturating_add(size) > records.value_bytes {
            return Err(damaged("a channel lies outside its record"));
        }
        let value = |record: &[u8]| match self.is_invalid(&record[records.value_bytes..]) {
            true => f64::NAN,
            false => self.number(&record[self.first_byte..][..size]),
        };
        Ok(Some(all.map(value).collect()))
    }

    fn is_invalid(&self, marks: &[u8]) -> bool {
        let is_marked =
            marks.get(self.invalid_bit / 8).is_some_and(|byte| byte >> (self.invalid_bit % 8) & 1 == 1);
        self.flags & ALL_INVALID != 0 || (self.flags & HAS_INVALID_BIT != 0 && is_marked)
    }

    /// The data types are unsigned, signed and float, each in both byte orders.
    fn number(&self, bytes: &[u8]) -> f64 {
        let order = if self.data_type.is_multiple_of(2) { Order::Little } else { Order::Big };
        let bits = order.unsigned(bytes) >> self.first_bit & u64::MAX >> (64 - self.bits);
        match self.data_type / 2 {
            0 => bits as f64,
            1 => sign_extended(bits, self.bits as u32) as f64,
            _ => NumberType::Float(self.bits / 8).of_bits(bits),
        }
    }
}
