//! JSON as text: how to tell it, what to mend before parsing, and how to say where it is broken.

use std::borrow::Cow;

use plumbline_runs::{DECIMAL_COMMAS, Error, ErrorCode};

use crate::table::number::is_missing;

/// A table may begin with a bracket too, as in `[Header]` or `[s];[bar]`.
pub fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let begins_value = |c: char| c.is_ascii_digit() || "[]{\"-".contains(c);
    text.starts_with('{')
        || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(begins_value))
}

/// From the object on, if only comments stand above one.
pub fn without_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    loop {
        let end = if rest.starts_with("/*") {
            "*/"
        } else if rest.starts_with("//") || rest.starts_with('#') {
            "\n"
        } else {
            break;
        };
        rest = rest.split_once(end).map_or("", |(_, after)| after.trim_start());
    }
    let first = rest.strip_prefix('[').map_or(rest, str::trim_start);
    if first.starts_with('{') { rest } else { text }
}

/// Puts quotes around the bare `NaN` and `Infinity` that LabVIEW and Python write.
pub fn quote_non_finite(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let holds = |word: &[u8]| memchr::memmem::find(bytes, word).is_some();
    if memchr::memchr2(b'N', b'I', bytes).is_none() && !holds(b"nan") && !holds(b"inf") {
        return text.into();
    }
    let (mut quoted, mut copied, mut at, mut in_string) = (String::new(), 0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        let mut length = 1;
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => length = 2,
            _ if !in_string && byte.is_ascii_alphabetic() => {
                length = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                let word = &text[at..at + length];
                if word != "null" && is_missing(word) {
                    quoted.extend([text[copied..at].trim_end_matches(['-', '+']), "\"NaN\""]);
                    copied = at + length;
                }
            }
            _ => {}
        }
        at += length;
    }
    if copied == 0 { text.into() } else { (quoted + &text[copied..]).into() }
}

pub fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or("").as_bytes();
    let near = &line[error.column().saturating_sub(4).min(line.len())..(error.column() + 1).min(line.len())];
    let splits_number =
        near.windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    let hint = if splits_number { format!("; {DECIMAL_COMMAS}") } else { String::new() };
    Error::new(ErrorCode::InvalidJson, format!("the body is not valid JSON: {error}{hint}"))
}

/// serde's message without its position, which counts from the field and not from the body.
pub fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    cause.replace("f64", "a finite number").chars().take(200).collect()
}
