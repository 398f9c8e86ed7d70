//! JSON by columns → tab-separated text, so that its names are matched like a table's.

use serde::de::{Deserializer, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::error::{Error, Result, excerpt};
use super::json::Object;
use super::options::Limits;
use super::reading::Reading;
use super::table::{Text, write_number, write_text};

/// `t` is the trajectory's field of that name, which becomes one more column.
pub fn table(columns: &RawValue, t: Option<&RawValue>, limits: &Limits) -> Result<Text> {
    let object =
        Object::parse(columns.get()).map_err(|error| Error::invalid_field(format!("`columns`: {error}")))?;
    let (mut content, mut lists) = (String::new(), Vec::new());
    for (name, raw) in object.entries().chain(t.map(|t| ("t", t))) {
        let mut cells = Cells::default();
        serde_json::Deserializer::from_str(raw.get()).deserialize_seq(&mut cells).map_err(|_| {
            Error::invalid_field(format!(
                "`columns.{}` must be a list with one value a sample",
                excerpt(name)
            ))
        })?;
        limits.check_samples(cells.count)?;
        if cells.count > 0 {
            write_text(&mut content, name);
            content.push('\t');
            lists.push((name, cells));
        }
    }
    let Some((first, Cells { count, .. })) = lists.first() else {
        return Err(Error::new("too_few_samples", "`columns` holds no samples"));
    };
    if let Some((name, other)) = lists.iter().find(|(_, cells)| cells.count != *count) {
        let detail = format!(
            "`columns.{}` has {} samples, but `columns.{}` has {count}; they must match",
            excerpt(name),
            other.count,
            excerpt(first)
        );
        return Err(Error::new("length_mismatch", detail));
    }
    let mut cells: Vec<_> = lists.iter().map(|(_, cells)| cells.text.split_inclusive('\t')).collect();
    for _ in 0..*count {
        content.push('\n');
        content.extend(cells.iter_mut().flat_map(Iterator::next));
    }
    Ok(Text { content, reading: Reading { format: "json".into(), ..Reading::default() } })
}

/// One column, with a tab after each cell.
#[derive(Default)]
struct Cells {
    text: String,
    count: usize,
}

impl<'de> Visitor<'de> for &mut Cells {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> std::result::Result<(), A::Error> {
        while let Some(raw) = values.next_element::<&RawValue>()?.map(RawValue::get) {
            match raw.parse::<f64>() {
                Ok(number) if number.is_finite() => write_number(&mut self.text, number),
                _ if raw.starts_with(['[', '{']) => return Err(serde::de::Error::custom("nested")),
                _ if raw == "\"\"" => self.text.push_str("null"),
                _ => {
                    write_text(&mut self.text, &serde_json::from_str(raw).unwrap_or_else(|_| raw.to_owned()))
                }
            }
            self.text.push('\t');
            self.count += 1;
        }
        Ok(())
    }
}
