//! From bytes to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use crate::{InputError, Limit, Limits, code_page};

/// A decoded file: no byte-order mark, and every line end a single `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    content: String,
    note: Option<String>,
}

impl Text {
    /// The content.
    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// What to tell the user when the encoding had to be guessed.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }
}

/// Reads and [`decode`]s a file, a pipe or a device, up to [`Limit::FileBytes`]. Errors name `path`.
///
/// Gzip is unpacked, and the limit holds for what comes out too.
pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<Text, InputError> {
    let path = path.as_ref();
    read_bytes(path, limits).and_then(|bytes| decode(&bytes)).map_err(|error| error.in_file(path))
}

fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>, InputError> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => InputError::new("no such file"),
        _ => InputError::new(format!("cannot be read: {error}")),
    };
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(InputError::new("this is a directory, not a file"));
    }
    limits.check(Limit::FileBytes, metadata.len())?;
    // A pipe or a device states no length, and may never end.
    let most = limits.get(Limit::FileBytes).saturating_add(1);
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(metadata.len() as usize).map_err(InputError::new)?;
    let file = File::open(path).map_err(unreadable)?;
    file.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
    limits.check(Limit::FileBytes, bytes.len() as u64)?;
    if bytes.starts_with(b"\x1F\x8B") { unpack(&bytes, most, limits) } else { Ok(bytes) }
}

fn unpack(mut gzip: &[u8], most: u64, limits: &Limits) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    while !gzip.is_empty() && (bytes.len() as u64) < most {
        let mut member = GzDecoder::new(&mut gzip).take(most - bytes.len() as u64);
        member.read_to_end(&mut bytes).map_err(|error| {
            InputError::new(format!("the gzip file is damaged or cut: {error}"))
        })?;
        // Tapes and some archivers pad a member with zeros.
        gzip = &gzip[gzip.iter().take_while(|&&byte| byte == 0).count()..];
    }
    let checked = limits.check(Limit::FileBytes, bytes.len() as u64);
    checked.map_err(|error| InputError::new(format!("unpacked, its first {error}")))?;
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
///
/// Other text is read in the encoding that its XML declaration names, or else in the likeliest
/// legacy code page, with a [note](Text::note). Binary data is refused.
pub fn decode(bytes: &[u8]) -> Result<Text, InputError> {
    if let Some(kind) = packed_format(bytes) {
        return Err(InputError::new(format!("this is not text but {kind}")));
    }
    let (content, note) = match Wide::detect(bytes) {
        Some(wide) => (wide.decode(bytes)?, None),
        None => decode_narrow(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)),
    };
    let content = normalise(content);
    match content.find('\0') {
        Some(offset) => Err(InputError::new("this is not text: it holds a zero byte")
            .at_line(line_at(&content, offset))),
        None => Ok(Text { content, note }),
    }
}

fn packed_format(bytes: &[u8]) -> Option<&'static str> {
    let says = |magic: &[u8]| bytes.get(257..257 + magic.len()) == Some(magic);
    let is_tar = says(b"ustar\0") || says(b"ustar  \0");
    match bytes {
        [0x1F, 0x8B, ..] => Some("a gzip file; unpack it first"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => Some("a bzip2 file; unpack it first"),
        [0xFD, b'7', b'z', b'X', b'Z', ..] => Some("an xz file; unpack it first"),
        [b'P', b'K', 3, 4, ..] => Some("a zip file or a workbook; unpack it, or save it as CSV"),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Some("an Office document; save it as CSV"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("a Zstandard file; unpack it first"),
        _ => is_tar.then_some("a tar archive; unpack it, and name a file in it"),
    }
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    big_endian: bool,
}

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        let head = &bytes[..bytes.len().min(4096)];
        let forms = |unit_bytes| [false, true].map(|big_endian| Self { unit_bytes, big_endian });
        let is_marked = |form: &Self| form.units(head).next() == Some(0xFEFF);
        // Separators and line ends are ASCII in any script.
        let ascii = |form: &Self| form.units(head).filter(|unit| (1..0x80).contains(unit)).count();
        let fits_32 = |form: &Self| {
            ascii(form) > 0 && form.units(head).all(|unit| char::from_u32(unit).is_some())
        };
        let fits_16 = |form: &Self| ascii(form) > 1 && ascii(form) * 32 >= head.len();
        let marked = forms(4).into_iter().chain(forms(2)).find(is_marked);
        marked
            .or_else(|| forms(4).into_iter().find(fits_32))
            .or_else(|| forms(2).into_iter().max_by_key(ascii).filter(fits_16))
    }

    fn units(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = u32> {
        let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| match self.big_endian {
            true => unit.iter().fold(0, append),
            false => unit.iter().rev().fold(0, append),
        })
    }

    fn decode(self, bytes: &[u8]) -> Result<String, InputError> {
        let units = self.units(bytes);
        let mut text = String::with_capacity(units.len());
        let push = |character: Option<char>| character.map(|character| text.push(character));
        let valid = match self.unit_bytes {
            2 => {
                char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).try_for_each(push)
            }
            _ => units.map(char::from_u32).try_for_each(push),
        };
        if valid.is_some() && bytes.len().is_multiple_of(self.unit_bytes) {
            return Ok(text);
        }
        let cause = format!("this looks like UTF-{}, but is damaged or cut", 8 * self.unit_bytes);
        Err(InputError::new(cause).at_line(line_at(&normalise(text), usize::MAX)))
    }
}

fn decode_narrow(bytes: &[u8]) -> (String, Option<String>) {
    str::from_utf8(bytes).map_or_else(|_| code_page::decode(bytes), |text| (text.to_owned(), None))
}

fn normalise(mut text: String) -> String {
    // Joining files leaves marks in the middle, and DOS tools end a file with Ctrl-Z.
    if text.contains('\u{FEFF}') {
        text.retain(|character| character != '\u{FEFF}');
    }
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.contains('\r') {
        // The first is what a CSV writer makes on Windows when its file is in text mode.
        for line_end in ["\r\r\n", "\r\n", "\r"] {
            text = text.replace(line_end, "\n");
        }
    }
    text
}

/// The line, counted from 1, on which byte `offset` of `text` lies. It scans the text, so call it
/// only to report a fault.
#[doc(hidden)] // For the readers in other crates.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}
