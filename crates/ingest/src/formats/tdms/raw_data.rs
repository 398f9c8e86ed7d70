//! The samples of one TDMS segment.

use super::metadata::{DataType, Object, Objects, RawDataIndex, moment};
use crate::formats::binary::{Order, Reader, text};
use crate::formats::prelude::*;
use crate::table::{Cell, Strings};

/// Where a channel's values stand in a chunk.
struct ChannelPosition {
    object: usize,
    start: usize,
    stride: usize,
    count: usize,
}

/// Adds the chunks to their channels, and gives the number of bytes left over.
pub fn read(
    data: Reader,
    is_interleaved: bool,
    is_whole: bool,
    objects: &mut Objects,
    budget: &mut ReadBudget,
) -> Result<usize> {
    // A long list that many small segments use would otherwise take time for nothing.
    budget.take_steps(objects.listed.len())?;
    let (positions, chunk_bytes) = arrange(&indices(objects), is_interleaved, budget)?;
    if chunk_bytes == 0 {
        return Ok(data.rest.len());
    }
    let chunks = data.rest.chunks_exact(chunk_bytes);
    let rest = chunks.remainder();
    for chunk in chunks {
        for position in &positions {
            add(&mut objects.all[position.object], chunk, position, data.order, budget)?;
        }
    }
    // A writer that stops gives each channel its share of a shorter chunk. A cut keeps the shares only of interleaved ones.
    let indices = indices(objects);
    let has_shares = is_whole || is_interleaved || indices.len() == 1;
    if rest.is_empty() || !has_shares || indices.iter().any(|(_, index)| matches!(index.kind, DataType::Text))
    {
        return Ok(rest.len());
    }
    let shorten = |&(object, index): &(usize, &RawDataIndex)| {
        let count = (index.count as u128 * rest.len() as u128 / chunk_bytes as u128) as usize;
        (object, RawDataIndex { count, bytes: count.saturating_mul(index.kind.size()), ..index.clone() })
    };
    budget
        .take_steps(indices.iter().filter_map(|(_, index)| Some(index.daqmx.as_ref()?.widths.len())).sum())?;
    let shorter: Vec<(usize, RawDataIndex)> = indices.iter().map(shorten).collect();
    let shorter: Vec<(usize, &RawDataIndex)> =
        shorter.iter().map(|(object, index)| (*object, index)).collect();
    let (positions, bytes) = arrange(&shorter, is_interleaved, budget)?;
    let Some(chunk) = rest.get(..bytes) else { return Ok(rest.len()) };
    for position in &positions {
        add(&mut objects.all[position.object], chunk, position, data.order, budget)?;
    }
    Ok(rest.len() - bytes)
}

/// The channels that have values in this segment.
fn indices(objects: &Objects) -> Vec<(usize, &RawDataIndex)> {
    let index_of = |&place: &usize| {
        let object = &objects.all[place];
        Some((place, object.index.as_ref().filter(|index| object.has_data && index.count > 0)?))
    };
    objects.listed.iter().filter_map(index_of).collect()
}

/// Where the channels stand in a chunk, and its size.
fn arrange(
    indices: &[(usize, &RawDataIndex)],
    is_interleaved: bool,
    budget: &mut ReadBudget,
) -> Result<(Vec<ChannelPosition>, usize)> {
    match indices {
        [(_, RawDataIndex { daqmx: Some(first), .. }), ..] => in_buffers(indices, &first.widths, budget),
        [_, _, ..] if is_interleaved => interleaved(indices),
        _ => Ok(in_turn(indices)),
    }
}

fn in_turn(indices: &[(usize, &RawDataIndex)]) -> (Vec<ChannelPosition>, usize) {
    let (mut positions, mut start) = (Vec::new(), 0usize);
    for &(object, index) in indices {
        positions.push(ChannelPosition { object, start, stride: index.kind.size(), count: index.count });
        start = start.saturating_add(index.bytes);
    }
    (positions, start)
}

