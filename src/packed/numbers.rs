//! Arrays of numbers, as all formats store them.

use serde::{Deserialize, Serialize};

/// Column by column. Frozen.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "UncheckedMatrix")]
pub struct Matrix {
    pub rows: usize,
    pub cols: usize,
    #[serde(with = "floats")]
    pub data: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedMatrix {
    rows: u32,
    cols: u32,
    #[serde(with = "floats")]
    data: Vec<f64>,
}

impl TryFrom<UncheckedMatrix> for Matrix {
    type Error = &'static str;

    fn try_from(UncheckedMatrix { rows, cols, data }: UncheckedMatrix) -> Result<Self, Self::Error> {
        let (rows, cols) = (rows as usize, cols as usize);
        // An empty matrix's other side costs no bytes, and sizes what is made from it.
        let fits = rows * cols == data.len() && (!data.is_empty() || rows <= 1 << 16);
        if fits { Ok(Self { rows, cols, data }) } else { Err("a matrix's size does not match its numbers") }
    }
}

/// Stores a `Vec<f64>` as little-endian bytes, which is exact and one copy.
pub mod floats {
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
}
