//! Delta-encoded text → plain text. The library would allocate whatever counts and lengths it claims.

use crate::formats::binary::{Order, Reader};
use crate::formats::prelude::*;

/// How the texts of one page are stored.
pub struct DeltaText {
    /// Whether each begins with a part of the one before.
    pub shares_prefixes: bool,
    /// Whether the plain form states each one's length.
    pub has_lengths: bool,
    pub most_values: usize,
}

impl DeltaText {
    pub fn append_plain(&self, encoded: &[u8], plain: &mut Vec<u8>, budget: &mut ReadBudget) -> Result<()> {
        if encoded.is_empty() {
            return Ok(());
        }
        let mut encoded = Reader::new(encoded, Order::Little);
        let prefixes = if self.shares_prefixes { self.lengths(&mut encoded, budget)? } else { Vec::new() };
        let mut text = Vec::new();
        for (place, suffix) in self.lengths(&mut encoded, budget)?.into_iter().enumerate() {
            let prefix = prefixes.get(place).map_or(0, |&prefix| prefix as usize);
            if prefix > text.len() {
                return Err(damaged("a text shares more with the one before than that holds"));
            }
            text.truncate(prefix);
            text.extend_from_slice(encoded.bytes(suffix as usize)?);
            budget.take_unpacked(size_of::<u32>() + text.len())?;
            if self.has_lengths {
                plain.extend_from_slice(&(text.len() as u32).to_le_bytes());
            }
            plain.extend_from_slice(&text);
        }
        Ok(())
    }

    /// The first number, and then blocks of differences. Each part of a block has a width in bits of its own.
    fn lengths(&self, encoded: &mut Reader, budget: &mut ReadBudget) -> Result<Vec<u32>> {
        let (block, parts, count) = (encoded.varint()?, encoded.varint()?, encoded.varint()?);
        let in_part =
            block.checked_div(parts).filter(|in_part| (8..1 << 20).contains(in_part) && in_part % 8 == 0);
        let (Some(in_part), true) = (in_part, count <= self.most_values as u64) else {
            return Err(damaged("a page claims more values than it can hold"));
        };
        let (in_part, count) = (in_part as usize, count as usize);
        budget.take_unpacked(count * size_of::<u32>())?;
        let mut last = signed(encoded.varint()?);
        let mut lengths = vec![last; count.min(1)];
        while lengths.len() < count {
            let least = signed(encoded.varint()?);
            for &width in encoded.bytes(parts as usize)? {
                let (width, wanted) = (usize::from(width), in_part.min(count - lengths.len()));
                if wanted == 0 {
                    break;
                }
                if width > 32 {
                    return Err(damaged("the length of a text has more than 32 bits"));
                }
                let packed = encoded.bytes(in_part * width / 8)?;
                for bit in (0..wanted).map(|place| place * width) {
                    let bits =
                        Order::Little.unsigned(&packed[bit / 8..(bit + width).div_ceil(8)]) >> (bit % 8);
                    last = last.wrapping_add(least).wrapping_add((bits & ((1 << width) - 1)) as u32);
                    lengths.push(last);
                }
            }
        }
        Ok(lengths)
    }
}

/// The lowest bit is the sign. A negative number wraps, as the sums do.
fn signed(zigzag: u64) -> u32 {
    ((zigzag >> 1) ^ (zigzag & 1).wrapping_neg()) as u32
}
