//! The one place that reads files, in whatever encoding an editor saved them.

use crate::report::{self, Failure};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

pub(crate) const GRAMMAR_BYTES: u64 = 4 << 20;
pub(crate) const PROGRAM_BYTES: u64 = 64 << 20;

/// A file as UTF-8, with `\n` at the end of each line.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Whether some bytes were not Unicode, and were replaced by U+FFFD.
    pub(crate) is_lossy: bool,
}

impl Source {
    /// Reads a file, or standard input for `-`, and unpacks it if it is gzipped.
    pub(crate) fn read(path: &Path, limit: u64) -> Result<Self, Failure> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let bytes = if is_stdin { read_all(io::stdin(), limit) } else { read_file(path, limit) };
        let bytes = bytes.map_err(|error| report::fail(format!("cannot read {name}: {error}")))?;
        let (mut text, is_lossy) = decode(bytes);
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        Ok(Self { name, text, is_lossy })
    }
}

fn too_large(limit: u64) -> io::Error {
    io::Error::other(format!("it passes the limit of {} MiB", limit >> 20))
}

fn read_file(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    if file.metadata()?.len() > limit { Err(too_large(limit)) } else { read_all(file, limit) }
}

fn read_all(input: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
    let mut input = BufReader::new(input);
    let mut bytes = Vec::new();
    if input.fill_buf()?.starts_with(&GZIP_MAGIC) {
        flate2::bufread::MultiGzDecoder::new(input).take(limit + 1).read_to_end(&mut bytes)?;
    } else {
        input.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

/// The text, and whether some of it was not Unicode.
///
/// Every format starts with ASCII, so a zero among the first two bytes also tells of UTF-16.
fn decode(bytes: Vec<u8>) -> (String, bool) {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => u16::from_be_bytes,
        _ => {
            let lossy = |error: std::string::FromUtf8Error| {
                (String::from_utf8_lossy(error.as_bytes()).into_owned(), true)
            };
            return String::from_utf8(bytes).map_or_else(lossy, |text| (text, false));
        }
    };
    let (pairs, rest) = bytes.as_chunks();
    let mut units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    // Half a unit is as broken as half a surrogate pair.
    units.extend(rest.iter().map(|_| 0xd800));
    String::from_utf16(&units)
        .map_or_else(|_| (String::from_utf16_lossy(&units), true), |text| (text, false))
}
