//! What a file format must provide.

use std::cell::OnceCell;

use super::contents::Contents;
use crate::ingest::encoding::{self, Decoded};
use crate::ingest::error::Result;
use crate::ingest::options::ReadOptions;
use crate::ingest::room::Room;

pub trait Format {
    /// As `format` in an upload's report.
    fn name(&self) -> &'static str;

    /// Those of its files, without the point. They pick files from a folder, but never decide the format.
    fn endings(&self) -> &'static [&'static str];

    /// Whether its files may hold far more than their size suggests. They are then never read on a thread
    /// that serves requests, and `recognises` must be quick.
    fn is_compressed(&self) -> bool {
        false
    }

    /// A damaged file should still be recognised, so that its refusal can name the format.
    fn recognises(&self, input: &Input) -> bool;

    /// Whatever it unpacks must fit into `room`. Which columns are time, runs or signals is not its concern.
    fn read(&self, input: &Input, room: &mut Room) -> Result<Contents>;
}

/// One file, out of its gzip or multipart wrapping.
pub struct Input<'a> {
    pub bytes: &'a [u8],
    pub options: &'a ReadOptions,
    decoded: OnceCell<Result<Decoded<'a>>>,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8], options: &'a ReadOptions) -> Self {
        Self { bytes, options, decoded: OnceCell::new() }
    }

    /// The file as text. It is decoded once, however many formats ask.
    pub fn decoded(&self) -> Result<&Decoded<'a>> {
        let decoded =
            self.decoded.get_or_init(|| encoding::decode(self.bytes, self.options.encoding.as_deref()));
        decoded.as_ref().map_err(Clone::clone)
    }
}
