//! The objects of a TDMS file: the file itself, its groups and their channels.

use std::collections::HashMap;

use plumbline_runs::Result;

use crate::formats::binary::{NumberType, Order, Reader, damaged, text};
use crate::options::{MAX_COLUMNS, SizeLimits};
use crate::table::{Moment, Values};

const MOST_OBJECTS: usize = 2 * SizeLimits::RUNS;
const MOST_PROPERTIES: usize = 2_000_000;
const SECONDS_FROM_1904_TO_1970: i64 = 2_082_844_800;

// In place of the length of an index
const NO_DATA: u64 = 0xffff_ffff;
const SAME_INDEX: u64 = 0;
const DAQMX_ANALOG: u64 = 0x1269;
const DAQMX_DIGITAL: [u64; 2] = [0x126a, 0x1369];

#[derive(Default)]
pub struct Objects {
    pub all: Vec<Object>,
    /// Those with data in the current segment, in its order.
    pub listed: Vec<usize>,
    places: HashMap<Vec<u8>, usize>,
    properties: usize,
}

#[derive(Default)]
pub struct Object {
    /// Empty for the file, then the group's name, then the channel's.
    pub path: Vec<String>,
    pub properties: HashMap<String, Property>,
    pub index: Option<RawDataIndex>,
    pub has_data: bool,
    pub values: Option<Values>,
    pub is_unreadable: bool,
    is_listed: bool,
}

pub enum Property {
    Number(f64),
    Text(String),
    Moment(Moment),
}

/// A channel's share of one chunk.
#[derive(Clone)]
pub struct RawDataIndex {
    pub kind: DataType,
    pub count: usize,
    pub bytes: usize,
    pub daqmx: Option<Daqmx>,
}

#[derive(Clone, Copy)]
pub enum DataType {
    Number(NumberType),
    Timestamp,
    Text,
    /// With its size.
    Unreadable(usize),
}

/// Raw DAQmx data stand in buffers of interleaved records.
#[derive(Clone)]
pub struct Daqmx {
    pub buffer: usize,
    /// In a record, in bytes.
    pub offset: usize,
    /// Which bit of that byte a digital line is.
    pub bit: Option<usize>,
    /// The bytes of a record in each buffer.
    pub widths: Vec<usize>,
}

impl Objects {
    pub fn update(&mut self, mut metadata: Reader, is_new_list: bool) -> Result<()> {
        if is_new_list {
            self.listed.drain(..).for_each(|place| self.all[place].is_listed = false);
        }
        for _ in 0..metadata.count(4)? {
            let place = self.place_of(string(&mut metadata)?)?;
            let object = &mut self.all[place];
            object.read_index(&mut metadata)?;
            if !object.is_listed && object.path.len() == 2 {
                object.is_listed = true;
                self.listed.push(place);
            }
            for _ in 0..metadata.count(4)? {
                let name = text(string(&mut metadata)?);
                if let Some(value) = property(&mut metadata)? {
                    self.properties += usize::from(object.properties.insert(name, value).is_none());
                }
                if self.properties > MOST_PROPERTIES {
                    return Err(damaged(format!("it has more than {MOST_PROPERTIES} properties")));
                }
            }
        }
        Ok(())
    }

    fn place_of(&mut self, path: &[u8]) -> Result<usize> {
        if let Some(&place) = self.places.get(path) {
            return Ok(place);
        }
        if self.all.len() == MOST_OBJECTS {
            return Err(damaged(format!("it has more than {MOST_OBJECTS} groups and channels")));
        }
        self.places.insert(path.to_vec(), self.all.len());
        self.all.push(Object { path: names_in(&text(path)), ..Object::default() });
        Ok(self.all.len() - 1)
    }
}

impl Object {
    pub fn number(&self, name: &str) -> Option<f64> {
        if let Some(&Property::Number(number)) = self.properties.get(name) { Some(number) } else { None }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        if let Some(Property::Text(text)) = self.properties.get(name) { Some(text) } else { None }
    }

    fn read_index(&mut self, metadata: &mut Reader) -> Result<()> {
        let header = metadata.unsigned(4)?;
        self.has_data = header != NO_DATA;
        if header == NO_DATA || header == SAME_INDEX {
            return Ok(());
        }
        let (code, _dimensions, count) = (metadata.unsigned(4)?, metadata.unsigned(4)?, metadata.count(8)?);
        let is_digital = DAQMX_DIGITAL.contains(&header);
        self.index = Some(if header == DAQMX_ANALOG || is_digital {
            let (kind, daqmx) = Daqmx::read(metadata, is_digital)?;
            RawDataIndex { kind, count, bytes: 0, daqmx: Some(daqmx) }
        } else {
            let kind = DataType::of(code)?;
            let bytes = if let DataType::Text = kind {
                metadata.count(8)?
            } else {
                count.saturating_mul(kind.size())
            };
            RawDataIndex { kind, count, bytes, daqmx: None }
        });
        Ok(())
    }
}

