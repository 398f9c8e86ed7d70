//! Converts readings between the units of one quantity.

use std::f64::consts::{PI, TAU};

use crate::codes::WarningCode;
use crate::measured::MeasuredRun;
use crate::overload::is_overload;
use crate::signals::Signals;
use crate::warning::Warning;

/// The quantity, the spellings, and the size in its first unit. Those with `true` take a prefix.
#[rustfmt::skip]
const UNITS: &[(&str, &[&str], f64, bool)] = &[
    ("pressure", &["Pa"], 1.0, true),
    ("pressure", &["bar"], 1e5, true),
    ("pressure", &["psi"], 6_894.757_293_168, false),
    ("pressure", &["atm"], 101_325.0, false),
    ("pressure", &["Torr", "mmHg"], 101_325.0 / 760.0, false),
    ("length", &["m"], 1.0, true),
    ("length", &["in", "inch"], 0.0254, false),
    ("speed", &["m/s"], 1.0, true),
    ("speed", &["m/min"], 1.0 / 60.0, true),
    ("speed", &["m/h"], 1.0 / 3600.0, true),
    ("acceleration", &["m/s²", "m/s2", "m/s^2"], 1.0, true),
    ("force", &["N"], 1.0, true),
    ("force", &["lbf"], 4.448_221_615_26, false),
    ("torque", &["Nm"], 1.0, true),
    ("torque", &["Ncm"], 0.01, false),
    ("torque", &["Nmm"], 0.001, false),
    ("torque", &["lbfft", "ftlbf", "ftlb"], 1.355_817_948_33, false),
    ("torque", &["lbfin", "inlbf", "inlb"], 0.112_984_829_028, false),
    ("angle", &["rad"], 1.0, true),
    ("angle", &["°", "deg", "degree", "degrees"], PI / 180.0, false),
    ("rotation", &["rad/s"], 1.0, false),
    ("rotation", &["°/s", "deg/s"], PI / 180.0, false),
    ("rotation", &["rpm", "1/min", "U/min", "r/min"], TAU / 60.0, false),
    ("flow", &["l/s", "L/s"], 1.0, true),
    ("flow", &["l/min", "L/min"], 1.0 / 60.0, true),
    ("flow", &["l/h", "L/h"], 1.0 / 3600.0, true),
    ("flow", &["m³/h", "m3/h"], 1.0 / 3.6, false),
    ("voltage", &["V", "volt", "volts"], 1.0, true),
    ("current", &["A", "amp", "amps", "ampere"], 1.0, true),
    ("power", &["W"], 1.0, true),
    ("resistance", &["Ω", "Ohm"], 1.0, true),
    ("frequency", &["Hz"], 1.0, true),
    ("time", &["s"], 1.0, true),
];

#[rustfmt::skip]
const PREFIXES: &[(&str, f64)] = &[
    ("", 1.0), ("M", 1e6), ("k", 1e3), ("h", 1e2), ("da", 1e1), ("d", 1e-1), ("c", 1e-2), ("m", 1e-3),
    ("µ", 1e-6), ("μ", 1e-6), ("u", 1e-6), ("n", 1e-9),
];

/// A reading in the quantity's first unit is `offset + size × reading`.
#[derive(Clone, Copy)]
struct Unit {
    quantity: &'static str,
    size: f64,
    offset: f64,
}

impl Unit {
    fn named(name: &str) -> Option<Self> {
        let temperature = |size, offset| Some(Self { quantity: "temperature", size, offset });
        match name {
            "K" => return temperature(1.0, 0.0),
            "°C" | "degC" | "℃" => return temperature(1.0, 273.15),
            "°F" | "degF" => return temperature(5.0 / 9.0, 459.67 * 5.0 / 9.0),
            _ => {}
        }
        PREFIXES.iter().find_map(|&(prefix, factor)| {
            let base = name.strip_prefix(prefix)?;
            // Case tells a milli from a mega, and a metre from neither, but does not matter in a word.
            let spells = |word: &&str| *word == base || (word.len() > 2 && word.eq_ignore_ascii_case(base));
            let is_it =
                |unit: &&(_, &[&str], _, bool)| (unit.3 || prefix.is_empty()) && unit.1.iter().any(spells);
            UNITS.iter().find(is_it).map(|&(quantity, _, size, _)| Self {
                quantity,
                size: size * factor,
                offset: 0.0,
            })
        })
    }
}

