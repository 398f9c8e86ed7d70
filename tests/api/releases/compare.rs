//! How an answer may differ from a recorded one. New fields are always allowed.

use std::mem::discriminant;

use serde_json::Value;

use crate::support::number;

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Equal,
    /// Numbers may differ by this much.
    Within(f64),
    /// Another processor may round differently.
    SixDigits,
    /// Only names and types count.
    SameType,
}

pub fn differences(now: &Value, then: &Value, rule: Rule, place: &str) -> Vec<String> {
    match (now, then) {
        (Value::Object(_), Value::Object(fields)) => fields
            .iter()
            .flat_map(|(name, then)| differences(&now[name], then, rule, &format!("{place}.{name}")))
            .collect(),
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() || rule == Rule::SameType => {
            (now.iter().zip(then).enumerate())
                .flat_map(|(index, (now, then))| differences(now, then, rule, &format!("{place}[{index}]")))
                .collect()
        }
        _ if agree(now, then, rule) => Vec::new(),
        _ => vec![format!("{place} is {:.200}, but was {:.200}", now.to_string(), then.to_string())],
    }
}

fn agree(now: &Value, then: &Value, rule: Rule) -> bool {
    if discriminant(now) != discriminant(then) || now.is_f64() != then.is_f64() {
        return false;
    }
    let distance = || (number(now) - number(then)).abs();
    match rule {
        Rule::SameType => true,
        Rule::Within(most) if then.is_f64() => distance() <= most,
        Rule::SixDigits if then.is_f64() => distance() <= 1e-6 * number(then).abs().max(1e-3),
        _ => now == then,
    }
}
