//! Takes the wrapping off a body: gzip and multipart. Both are told by their content.

use std::convert::Infallible;

use bytes::Bytes;
use flate2::read::MultiGzDecoder;
use futures_util::{FutureExt, stream};
use plumbline_runs::{Error, ErrorCode, Result};

use super::formats;
use crate::budget::ReadBudget;
use crate::error::Locate;
use crate::memory::Reservation;
use crate::options::SizeLimits;

const GZIP: &[u8] = b"\x1f\x8b";
const MAX_PARTS: usize = 10_000;
/// A part that has no file name and holds one line up to this long is an option, as from `curl -F name=pump`.
const FIELD_BYTES: usize = 4096;

/// One file of a request's body, with any gzip already undone.
pub struct File {
    /// Empty unless a multipart body names the file.
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
}

impl File {
    /// Its content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// The files and form fields of a request's body, once gzip and multipart are undone.
#[derive(Default)]
pub struct UnpackedBody {
    /// The files, to be passed to [`Request::read`](crate::Request::read). There is at least one.
    pub files: Vec<File>,
    /// The name and value of each multipart field that is an option, as from `curl -F name=pump`.
    pub fields: Vec<(String, String)>,
}

/// Whether a body is gzip, multipart or a binary format, and so may hold far more than its size suggests.
pub fn is_packed(body: &Bytes) -> bool {
    body.starts_with(GZIP) || boundary(body).is_some() || formats::is_binary(body)
}

impl UnpackedBody {
    /// Unpacks a body within `limits`, and adds the memory that this takes to the reservation.
    pub fn open(body: Bytes, limits: &SizeLimits, memory: &Reservation) -> Result<Self> {
        let budget = || ReadBudget::new(*limits, memory.clone());
        let body = inflated(body, &mut budget())?;
        match boundary(&body).map(str::to_owned) {
            Some(boundary) => {
                // The parser copies the body, and then each part.
                memory.grow(2 * body.len())?;
                Self::of_parts(split(body, boundary)?, &mut budget())
            }
            None => Ok(Self { files: vec![File { name: String::new(), bytes: body }], fields: Vec::new() }),
        }
    }

    fn of_parts(parts: Vec<Part>, budget: &mut ReadBudget) -> Result<Self> {
        let mut body = Self::default();
        for Part { field, file_name, bytes } in parts {
            match (file_name, single_line(&bytes)) {
                (None, Some(value)) => body.fields.push((field, value.to_owned())),
                // A browser's file input with nothing chosen.
                (Some(name), Some("")) if name.is_empty() => {}
                (name, _) => {
                    let name = name.unwrap_or_default();
                    let bytes = inflated(bytes, budget).map_err(|error| error.in_file(&name))?;

                    body.files.push(File { name, bytes });
                }
            }
        }
        if body.files.is_empty() {
            let detail = "the multipart body holds no file; with curl, send one as `-F file=@run.csv`";
            return Err(Error::new(ErrorCode::EmptyBody, detail));
        }
        Ok(body)
    }
}

/// What may be the value of an option.
fn single_line(bytes: &[u8]) -> Option<&str> {
    if bytes.len() > FIELD_BYTES {
        return None;
    }
    str::from_utf8(bytes).ok().map(str::trim).filter(|line| !line.contains(['\n', '\r', '{']))
}

fn inflated(bytes: Bytes, budget: &mut ReadBudget) -> Result<Bytes> {
    if !bytes.starts_with(GZIP) {
        budget.unpacked_bytes = budget.unpacked_bytes.saturating_sub(bytes.len());
        return Ok(bytes);
    }
    let damaged = |error| {
        Error::new(
            ErrorCode::InvalidGzip,
            format!("the gzip data is damaged ({error}); with curl, send it as `--data-binary @file`"),
        )
    };
    budget.unpack(MultiGzDecoder::new(&*bytes), damaged).map(Bytes::from)
}

fn boundary(body: &[u8]) -> Option<&str> {
    let start = body[..body.len().min(256)].trim_ascii_start().strip_prefix(b"--")?;
    let (line, rest) = start.split_at(memchr::memmem::find(start, b"\r\n")?);
    rest.get(2..10).filter(|header| header.eq_ignore_ascii_case(b"content-"))?;
    str::from_utf8(line).ok().map(str::trim_end).filter(|line| !line.is_empty())
}

struct Part {
    field: String,
    file_name: Option<String>,
    bytes: Bytes,
}

fn split(body: Bytes, boundary: String) -> Result<Vec<Part>> {
    let broken = |cause: String| {
        Error::new(ErrorCode::InvalidMultipart, format!("the multipart body cannot be read: {cause}"))
    };
    // The whole body is there, so the parser never waits.
    let parts = parts(body, boundary).now_or_never().ok_or_else(|| broken("it is cut short".into()))?;
    let parts = parts.map_err(|error| broken(error.to_string()))?;
    if parts.len() > MAX_PARTS {
        let detail = format!("the body has more than {MAX_PARTS} parts; send fewer files at a time");
        return Err(Error::new(ErrorCode::TooManyRuns, detail));
    }
    Ok(parts)
}

async fn parts(body: Bytes, boundary: String) -> multer::Result<Vec<Part>> {
    let mut multipart = multer::Multipart::new(stream::iter([Ok::<_, Infallible>(body)]), boundary);
    let mut parts = Vec::new();
    while parts.len() <= MAX_PARTS
        && let Some(part) = multipart.next_field().await?
    {
        let field = part.name().unwrap_or_default().to_owned();
        let file_name = part.file_name().map(str::to_owned);
        parts.push(Part { field, file_name, bytes: part.bytes().await? });
    }
    Ok(parts)
}
