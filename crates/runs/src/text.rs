//! Numbers and names as messages show them, and the checks on users' own text.

use crate::codes::ErrorCode;
use crate::error::{Error, Result};

/// Advice for a body whose numbers were cut at their decimal commas.
pub const DECIMAL_COMMAS: &str = "the numbers seem to be written with decimal commas, which JSON takes for separators; \
    write them with points (in LabVIEW, start the format with `%.;`)";

/// Rounds a number to six significant digits.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Writes a number for a message, with at most six significant digits.
pub fn short(value: f64) -> String {
    plain(rounded(value))
}

/// Writes a number with all its digits, and with an exponent only if it is very large or very small.
pub fn plain(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// Lists the first eight names in backticks, and says how many more there are.
pub fn name_list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(8).map(|name| format!("`{name}`")).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Refuses a user's text that is over 200 characters long or holds a control character. `what` names it in the
/// error.
pub fn check_text(what: &str, text: &str) -> Result<()> {
    if text.chars().count() > 200 {
        return Err(Error::invalid_field(format!("{what} is longer than 200 characters; shorten it")));
    }
    if text.chars().any(char::is_control) {
        return Err(Error::invalid_field(format!("{what} holds a control character: {text:?}; remove it")));
    }
    Ok(())
}

/// Refuses a name of a dataset, model, key or fault that could not stand in a URL.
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

/// The first 40 characters of a user's text, escaped so that a message can quote them.
pub fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    if text.chars().nth(40).is_some() { start + "…" } else { start }
}
