//! A model's bytes, with the checksum that they are stored under.

use sha2::{Digest, Sha256};
use sqlx::FromRow;

#[derive(Clone, FromRow)]
pub struct Artifact {
    #[sqlx(rename = "artifact")]
    pub(super) bytes: Vec<u8>,
    /// Releases 1 and 2 stored none.
    pub(super) checksum: Option<Vec<u8>>,
}

impl Artifact {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { checksum: Some(Sha256::digest(&bytes).to_vec()), bytes }
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// `None` if they are not those that were stored. Damaged numbers would still score.
    pub fn intact_bytes(&self) -> Option<&[u8]> {
        let is_intact =
            self.checksum.as_ref().is_none_or(|checksum| **checksum == *Sha256::digest(&self.bytes));
        is_intact.then_some(&self.bytes)
    }
}
