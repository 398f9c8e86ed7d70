//! Why a body was refused.

use crate::memory::Shortage;

pub const MAX_COLUMNS: usize = 4096;
pub const DECIMAL_COMMAS: &str = "the numbers seem to be written with decimal commas, which JSON takes for separators; \
    write them with points (in LabVIEW, start the format with `%.;`)";

/// `detail` names the field, run, row or channel, and says what to change.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Error {
    pub code: &'static str,
    pub detail: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(code: &'static str, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into() }
    }

    pub fn invalid_field(detail: impl Into<String>) -> Self {
        Self::new("invalid_field", detail)
    }

    pub fn too_many_columns() -> Self {
        Self::new(
            "too_many_signals",
            format!("the table has more than {MAX_COLUMNS} columns; send one row a sample"),
        )
    }

    /// From serde's message about the field at `path`, which is `.` for the whole request.
    pub fn of_field(path: &str, cause: &str) -> Self {
        let code = match cause {
            _ if cause.starts_with("unknown field") => "unknown_field",
            _ if cause.starts_with("missing field") => "missing_field",
            _ => "invalid_field",
        };
        let cause: String = cause.chars().take(400).collect();
        Self::new(code, if path == "." { cause } else { format!("`{}`: {cause}", excerpt(path)) })
    }

    /// The value of a field that the body and the query may both give.
    pub fn unless_agreed<T: PartialEq>(name: &str, body: Option<T>, query: Option<T>) -> Result<Option<T>> {
        if body.is_some() && query.is_some() && body != query {
            return Err(Self::invalid_field(format!(
                "`{name}` differs between the body and the query; give it once"
            )));
        }
        Ok(body.or(query))
    }

    /// Says which part of a JSON body is meant, unless its path is empty.
    pub fn at_path(self, path: &str) -> Self {
        if path.is_empty() { self } else { Self::new(self.code, format!("`{path}`: {}", self.detail)) }
    }

    /// Says which run is meant, unless it has no id.
    pub fn in_run(self, id: &str) -> Self {
        if id.is_empty() { self } else { Self::new(self.code, format!("run `{id}`: {}", self.detail)) }
    }

    /// Says which file is meant, unless it has no name.
    pub fn in_file(self, name: &str) -> Self {
        if name.is_empty() {
            self
        } else {
            Self::new(self.code, format!("file `{}`: {}", excerpt(name), self.detail))
        }
    }

    /// Whether it is about the whole request, and not only one of its files or runs.
    pub fn is_about_size(&self) -> bool {
        matches!(self.code, "body_too_large" | "too_large_for_memory" | "overloaded")
    }

    /// Whether the body could not be parsed at all, as opposed to holding something unusable.
    pub fn is_syntax(&self) -> bool {
        matches!(
            self.code,
            "empty_body" | "invalid_json" | "invalid_table" | "invalid_gzip" | "invalid_multipart"
        )
    }
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        Self::new(
            if matches!(shortage, Shortage::Now) { "overloaded" } else { "too_large_for_memory" },
            shortage.to_string(),
        )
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
        "invalid_name",
        format!("`{field}` is `{}`; a name is 1 to 100 of A-Z a-z 0-9 . _ -", excerpt(name)),
    ))
}

/// The start of a user's text, fit for a message.
pub fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    if text.chars().nth(40).is_some() { start + "…" } else { start }
}
