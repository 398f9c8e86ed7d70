//! Prints the items of a list.

use serde_json::Value;

use crate::runtime::text::printable;

/// As columns of these fields, or each as one line of JSON.
pub fn print(items: &[Value], fields: &[&str], as_json: bool) {
    if as_json {
        return items.iter().for_each(|item| say!("{item}"));
    }
    let mut rows: Vec<Vec<String>> =
        vec![fields.iter().map(|field| field.replace('_', " ").to_uppercase()).collect()];
    rows.extend(items.iter().map(|item| fields.iter().map(|field| cell(&item[field])).collect()));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..fields.len()).map(width).collect();
    for row in &rows {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        say!("{}", cells.join("  ").trim_end());
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => printable(text),
        other => other.to_string(),
    }
}
