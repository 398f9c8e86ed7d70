//! Takes two things out of the library's copy of a file, for either of which it would refuse the whole.
//!
//! One is a soft link in a group of the old kind. Its target is read under its own name anyway. The other is the
//! number 5 on a dataset's layout, which HDF5 2 writes for compressed data. That layout differs from number 4 only in
//! the width of the chunks' sizes, which their index states too.

use std::ops::Range;

use memchr::memmem;

use crate::formats::binary::{Order, Reader};
use crate::formats::prelude::*;

// A node that lists the members of a group, with addresses of eight bytes
const NODE: &[u8] = b"SNOD\x01\0";
const ENTRY_BYTES: usize = 40;
/// From an entry's eighth byte on: no address, and the kind of a link.
const SOFT_LINK: &[u8] = b"\xff\xff\xff\xff\xff\xff\xff\xff\x02\0\0\0";

// An object's header, its flags and its kinds of message
const HEADER: &[u8] = b"OHDR\x02";
const HAS_ORDER: u64 = 4;
const HAS_LIMITS: u64 = 16;
const HAS_TIMES: u64 = 32;
const LAYOUT: u64 = 8;
const CONTINUATION: u64 = 16;
const CHECKSUM_BYTES: usize = 4;

/// `base` is where the file's addresses count from.
pub fn for_library(file: &[u8], base: usize, budget: &mut ReadBudget) -> Result<Vec<u8>> {
    let mut copy = file.to_vec();
    for start in memmem::find_iter(file, NODE) {
        budget.take_steps(drop_soft_links(&mut copy[start + NODE.len()..]).unwrap_or(0))?;
    }
    for start in memmem::find_iter(file, HEADER) {
        let Ok((first, flags)) = first_block(file, start) else { continue };
        let mut blocks = vec![first];
        while let Some(block) = blocks.pop() {
            let Some(bytes) = copy.get_mut(block.bytes) else { continue };
            budget.take_steps(bytes.len())?;
            blocks.extend(renumber_layout(bytes, block.first_message, flags, base));
        }
    }
    Ok(copy)
}

/// `node` begins with its number of entries. Gives the bytes that they take.
fn drop_soft_links(node: &mut [u8]) -> Option<usize> {
    let (count, entries) = node.split_first_chunk_mut()?;
    let all = usize::from(u16::from_le_bytes(*count));
    let entries = entries.get_mut(..all * ENTRY_BYTES)?.as_chunks_mut::<ENTRY_BYTES>().0;
    let kept: Vec<_> = entries.iter().copied().filter(|entry| !entry[8..].starts_with(SOFT_LINK)).collect();
    entries[..kept.len()].copy_from_slice(&kept);
    *count = (kept.len() as u16).to_le_bytes();
    Some(all * ENTRY_BYTES)
}

/// Some messages of a header, between a prefix and a checksum.
struct Block {
    bytes: Range<usize>,
    first_message: usize,
}

/// With the header's flags.
fn first_block(file: &[u8], start: usize) -> Result<(Block, u64)> {
    let mut header = Reader::new(&file[start + HEADER.len()..], Order::Little);
    let flags = header.unsigned(1)?;
    header.bytes(16 * usize::from(flags & HAS_TIMES != 0) + 4 * usize::from(flags & HAS_LIMITS != 0))?;
    let length = header.count(1 << (flags & 3))?;
    let messages = file.len() - header.rest.len();
    let end = (messages + CHECKSUM_BYTES).saturating_add(length);
    Ok((Block { bytes: start..end, first_message: messages - start }, flags))
}

/// Gives the blocks in which the header goes on. Bytes without the right checksum are no header, and stay as they are.
fn renumber_layout(block: &mut [u8], first_message: usize, flags: u64, base: usize) -> Vec<Block> {
    let Some((content, stated)) = block.split_last_chunk_mut::<CHECKSUM_BYTES>() else { return Vec::new() };
    if u32::from_le_bytes(*stated) != checksum(content) {
        return Vec::new();
    }
    let mut messages = Reader::new(content.get(first_message..).unwrap_or_default(), Order::Little);
    let (mut further, mut version) = (Vec::new(), None);
    while let Ok((kind, data)) = message(&mut messages, flags) {
        match (kind, data) {
            (LAYOUT, [5, ..]) => version = Some(content.len() - messages.rest.len() - data.len()),
            (CONTINUATION, _) if data.len() == 16 => {
                let [address, length] =
                    [&data[..8], &data[8..]].map(|bytes| Order::Little.unsigned(bytes) as usize);
                let start = base.saturating_add(address);
                further
                    .push(Block { bytes: start..start.saturating_add(length), first_message: b"OCHK".len() });
            }
            _ => {}
        }
    }
    if let Some(place) = version {
        content[place] = 4;
        *stated = checksum(content).to_le_bytes();
    }
    further
}

fn message<'a>(messages: &mut Reader<'a>, flags: u64) -> Result<(u64, &'a [u8])> {
    let (kind, length) = (messages.unsigned(1)?, messages.count(2)?);
    messages.bytes(if flags & HAS_ORDER == 0 { 1 } else { 3 })?;
    Ok((kind, messages.bytes(length)?))
}

/// Jenkins' lookup3, which the format prescribes.
fn checksum(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let mut blocks = bytes.chunks(12).peekable();
    while let Some(block) = blocks.next() {
        for (word, bytes) in state.iter_mut().zip(block.chunks(4)) {
            *word = word.wrapping_add(Order::Little.unsigned(bytes) as u32);
        }
        if blocks.peek().is_some() {
            for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [this, next, last] = [0, 1, 2].map(|step| (round + step) % 3);
                state[this] = state[this].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
                state[last] = state[last].wrapping_add(state[next]);
            }
        } else {
            for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let [this, last] = [2, 1].map(|step| (round + step) % 3);
                state[this] = (state[this] ^ state[last]).wrapping_sub(state[last].rotate_left(turn));
            }
        }
    }
    state[2]
}
