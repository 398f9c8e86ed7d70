//! ASAM's MDF 4: a data group holds the records of its channel groups, and a channel is some bits of a record.
//!
//! Not the `mdf4-rs` crate, which trusts the sizes and links in a file.

mod blocks;
mod channel;
mod conversion;

use std::collections::HashMap;

use plumbline_runs::{Warning, WarningCode};

use self::blocks::{Block, File};
use self::channel::Records;
use super::binary::{Order, Reader};
use super::groups::{Group, Groups};
use crate::formats::prelude::*;
use crate::table::tidy_name;

const FINISHED: &[u8] = b"MDF     ";
const UNFINISHED: &[u8] = b"UnFinMF ";
const FLAGS_ADDRESS: usize = 60;
const HEADER_ADDRESS: usize = 64;

// What a logger has left to do in a file that it did not finalise
const HAS_OPEN_COUNTS: u64 = 1;
const HAS_OPEN_BLOCKS: u64 = 4;

/// The records of such a channel group are the values of another's channel, each with its length.
const HAS_VARYING_RECORDS: u64 = 1;

pub struct Mdf;

impl Format for Mdf {
    fn name(&self) -> &'static str {
        "mdf"
    }

    fn title(&self) -> &'static str {
        "MDF"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["mf4", "mdf"]
    }

    fn advice(&self) -> &'static str {
        "save it as MDF 4.10, as asammdf's `MDF(file).convert(\"4.10\").save(new)` does"
    }

    fn recognises(&self, input: &Input) -> bool {
        let has_version = input.bytes.get(9) == Some(&b'.');
        has_version && (input.bytes.starts_with(FINISHED) || input.bytes.starts_with(UNFINISHED))
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        if input.bytes[8] != b'4' {
            return Err(damaged(format!(
                "it is MDF {}, and only MDF 4 is read",
                char::from(input.bytes[8]).escape_default()
            )));
        }
        let mut flags = Reader::new(input.bytes.get(FLAGS_ADDRESS..).unwrap_or_default(), Order::Little);
        let (left_to_do, left_to_maker) = (flags.unsigned(2)?, flags.unsigned(2)?);
        let is_unfinished = input.bytes.starts_with(UNFINISHED);
        if is_unfinished && left_to_maker != 0 {
            return Err(damaged("its logger did not finalise it, and only its maker's software can"));
        }
        let file = File::new(input.bytes, is_unfinished && left_to_do & HAS_OPEN_BLOCKS != 0);
        let (are_counts_known, mut found) =
            (!is_unfinished || left_to_do & HAS_OPEN_COUNTS == 0, Groups::default());
        for data_group in file.list(file.block(HEADER_ADDRESS, b"HD")?.link(0), b"DG")? {
            add_data_group(&file, &data_group, are_counts_known, &mut found, budget)?;
        }
        found.into_contents(input.options)
    }
}

struct ChannelGroup<'a> {
    block: Block<'a>,
    id: u64,
    count: usize,
    /// `None` if each record states its length.
    record_bytes: Option<usize>,
    value_bytes: usize,
}

impl<'a> ChannelGroup<'a> {
    fn of(block: Block<'a>) -> Result<Self> {
        let mut data = block.data;
        let (id, count, flags) = (data.unsigned(8)?, data.count(8)?, data.unsigned(2)?);
        data.bytes(6)?;
        let (value_bytes, validity_bytes) = (data.count(4)?, data.count(4)?);
        let record_bytes =
            (flags & HAS_VARYING_RECORDS == 0).then_some(value_bytes.saturating_add(validity_bytes));
        Ok(Self { block, id, count, record_bytes, value_bytes })
    }
}

fn add_data_group(
    file: &File,
    data_group: &Block,
    are_counts_known: bool,
    found: &mut Groups,
    budget: &mut ReadBudget,
) -> Result<()> {
    let id_bytes = { data_group.data }.count(1)?.min(8);
    let groups: Vec<ChannelGroup> =
        file.list(data_group.link(1), b"CG")?.into_iter().map(ChannelGroup::of).collect::<Result<_>>()?;
    let data = file.data(data_group.link(2), budget)?;
    let (sorted, left_over) = match groups.first().and_then(|group| group.record_bytes) {
        _ if id_bytes > 0 => sort(&data, id_bytes, &groups)?,
        Some(bytes @ 1..) => (Vec::new(), data.chunks_exact(bytes).remainder()),
        _ => (Vec::new(), &[][..]),
    };
    if !are_counts_known && !is_padding(left_over) {
        cut_short(found, "the file ends within a record".to_owned());
    }
    for (place, group) in groups.iter().enumerate() {
        let Some(record_bytes) = group.record_bytes.filter(|&bytes| bytes > 0) else { continue };
        let bytes = sorted.get(place).map_or(&*data, Vec::as_slice);
        let present = bytes.len() / record_bytes;
        let count = if are_counts_known { group.count.min(present) } else { present };
        if count < group.count {
            cut_short(found, format!("a channel group has {count} of its {} records", group.count));
        }
        let records =
            Records { bytes: &bytes[..count * record_bytes], record_bytes, value_bytes: group.value_bytes };
        let columns = channel::columns(file, group.block.link(1), &records, found, budget)?;
        let name = Some(tidy_name(&file.text(group.block.link(2))?)).filter(|name| {
            !name.is_empty()
                && found.groups.last().is_none_or(|last| last.name != *name)
                && found.groups.first().is_none_or(|first| first.name != *name)
        });
        let name = name.unwrap_or_else(|| format!("group-{}", found.groups.len() + 1));
        found.groups.push(Group::new(name, columns));
    }
    Ok(())
}

fn cut_short(found: &mut Groups, message: String) {
    if found.notes.iter().all(|note| note.code != WarningCode::FileCutShort) {
        found.notes.push(Warning::new(WarningCode::FileCutShort, message));
    }
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// The records of each channel group, where each record begins with its group's id, and what follows the last whole one.
fn sort<'a>(data: &'a [u8], id_bytes: usize, groups: &[ChannelGroup]) -> Result<(Vec<Vec<u8>>, &'a [u8])> {
    let places: HashMap<u64, usize> =
        groups.iter().enumerate().map(|(place, group)| (group.id, place)).collect();
    let (mut data, mut sorted) = (Reader::new(data, Order::Little), vec![Vec::new(); groups.len()]);
    loop {
        let rest = data.rest;
        let Ok(id) = data.unsigned(id_bytes) else { return Ok((sorted, rest)) };
        let Some(&place) = places.get(&id) else {
            return if is_padding(rest) {
                Ok((sorted, rest))
            } else {
                Err(damaged("a record belongs to no channel group"))
            };
        };
        let length = groups[place].record_bytes.map_or_else(|| data.count(4), Ok);
        let Ok(record) = length.and_then(|length| data.bytes(length)) else { return Ok((sorted, rest)) };
        if groups[place].record_bytes.is_some() {
            sorted[place].extend_from_slice(record);
        }
    }
}
