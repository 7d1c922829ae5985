//! Text that is not Unicode.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

const SAMPLED_BYTES: usize = 1 << 16;

/// Decodes bytes that are not UTF-8, with a note if the encoding is a guess.
pub(crate) fn decode(bytes: &[u8]) -> (String, Option<String>) {
    let decode_as = |encoding: &'static Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
    };
    if let Some(text) = declared_in_xml(bytes).and_then(decode_as) {
        return (text, None);
    }
    let sample = sample(bytes);
    let guessed = || other_script(&sample).and_then(|page| Some((decode_as(page)?, page.name())));
    let (text, read_as) = if is_mostly_utf8(&sample) {
        let chunks = bytes.utf8_chunks();
        let text =
            chunks.flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect();
        (text, "UTF-8, and the stray bytes as Windows-1252")
    } else {
        let guessed = if says_latin_1(bytes) { None } else { guessed() };
        guessed.unwrap_or_else(|| (western(bytes).into_owned(), "Windows-1252 (Latin-1)"))
    };
    let note = format!(
        "the file is not valid UTF-8, so names were read as {read_as}; \
         if they look wrong, save it as UTF-8"
    );
    (text, Some(note))
}

/// Gives each byte its own character, so names that differ in the file stay different.
fn western(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]).to_ascii_lowercase();
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// Whether the text says `charset=latin1` near its top, as DOT does.
fn says_latin_1(bytes: &[u8]) -> bool {
    let head = bytes.iter().take(4096).filter(|byte| byte.is_ascii_alphanumeric());
    let head: String = head.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    head.contains("charsetlatin1") || head.contains("charsetiso88591")
}

/// The first words that are not ASCII. No code page uses a byte below `0` within a character.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let words = bytes.split(|&byte| byte < b'0').filter(|word| !word.is_ascii());
    words.flat_map(|word| word.iter().copied().chain([b' '])).take(SAMPLED_BYTES).collect()
}

fn is_mostly_utf8(sample: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in sample.utf8_chunks() {
        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > 2 * invalid
}

/// The code page of text whose words are mostly not ASCII, as in Cyrillic or Japanese. It matters
/// beyond the names: in Shift JIS, half a character can look like a backslash or a bracket.
fn other_script(sample: &[u8]) -> Option<&'static Encoding> {
    let high = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let letters = sample.iter().filter(|byte| byte.is_ascii_alphabetic()).count();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let page = detector.guess(None, Utf8Detection::Deny);
    // A few accents are too little to tell the Latin pages apart.
    (high >= letters.max(2) && page != WINDOWS_1252).then_some(page)
}
