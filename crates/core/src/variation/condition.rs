//! A condition, and the values of it that training saw.

use std::collections::BTreeSet;

use plumbline_runs::{
    Condition, Error, ErrorCode, GriddedRun, Result, excerpt, missing_condition, name_list,
};
use serde::{Deserialize, Serialize};

use crate::numeric::{SINGLE_PRECISION, mean};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct KnownCondition {
    pub name: String,
    pub seen: Seen,
    /// The signal that holds it, for an input that is constant within each run.
    pub signal: Option<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Seen {
    Categories(Vec<String>),
    Numbers { low: f64, high: f64 },
}

impl KnownCondition {
    /// Those that the runs state. Refuses a run that lacks one.
    pub fn stated_by(runs: &[GriddedRun]) -> Result<Vec<Self>> {
        let names: BTreeSet<&String> = runs.iter().flat_map(|run| run.conditions.keys()).collect();
        let learn = |name: &String| {
            refuse_stray_text(runs, name)?;
            let values = runs.iter().map(|run| stated(run, name).map_err(|error| error.in_run(&run.id)));
            Ok(Self {
                name: name.clone(),
                seen: Seen::of(&values.collect::<Result<Vec<_>>>()?),
                signal: None,
            })
        };
        names.into_iter().map(learn).collect()
    }

    /// The inputs that are set before each run, and not always to the same value.
    pub fn among_inputs(runs: &[GriddedRun]) -> Vec<Self> {
        let channels = runs[0].states.rows();
        let as_setting = |signal: usize| {
            let holds = |run: &GriddedRun| run.readings(signal).all(|value| value == run.signal(signal, 0));
            let (low, high) = range(runs.iter().map(|run| run.signal(signal, 0)));
            let is_setting = high - low > SINGLE_PRECISION * high.abs() && runs.iter().all(holds);
            let seen = Seen::Numbers { low, high };
            is_setting.then_some(Self { name: String::new(), seen, signal: Some(signal) })
        };
        (channels..channels + runs[0].inputs.rows()).filter_map(as_setting).collect()
    }

    /// The run's number, or the place of its category in the list.
    pub fn value(&self, run: &GriddedRun) -> Result<f64> {
        if let Some(signal) = self.signal {
            return Ok(mean(run.readings(signal)));
        }
        let (name, value) = (&self.name, stated(run, &self.name)?);
        let refusal = |cause: String| {
            let detail = format!("the condition `{name}` is `{}`, but {cause}", excerpt(&value.to_string()));
            Error::new(ErrorCode::UnknownCondition, detail)
        };
        match &self.seen {
            Seen::Numbers { .. } => value
                .number()
                .ok_or_else(|| refusal("it must be a number, with a point as its decimal mark".into())),
            Seen::Categories(categories) => {
                let place = categories.iter().position(|category| value.is_category(category));
                place.map(|place| place as f64).ok_or_else(|| {
                    refusal(format!(
                        "training saw only {}; add good runs of it, and train again",
                        name_list(categories)
                    ))
                })
            }
        }
    }

    /// A category's place as it is, and a number on a scale on which training saw −1 to 1.
    pub fn coordinate(&self, run: &GriddedRun) -> Result<f64> {
        let value = self.value(run)?;
        let Seen::Numbers { low, high } = self.seen else { return Ok(value) };
        let half_span = ((high - low) / 2.0).max(SINGLE_PRECISION * high.abs()).max(1e-100);
        Ok((value - low.midpoint(high)) / half_span)
    }
}

impl Seen {
    pub fn usual(&self) -> Condition {
        match self {
            Self::Categories(all) => Condition::Text(all.first().cloned().unwrap_or_default()),
            Self::Numbers { low, high } => Condition::Number(low.midpoint(*high)),
        }
    }

    /// One text among numbers makes categories of them all.
    fn of(values: &[&Condition]) -> Self {
        if values.iter().all(|value| matches!(value, Condition::Number(_))) {
            let (low, high) = range(values.iter().filter_map(|value| value.number()));
            return Self::Numbers { low, high };
        }
        let categories: BTreeSet<String> = values.iter().map(ToString::to_string).collect();
        Self::Categories(categories.into_iter().collect())
    }
}

/// A word such as `err` among temperatures would make a category of each.
fn refuse_stray_text(runs: &[GriddedRun], name: &str) -> Result<()> {
    let number = |run: &GriddedRun| run.conditions.get(name).map(Condition::number);
    let quantities =
        runs.iter().filter(|run| number(run).flatten().is_some_and(|number| number.fract() != 0.0)).count();
    let Some(run) = runs.iter().find(|run| number(run) == Some(None)).filter(|_| 2 * quantities > runs.len())
    else {
        return Ok(());
    };
    let text = excerpt(&run.conditions[name].to_string());
    let detail = format!(
        "the condition `{name}` is `{text}`, but a number in most runs; mend it, or leave the run out"
    );
    Err(Error::new(ErrorCode::UnknownCondition, detail).in_run(&run.id))
}

fn stated<'a>(run: &'a GriddedRun, name: &str) -> Result<&'a Condition> {
    run.conditions.get(name).ok_or_else(|| missing_condition(name))
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}
