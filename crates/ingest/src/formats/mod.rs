//! The file formats. Each recognises its bytes and yields typed columns.
//!
//! To add one, implement `Format` in a file of this folder, and enter it in `FORMATS`.

mod arrays;
mod attributes;
mod binary;
mod contents;
mod delimited;
mod format;
mod groups;
mod hdf5;
mod json;
mod matlab;
mod mdf;
mod numpy;
mod parquet;
mod prelude;
mod records;
mod tdms;
mod unread;
mod wav;
mod workbook;

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use plumbline_runs::ErrorCode;

use self::binary::damaged;
pub use self::contents::{Contents, Part, RunName, Samples};
use plumbline_runs::{Error, Result};

use self::format::{Format, Input};
use crate::budget::ReadBudget;
use crate::options::ReadOptions;

/// The first that recognises a file reads it. So a kind of zip file stands above `Xlsx`, which answers for
/// all others, and binary formats stand above text.
#[rustfmt::skip]
const FORMATS: &[&dyn Format] = &[
    &tdms::Tdms,
    &mdf::Mdf,
    &parquet::Parquet,
    &wav::Wav,
    &numpy::NumPy,
    &hdf5::Hdf5,
    &matlab::Matlab,
    &workbook::Ods,
    &workbook::Xlsx,
    &workbook::Xls,
    &json::Json,
    &delimited::Delimited,
];

/// By content, since clients often send the wrong `Content-Type`.
pub fn read(bytes: &Bytes, options: &ReadOptions, budget: &mut ReadBudget) -> Result<Contents> {
    unread::refuse(bytes)?;
    // Text in another encoding grows as it is decoded, and one library takes a copy of its file.
    if !bytes.is_ascii() {
        budget.memory.grow(bytes.len())?;
    }
    let input = Input::new(bytes, options);
    let format = FORMATS.iter().find(|format| format.recognises(&input)).expect("the last takes any file");
    // Some libraries panic on damaged files.
    let contents = catch_unwind(AssertUnwindSafe(|| format.read(&input, budget)));
    match contents.unwrap_or_else(|_| Err(damaged("its content is inconsistent"))) {
        Ok(mut contents) => {
            contents.set_format(format.name());
            Ok(contents)
        }
        Err(Error { code: ErrorCode::Damaged, detail }) => {
            let (title, advice) = (format.title(), format.advice());
            Err(Error::new(
                ErrorCode::InvalidTable,
                format!("the {title} file cannot be read: {detail}; {advice}"),
            ))
        }
        Err(error) => Err(error),
    }
}

/// Whether the file may hold far more than its size suggests.
pub fn is_binary(bytes: &Bytes) -> bool {
    let options = ReadOptions::default();
    let input = Input::new(bytes, &options);
    FORMATS.iter().any(|format| format.is_binary() && format.recognises(&input))
}

/// The file name endings of all readable formats, by which commands pick files from a folder.
pub fn endings() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().rev().flat_map(|format| format.endings()).copied()
}
