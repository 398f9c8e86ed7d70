//! The file formats. Each recognises its bytes and yields typed columns.
//!
//! To add one, implement `Format` in a file of this folder, and enter it in `FORMATS`.

mod contents;
mod delimited;
mod format;
mod json;
mod xls;
mod xlsx;

pub use self::contents::{Contents, Part, RunName, Samples};
use self::format::{Format, Input};
use super::error::Result;
use super::options::ReadOptions;
use super::room::Room;

/// The first that recognises a file reads it. So a kind of zip file stands above `Xlsx`, which answers for
/// all others, and binary formats stand above text.
#[rustfmt::skip]
const FORMATS: &[&dyn Format] = &[
    &xlsx::Xlsx,
    &xls::Xls,
    &json::Json,
    &delimited::Delimited,
];

/// By content, since clients often send the wrong `Content-Type`.
pub fn read(bytes: &[u8], options: &ReadOptions, room: &mut Room) -> Result<Contents> {
    let input = Input::new(bytes, options);
    let format = FORMATS.iter().find(|format| format.recognises(&input)).expect("the last takes any file");
    let mut contents = format.read(&input, room)?;
    contents.set_format(format.name());
    Ok(contents)
}

/// Whether the file may hold far more than its size suggests.
pub fn is_compressed(bytes: &[u8]) -> bool {
    let options = ReadOptions::default();
    let input = Input::new(bytes, &options);
    FORMATS.iter().any(|format| format.is_compressed() && format.recognises(&input))
}

/// The endings by which commands pick files from a folder.
pub fn endings() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().rev().flat_map(|format| format.endings()).copied()
}
