//! The binary form of stored runs, models and scores: a format version, then MessagePack.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Raise this, and keep reading the old number, whenever a stored type changes incompatibly.
pub const FORMAT_VERSION: u8 = 1;

#[derive(Debug, thiserror::Error)]
pub enum UnpackError {
    #[error("stored data has format version {0}, which needs a newer Plumbline")]
    Version(u8),
    #[error("stored data is damaged: {0}")]
    Damaged(#[from] rmp_serde::decode::Error),
}

pub fn pack(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4096);
    bytes.push(FORMAT_VERSION);
    rmp_serde::encode::write_named(&mut bytes, value).expect("stored types serialise to memory");
    bytes
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, UnpackError> {
    match bytes {
        [FORMAT_VERSION, rest @ ..] => Ok(rmp_serde::from_slice(rest)?),
        other => Err(UnpackError::Version(other.first().copied().unwrap_or(0))),
    }
}

/// Stores a `Vec<f64>` as little-endian bytes, which is exact and one copy.
pub mod floats {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        let words: Vec<[u8; 8]> = values.iter().map(|value| value.to_le_bytes()).collect();
        serializer.serialize_bytes(words.as_flattened())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        match <&[u8]>::deserialize(deserializer)?.as_chunks::<8>() {
            (words, []) => Ok(words.iter().map(|word| f64::from_le_bytes(*word)).collect()),
            _ => Err(D::Error::custom("a list of numbers is cut short")),
        }
    }
}
