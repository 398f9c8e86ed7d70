//! All that the commands print. A line stays one line whatever names it holds, so that none can forge a verdict.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use crate::runtime::text::printable;

static FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Prints one line.
macro_rules! say {
    () => { $crate::cli::output::line("") };
    ($($arguments:tt)*) => { $crate::cli::output::line(format_args!($($arguments)*)) };
}

/// The same on the standard error.
macro_rules! complain {
    ($($arguments:tt)*) => { $crate::cli::output::complaint(format_args!($($arguments)*)) };
}

pub fn line(text: impl Display) {
    document(format!("{}\n", printable(text)).as_bytes());
}

pub fn complaint(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// For the program's own text. A reader that has left, as `head` does, changes neither the work nor the exit code.
pub fn document(text: &[u8]) {
    let mut out = io::stdout().lock();
    if let Err(error) = out.write_all(text).and_then(|()| out.flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        FAILURE.get_or_init(|| error);
    }
}

/// Fails if output was lost that someone wanted, as on a full disk.
pub fn check() -> anyhow::Result<()> {
    FAILURE.get().map_or(Ok(()), |error| Err(anyhow::anyhow!("cannot write the output: {error}")))
}

/// Each line that is written to it goes through `line`.
#[derive(Default)]
pub struct Lines(Vec<u8>);

impl Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            match byte {
                b'\n' => line(String::from_utf8_lossy(&std::mem::take(&mut self.0))),
                _ => self.0.push(byte),
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
