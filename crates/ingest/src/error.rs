//! Refusals that only a reader makes.

use plumbline_runs::{Error, ErrorCode, Result, excerpt};

/// Adds to a refusal where in a body its cause lies.
pub trait Locate {
    /// Says which part of a JSON body is meant, unless its path is empty.
    fn at_path(self, path: &str) -> Self;

    /// Says which file is meant, unless it has no name.
    fn in_file(self, name: &str) -> Self;
}

impl Locate for Error {
    fn at_path(self, path: &str) -> Self {
        if path.is_empty() { self } else { Self::new(self.code, format!("`{path}`: {}", self.detail)) }
    }

    fn in_file(self, name: &str) -> Self {
        if name.is_empty() {
            return self;
        }
        Self::new(self.code, format!("file `{}`: {}", excerpt(name), self.detail))
    }
}

/// Turns serde's message about the field at `path` into a refusal. The path `.` is the whole request.
pub fn field_error(path: &str, cause: &str) -> Error {
    let code = match cause {
        _ if cause.starts_with("unknown field") => ErrorCode::UnknownField,
        _ if cause.starts_with("missing field") => ErrorCode::MissingField,
        _ => ErrorCode::InvalidField,
    };
    let cause: String = cause.chars().take(400).collect();
    Error::new(code, if path == "." { cause } else { format!("`{}`: {cause}", excerpt(path)) })
}

/// The value of a field that the body and the query may both give. They must not differ.
pub fn agreed_value<T: PartialEq>(name: &str, body: Option<T>, query: Option<T>) -> Result<Option<T>> {
    if body.is_some() && query.is_some() && body != query {
        return Err(Error::invalid_field(format!(
            "`{name}` differs between the body and the query; give it once"
        )));
    }
    Ok(body.or(query))
}