fn interleaved(indices: &[(usize, &RawDataIndex)]) -> Result<(Vec<ChannelPosition>, usize)> {
    let (stride, count) =
        (indices.iter().map(|(_, index)| index.kind.size()).sum::<usize>(), indices[0].1.count);
    let (mut positions, mut start) = (Vec::new(), 0);
    for &(object, index) in indices {
        if index.count != count || matches!(index.kind, DataType::Text) {
            return Err(damaged("interleaved channels differ in length, or hold text"));
        }
        positions.push(ChannelPosition { object, start, stride, count });
        start += index.kind.size();
    }
    Ok((positions, stride.saturating_mul(count)))
}

/// The buffers follow each other, each with as many records as its channels have values.
fn in_buffers(
    indices: &[(usize, &RawDataIndex)],
    widths: &[usize],
    budget: &mut ReadBudget,
) -> Result<(Vec<ChannelPosition>, usize)> {
    budget.take_steps(widths.len())?;
    let (mut records, mut layouts) = (vec![0; widths.len()], Vec::new());
    for &(object, index) in indices {
        let size = |is_line| if is_line { 1 } else { index.kind.size() };
        let daqmx = index.daqmx.as_ref().filter(|daqmx| {
            widths
                .get(daqmx.buffer)
                .is_some_and(|&width| daqmx.offset.saturating_add(size(daqmx.bit.is_some())) <= width)
        });
        let daqmx = daqmx.ok_or_else(|| damaged("a DAQmx channel lies outside its buffer"))?;
        records[daqmx.buffer] = index.count.max(records[daqmx.buffer]);
        layouts.push((object, daqmx, index.count));
    }
    let mut starts = vec![0usize];
    for (count, width) in records.iter().zip(widths) {
        starts.push(starts[starts.len() - 1].saturating_add(count.saturating_mul(*width)));
    }
    let positions = layouts.into_iter().map(|(object, daqmx, count)| ChannelPosition {
        object,
        count,
        start: starts[daqmx.buffer].saturating_add(daqmx.offset),
        stride: widths[daqmx.buffer],
    });
    Ok((positions.collect(), starts[widths.len()]))
}

fn add(
    object: &mut Object,
    chunk: &[u8],
    position: &ChannelPosition,
    order: Order,
    budget: &mut ReadBudget,
) -> Result<()> {
    let Some(index) = &object.index else { return Ok(()) };
    budget.take_cells(position.count)?;
    let bytes = chunk.get(position.start..).unwrap_or_default();
    let records = bytes.chunks(position.stride.max(1)).take(position.count);
    let values = match index.kind {
        DataType::Number(_) => object.values.get_or_insert(Values::Numbers(Vec::new())),
        DataType::Timestamp => object.values.get_or_insert(Values::Moments(Vec::new())),
        DataType::Text => object.values.get_or_insert_with(|| Values::Text(Strings::default())),
        DataType::Unreadable(_) => {
            object.is_unreadable = true;
            return Ok(());
        }
    };
    match (values, index.kind, index.daqmx.as_ref().and_then(|daqmx| daqmx.bit)) {
        (Values::Numbers(numbers), _, Some(bit)) => {
            numbers.extend(records.map(|record| f64::from(record[0] >> bit & 1)))
        }
        (Values::Numbers(numbers), DataType::Number(kind), None) => {
            numbers.reserve(position.count);
            numbers.extend(kind.every(position.stride, order, bytes).take(position.count));
        }
        (Values::Moments(moments), DataType::Timestamp, None) => {
            moments.extend(records.map(|record| Some(moment(record.get(..16)?, order))));
        }
        (Values::Text(strings), DataType::Text, None) => {
            add_strings(strings, Reader::new(&bytes[..index.bytes.min(bytes.len())], order), position.count)?;
        }
        _ => return Err(damaged("a channel changes its type")),
    }
    Ok(())
}

/// Where each string ends, and then their characters.
fn add_strings(strings: &mut Strings, mut characters: Reader, count: usize) -> Result<()> {
    let (mut ends, mut start) =
        (Reader::new(characters.bytes(count.saturating_mul(4))?, characters.order), 0);
    for _ in 0..count {
        let end = ends.count(4)?;
        strings.push(&Cell::tidy(&text(characters.bytes(end.wrapping_sub(start))?)));
        start = end;
    }
    Ok(())
}
