//! Conversion between frozen types and those in memory, field by field.
//!
//! Every field of both sides must be listed, so the build stops until a new one has been given a place.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use super::error::Unusable;

/// From a frozen type to the one in memory.
pub trait Thaw<Memory> {
    fn thaw(self) -> Result<Memory, Unusable>;
}

/// The way back, which only the formats that are still written need.
pub trait Freeze<Memory> {
    fn freeze(memory: Memory) -> Self;
}

/// Implements `Thaw`.
///
/// `name was old_name` follows a field that was renamed in memory, and `lacks { name: value }` supplies
/// one that the format does not have.
macro_rules! reads {
    (enum $frozen:path => $memory:path { $($variant:ident $(($value:ident))? $({ $($part:ident),* })?),* }) => {
        impl $crate::packed::Thaw<$memory> for $frozen {
            fn thaw(self) -> Result<$memory, $crate::packed::Unusable> {
                type Memory = $memory;
                Ok(match self {
                    $(Self::$variant $(($value))? $({ $($part),* })? => {
                        Memory::$variant $(($crate::packed::Thaw::thaw($value)?))? $({ $($part),* })?
                    })*
                })
            }
        }
    };
    ($frozen:path => $memory:path { $($field:ident $(was $old:ident)?),* }
        $(lacks { $($lacking:ident: $default:expr),* })?) => {
        impl $crate::packed::Thaw<$memory> for $frozen {
            fn thaw(self) -> Result<$memory, $crate::packed::Unusable> {
                let Self { $($($old:)? $field),* } = self;
                type Memory = $memory;
                Ok(Memory {
                    $($field: $crate::packed::Thaw::thaw($field)?,)*
                    $($($lacking: $default,)*)?
                })
            }
        }
    };
}

/// Implements `Thaw` as `reads!` does, and `Freeze`, which drops what the format lacks.
macro_rules! reads_and_writes {
    (enum $frozen:path => $memory:path { $($variant:ident $(($value:ident))? $({ $($part:ident),* })?),* }) => {
        reads!(enum $frozen => $memory { $($variant $(($value))? $({ $($part),* })?),* });

        impl $crate::packed::Freeze<$memory> for $frozen {
            fn freeze(memory: $memory) -> Self {
                type Memory = $memory;
                match memory {
                    $(Memory::$variant $(($value))? $({ $($part),* })? => {
                        Self::$variant $(($crate::packed::Freeze::freeze($value)))? $({ $($part),* })?
                    })*
                }
            }
        }
    };
    ($frozen:path => $memory:path { $($field:ident $(was $old:ident)?),* }
        $(lacks { $($lacking:ident: $default:expr),* })?) => {
        reads!($frozen => $memory { $($field $(was $old)?),* } $(lacks { $($lacking: $default),* })?);

        impl $crate::packed::Freeze<$memory> for $frozen {
            fn freeze(memory: $memory) -> Self {
                let $memory { $($field,)* $($($lacking: _,)*)? } = memory;
                $(let $field = $crate::packed::Freeze::freeze($field);)*
                Self { $($($old:)? $field),* }
            }
        }
    };
}

/// For types that are the same on both sides.
macro_rules! unchanged {
    ($($plain:ty),*) => {$(
        impl $crate::packed::Thaw<$plain> for $plain {
            fn thaw(self) -> Result<Self, $crate::packed::Unusable> {
                Ok(self)
            }
        }

        impl $crate::packed::Freeze<$plain> for $plain {
            fn freeze(memory: Self) -> Self {
                memory
            }
        }
    )*};
}

unchanged!(bool, u32, u64, usize, i64, f64, String, DateTime<Utc>, BTreeMap<String, String>);
unchanged!([f64; 2], [f64; 4]);

impl<Frozen: Thaw<Memory>, Memory> Thaw<Option<Memory>> for Option<Frozen> {
    fn thaw(self) -> Result<Option<Memory>, Unusable> {
        self.map(Thaw::thaw).transpose()
    }
}

impl<Frozen: Freeze<Memory>, Memory> Freeze<Option<Memory>> for Option<Frozen> {
    fn freeze(memory: Option<Memory>) -> Self {
        memory.map(Freeze::freeze)
    }
}

impl<Frozen: Thaw<Memory>, Memory> Thaw<Vec<Memory>> for Vec<Frozen> {
    fn thaw(self) -> Result<Vec<Memory>, Unusable> {
        self.into_iter().map(Thaw::thaw).collect()
    }
}

impl<Frozen: Freeze<Memory>, Memory> Freeze<Vec<Memory>> for Vec<Frozen> {
    fn freeze(memory: Vec<Memory>) -> Self {
        memory.into_iter().map(Freeze::freeze).collect()
    }
}

impl<A: Thaw<M>, B: Thaw<N>, M, N> Thaw<(M, N)> for (A, B) {
    fn thaw(self) -> Result<(M, N), Unusable> {
        Ok((self.0.thaw()?, self.1.thaw()?))
    }
}

impl<A: Freeze<M>, B: Freeze<N>, M, N> Freeze<(M, N)> for (A, B) {
    fn freeze((first, second): (M, N)) -> Self {
        (A::freeze(first), B::freeze(second))
    }
}

impl<Frozen: Thaw<Memory>, Memory> Thaw<Box<Memory>> for Box<Frozen> {
    fn thaw(self) -> Result<Box<Memory>, Unusable> {
        (*self).thaw().map(Box::new)
    }
}

impl<Frozen: Freeze<Memory>, Memory> Freeze<Box<Memory>> for Box<Frozen> {
    fn freeze(memory: Box<Memory>) -> Self {
        Box::new(Frozen::freeze(*memory))
    }
}
