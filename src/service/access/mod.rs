//! Who may do what: secrets, and each process's view of the keys.

mod keyring;
mod keys;

use std::fmt::Write;

use sha2::{Digest, Sha256};

pub use self::keyring::{Caller, Keyring};
pub use crate::store::Role;

/// 256 random bits, with a prefix that secret scanners can look for.
pub fn new_secret() -> Result<String, getrandom::Error> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)?;
    Ok(bytes.iter().fold("plk_".to_owned(), |mut text, byte| {
        let _ = write!(text, "{byte:02x}");
        text
    }))
}

/// A slow password hash would add nothing to a secret that cannot be guessed.
pub fn hash(secret: &str) -> [u8; 32] {
    Sha256::digest(secret.trim()).into()
}
