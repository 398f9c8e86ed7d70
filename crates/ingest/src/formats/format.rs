//! What a file format must provide.

use std::cell::OnceCell;

use bytes::Bytes;
use plumbline_runs::Result;

use super::contents::Contents;
use crate::budget::ReadBudget;
use crate::encoding::{self, Decoded};
use crate::options::ReadOptions;

pub trait Format {
    /// As `format` in an upload's report.
    fn name(&self) -> &'static str;

    /// As people call it, for a message.
    fn title(&self) -> &'static str {
        self.name()
    }

    /// Those of its files, without the point. They pick files from a folder, but never decide the format.
    fn endings(&self) -> &'static [&'static str];

    /// What to do with a file that cannot be read.
    fn advice(&self) -> &'static str {
        "save it again"
    }

    /// A binary file may hold far more than its size suggests. So it is never read on a thread that serves
    /// requests, and `recognises` must be quick.
    fn is_binary(&self) -> bool {
        true
    }

    /// A damaged file should still be recognised, so that its refusal can name the format.
    fn recognises(&self, input: &Input) -> bool;

    /// Whatever it unpacks must fit into `budget`. Which columns are time, runs or signals is not its concern.
    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents>;
}

/// One file, out of its gzip or multipart wrapping.
pub struct Input<'a> {
    pub bytes: &'a [u8],
    file: &'a Bytes,
    pub options: &'a ReadOptions,
    decoded: OnceCell<Result<Decoded<'a>>>,
}

impl<'a> Input<'a> {
    pub fn new(file: &'a Bytes, options: &'a ReadOptions) -> Self {
        Self { bytes: file, file, options, decoded: OnceCell::new() }
    }

    /// The bytes, for a library that must own them.
    pub fn shared(&self) -> Bytes {
        self.file.clone()
    }

    /// The name of the first file in a zip archive, which tells its kind.
    pub fn first_zip_entry(&self) -> Option<&[u8]> {
        let length = self.bytes.strip_prefix(b"PK\x03\x04")?.get(22..)?.first_chunk()?;
        self.bytes.get(30..30 + usize::from(u16::from_le_bytes(*length)))
    }

    /// The file as text. It is decoded once, however many formats ask.
    pub fn decoded(&self) -> Result<&Decoded<'a>> {
        let decoded =
            self.decoded.get_or_init(|| encoding::decode(self.bytes, self.options.encoding.as_deref()));
        decoded.as_ref().map_err(Clone::clone)
    }
}
