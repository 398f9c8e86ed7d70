//! What a database's errors mean for a request.

use sqlx::Error;

/// The SQLSTATE classes for lost connections, a standby, deadlocks, exhausted resources and shutdowns.
const PASSING_CLASSES: [&str; 5] = ["08", "25", "40", "53", "57"];
/// SQLite's codes for a file that is busy, locked or on a full disk.
const PASSING_CODES: [u32; 3] = [5, 6, 13];
const UNTRANSLATABLE_CHARACTER: &str = "22P05";

pub fn is_passing(error: &Error) -> bool {
    match error {
        Error::Io(_) | Error::Tls(_) | Error::Protocol(_) | Error::PoolTimedOut | Error::PoolClosed => true,
        Error::Database(cause) => cause.code().is_some_and(|code| match code.len() {
            5 => PASSING_CLASSES.iter().any(|class| code.starts_with(class)),
            // The rest of an extended code says more about the same cause.
            _ => code.parse::<u32>().is_ok_and(|code| PASSING_CODES.contains(&(code & 0xff))),
        }),
        _ => false,
    }
}

/// The database's words, if its encoding lacks a character.
pub fn unstorable_text(error: &Error) -> Option<&str> {
    let cause = error.as_database_error()?;
    (cause.code()? == UNTRANSLATABLE_CHARACTER).then(|| cause.message())
}
