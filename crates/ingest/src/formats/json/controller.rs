//! A controller's own JSON: header fields, and somewhere below them the curves, often step by step.

use plumbline_runs::interval::Interval;
use plumbline_runs::{Warning, WarningCode, name_list};
use serde_json::value::RawValue;

use super::columns::{self, NamedLists};
use super::records;
use super::trajectories::LIST;
use crate::formats::groups::DOMINANCE;
use crate::formats::prelude::*;
use crate::json::Object;
use crate::options::{ReadOptions, SizeLimits};
use crate::table::words::{folded, hints_at_time};

const DEEPEST: usize = 6;
const MOST_PATHS: usize = 64;
/// Fewer objects in a list are results or settings, and no samples.
const FEWEST_RECORDS: usize = 8;
/// A body with one of these is a request, in which an unknown field is a typo.
const REQUEST_FIELDS: [&str; 7] = ["states", "columns", LIST, "alpha", "noise", "partial", "request_id"];
/// Someone who adds one of these to a controller's file expects it to be heeded.
const OPTIONS: [&str; 10] =
    ["serial", "station", "labels", "version", "record", "dt", "alpha", "noise", "partial", "request_id"];
const STEP_WORDS: [&str; 7] = ["step", "stage", "phase", "segment", "section", "stufe", "schritt"];

/// What stands at one path, in all items of the lists on the way.
struct CurveLocation<'a> {
    path: String,
    /// Objects of arrays, or else the records of one table.
    objects: Vec<&'a RawValue>,
    are_records: bool,
    is_in_list: bool,
    bytes: usize,
}

/// `None` if the body is a request, or holds no curves below its top.
pub fn read(body: &Object, options: &ReadOptions, budget: &mut ReadBudget) -> Result<Option<Contents>> {
    let is_request = body.entries().any(|(name, _)| REQUEST_FIELDS.contains(&name));
    if is_request && options.path.is_none() {
        return Ok(None);
    }
    let mut locations = Vec::new();
    search(body, "", 0, false, &mut locations)?;
    locations.sort_by_key(|location| std::cmp::Reverse(location.bytes));
    let at_top = bytes_of_numbers(body);
    if options.path.is_none() && locations.first().is_none_or(|largest| largest.bytes <= at_top) {
        return Ok(None);
    }
    let location = choose(&locations, options.path.as_deref())?;
    let mut tables = if location.are_records {
        vec![records::table(&location.objects, budget)]
    } else {
        location.tables(budget)?
    };
    for table in tables.iter_mut().flatten() {
        table.reading.ignored.push(format!("all fields outside `{}`", location.path));
        table.notes.extend(ignored_options(body));
    }
    let is_one = tables.len() == 1;
    let name = |place: usize| if is_one { location.path.clone() } else { format!("part-{}", place + 1) };
    Ok(Some(Contents::of_sheets(
        tables.into_iter().enumerate().map(|(place, table)| (name(place), table)).collect(),
    )))
}

fn ignored_options(body: &Object) -> Option<Warning> {
    let names = body.entries().map(|(name, _)| name.to_owned());
    let names: Vec<String> = names.filter(|name| OPTIONS.contains(&name.as_str())).collect();
    let message = format!(
        "the fields of a controller's file are no options, so {} is not used; give options in the query",
        name_list(&names)
    );
    (!names.is_empty()).then(|| Warning::new(WarningCode::FieldsIgnored, message))
}

fn bytes_of_numbers(object: &Object) -> usize {
    object.entries().filter(|(_, json)| columns::holds_numbers(json)).map(|(_, json)| json.get().len()).sum()
}

fn search<'a>(
    object: &Object<'a>,
    path: &str,
    depth: usize,
    is_in_list: bool,
    locations: &mut Vec<CurveLocation<'a>>,
) -> Result<()> {
    for (name, json) in object.entries().filter(|_| depth < DEEPEST) {
        let is_list = columns::list_content(json).is_some_and(|items| items.starts_with('{'));
        let items: Vec<&RawValue> = match is_list {
            true => serde_json::from_str(json.get()).unwrap_or_default(),
            false if json.get().starts_with('{') => vec![json],
            false => continue,
        };
        let path = format!("{path}{}{name:.100}", if depth == 0 { "" } else { "." });
        let is_flat = |item: &RawValue| !item.get()[1..].contains('[');
        if items.len() >= FEWEST_RECORDS && is_flat(items[0]) {
            note(locations, &path, &items, true, true, json.get().len());
            continue;
        }
        SizeLimits::check_runs(items.len())?;
        for item in items {
            // Runs under a misspelt `trajectories` are no controller's.
            let is_foreign = |inner: &Object| !inner.has("states") && !inner.has("columns");
            let Some(inner) = Object::parse(item.get()).ok().filter(is_foreign) else { continue };
            let bytes = bytes_of_numbers(&inner);
            if bytes > 0 {
                note(locations, &path, &[item], false, is_in_list || is_list, bytes);
            }
            search(&inner, &path, depth + 1, is_in_list || is_list, locations)?;
        }
    }
    Ok(())
}

