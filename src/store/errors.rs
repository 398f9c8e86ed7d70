//! What a database's errors mean for a request.

use sqlx::Error;

/// The SQLSTATE classes for lost connections, a standby, deadlocks, exhausted resources and shutdowns.
const PASSING_CLASSES: [&str; 5] = ["08", "25", "40", "53", "57"];
const UNTRANSLATABLE_CHARACTER: &str = "22P05";
const DISK_FULL: &str = "53100";
/// Of a table, and of an index.
const CORRUPTED: [&str; 2] = ["XX001", "XX002"];

const SQLITE_BUSY: u32 = 5;
const SQLITE_LOCKED: u32 = 6;
const SQLITE_CORRUPT: u32 = 11;
const SQLITE_FULL: u32 = 13;
const SQLITE_NOT_A_DATABASE: u32 = 26;

/// What is wrong with a database that answers, and needs a person.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ailment {
    DiskFull,
    Damaged,
}

impl Ailment {
    pub fn advice(self) -> &'static str {
        match self {
            Self::DiskFull => {
                "the database's disk is full; free some space on it, delete datasets that are not needed, or set \
                 --retention-days"
            }
            Self::Damaged => {
                "the database is damaged; stop the service, keep a copy of its files, and restore a backup"
            }
        }
    }
}

pub fn ailment(error: &Error) -> Option<Ailment> {
    let code = error.as_database_error()?.code()?;
    match sqlite_code(&code) {
        Some(SQLITE_FULL) => Some(Ailment::DiskFull),
        Some(SQLITE_CORRUPT | SQLITE_NOT_A_DATABASE) => Some(Ailment::Damaged),
        _ if code == DISK_FULL => Some(Ailment::DiskFull),
        _ => CORRUPTED.contains(&&*code).then_some(Ailment::Damaged),
    }
}

pub fn is_passing(error: &Error) -> bool {
    match error {
        Error::Io(_) | Error::Tls(_) | Error::Protocol(_) | Error::PoolTimedOut | Error::PoolClosed => true,
        Error::Database(cause) => cause.code().is_some_and(|code| match sqlite_code(&code) {
            Some(code) => [SQLITE_BUSY, SQLITE_LOCKED].contains(&code),
            None => PASSING_CLASSES.iter().any(|class| code.starts_with(class)),
        }),
        _ => false,
    }
}

/// The database's words, if its encoding lacks a character.
pub fn unstorable_text(error: &Error) -> Option<&str> {
    let cause = error.as_database_error()?;
    (cause.code()? == UNTRANSLATABLE_CHARACTER).then(|| cause.message())
}

/// Postgres's codes have five characters. The high bits of SQLite's only say more about the same cause.
fn sqlite_code(code: &str) -> Option<u32> {
    code.parse::<u32>().ok().filter(|_| code.len() < 5).map(|code| code & 0xff)
}
