//! Formats that are not read, but refused by name and with a way out.

use plumbline_runs::{Error, ErrorCode, Result};

use super::binary::{Order, Reader};

const UNPACK: &str = "unpack it, or pack it with gzip";
const EXPORT: &str = "export the samples as CSV from the program that wrote it";
const TO_WAV: &str = "convert it to WAV, as `ffmpeg -i in out.wav` does";

/// How a file begins, what it is, and what to do.
#[rustfmt::skip]
const FORMATS: &[(&[u8], &str, &str)] = &[
    (b"TDSh", "the index of a TDMS file", "send the .tdms file beside it"),
    (b"ARROW1\0", "an Arrow or Feather file", "convert it to Parquet, as pandas' `to_parquet` does"),
    (b"Obj\x01", "an Avro file", "convert it to Parquet or CSV"),
    (b"CDF\x01", "a classic netCDF file", "convert it with `nccopy -k nc4`"),
    (b"CDF\x02", "a classic netCDF file", "convert it with `nccopy -k nc4`"),
    (b"CDF\x05", "a classic netCDF file", "convert it with `nccopy -k nc4`"),
    (b"\x0e\x03\x13\x01", "an HDF4 file", "convert it with `h4toh5`"),
    (b"SQLite format 3\0", "an SQLite database", "export a table with `sqlite3 -header -csv`"),
    (b"#ROSBAG", "a ROS bag", "export a topic with `rostopic echo -p -b`"),
    (b"\x89MCAP", "an MCAP recording", "export a topic as CSV"),
    (b"LOGG\x90", "a BLF bus log", "decode its signals to MDF 4 or CSV"),
    (b"|CF,2,", "an imc FAMOS file", EXPORT),
    (b"\x80\x04\x95", "a Python pickle", "save it with `numpy.savez` or pandas' `to_parquet`"),
    (b"\x80\x05\x95", "a Python pickle", "save it with `numpy.savez` or pandas' `to_parquet`"),
    (b"fLaC\0", "a FLAC file", TO_WAV),
    (b"OggS\0", "an Ogg file", TO_WAV),
    (b"ID3\x03", "an MP3 file", TO_WAV),
    (b"ID3\x04", "an MP3 file", TO_WAV),
    (b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (b"Rar!\x1a", "a RAR archive", UNPACK),
    (b"\xfd7zXZ", "packed with xz", UNPACK),
    (b"BZh91AY", "packed with bzip2", UNPACK),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard", UNPACK),
    (b"%PDF-", "a PDF document", EXPORT),
    (b"\x89PNG", "a PNG image", EXPORT),
    (b"\xff\xd8\xff", "a JPEG image", EXPORT),
];

/// A text format shows in this many first lines.
const TELLING_LINES: usize = 12;
const LONGEST_LINE: usize = 200;

pub fn refuse(bytes: &[u8]) -> Result<()> {
    match FORMATS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some((_, what, advice)) => Err(refusal(what, advice)),
        None if is_matlab_4(bytes) => {
            Err(refusal("a MATLAB 4 file", "load it, and save it again with `save -v7`"))
        }
        None => Ok(()),
    }
}

/// Markup may hold rows of numbers, but would be misread as a table.
pub fn refuse_markup(text: &str) -> Result<()> {
    let text = text.trim();
    // A table may stand below a header in angle brackets.
    let last_tag = text.rsplit_once('<').map_or("", |(_, tag)| tag);
    if text.starts_with('<')
        && (last_tag.ends_with("/>") || (last_tag.starts_with(['/', '!']) && last_tag.ends_with('>')))
    {
        let is_page = last_tag.eq_ignore_ascii_case("/html>");
        return Err(refusal(if is_page { "an HTML page" } else { "an XML document" }, EXPORT));
    }
    Ok(())
}

/// By its first lines, which are text even where its samples are binary.
pub fn refuse_by_header(bytes: &[u8]) -> Result<()> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(TELLING_LINES * LONGEST_LINE)]);
    let lines: Vec<&str> = start.trim_start_matches('\u{feff}').lines().take(TELLING_LINES).collect();
    if is_comtrade(&lines) {
        Err(refusal("a COMTRADE record", "export the scaled samples as CSV from a COMTRADE viewer"))
    } else if is_universal_file(&lines) {
        Err(refusal("a universal file (UFF)", EXPORT))
    } else if lines.iter().any(|line| is_of_can_log(line)) {
        Err(refusal("a log of CAN frames", "decode its signals with their DBC file to MDF 4 or CSV"))
    } else {
        Ok(())
    }
}

fn refusal(what: &str, advice: &str) -> Error {
    Error::new(ErrorCode::InvalidTable, format!("the body is {what}, which is not read; {advice}"))
}

/// It has no signature, but begins with a type, two sides, a flag for complex numbers and a name with its length.
fn is_matlab_4(bytes: &[u8]) -> bool {
    [(Order::Little, 0), (Order::Big, 1000)].into_iter().any(|(order, machine)| {
        let mut file = Reader::new(bytes, order);
        let [kind, _, _, is_complex, length] = [(); 5].map(|()| file.count(4).unwrap_or(usize::MAX));
        let Ok([name @ .., 0]) = file.bytes(length) else { return false };
        (machine..=machine + 52).contains(&kind)
            && is_complex <= 1
            && name.first().is_some_and(u8::is_ascii_alphabetic)
            && name.iter().all(u8::is_ascii_graphic)
    })
}

/// The second line of its configuration counts the channels, as in `7,4A,3D`.
fn is_comtrade(lines: &[&str]) -> bool {
    let counts_channels = |line: &&str| {
        let cells: Vec<&str> = line.split(',').map(str::trim).collect();
        let [all, analogue, digital] = cells[..] else { return false };
        let count =
            |cell: &str, letters: [char; 2]| cell.strip_suffix(letters)?.parse::<u16>().ok().map(u32::from);
        let sum = count(analogue, ['A', 'a']).zip(count(digital, ['D', 'd'])).map(|(a, d)| a + d);
        sum.is_some() && sum == all.parse().ok()
    };
    lines.first().is_some_and(|line| line.to_lowercase().starts_with("--- file type: cfg"))
        || lines.get(1).is_some_and(counts_channels)
}

/// Each of its blocks begins with -1 and the block's kind, both six characters wide. So might a column of numbers.
fn is_universal_file(lines: &[&str]) -> bool {
    let [first, kind, rest @ ..] = lines else { return false };
    first.trim_end() == "    -1"
        && kind.get(..6).is_some_and(|kind| kind.trim_start().parse::<u16>().is_ok())
        && rest.iter().take(5).any(|line| line.trim().parse::<f64>().is_err())
}

/// The header of Vector's, PEAK's or BUSMASTER's text logs, or a frame as `candump` prints it.
fn is_of_can_log(line: &str) -> bool {
    let is_bus = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with("can");
    let is_id =
        |word: &str| [3, 8].contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    let words: Vec<&str> = line.split_whitespace().skip_while(|word| word.starts_with('(')).take(3).collect();
    match words[..] {
        ["base", "hex" | "dec", "timestamps"] => true,
        [bus, frame, ..] if is_bus(bus) && frame.split_once('#').is_some_and(|(id, _)| is_id(id)) => true,
        [bus, id, length] if is_bus(bus) && is_id(id) => length.starts_with('['),
        _ => line.starts_with(";$FILEVERSION=") || line.starts_with("***BUSMASTER"),
    }
}
