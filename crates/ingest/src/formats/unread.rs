//! Formats that are not read, but refused by name and with a way out.

use plumbline_runs::{Error, ErrorCode, Result};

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

pub fn refuse(bytes: &[u8]) -> Result<()> {
    match FORMATS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some((_, what, advice)) => Err(Error::new(
            ErrorCode::InvalidTable,
            format!("the body is {what}, which is not read; {advice}"),
        )),
        None => Ok(()),
    }
}
