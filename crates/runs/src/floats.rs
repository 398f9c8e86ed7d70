//! Stores a `Vec<f64>` as little-endian bytes, which is exact and one copy.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

pub fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    if cfg!(target_endian = "little") {
        return serializer.serialize_bytes(bytemuck::cast_slice(values));
    }
    let words: Vec<[u8; 8]> = values.iter().map(|value| value.to_le_bytes()).collect();
    serializer.serialize_bytes(words.as_flattened())
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    match <&[u8]>::deserialize(deserializer)?.as_chunks::<8>() {
        (words, []) => Ok(words.iter().map(|word| f64::from_le_bytes(*word)).collect()),
        _ => Err(D::Error::custom("a list of numbers is cut short")),
    }
}
