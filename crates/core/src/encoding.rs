//! How a value is written down together with the number of its format.
//!
//! As bytes, the number comes first and MessagePack follows. As JSON it is `{"format": 3, "content": …}`, and
//! format 1 stands bare.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

/// The format that is written. It is the serde form of the types in memory.
pub const FORMAT: u8 = 3;

/// A kind of value that is stored by itself.
pub trait Stored: Serialize + DeserializeOwned {
    /// What messages call it.
    const KIND: &'static str;
    /// What release 1 stored. `Self` serves where it has only gained fields with `#[serde(default)]`.
    type Format1: DeserializeOwned + TryInto<Self, Error: Display>;
    /// What release 2 stored.
    type Format2: DeserializeOwned + TryInto<Self, Error: Display>;
}

/// What follows the number of the format.
enum Content<'a> {
    MessagePack(&'a [u8]),
    Json(&'a str),
}

impl Content<'_> {
    fn parse<Format: DeserializeOwned + TryInto<T, Error: Display>, T>(self) -> Result<T, Unusable> {
        let parsed: Format = match self {
            Self::MessagePack(bytes) => rmp_serde::from_slice(bytes).map_err(Unusable::damaged)?,
            Self::Json(text) => serde_json::from_str(text).map_err(Unusable::damaged)?,
        };
        parsed.try_into().map_err(Unusable::damaged)
    }
}

/// A stored value cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the stored {kind} {cause}")]
pub struct Unreadable {
    /// From [`Stored::KIND`].
    pub kind: &'static str,
    /// Whether it is damaged or too new.
    pub cause: Unusable,
}

/// Why a stored value cannot be read.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unusable {
    /// A later release wrote it, in this format.
    #[error("has format version {0}, which needs a newer Plumbline")]
    Newer(u8),
    /// It is not what its format says.
    #[error("is damaged: {0}")]
    Damaged(String),
}

impl Unusable {
    fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Numbered<T> {
    format: u8,
    content: T,
}

/// Appends a value's MessagePack, without the number of a format.
pub fn append_content(value: &impl Serialize, bytes: &mut Vec<u8>) {
    rmp_serde::encode::write_named(bytes, value).expect("stored types serialise to memory");
}

/// In the latest format.
pub fn to_bytes<T: Stored>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4096);
    bytes.push(FORMAT);
    append_content(value, &mut bytes);
    bytes
}

/// From any format up to the latest.
pub fn from_bytes<T: Stored>(bytes: &[u8]) -> Result<T, Unreadable> {
    let (&format, content) = bytes.split_first().unwrap_or((&0, &[]));
    read(format, Content::MessagePack(content))
}

/// In the latest format.
pub fn to_json<T: Stored>(value: T) -> impl Serialize {
    Numbered { format: FORMAT, content: value }
}

/// From any format up to the latest.
pub fn from_json<T: Stored>(json: &RawValue) -> Result<T, Unreadable> {
    match serde_json::from_str::<Numbered<&RawValue>>(json.get()) {
        Ok(Numbered { format, content }) => read(format, Content::Json(content.get())),
        Err(_) => read(1, Content::Json(json.get())),
    }
}

fn read<T: Stored>(format: u8, content: Content) -> Result<T, Unreadable> {
    let value = match format {
        0 => Err(Unusable::damaged("it names no format")),
        1 => content.parse::<T::Format1, T>(),
        2 => content.parse::<T::Format2, T>(),
        FORMAT => content.parse::<T, T>(),
        _ => Err(Unusable::Newer(format)),
    };
    value.map_err(|cause| Unreadable { kind: T::KIND, cause })
}