impl Daqmx {
    /// A channel that is worked out from several raw values cannot be read.
    fn read(metadata: &mut Reader, is_digital: bool) -> Result<(DataType, Self)> {
        let (scalers, mut first) = (metadata.count(4)?, None);
        for _ in 0..scalers {
            let scaler = (metadata.unsigned(4)?, metadata.count(4)?, metadata.count(4)?);
            // The format of a sample, and the scale's number
            metadata.bytes(if is_digital { 5 } else { 8 })?;
            first.get_or_insert(scaler);
        }
        let buffers = metadata.count(4)?;
        let (code, buffer, offset) = first
            .filter(|_| buffers <= MAX_COLUMNS)
            .ok_or_else(|| damaged("a DAQmx channel has no layout"))?;
        let widths = (0..buffers).map(|_| metadata.count(4)).collect::<Result<_>>()?;
        let kind = match code {
            _ if scalers > 1 => DataType::Unreadable(0),
            0 | 2 | 4 | 6 => DataType::Number(NumberType::Unsigned(1 << (code / 2))),
            1 | 3 | 5 | 7 => DataType::Number(NumberType::Signed(1 << (code / 2))),
            8 => DataType::Number(NumberType::Float(4)),
            9 => DataType::Number(NumberType::Float(8)),
            _ => DataType::Timestamp,
        };
        let (offset, bit) = if is_digital { (offset / 8, Some(offset % 8)) } else { (offset, None) };
        Ok((kind, Self { buffer, offset, bit, widths }))
    }
}

impl DataType {
    fn of(code: u64) -> Result<Self> {
        Ok(match code {
            1..=4 => Self::Number(NumberType::Signed(1 << (code - 1))),
            5..=8 => Self::Number(NumberType::Unsigned(1 << (code - 5))),
            9 | 0x19 => Self::Number(NumberType::Float(4)),
            10 | 0x1a => Self::Number(NumberType::Float(8)),
            0x21 => Self::Number(NumberType::Unsigned(1)),
            0x20 => Self::Text,
            0x44 => Self::Timestamp,
            0 => Self::Unreadable(0),
            0x08_000c => Self::Unreadable(8),
            11 | 0x1b | 0x10_000d => Self::Unreadable(16),
            _ => return Err(damaged(format!("it has the unknown data type {code:#x}"))),
        })
    }

    /// For text, that of the offset which each string has.
    pub fn size(self) -> usize {
        match self {
            Self::Number(kind) => kind.size(),
            Self::Timestamp => 16,
            Self::Text => 4,
            Self::Unreadable(size) => size,
        }
    }
}

/// Sixteen bytes: the seconds since 1904, and their fraction as 64 bits.
pub fn moment(bytes: &[u8], order: Order) -> Moment {
    let (first, second) = (order.unsigned(&bytes[..8]), order.unsigned(&bytes[8..16]));
    let (seconds, fraction) = if order == Order::Big { (first, second) } else { (second, first) };
    let nanoseconds = (u128::from(fraction) * 1_000_000_000 + (1 << 63)) >> 64;
    let seconds = (seconds as i64).saturating_sub(SECONDS_FROM_1904_TO_1970);
    Moment::since_1970(seconds, nanoseconds.min(999_999_999) as u32)
}

fn string<'a>(metadata: &mut Reader<'a>) -> Result<&'a [u8]> {
    let length = metadata.count(4)?;
    metadata.bytes(length)
}

fn property(metadata: &mut Reader) -> Result<Option<Property>> {
    Ok(match DataType::of(metadata.unsigned(4)?)? {
        DataType::Number(kind) => Some(Property::Number(metadata.number(kind)?)),
        DataType::Timestamp => Some(Property::Moment(moment(metadata.bytes(16)?, metadata.order))),
        DataType::Text => Some(Property::Text(text(string(metadata)?))),
        DataType::Unreadable(size) => metadata.bytes(size).map(|_| None)?,
    })
}

/// `/'group'/'it''s'` holds `group` and `it's`.
fn names_in(path: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let mut parts = path.split('\'');
    while let (Some(between), Some(inside)) = (parts.next(), parts.next()) {
        match names.last_mut() {
            Some(name) if between.is_empty() => name.extend(["'", inside]),
            _ => names.push(inside.to_owned()),
        }
    }
    names
}
