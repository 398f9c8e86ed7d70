//! Takes the trajectories out of a JSON body, and leaves its options.

use plumbline_runs::{Matrix, MeasuredRun};
use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{arrays, columns};
use crate::error::Locate;
use crate::formats::contents::{Part, RunName, Samples};
use crate::formats::prelude::*;
use crate::json::{Object, condition_values, small_value};
use crate::options::SizeLimits;
use crate::reading::Reading;

const RUN_FIELDS: &[&str] = &["id", "group", "conditions", "states", "inputs", "t", "columns"];
pub const LIST: &str = "trajectories";

pub fn read(mut body: Object, budget: &mut ReadBudget) -> Result<Contents> {
    body.drop_blank(RUN_FIELDS);
    let (parts, taken) = if body.has("states") || body.has("columns") {
        (vec![take_trajectory(&mut body, budget)?], RUN_FIELDS)
    } else if body.has(LIST) {
        let items = body.take(LIST).map_or(Ok(Vec::new()), items)?;
        (
            items.into_iter().enumerate().map(|(place, item)| listed(place, item, budget)).collect(),
            &[LIST][..],
        )
    } else if let Some(lists) = take_bare_columns(&mut body) {
        let table = columns::table(&columns::lists(lists.entries(), "", &budget.limits)?, budget);
        let part = take_description(&mut body, Ok(Samples::Table(Box::new(table))))?;
        (vec![part], &RUN_FIELDS[..3])
    } else {
        (Vec::new(), RUN_FIELDS)
    };
    let fields = (!body.is_empty()).then(|| body.into_fields(taken));
    Ok(Contents { parts, fields, reading: Some(Reading::default()), ..Contents::default() })
}

/// Lists that stand in the body itself, if any but `t` and `inputs` holds numbers.
fn take_bare_columns<'a>(body: &mut Object<'a>) -> Option<Object<'a>> {
    let holds_samples = |name: &str, json: &RawValue| {
        columns::holds_numbers(json) || (name != "channels" && columns::holds_quoted_numbers(json))
    };
    body.entries().find(|(name, json)| !RUN_FIELDS.contains(name) && holds_samples(name, json))?;
    let lists_names = |name: &str, json: &RawValue| {
        ["channels", "inputs", "conditions"].contains(&name) && !columns::holds_numbers(json)
    };
    Some(body.take_all(|name, json| columns::is_flat_list(json) && !lists_names(name, json)))
}

fn items(list: &RawValue) -> Result<Vec<&RawValue>> {
    let no_list = |_| Error::invalid_field(format!("`{LIST}` must be a list of objects"));
    if list.get().len() > 2 * SizeLimits::RUNS {
        // Counting takes no memory.
        SizeLimits::check_runs(serde_json::from_str::<Vec<IgnoredAny>>(list.get()).map_err(no_list)?.len())?;
    }
    serde_json::from_str(list.get()).map_err(no_list)
}

fn listed(place: usize, item: &RawValue, budget: &mut ReadBudget) -> Part {
    let path = format!("{LIST}[{place}]");
    let (trajectory, fields) = match Object::parse(item.get()) {
        Ok(mut object) => {
            object.drop_blank(RUN_FIELDS);
            (take_trajectory(&mut object, budget), Some(object.into_fields(RUN_FIELDS)))
        }
        Err(error) => (Err(error), None),
    };
    let part = trajectory.unwrap_or_else(|error| Part::new(RunName::File, Err(error.at_path(&path))));
    // Among several, a run without an id is numbered, and not named after the file.
    let name = if matches!(part.name, RunName::File) { RunName::Stated(String::new()) } else { part.name };
    Part { name, fields: fields.map(|fields| fields.at_path(path)), ..part }
}

fn take_trajectory(object: &mut Object, budget: &mut ReadBudget) -> Result<Part> {
    // The description is taken even if the samples fail, or it would be left as unknown options.
    let samples = take_samples(object, budget);
    let part = take_description(object, samples)?;
    part.samples.as_ref().map_err(Error::clone)?;
    Ok(part)
}

/// A run's id, group and conditions. A list of names under `conditions` is left, as it is an option.
fn take_description(object: &mut Object, samples: Result<Samples>) -> Result<Part> {
    let (id, group) = (take_name(object, "id")?, take_name(object, "group")?);
    let mut stated = object.take_all(|name, json| name == "conditions" && json.get().starts_with('{'));
    let conditions = stated.take("conditions").map(condition_values).transpose()?.unwrap_or_default();
    let name = if id.is_empty() { RunName::File } else { RunName::Stated(id) };
    Ok(Part { group, conditions, ..Part::new(name, samples) })
}

/// Beside `columns`, `inputs` is left, as it can only hold names.
fn take_samples(object: &mut Object, budget: &mut ReadBudget) -> Result<Samples> {
    let Some(lists) = object.take("columns") else {
        return take_rows(object).map(|run| Samples::Run(Box::new(run)));
    };
    if object.has("states") {
        return Err(Error::invalid_field("`columns` and `states` both hold samples; send one of them"));
    }
    let named =
        Object::parse(lists.get()).map_err(|error| Error::invalid_field(format!("`columns`: {error}")))?;
    let t = object.take("t").map(|t| ("t", t));
    let lists = columns::lists(named.entries().chain(t), "columns.", &budget.limits)?;
    Ok(Samples::Table(Box::new(columns::table(&lists, budget))))
}

fn take_name(object: &mut Object, field: &str) -> Result<String> {
    match object.take(field).map(|json| small_value(field, json)).transpose()?.flatten() {
        None => Ok(String::new()),
        Some(Value::String(id)) => Ok(id),
        Some(Value::Number(id)) => Ok(id.to_string()),
        Some(_) => Err(Error::invalid_field(format!("`{field}` must be a string"))),
    }
}

fn take_rows(object: &mut Object) -> Result<MeasuredRun> {
    // All are taken before any can fail, or they would be left as unknown options.
    let [states, inputs, stamps] = ["states", "inputs", "t"].map(|name| object.take(name));
    let matrix =
        |name, json: Option<&RawValue>| json.map_or(Ok(Matrix::default()), |json| arrays::rows(name, json));
    let t = stamps.map_or(Ok(Vec::new()), arrays::times)?;
    let (states, inputs) = (matrix("states", states)?, matrix("inputs", inputs)?);
    Ok(MeasuredRun {
        inputs: if inputs.rows() == 0 { Matrix::zeros(0, states.cols()) } else { inputs },
        states,
        t,
        t_counts_from_start: stamps.is_some_and(|json| json.get().contains(':')),
        ..MeasuredRun::default()
    })
}
