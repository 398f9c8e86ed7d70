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
const HEADER_ADDRESS: usize = 64;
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
        if input.bytes.starts_with(UNFINISHED) {
            return Err(damaged("its logger did not finalise it"));
        }
        if input.bytes[8] != b'4' {
            return Err(damaged(format!(
                "it is MDF {}, and only MDF 4 is read",
                char::from(input.bytes[8]).escape_default()
            )));
        }
        let (file, mut found) = (File::new(input.bytes), Groups::default());
        for data_group in file.list(file.block(HEADER_ADDRESS, b"HD")?.link(0), b"DG")? {
            add_data_group(&file, &data_group, &mut found, budget)?;
        }
        found.into_contents(input.options.sheet.as_deref())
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
    found: &mut Groups,
    budget: &mut ReadBudget,
) -> Result<()> {
    let id_bytes = { data_group.data }.count(1)?.min(8);
    let groups: Vec<ChannelGroup> =
        file.list(data_group.link(1), b"CG")?.into_iter().map(ChannelGroup::of).collect::<Result<_>>()?;
    let data = file.data(data_group.link(2), budget)?;
    let sorted = if id_bytes == 0 { Vec::new() } else { sort(&data, id_bytes, &groups)? };
    for (place, group) in groups.iter().enumerate() {
        let Some(record_bytes) = group.record_bytes.filter(|&bytes| bytes > 0) else { continue };
        let bytes = sorted.get(place).map_or(&*data, Vec::as_slice);
        let count = group.count.min(bytes.len() / record_bytes);
        if count < group.count && found.notes.is_empty() {
            let message = format!("a channel group has {count} of its {} records", group.count);
            found.notes.push(Warning::new(WarningCode::FileCutShort, message));
        }
        let records =
            Records { bytes: &bytes[..count * record_bytes], record_bytes, value_bytes: group.value_bytes };
        let columns = channel::columns(file, group.block.link(1), &records, found, budget)?;
        let name = Some(tidy_name(&file.text(group.block.link(2))?)).filter(|name| {
            !name.is_empty()
                && found.groups.last().is_none_or(|last| last.name != *name)
                && found.groups.first().is_none_or(|first| first.name != *name)
        });
        found.groups.push(Group {
            name: name.unwrap_or_else(|| format!("group-{}", found.groups.len() + 1)),
            columns,
        });
    }
    Ok(())
}

/// The records of each channel group, where each record begins with its group's id.
fn sort(data: &[u8], id_bytes: usize, groups: &[ChannelGroup]) -> Result<Vec<Vec<u8>>> {
    let places: HashMap<u64, usize> =
        groups.iter().enumerate().map(|(place, group)| (group.id, place)).collect();
    let (mut data, mut sorted) = (Reader::new(data, Order::Little), vec![Vec::new(); groups.len()]);
    while !data.rest.is_empty() {
        let place = *places
            .get(&data.unsigned(id_bytes)?)
            .ok_or_else(|| damaged("a record belongs to no channel group"))?;
        match groups[place].record_bytes {
            Some(bytes) => sorted[place].extend_from_slice(data.bytes(bytes)?),
            None => drop(data.count(4).and_then(|bytes| data.bytes(bytes))?),
        }
    }
    Ok(sorted)
}
