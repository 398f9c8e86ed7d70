//! Training settings and tuning constants that are changed for an experiment.

use anyhow::Context;
use plumbline_core::{Settings, Tuning};
use serde_json::{Value, json};

#[derive(Default)]
pub struct Overrides {
    pub settings: Settings,
    pub tuning: Tuning,
}

impl Overrides {
    /// Each is `NAME=VALUE`. A name with a dot is a tuning constant's. A value that is not JSON is a text.
    pub fn parse(assignments: &[String]) -> anyhow::Result<Self> {
        let (mut settings, mut tuning) = (json!({"method": "auto"}), Tuning::default());
        for assignment in assignments {
            let (name, text) =
                assignment.split_once('=').with_context(|| format!("`{assignment}` is not NAME=VALUE"))?;
            let value = serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
            if name.contains('.') {
                tuning.set(name, value)?;
            } else {
                settings[name] = value;
            }
        }
        Ok(Self { settings: serde_json::from_value(settings).context("a setting cannot be used")?, tuning })
    }

    /// One line for each, in the form that `parse` takes.
    pub fn lines(&self) -> anyhow::Result<Vec<String>> {
        let mut lines = Vec::new();
        for all in [serde_json::to_value(&self.settings)?, serde_json::to_value(&self.tuning)?] {
            add_lines("", &all, &mut lines);
        }
        Ok(lines)
    }
}

fn add_lines(prefix: &str, section: &Value, lines: &mut Vec<String>) {
    for (name, value) in section.as_object().into_iter().flatten() {
        if value.is_object() {
            add_lines(&format!("{prefix}{name}."), value, lines);
        } else {
            lines.push(format!("{prefix}{name}={value}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(assignments: &[&str]) -> anyhow::Result<Vec<String>> {
        Overrides::parse(&assignments.iter().map(ToString::to_string).collect::<Vec<_>>())?.lines()
    }

    #[test]
    fn what_is_listed_can_be_set() {
        let changes = ["lags=2", r#"skip_tests=["shape"]"#, "pool.sharpness=0.5", "log.watch.window=30"];
        let lines = parsed(&changes).unwrap();
        assert!(changes.iter().all(|change| lines.iter().any(|line| line == change)), "{lines:?}");
        assert_eq!(Overrides::parse(&lines).unwrap().lines().unwrap(), lines);
    }

    #[test]
    fn a_typo_is_refused_by_name() {
        for (assignment, mention) in [
            ("lag=2", "`lag`"),
            ("pool.sharp=1", "`sharp`"),
            ("pool.sharpness=high", "high"),
            ("lags", "NAME=VALUE"),
        ] {
            let refusal = format!("{:#}", parsed(&[assignment]).unwrap_err());
            assert!(refusal.contains(mention), "{refusal}");
        }
    }
}
