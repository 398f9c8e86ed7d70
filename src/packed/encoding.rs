//! How a frozen value is written down together with the number of its format.
//!
//! As bytes, the number comes first and MessagePack follows. As JSON, format 1 stands bare, and later
//! ones are `{"format": 2, "content": …}`, which release 1 cannot mistake for its own.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::convert::{Freeze, Thaw};
use super::error::{Error, Unusable};

/// A kind of value that is stored by itself. `formats!` implements it.
pub trait Stored: Sized {
    /// For messages.
    const KIND: &'static str;
    /// The one that is written.
    const FORMAT: u8;
    type Frozen: Freeze<Self> + Serialize;

    fn read(format: u8, content: Content) -> Result<Self, Unusable>;
}

/// Lists each kind with the format that it is written in, and the older ones that are still read.
macro_rules! formats {
    ($($kind:literal: $memory:ty => writes $format:literal $frozen:ty $(, reads $older:literal $older_frozen:ty)*;)*) => {$(
        impl $crate::packed::Stored for $memory {
            const KIND: &'static str = $kind;
            const FORMAT: u8 = $format;
            type Frozen = $frozen;

            fn read(
                format: u8,
                content: $crate::packed::Content,
            ) -> Result<Self, $crate::packed::Unusable> {
                match format {
                    $format => content.thaw::<$frozen, Self>(),
                    $($older => content.thaw::<$older_frozen, Self>(),)*
                    _ => Err($crate::packed::Unusable::unknown_format(format)),
                }
            }
        }
    )*};
}

/// What follows the number of the format.
pub enum Content<'a> {
    MessagePack(&'a [u8]),
    Json(&'a str),
}

impl Content<'_> {
    pub fn thaw<Frozen: DeserializeOwned + Thaw<T>, T>(self) -> Result<T, Unusable> {
        let frozen: Frozen = match self {
            Self::MessagePack(bytes) => rmp_serde::from_slice(bytes).map_err(Unusable::damaged)?,
            Self::Json(text) => serde_json::from_str(text).map_err(Unusable::damaged)?,
        };
        frozen.thaw()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Numbered<T> {
    format: u8,
    content: T,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Json<T> {
    Bare(T),
    Numbered(Numbered<T>),
}

pub fn pack(format: u8, frozen: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4096);
    bytes.push(format);
    rmp_serde::encode::write_named(&mut bytes, frozen).expect("frozen types serialise to memory");
    bytes
}

/// Takes the value, so that its samples need not be copied.
pub fn to_bytes<T: Stored>(value: T) -> Vec<u8> {
    pack(T::FORMAT, &T::Frozen::freeze(value))
}

pub fn from_bytes<T: Stored>(bytes: &[u8]) -> Result<T, Error> {
    let (&format, content) = bytes.split_first().unwrap_or((&0, &[]));
    read(format, Content::MessagePack(content))
}

pub fn to_json<T: Stored + Clone>(value: &T) -> impl Serialize + use<T> {
    let content = T::Frozen::freeze(value.clone());
    match T::FORMAT {
        1 => Json::Bare(content),
        format => Json::Numbered(Numbered { format, content }),
    }
}

pub fn from_json<T: Stored>(json: &RawValue) -> Result<T, Error> {
    match serde_json::from_str::<Numbered<&RawValue>>(json.get()) {
        Ok(Numbered { format, content }) => read(format, Content::Json(content.get())),
        Err(_) => read(1, Content::Json(json.get())),
    }
}

fn read<T: Stored>(format: u8, content: Content) -> Result<T, Error> {
    T::read(format, content).map_err(|cause| Error { kind: T::KIND, cause })
}
