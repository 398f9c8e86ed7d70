//! The linked blocks that an MDF 4 file is made of.

use std::borrow::Cow;
use std::cell::Cell;

use flate2::read::ZlibDecoder;

use crate::formats::binary::{Order, Reader, text};
use crate::formats::prelude::*;

const HEADER_BYTES: usize = 24;
const LINK_BYTES: usize = 8;
const MOST_VISITS: usize = 2_000_000;

// Kinds of compression
const DEFLATED: u64 = 0;
const TRANSPOSED_AND_DEFLATED: u64 = 1;

pub struct File<'a> {
    bytes: &'a [u8],
    /// Links may lead in a circle.
    visits_left: Cell<usize>,
    /// Whether its logger left the length of each data group's last block open.
    has_open_blocks: bool,
}

pub struct Block<'a> {
    pub kind: &'a [u8],
    links: &'a [u8],
    pub data: Reader<'a>,
}

impl Block<'_> {
    /// The address of another block, or 0.
    pub fn link(&self, place: usize) -> usize {
        self.links().nth(place).unwrap_or(0)
    }

    pub fn links(&self) -> impl DoubleEndedIterator<Item = usize> {
        let address = |link| Order::Little.unsigned(link).try_into().unwrap_or(usize::MAX);
        self.links.chunks_exact(LINK_BYTES).map(address)
    }
}

impl<'a> File<'a> {
    pub fn new(bytes: &'a [u8], has_open_blocks: bool) -> Self {
        Self { bytes, has_open_blocks, visits_left: Cell::new(MOST_VISITS.min(bytes.len() / 4)) }
    }

    pub fn any_block(&self, address: usize) -> Result<Block<'a>> {
        let left = self.visits_left.get().checked_sub(1);
        self.visits_left.set(left.ok_or_else(|| damaged("its links lead in circles"))?);
        let mut file = Reader::new(self.bytes.get(address..).unwrap_or_default(), Order::Little);
        let kind = file.bytes(8)?.strip_prefix(b"##").ok_or_else(|| damaged("a link leads to no block"))?;
        let (length, links) = (file.count(8)?, file.count(8)?);
        let mut data = Reader::new(file.bytes(length.saturating_sub(HEADER_BYTES))?, Order::Little);
        Ok(Block { kind: &kind[..2], links: data.bytes(links.saturating_mul(LINK_BYTES))?, data })
    }

    pub fn is_of_kind(&self, address: usize, kind: &[u8; 2]) -> bool {
        let name = self.bytes.get(address..).and_then(|block| block.strip_prefix(b"##"));
        name.is_some_and(|name| name.starts_with(kind))
    }

    pub fn block(&self, address: usize, kind: &[u8; 2]) -> Result<Block<'a>> {
        let block = self.any_block(address)?;
        if block.kind == kind { Ok(block) } else { Err(unexpected(&block)) }
    }

    /// Blocks whose first link leads to the next.
    pub fn list(&self, mut address: usize, kind: &[u8; 2]) -> Result<Vec<Block<'a>>> {
        let mut blocks = Vec::new();
        while address != 0 {
            let block = self.block(address, kind)?;
            address = block.link(0);
            blocks.push(block);
        }
        Ok(blocks)
    }

    /// Empty for no block. XML gives the text of its `TX` element.
    pub fn text(&self, address: usize) -> Result<String> {
        if address == 0 {
            return Ok(String::new());
        }
        let block = self.any_block(address)?;
        let whole = text(block.data.rest);
        let inner = || Some(whole.split_once("<TX>")?.1.split_once("</TX>")?.0.to_owned());
        Ok(if block.kind == b"MD" { inner().unwrap_or_default() } else { whole })
    }

    /// A data group's records, from one block or a list of them.
    pub fn data(&self, address: usize, budget: &mut ReadBudget) -> Result<Cow<'a, [u8]>> {
        if address == 0 {
            return Ok(Cow::default());
        }
        let first_list = match () {
            () if self.is_of_kind(address, b"DL") => address,
            () if self.is_of_kind(address, b"HL") => self.any_block(address)?.link(0),
            () => return self.last_piece(address, budget),
        };
        let (mut data, mut last) = (Vec::new(), None);
        for list in self.list(first_list, b"DL")? {
            budget.take_steps(list.links.len())?;
            for address in list.links().skip(1).filter(|&address| address != 0) {
                if let Some(earlier) = last.replace(address) {
                    data.extend_from_slice(&piece(&self.any_block(earlier)?, budget)?);
                }
            }
        }
        if let Some(last) = last {
            data.extend_from_slice(&self.last_piece(last, budget)?);
        }
        Ok(data.into())
    }

    /// An open block reaches to the next one, or to the file's end.
    fn last_piece(&self, address: usize, budget: &mut ReadBudget) -> Result<Cow<'a, [u8]>> {
        if !(self.has_open_blocks && self.is_of_kind(address, b"DT")) {
            return piece(&self.any_block(address)?, budget);
        }
        let rest = self.bytes.get(address + HEADER_BYTES..).unwrap_or_default();
        let length =
            (0..rest.len()).step_by(8).find(|&place| begins_block(&rest[place..])).unwrap_or(rest.len());
        budget.take_unpacked(length)?;
        Ok(rest[..length].into())
    }
}

fn begins_block(bytes: &[u8]) -> bool {
    let [b'#', b'#', b'A'..=b'Z', b'A'..=b'Z', 0, 0, 0, 0, rest @ ..] = bytes else { return false };
    rest.first_chunk()
        .is_some_and(|length| (HEADER_BYTES as u64..1 << 40).contains(&u64::from_le_bytes(*length)))
}

fn unexpected(block: &Block) -> Error {
    damaged(format!("it has a `{}` block where none is read", block.kind.escape_ascii()))
}

fn piece<'a>(block: &Block<'a>, budget: &mut ReadBudget) -> Result<Cow<'a, [u8]>> {
    let mut data = block.data;
    match block.kind {
        b"DT" | b"DV" => budget.take_unpacked(data.rest.len()).map(|()| data.rest.into()),
        b"DZ" => {
            let (_original_kind, compression, _) = (data.bytes(2)?, data.unsigned(1)?, data.bytes(1)?);
            let (record_bytes, length, _packed_length) = (data.count(4)?, data.count(8)?, data.count(8)?);
            if ![DEFLATED, TRANSPOSED_AND_DEFLATED].contains(&compression) {
                return Err(damaged("its data are compressed with something other than deflate"));
            }
            let unpacked = budget.unpack(ZlibDecoder::new(data.rest), damaged)?;
            if unpacked.len() != length {
                return Err(damaged("a compressed block has not the size that it claims"));
            }
            // A block that is much larger than its content would cost time, but no memory.
            budget.take_unpacked(data.rest.len().saturating_sub(length))?;
            Ok(if compression == DEFLATED { unpacked } else { untransposed(&unpacked, record_bytes.max(1)) }
                .into())
        }
        _ => Err(unexpected(block)),
    }
}

/// The first bytes of all records come first, and a last part of a record stays as it is.
fn untransposed(bytes: &[u8], record_bytes: usize) -> Vec<u8> {
    let (records, mut plain) = (bytes.len() / record_bytes, bytes.to_vec());
    for (record, plain_record) in plain.chunks_exact_mut(record_bytes).enumerate() {
        for (place, byte) in plain_record.iter_mut().enumerate() {
            *byte = bytes[place * records + record];
        }
    }
    plain
}
