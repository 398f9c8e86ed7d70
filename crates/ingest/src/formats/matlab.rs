//! MATLAB's version 5 files, which `save` writes up to `-v7`. Version 7.3 is HDF5.
//!
//! Not the `matrw` crate, which allocates the sizes that a file claims.

use flate2::read::ZlibDecoder;

use super::arrays::{Array, Arrays, inside};
use super::binary::{NumberType, Order, Reader, text, wide_text};
use super::prelude::*;

const HEADER_BYTES: usize = 128;
const DEEPEST: usize = 8;

// Types of elements
const UINT16: u64 = 4;
const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;
const UTF16: u64 = 17;

// Classes of matrices
const CELL: u64 = 1;
const STRUCT: u64 = 2;
const CHAR: u64 = 4;
const NUMERIC: std::ops::RangeInclusive<u64> = 6..=15;
const OPAQUE: u64 = 17;
const IS_COMPLEX: u64 = 0x800;

pub struct Matlab;

impl Format for Matlab {
    fn name(&self) -> &'static str {
        "matlab"
    }

    fn title(&self) -> &'static str {
        "MATLAB"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["mat"]
    }

    fn advice(&self) -> &'static str {
        "save vectors, matrices or structs of them with `save -v7`, or a table with `writetable`"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(b"MATLAB 5.0 MAT")
            || matches!(input.bytes.get(124..HEADER_BYTES), Some(b"\0\x01IM" | b"\x01\0MI"))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let mut file = Reader::new(input.bytes, Order::Little);
        if file.bytes(HEADER_BYTES)?.ends_with(b"MI") {
            file.order = Order::Big;
        }
        let mut variables = Variables { arrays: Arrays::new(input.options), budget };
        while !file.rest.is_empty() {
            let (kind, content) = element(&mut file)?;
            if kind == COMPRESSED {
                let unpacked = variables.budget.unpack(ZlibDecoder::new(content.rest), damaged)?;
                variables.add_next(&mut Reader::new(&unpacked, file.order), "", None, 0)?;
            } else if kind == MATRIX {
                variables.add(content, "", None, 0)?;
            }
        }
        variables.arrays.into_contents()
    }
}

/// The next element's type and content.
fn element<'a>(reader: &mut Reader<'a>) -> Result<(u64, Reader<'a>)> {
    let tag = reader.unsigned(4)?;
    // Up to four bytes stand in the tag itself.
    let (kind, size, budget) = match tag >> 16 {
        0 => reader.count(4).map(|size| (tag, size, size.saturating_add(7) / 8 * 8))?,
        size => (tag & 0xffff, (size as usize).min(4), 4),
    };
    let content = reader.bytes(size)?;
    if kind != COMPRESSED {
        reader.bytes((budget - size).min(reader.rest.len()))?;
    }
    Ok((kind, Reader::new(content, reader.order)))
}

fn number_type(kind: u64) -> Result<NumberType> {
    use NumberType::{Float, Signed, Unsigned};
    Ok(match kind {
        1 | 3 | 5 => Signed(1 << (kind / 2)),
        2 | 4 | 6 => Unsigned(1 << (kind / 2 - 1)),
        7 => Float(4),
        9 => Float(8),
        12 => Signed(8),
        13 => Unsigned(8),
        _ => return Err(damaged(format!("numbers have the unknown type {kind}"))),
    })
}

/// Characters take two bytes each, or are UTF-8.
fn line_of(kind: u64, characters: Reader) -> String {
    match kind {
        UINT16 | UTF16 => wide_text(characters.rest, 2, characters.order),
        _ => text(characters.rest),
    }
}

struct Variables<'a, 'r> {
    arrays: Arrays<'a>,
    budget: &'r mut ReadBudget,
}

impl Variables<'_, '_> {
    fn add_next(
        &mut self,
        reader: &mut Reader,
        folder: &str,
        name: Option<&str>,
        depth: usize,
    ) -> Result<()> {
        match element(reader)? {
            (MATRIX, content) => self.add(content, folder, name, depth),
            _ => Err(damaged("a variable is no matrix")),
        }
    }

    /// A field or cell has no `name` of its own.
    fn add(&mut self, mut matrix: Reader, folder: &str, name: Option<&str>, depth: usize) -> Result<()> {
        self.arrays.count_one()?;
        if matrix.rest.is_empty() {
            return Ok(());
        }
        let flags = element(&mut matrix)?.1.unsigned(4)?;
        let class = flags & 0xff;
        let sides = if class == OPAQUE { &[][..] } else { element(&mut matrix)?.1.rest };
        let shape: Vec<usize> = NumberType::Unsigned(4)
            .every(4, matrix.order, sides)
            .take(32)
            .map(|side| side as usize)
            .collect();
        let stored_name = text(element(&mut matrix)?.1.rest);
        let name = name.unwrap_or(&stored_name);
        let count = shape.iter().fold(1usize, |all, &side| all.saturating_mul(side));
        match class {
            // MATLAB keeps the insides of objects in a variable without a name.
            _ if name.is_empty() => {}
            _ if depth > DEEPEST => self.arrays.rest.leave_out(name, "a variable that is nested too deeply"),
            _ if flags & IS_COMPLEX != 0 => self.arrays.rest.leave_out(name, "complex numbers"),
            CHAR if shape.first() == Some(&1) => {
                let line = element(&mut matrix).map(|(kind, characters)| line_of(kind, characters));
                self.arrays.add_text(folder, name, &line.unwrap_or_default());
            }
            CHAR => self.arrays.ignore(name, "text"),
            CELL => {
                for place in 1..=count {
                    self.add_next(
                        &mut matrix,
                        &inside(folder, &format!("{name:.30}{{{place}}}")),
                        Some(name),
                        depth + 1,
                    )?;
                }
            }
            STRUCT => self.add_structs(matrix, count, folder, name, depth)?,
            _ if NUMERIC.contains(&class) => {
                let (kind, data) = element(&mut matrix)?;
                let kind = number_type(kind)?;
                self.budget.take_cells(data.rest.len() / kind.size())?;
                let numbers = kind.all(data.order, data.rest);
                self.arrays.add(folder, name, Array { shape, is_by_columns: true, numbers })?;
            }
            _ => self.arrays.rest.leave_out(name, "a table, a sparse matrix or another object"),
        }
        Ok(())
    }

    fn add_structs(
        &mut self,
        mut matrix: Reader,
        count: usize,
        folder: &str,
        name: &str,
        depth: usize,
    ) -> Result<()> {
        let name_bytes = element(&mut matrix)?.1.count(4)?;
        let fields = element(&mut matrix)?.1.rest;
        for place in (1..=count).take_while(|_| !fields.is_empty()) {
            let struct_folder =
                inside(folder, &if count == 1 { name.to_owned() } else { format!("{name:.30}({place})") });
            for field in fields.chunks(name_bytes.max(1)) {
                self.add_next(&mut matrix, &struct_folder, Some(&text(field)), depth + 1)?;
            }
        }
        Ok(())
    }
}
