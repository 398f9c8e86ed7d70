//! The footer that describes a Parquet file. The library reads its schema by recursion, so a hostile one could
//! overflow the stack, which no caller can catch. Its nesting is therefore bounded here first.

use plumbline_runs::Result;

use crate::formats::binary::{Order, Reader, damaged};

pub const MAGIC: &[u8] = b"PAR1";
/// In memory.
pub const BYTES_A_BYTE: usize = 20;
const LARGEST: usize = 8 << 20;
const MOST_NESTED_COLUMNS: usize = 200;
const DEEPEST: usize = 16;
/// The fields that lead to a schema element's number of children.
const CHILDREN: [i64; 2] = [2, 5];

pub fn find(file: &[u8]) -> Result<&[u8]> {
    let cut_short = || damaged("its end is missing");
    let (before, length) =
        file.strip_suffix(MAGIC).and_then(<[u8]>::split_last_chunk).ok_or_else(cut_short)?;
    let footer =
        &before[before.len().checked_sub(u32::from_le_bytes(*length) as usize).ok_or_else(cut_short)?..];
    if footer.len() > LARGEST {
        return Err(damaged("it has too many row groups"));
    }
    let mut walk = Thrift { reader: Reader::new(footer, Order::Little), path: Vec::new(), parents: 0 };
    walk.skip_struct()?;
    if walk.parents > MOST_NESTED_COLUMNS {
        Err(damaged("it has too many nested columns"))
    } else {
        Ok(footer)
    }
}

/// A walk over Thrift's compact encoding.
struct Thrift<'a> {
    reader: Reader<'a>,
    path: Vec<i64>,
    parents: usize,
}

impl Thrift<'_> {
    fn skip_struct(&mut self) -> Result<()> {
        if self.path.len() == DEEPEST {
            return Err(damaged("its footer is nested too deeply"));
        }
        let mut field = 0i64;
        loop {
            let header = self.reader.unsigned(1)?;
            field = match (header >> 4, header & 15) {
                (_, 0) => return Ok(()),
                (0, _) => (self.reader.varint()? >> 1) as i16 as i64,
                (step, _) => field + step as i64,
            };
            self.path.push(field);
            self.skip(header & 15)?;
            self.path.pop();
        }
    }

    fn skip(&mut self, kind: u64) -> Result<()> {
        match kind {
            // A field's header holds its truth.
            1 | 2 => {}
            3 => drop(self.reader.bytes(1)?),
            4..=6 => self.parents += usize::from(self.reader.varint()? != 0 && self.path == CHILDREN),
            7 => drop(self.reader.bytes(8)?),
            8 => drop(self.reader.varint().and_then(|length| self.reader.bytes(length as usize))?),
            9 => self.skip_list()?,
            12 => self.skip_struct()?,
            _ => return Err(damaged("its footer holds an unknown type")),
        }
        Ok(())
    }

    fn skip_list(&mut self) -> Result<()> {
        let header = self.reader.unsigned(1)?;
        let count = if header >> 4 == 15 { self.reader.varint()? } else { header >> 4 };
        match header & 15 {
            9 => Err(damaged("its footer holds a list of lists")),
            // In a list, a truth takes a byte.
            1 | 2 => (0..count).try_for_each(|_| self.skip(3)),
            kind => (0..count).try_for_each(|_| self.skip(kind)),
        }
    }
}
