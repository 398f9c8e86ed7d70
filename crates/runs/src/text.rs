//! Numbers and names as messages show them, and the checks on users' own text.

use crate::codes::ErrorCode;
use crate::error::{Error, Result};

/// Advice for a body whose numbers were cut at their decimal commas.
pub const DECIMAL_COMMAS: &str = "the numbers seem to be written with decimal commas, which JSON takes for separators; \
    write them with points (in LabVIEW, start the format with `%.;`)";

/// To six significant digits.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// A number for a message.
pub fn short(value: f64) -> String {
    plain(rounded(value))
}

/// With an exponent only where it would have many zeros.
pub fn plain(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// The first few names, quoted, and how many more there are.
pub fn name_list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(8).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Users' text is stored, indexed and shown, so it is short and free of control characters.
pub fn check_text(what: &str, text: &str) -> Result<()> {
    if text.chars().count() > 200 {
        return Err(Error::invalid_field(format!("{what} is longer than 200 characters; shorten it")));
    }
    if text.chars().any(char::is_control) {
        return Err(Error::invalid_field(format!("{what} holds a control character: {text:?}; remove it")));
    }
    Ok(())
}

/// Checks the name of a dataset, model, key or fault.
pub fn check_name(field: &str, name: &str) -> Result<()> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    // Clients resolve `.` and `..` in a URL, so such a name could never be asked for.
    if (1..=100).contains(&name.len()) && name.chars().all(allowed) && !matches!(name, "." | "..") {
        return Ok(());
    }
    Err(Error::new(
        ErrorCode::InvalidName,
        format!("`{field}` is `{}`; a name is 1 to 100 of A-Z a-z 0-9 . _ -", excerpt(name)),
    ))
}

/// The start of a user's text, fit for a message.
pub fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    if text.chars().nth(40).is_some() { start + "…" } else { start }
}
