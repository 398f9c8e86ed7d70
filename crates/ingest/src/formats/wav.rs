//! WAV, with full scale as 1.
//!
//! Not the `hound` crate, which reads neither 64-bit floats, as SciPy writes them, nor a file that is cut short.

use plumbline_runs::{Warning, WarningCode};

use super::binary::{NumberType, Order, Reader};
use super::prelude::*;
use crate::table::StatedInterval;

const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The true code then follows.
const EXTENSIBLE: u64 = 0xfffe;
/// As the size of the data, which then reach to the file's end.
const OPEN_SIZES: [usize; 2] = [0, u32::MAX as usize];

pub struct Wav;

impl Format for Wav {
    fn name(&self) -> &'static str {
        "wav"
    }

    fn title(&self) -> &'static str {
        "WAV"
    }

    fn endings(&self) -> &'static [&'static str] {
        &["wav"]
    }

    fn advice(&self) -> &'static str {
        "save it again with PCM or float samples, as `sox in.wav -e float out.wav` does"
    }

    fn recognises(&self, input: &Input) -> bool {
        matches!(input.bytes.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
            && input.bytes.get(8..12) == Some(b"WAVE")
    }

    fn read(&self, input: &Input, budget: &mut ReadBudget) -> Result<Contents> {
        let order = if input.bytes.starts_with(b"RIFX") { Order::Big } else { Order::Little };
        let (mut file, mut encoding) = (Reader::new(&input.bytes[12..], order), None);
        // RF64 states the size of its data in a chunk before them.
        let mut long_size = None;
        loop {
            let (id, size) = (file.bytes(4)?, file.count(4)?);
            if id == b"data" {
                let encoding: Encoding =
                    encoding.ok_or_else(|| damaged("its samples come before their format"))?;
                let size =
                    if OPEN_SIZES.contains(&size) { long_size.unwrap_or(file.rest.len()) } else { size };
                let mut table = encoding.table(&file.rest[..size.min(file.rest.len())], order, budget)?;
                if size > file.rest.len() {
                    table.notes.push(Warning::new(
                        WarningCode::FileCutShort,
                        "the file ends before its last sample",
                    ));
                }
                return Ok(Contents::of_table(Ok(table)));
            }
            let chunk = file.bytes(size.saturating_add(size % 2))?;
            if id == b"fmt " {
                encoding = Some(Encoding::read(Reader::new(chunk, order))?);
            } else if id == b"ds64" {
                let mut sizes = Reader::new(chunk, order);
                let (_of_file, of_data) = (sizes.count(8)?, sizes.count(8)?);
                long_size = Some(of_data).filter(|size| ![0, usize::MAX].contains(size));
            }
        }
    }
}

struct Encoding {
    channels: usize,
    rate: f64,
    kind: NumberType,
}

impl Encoding {
    fn read(mut chunk: Reader) -> Result<Self> {
        let (mut code, channels, rate) = (chunk.unsigned(2)?, chunk.count(2)?, chunk.unsigned(4)?);
        let (_bytes_a_second, frame_bytes) = (chunk.unsigned(4)?, chunk.count(2)?);
        if code == EXTENSIBLE {
            chunk.bytes(10)?;
            code = chunk.unsigned(2)?;
        }
        if channels > MAX_COLUMNS {
            return Err(too_many_columns());
        }
        if channels == 0 || rate == 0 || !frame_bytes.is_multiple_of(channels) {
            return Err(damaged("its rate or its number of channels is impossible"));
        }
        let kind = match (code, frame_bytes / channels) {
            (PCM, 1) => Some(NumberType::Unsigned(1)),
            (PCM, size) => NumberType::Signed(size).checked(),
            (FLOAT, size) => NumberType::Float(size).checked(),
            _ => None,
        };
        let kind =
            kind.ok_or_else(|| damaged(format!("its samples are compressed, with the code {code}")))?;
        Ok(Self { channels, rate: rate as f64, kind })
    }

    fn table(&self, data: &[u8], order: Order, budget: &mut ReadBudget) -> Result<Table> {
        let size = self.kind.size();
        let frame = size * self.channels;
        let data = &data[..data.len() - data.len() % frame];
        budget.take_cells(data.len() / size)?;
        let (zero, full_scale) = match self.kind {
            NumberType::Unsigned(_) => (128.0, 128.0),
            NumberType::Signed(_) => (0.0, 2f64.powi(8 * size as i32 - 1)),
            NumberType::Float(_) => (0.0, 1.0),
        };
        let column = |channel: usize| {
            let counts = self.kind.every(frame, order, data.get(channel * size..).unwrap_or_default());
            Column::new(None, Values::Numbers(counts.map(|count| (count - zero) / full_scale).collect()))
        };
        let interval = StatedInterval { seconds: 1.0 / self.rate, origin: "the file".to_owned() };
        // Every column is a signal, however evenly it rises.
        let table = Table::new((0..self.channels).map(column).collect());
        Ok(Table { interval: Ok(Some(interval)), value_columns: Vec::new(), ..table })
    }
}