/// How many turns a second a shaft makes at a speed of 1 in this unit. `None` if it is no unit of a shaft's speed.
pub fn turns_a_second(unit: &str) -> Option<f64> {
    match (unit.to_lowercase().as_str(), Unit::named(unit)) {
        (_, Some(Unit { quantity: "rotation", size, .. })) => Some(size / TAU),
        (_, Some(Unit { quantity: "frequency", size, .. })) => Some(size),
        ("hz" | "1/s" | "rps" | "rev/s" | "r/s" | "u/s", _) => Some(1.0),
        ("rev/min" | "tr/min" | "min-1" | "min^-1" | "min⁻¹" | "/min" | "upm", _) => Some(1.0 / 60.0),
        ("krpm", _) => Some(1000.0 / 60.0),
        _ => None,
    }
}

/// Converts the signals of runs into the units of a dataset or a model.
#[derive(Default)]
pub struct Conversion {
    /// A signal, its factor and its offset.
    changes: Vec<(usize, f64, f64)>,
    /// About the first signal that is converted, and the first that cannot be.
    pub(crate) warnings: Vec<Warning>,
}

impl Conversion {
    /// The conversion from `units` to the `usual` ones. Each list is empty or has one unit for each signal, and an
    /// empty unit matches any.
    pub fn between(units: &[String], usual: &[String], signals: &Signals) -> Self {
        let (mut changes, mut converted, mut unknown) = (Vec::new(), None, None);
        for (signal, (unit, usual)) in units.iter().zip(usual).enumerate() {
            let [from, to] = [unit, usual].map(|name| name.replace([' ', '·', '⋅', '*', '.', '-'], ""));
            if from.is_empty() || to.is_empty() || from == to {
                continue;
            }
            let fact = format!("`{}` is in {unit} here, but was in {usual} before", signals.name(signal));
            match Unit::named(&from).zip(Unit::named(&to)).filter(|(from, to)| from.quantity == to.quantity) {
                Some((from, to)) if (from.size, from.offset) == (to.size, to.offset) => {}
                Some((from, to)) => {
                    changes.push((signal, from.size / to.size, (from.offset - to.offset) / to.size));
                    converted.get_or_insert(format!("{fact}; values are converted to {usual}"));
                }
                None => drop(unknown.get_or_insert(format!("{fact}; values are not converted"))),
            }
        }
        let mismatch =
            unknown.clone().or(converted).map(|message| Warning::new(WarningCode::UnitMismatch, message));
        let warnings = mismatch
            .into_iter()
            .chain(unknown.map(|message| Warning::new(WarningCode::UnitUnknown, message)));
        Self { changes, warnings: warnings.collect() }
    }

    /// Converts the run's values, and adds the warnings about its units to its `notes`.
    pub fn apply(&self, run: &mut MeasuredRun) {
        for &(signal, factor, offset) in &self.changes {
            run.change_values(
                signal,
                |value| if is_overload(value) { value } else { offset + factor * value },
            );
        }
        run.notes.extend_from_slice(&self.warnings);
    }
}

/// Whether a warning says that a signal came in another unit, converted or not.
pub fn is_about_units(warning: &Warning) -> bool {
    matches!(warning.code, WarningCode::UnitMismatch | WarningCode::UnitUnknown)
}

/// The warning, if there is one, that readings in different units were left side by side.
pub fn mixed_units(warnings: &[Warning]) -> Option<&Warning> {
    warnings.iter().find(|warning| warning.code == WarningCode::UnitUnknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::Matrix;

    fn converted(value: f64, from: &str, to: &str) -> Option<f64> {
        let signals = Signals { channels: vec!["a".into()], inputs: Vec::new() };
        let mut run =
            MeasuredRun { states: Matrix::from_columns(1, 1, vec![value]), ..MeasuredRun::default() };
        Conversion::between(&[from.into()], &[to.into()], &signals).apply(&mut run);
        mixed_units(&run.notes).is_none().then_some(run.states[(0, 0)])
    }

    #[test]
    fn units_of_one_quantity_are_converted_and_no_others() {
        let cases = [
            (250.0, "kPa", "bar", 2.5),
            (1.0, "MPa", "mbar", 1e4),
            (212.0, "°F", "°C", 100.0),
            (3.0, "N·m", "Ncm", 300.0),
            (5.0, "mm", "m", 0.005),
            (60.0, "RPM", "deg/s", 360.0),
            (7.0, "Volt", "V", 7.0),
        ];
        for (value, from, to, expected) in cases {
            assert!((converted(value, from, to).unwrap() / expected - 1.0).abs() < 1e-12, "{from} to {to}");
        }
        assert_eq!([converted(1.0, "bar", "V"), converted(1.0, "counts", "mV")], [None, None]);
    }
}
