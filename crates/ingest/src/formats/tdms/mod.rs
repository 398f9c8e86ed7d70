//! NI's TDMS, as its "TDMS File Format Internal Structure" describes it.
//!
//! A file is a row of segments. Each may change the objects' properties and the layout of the raw data, and
//! then holds that layout any number of times, as chunks.

mod metadata;
mod raw_data;
mod scaling;

use std::collections::HashMap;
use std::sync::Arc;

use plumbline_runs::{Warning, WarningCode};

use self::metadata::{Object, Objects, Property};
use super::binary::{Order, Reader};
use super::groups::{Group, Groups};
use crate::file_fields::HeaderFields;
use crate::formats::prelude::*;
use crate::table::words::{is_time_name, seconds_in};
use crate::table::{Clock, Moment, tidy_name};

const MAGIC: &[u8] = b"TDSm";
const LEAD_IN_BYTES: usize = 28;

// What a segment contains
const METADATA: u64 = 1 << 1;
const NEW_OBJECT_LIST: u64 = 1 << 2;
const RAW_DATA: u64 = 1 << 3;
const INTERLEAVED: u64 = 1 << 5;
const BIG_ENDIAN: u64 = 1 << 6;

pub struct Tdms;

impl Format for Tdms {
    fn name(&self) -> &'static str {
        "tdms"
    }

    fn title(&self) -> &'static str {
        "TDMS"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["tdms"]
    }

    fn advice(&self) -> &'static str {
        "copy it again once it is closed, or export it as .lvm or CSV"
    }

    fn recognises(&self, input: &Input) -> bool {
        input.bytes.starts_with(MAGIC)
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let (mut objects, mut rest, mut found) = (Objects::default(), input.bytes, Groups::default());
        while !rest.is_empty() {
            let start = input.bytes.len() - rest.len();
            if !read_segment(&mut rest, &mut objects, budget)? {
                let message =
                    format!("the file is cut short, so what it holds from byte {start} on is incomplete");
                found.notes.push(Warning::new(WarningCode::FileCutShort, message));
                found.ignored.push(format!("the incomplete segment at byte {start}"));
                break;
            }
        }
        let header_fields = header_fields(&objects.all);
        add_channels(objects.all, &mut found);
        Ok(Contents { header_fields, ..found.into_contents(input.options)? })
    }
}

/// Whether the segment is whole.
fn read_segment(rest: &mut &[u8], objects: &mut Objects, budget: &mut ReadBudget) -> Result<bool> {
    // A power cut may leave zeros.
    if rest.len() < LEAD_IN_BYTES || rest.iter().all(|&byte| byte == 0) {
        return Ok(false);
    }
    let mut file = Reader::new(rest, Order::Little);
    if file.bytes(MAGIC.len())? != MAGIC {
        return Err(damaged("a segment does not begin where the one before ends"));
    }
    let contents = file.unsigned(4)?;
    file.order = if contents & BIG_ENDIAN == 0 { Order::Little } else { Order::Big };
    let (_version, length, metadata_length) = (file.unsigned(4)?, file.count(8)?, file.count(8)?);
    let is_whole = length <= file.rest.len();
    // A writer may have added chunks to this segment for hours before it crashed.
    if !is_whole && metadata_length > file.rest.len() {
        return Ok(false);
    }
    let mut segment = Reader::new(file.bytes(length.min(file.rest.len()))?, file.order);
    *rest = file.rest;
    let metadata = Reader::new(segment.bytes(metadata_length)?, file.order);
    if contents & METADATA != 0 {
        objects.update(metadata, contents & NEW_OBJECT_LIST != 0)?;
    }
    if contents & RAW_DATA != 0 {
        let left_over = raw_data::read(segment, contents & INTERLEAVED != 0, is_whole, objects, budget)?;
        if left_over > 0 && is_whole {
            return Err(damaged("a segment's data do not fit its channels"));
        }
    }
    Ok(is_whole)
}

/// The properties of the file, and those of its group if it has only one.
fn header_fields(objects: &[Object]) -> HeaderFields {
    let has_one_group = objects.iter().filter(|object| object.path.len() == 1).count() == 1;
    let owners = objects.iter().filter(|object| object.path.len() <= usize::from(has_one_group));
    let field = |(name, property): (&String, &Property)| {
        let value = match property {
            Property::Number(number) => number.to_string(),
            Property::Text(text) => text.clone(),
            Property::Moment(moment) => format!("{moment}Z"),
        };
        (name.clone(), value)
    };
    owners.flat_map(|object| &object.properties).map(field).collect()
}

fn add_channels(objects: Vec<Object>, found: &mut Groups) {
    let (channels, outer): (Vec<Object>, Vec<Object>) =
        objects.into_iter().partition(|object| object.path.len() == 2);
    let outer: HashMap<&[String], &Object> = outer.iter().map(|object| (&object.path[..], object)).collect();
    let mut places = HashMap::<String, usize>::new();
    for mut channel in channels {
        if channel.is_unreadable {
            found.leave_out(&channel.path[1], "complex or extended numbers");
        }
        let Some(values) = channel.values.take() else { continue };
        let group = *places.entry(channel.path[0].clone()).or_insert_with(|| {
            found.groups.push(Group::new(tidy_name(&channel.path[0]), Vec::new()));
            found.groups.len() - 1
        });
        let mut column = Column::named(&channel.path[1], values);
        column.unit =
            tidy_name(channel.text("unit_string").or(channel.text("NI_UnitDescription")).unwrap_or_default());
        // What a group or the file states applies to channels that do not.
        let owners = [Some(&channel), outer.get(&channel.path[..1]).copied(), outer.get(&[][..]).copied()];
        let time_unit = owners.into_iter().flatten().find_map(time_unit);
        if column.unit.is_empty() && is_time_name(column.label()) {
            column.unit = time_unit.unwrap_or_default().to_owned();
        }
        let unit = time_unit.and_then(seconds_in).unwrap_or(1.0);
        column.clock = clock(&channel, unit, &mut found.groups[group].start).map(Arc::new);
        if let Values::Numbers(numbers) = &mut column.values {
            let scaled = owners.into_iter().flatten().find(|owner| scaling::is_stated(owner));
            if let Some(Err(scale)) = scaled.map(|owner| scaling::apply(owner, numbers)) {
                found.leave_unscaled(&mut column, &scale);
            }
        }
        found.groups[group].columns.push(column);
    }
}

fn time_unit(owner: &Object) -> Option<&str> {
    let stated = ["wf_xunit_string", "time_unit"].into_iter().filter_map(|key| owner.text(key));
    stated.map(str::trim).find(|unit| seconds_in(unit).is_some())
}

/// Times count from the start of the group's first waveform. `unit` is the seconds in that of its increment.
fn clock(channel: &Object, unit: f64, first_start: &mut Option<Moment>) -> Option<Clock> {
    let seconds =
        unit * channel.number("wf_increment").filter(|increment| (1e-15..1e15).contains(increment))?;
    let delay = match channel.properties.get("wf_start_time") {
        // LabVIEW writes 1904 for no time.
        Some(&Property::Moment(start)) if start.since(Moment::since_1970(0, 0)) > 0.0 => {
            start.since(*first_start.get_or_insert(start))
        }
        _ => 0.0,
    };
    let offset = channel.number("wf_start_offset").filter(|offset| offset.is_finite());
    Some(Clock::Even { start: delay + unit * offset.unwrap_or(0.0), seconds })
}