fn note<'a>(
    locations: &mut Vec<CurveLocation<'a>>,
    path: &str,
    objects: &[&'a RawValue],
    are_records: bool,
    is_in_list: bool,
    bytes: usize,
) {
    let known =
        locations.iter().position(|location| location.path == path && location.are_records == are_records);
    if known.is_none() && locations.len() < MOST_PATHS {
        locations.push(CurveLocation {
            path: path.to_owned(),
            objects: objects.to_vec(),
            are_records,
            is_in_list,
            bytes,
        });
    } else if let Some(place) = known {
        locations[place].objects.extend(objects);
        locations[place].bytes += bytes;
    }
}

/// `locations` has the largest first. A lone object is never guessed, since it may be a misspelt `columns`.
fn choose<'s, 'a>(locations: &'s [CurveLocation<'a>], path: Option<&str>) -> Result<&'s CurveLocation<'a>> {
    let paths = name_list(locations.iter().map(|location| &location.path));
    if let Some(path) = path {
        let detail =
            || format!("`path` is `{}`, but arrays of numbers stand only at [{paths}]", excerpt(path));
        return locations
            .iter()
            .find(|location| location.path == path)
            .ok_or_else(|| Error::invalid_field(detail()));
    }
    let (largest, others) =
        (&locations[0], locations[1..].iter().map(|location| location.bytes).sum::<usize>());
    if !largest.is_in_list {
        let field = largest.path.split('.').next().unwrap_or_default();
        let detail = format!(
            "unknown field `{field}`; call it `columns`, or add `path={}` to read the arrays there",
            largest.path
        );
        return Err(Error::new(ErrorCode::UnknownField, detail));
    }
    if largest.bytes < DOMINANCE * others {
        let detail =
            format!("arrays stand at {paths}; choose with an option such as `path={}`", largest.path);
        return Err(Error::new(ErrorCode::AmbiguousTable, detail));
    }
    Ok(largest)
}

impl CurveLocation<'_> {
    /// One, if the objects are steps by their name or because time goes on. Otherwise each is a run.
    fn tables(&self, budget: &mut ReadBudget) -> Result<Vec<Result<Table>>> {
        let (mut lists, starts) = joined(&self.objects, budget)?;
        let are_steps = STEP_WORDS.iter().any(|word| folded(&self.path).contains(word));
        let goes_on = match time_in(&mut lists) {
            Some(time) if are_steps => {
                continue_time(time, &starts);
                true
            }
            Some(time) => starts.iter().all(|&start| !restarts(time, start)),
            None => are_steps,
        };
        if goes_on || starts.len() == 1 {
            return Ok(vec![columns::table(&lists, budget)]);
        }
        if lists.len() == 1 || self.objects.iter().any(|object| names_a_signal(object)) {
            let detail = format!(
                "`{}` seems to list signals; send them as {{\"columns\": {{\"name\": [...]}}}}",
                self.path
            );
            return Err(Error::new(ErrorCode::AmbiguousTable, detail));
        }
        let message = format!("the objects at `{}` are read as {} runs", self.path, starts.len());
        let table = |object: &&RawValue| {
            let mut table = columns::table(&joined(&[*object], budget)?.0, budget)?;
            table.notes.push(Warning::new(WarningCode::SplitIntoRuns, message.clone()));
            Ok(table)
        };
        Ok(self.objects.iter().map(table).collect())
    }
}

fn names_a_signal(object: &RawValue) -> bool {
    Object::parse(object.get())
        .is_ok_and(|object| ["unit", "units", "channel", "signal", "tag"].iter().any(|key| object.has(key)))
}

/// The objects' arrays end to end, and the row at which each object begins.
fn joined(objects: &[&RawValue], budget: &mut ReadBudget) -> Result<(Vec<Column>, Vec<usize>)> {
    let (mut lists, mut starts, mut rows) = (NamedLists::default(), Vec::new(), 0);
    for object in objects {
        let start = rows;
        for (name, json) in
            Object::parse(object.get())?.entries().filter(|(_, json)| columns::is_flat_list(json))
        {
            let list = lists.at(name, start, budget)?;
            columns::extend(list, json).ok_or_else(|| {
                Error::invalid_field(format!("`{}` must be a list with one value a sample", excerpt(name)))
            })?;
            rows = rows.max(list.len());
        }
        starts.push(start);
    }
    Ok((lists.finish(), starts))
}

fn time_in(lists: &mut [Column]) -> Option<&mut [f64]> {
    match &mut lists.iter_mut().find(|list| hints_at_time(list.label()))?.values {
        Values::Numbers(time) => Some(time),
        Values::Moments(_) | Values::Text(_) => None,
    }
}

fn restarts(time: &[f64], row: usize) -> bool {
    (1..time.len()).contains(&row) && time[row] < time[row - 1]
}

/// A step whose time starts again follows the one before by one interval.
fn continue_time(time: &mut [f64], starts: &[usize]) {
    let Some(interval) = Interval::of(time) else { return };
    for (place, &start) in starts.iter().enumerate() {
        if restarts(time, start) {
            let (shift, end) = (
                time[start - 1] + interval.length - time[start],
                starts.get(place + 1).map_or(time.len(), |&next| next.min(time.len())),
            );
            time[start..end].iter_mut().for_each(|stamp| *stamp += shift);
        }
    }
}
