//! Bytes → text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use plumbline_runs::{Error, ErrorCode, Result, excerpt};

const SAMPLE_BYTES: usize = 64 << 10;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Its name.
    pub encoding: &'static str,
}

/// `label` names the encoding, unless it is to be detected. A byte-order mark outranks it.
pub fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Decoded<'a>> {
    let stated = label.map(by_label).transpose()?;
    let (marked, bytes) = Encoding::for_bom(bytes)
        .map_or((None, bytes), |(encoding, length)| (Some(encoding), &bytes[length..]));
    let encoding = match marked.or(stated).or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) => encoding,
        None => match str::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text: checked(text.into())?, encoding: UTF_8.name() }),
            Err(error) => code_page(&bytes[error.valid_up_to().saturating_sub(SAMPLE_BYTES / 2)..]),
        },
    };
    Ok(Decoded { text: checked(encoding.decode_without_bom_handling(bytes).0)?, encoding: encoding.name() })
}

fn by_label(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let detail =
            format!("`encoding` is `{}`; give one such as `utf-8` or `windows-1252`", excerpt(label));
        Error::invalid_field(detail)
    })
}

/// Digits and separators have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(128)].as_chunks::<2>();
    let mostly = |zero: usize| {
        2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| mostly(*zero)).map(|(_, encoding)| encoding)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    // A code page hardly ever spells valid UTF-8 by chance, so that is UTF-8 with a stray byte.
    let (valid, invalid) = sample.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (valid + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), invalid + chunk.invalid().len())
    });
    if valid >= invalid {
        return UTF_8;
    }
    // A few lone signs such as ° and ä are too little for the detector, and are nearly always Western.
    let is_western = |byte: &u8| {
        byte.is_ascii()
            || b"\x80\xa0\xb0\xb1\xb2\xb3\xb5\xb7\xc4\xd6\xd8\xdc\xdf\xe0\xe3\xe4\xe7\xe8\xe9\xf1\xf3\xf6\xfc"
                .contains(byte)
    };
    if sample.iter().all(is_western) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// Drops the padding that loggers leave at a file's end, and refuses what is no text.
fn checked(text: Cow<str>) -> Result<Cow<str>> {
    let kept = text.trim_end_matches(['\0', '\u{1a}']);
    if let Some(first) = memchr::memchr(0, kept.as_bytes()) {
        return Err(no_text(kept, first));
    }
    if kept.trim().is_empty() {
        return Err(Error::new(
            ErrorCode::EmptyBody,
            "the body is empty; with curl, send a file as `--data-binary @file`",
        ));
    }
    Ok(if kept.len() == text.len() { text } else { kept.to_owned().into() })
}

/// `first` is the place of the first NUL.
fn no_text(text: &str, first: usize) -> Error {
    let is_binary =
        text.chars().take(SAMPLE_BYTES).any(|c| c.is_ascii_control() && !"\0\t\n\r\x0c\x1a".contains(c));
    let line = 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..first]).count();
    let detail = if is_binary || !text.contains('\n') {
        "the body is binary data of an unknown kind; export it as CSV, text, TDMS, Parquet or .xlsx"
            .to_owned()
    } else {
        format!(
            "line {line} holds NUL bytes, as a power cut leaves them in place of samples; remove them, or record the run again"
        )
    };
    Error::new(ErrorCode::InvalidTable, detail)
}
