//! What binary formats share: numbers in either byte order, read without trusting any size in the file.

use std::fmt::Display;

use plumbline_runs::{Error, ErrorCode, Result};

const LONGEST_TEXT: usize = 4096;

/// It gives only the cause. `formats::read` adds the format's name and advice.
pub fn damaged(cause: impl Display) -> Error {
    Error::new(ErrorCode::Damaged, cause.to_string().chars().take(200).collect::<String>())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    /// At most eight bytes as a whole number.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let append = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        match (self, bytes) {
            (Self::Little, &[a, b, c, d, e, f, g, h]) => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            (Self::Little, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
            (Self::Little, _) => bytes.iter().rev().fold(0, append),
            (Self::Big, _) => bytes.iter().fold(0, append),
        }
    }
}

/// How a number is stored, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberType {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

impl NumberType {
    pub fn size(self) -> usize {
        let (Self::Unsigned(size) | Self::Signed(size) | Self::Float(size)) = self;
        size
    }

    /// `None` for a size that is not read.
    pub fn checked(self) -> Option<Self> {
        match self {
            Self::Unsigned(1..=8) | Self::Signed(1..=8) | Self::Float(2 | 4 | 8) => Some(self),
            _ => None,
        }
    }

    /// The number that the lowest bits of `bits` stand for.
    pub fn of_bits(self, bits: u64) -> f64 {
        match self {
            Self::Unsigned(_) => bits as f64,
            Self::Signed(size) => sign_extended(bits, 8 * size as u32) as f64,
            Self::Float(2) => half_float(bits as u16),
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        }
    }

    /// One number from the start of every `stride` bytes.
    pub fn every(self, stride: usize, order: Order, bytes: &[u8]) -> impl Iterator<Item = f64> {
        let cells = bytes.chunks(stride.max(1)).map_while(move |record| record.get(..self.size()));
        cells.map(move |cell| self.of_bits(order.unsigned(cell)))
    }

    pub fn all(self, order: Order, bytes: &[u8]) -> Vec<f64> {
        let mut numbers = Vec::with_capacity(bytes.len() / self.size());
        numbers.extend(self.every(self.size(), order, bytes));
        numbers
    }
}

/// `count` is the number of bits, from 1 to 64.
pub fn sign_extended(bits: u64, count: u32) -> i64 {
    (bits << (64 - count)) as i64 >> (64 - count)
}

fn half_float(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

/// Reads on from a place in a file, and fails at its end.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub rest: &'a [u8],
    pub order: Order,
}

impl<'a> Reader<'a> {
    pub fn new(rest: &'a [u8], order: Order) -> Self {
        Self { rest, order }
    }

    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| damaged("a part of it is shorter than it claims"))
    }

    /// A whole number of `size` bytes.
    pub fn unsigned(&mut self, size: usize) -> Result<u64> {
        Ok(self.order.unsigned(self.bytes(size)?))
    }

    /// The same for a length, count or offset.
    pub fn count(&mut self, size: usize) -> Result<usize> {
        Ok(self.unsigned(size)?.try_into().unwrap_or(usize::MAX))
    }

    /// A whole number with seven bits in each byte, the lowest first.
    pub fn varint(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.unsigned(1)?;
            number |= (byte & 127) << shift;
            if byte < 128 {
                return Ok(number);
            }
        }
        Err(damaged("it holds an endless number"))
    }

    pub fn number(&mut self, kind: NumberType) -> Result<f64> {
        Ok(kind.of_bits(self.unsigned(kind.size())?))
    }
}

/// Characters of `size` bytes each, up to the first NUL.
pub fn wide_text(bytes: &[u8], size: usize, order: Order) -> String {
    let points = bytes.chunks_exact(size).take(LONGEST_TEXT).map(|point| order.unsigned(point) as u32);
    points.take_while(|&point| point != 0).filter_map(char::from_u32).collect()
}

/// Up to the first NUL. What is no UTF-8 is taken as Western text.
pub fn text(bytes: &[u8]) -> String {
    let bytes = &bytes[..bytes.len().min(LONGEST_TEXT)];
    let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    }
}
