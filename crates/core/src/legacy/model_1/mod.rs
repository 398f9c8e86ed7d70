//! A model of format 1: the same program as any other, with the checks, weights and tail rules of release 1.

mod convert;
mod format;

pub use self::format::Model1;
