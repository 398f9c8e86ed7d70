//! Files as the body of a request. A large one stays on the disk, since the service may refuse it by its size alone.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::Context;

/// Smaller files are read at once, so that thousands of them need not all be open.
const LARGE_BYTES: u64 = 8 << 20;

pub struct Multipart {
    boundary: String,
    parts: VecDeque<Box<dyn Read>>,
    pub bytes: u64,
}

impl Multipart {
    pub fn of_files(files: &[PathBuf]) -> anyhow::Result<Self> {
        let mut body = Self::empty();
        for file in files {
            body.add_file(file).with_context(|| format!("cannot read {}", file.display()))?;
        }
        Ok(body.ended())
    }

    /// For a file that has been read.
    pub fn of_content(file: &Path, content: Vec<u8>) -> Self {
        let mut body = Self::empty();
        body.add(file, content.len() as u64, Cursor::new(content));
        body.ended()
    }

    pub fn media_type(&self) -> String {
        format!("multipart/form-data; boundary={}", self.boundary)
    }

    fn empty() -> Self {
        Self { boundary: uuid::Uuid::now_v7().simple().to_string(), parts: VecDeque::new(), bytes: 0 }
    }

    fn add_file(&mut self, file: &Path) -> io::Result<()> {
        match file.metadata()?.len() {
            bytes @ LARGE_BYTES.. => {
                self.add(file, bytes, File::open(file)?.take(bytes).chain(SizeCheck(file.into(), bytes)))
            }
            _ => {
                let content = std::fs::read(file)?;
                self.add(file, content.len() as u64, Cursor::new(content));
            }
        }
        Ok(())
    }

    fn add(&mut self, file: &Path, bytes: u64, content: impl Read + 'static) {
        let is_unfit = |character: char| matches!(character, '"' | '\\') || character.is_control();
        let name = file.file_name().unwrap_or_default().to_string_lossy().replace(is_unfit, "_");
        let boundary = &self.boundary;
        self.add_text(format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n"
        ));
        self.parts.push_back(Box::new(content));
        self.bytes += bytes;
        self.add_text("\r\n".to_owned());
    }

    fn ended(mut self) -> Self {
        self.add_text(format!("--{}--\r\n", self.boundary));
        self
    }

    fn add_text(&mut self, text: String) {
        self.bytes += text.len() as u64;
        self.parts.push_back(Box::new(Cursor::new(text)));
    }
}

impl Read for Multipart {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(part) = self.parts.front_mut().filter(|_| !buffer.is_empty()) {
            match part.read(buffer)? {
                0 => drop(self.parts.pop_front()),
                bytes => return Ok(bytes),
            }
        }
        Ok(0)
    }
}

/// Follows a file of this size, and fails if that has changed while it was sent.
struct SizeCheck(PathBuf, u64);

impl Read for SizeCheck {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let has_changed = self.0.metadata()?.len() != self.1;
        if has_changed {
            Err(io::Error::other(format!("{} changed while it was sent", self.0.display())))
        } else {
            Ok(0)
        }
    }
}
