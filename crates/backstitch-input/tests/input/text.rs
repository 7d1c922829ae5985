use backstitch_input::{Limit, Limits, decode, read};
use proptest::prelude::*;

fn in_every_unicode_form(text: &str) -> [Vec<u8>; 5] {
    [
        text.into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
        text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
    ]
}

#[test]
fn wide_text_needs_no_mark_in_any_script() {
    for text in ["a b", "Київ,Львів\n", "東京 大阪\n大阪 一宮\n", "😀 😎\n😎 🙂\n"]
    {
        for (form, bytes) in in_every_unicode_form(text).iter().enumerate() {
            assert_eq!(decode(bytes).unwrap().as_str(), text, "form {form}");
        }
    }
}

#[test]
fn line_ends_and_leftover_marks_are_cleaned() {
    let text = decode("a\r\nb\rc\r\r\n\u{FEFF}d\n\x1A".as_bytes()).unwrap();
    assert_eq!((text.as_str(), text.note()), ("a\nb\nc\nd\n", None));
}

#[test]
fn a_legacy_code_page_is_guessed_with_a_note_unless_it_is_declared() {
    let guessed = decode(b"Z\xFCrich \x80").unwrap();
    assert_eq!(guessed.as_str(), "Zürich €");
    assert!(guessed.note().unwrap().contains("Windows-1252"));

    let declared = decode(b"<?xml version='1.0' encoding='KOI8-R'?>\xED\xC9\xD2").unwrap();
    assert!(declared.as_str().ends_with("Мир") && declared.note().is_none());
    // An editor that saves as UTF-8 leaves the declaration as it was.
    assert!(decode("<?xml encoding='latin1'?>é".as_bytes()).unwrap().as_str().ends_with(">é"));
}

#[test]
fn other_scripts_get_their_own_code_page() {
    for (bytes, expected, page) in [
        (&b"\xCC\xEE\xF1\xEA\xE2\xE0,\xCE\xEC\xF1\xEA"[..], "Москва,Омск", "windows-1251"),
        (b"charset=\"Latin-1\" \xCC\xEE\xF1\xEA\xE2\xE0", "charset=\"Latin-1\" Ìîñêâà", "Latin-1"),
        // The last character's second byte is a backslash.
        (b"\"\x83\x65\x83\x58\x83\x67\x82\xCC\x95\x5C\"", "\"テストの表\"", "Shift_JIS"),
        (
            b"Z\xC3\xBCrich Gen\xC3\xA8ve K\xC3\xB6ln Z\xFCrich",
            "Zürich Genève Köln Zürich",
            "stray",
        ),
    ] {
        let text = decode(bytes).unwrap();
        assert_eq!(text.as_str(), expected);
        assert!(text.note().unwrap().contains(page));
    }
}

#[test]
fn what_is_not_text_is_named() {
    let refusal = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
    assert!(refusal(b"\x1F\x8B\x08").contains("gzip"));
    assert!(refusal(b"PK\x03\x04").contains("save it as CSV"));
    assert!(refusal(b"a b\nc\0d").starts_with("line 2: this is not text"));
    assert!(refusal(b"\xFF\xFEa\0\n\0b").starts_with("line 2: this looks like UTF-16"));
    assert!(refusal(b"\xFF\xFE\x00\xD8a\0").starts_with("line 1: this looks like UTF-16"));
}

#[test]
fn reading_names_the_file_and_keeps_to_the_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.csv");
    let mut limits = Limits::default();
    limits.set(Limit::FileBytes, 3);
    assert!(read(&path, &limits).unwrap_err().to_string().ends_with("net.csv: no such file"));
    assert!(read(folder.path(), &limits).unwrap_err().cause().contains("directory"));
    std::fs::write(&path, "a,b").unwrap();
    assert_eq!(read(&path, &limits).unwrap().as_str(), "a,b");
    std::fs::write(&path, "a,b,c").unwrap();
    assert!(read(&path, &limits).unwrap_err().cause().contains("--limit file-bytes=5"));
    #[cfg(unix)]
    assert!(read("/dev/zero", &limits).unwrap_err().cause().contains("--limit file-bytes=4"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn marked_text_comes_back(text in "[^\0\r\x1A\u{FEFF}]{0,20}") {
        for bytes in in_every_unicode_form(&format!("\u{FEFF}{text}")) {
            let decoded = decode(&bytes).unwrap();
            prop_assert_eq!((decoded.as_str(), decoded.note()), (&*text, None));
        }
    }

    #[test]
    fn any_bytes_give_clean_text_or_an_error(
        bytes in prop::collection::vec(prop::sample::select(&b"\0\r\n\xFE\xFF\xD8\xDC\xC3a"[..]), 0..12),
    ) {
        if let Ok(text) = decode(&bytes) {
            let unwanted = ['\0', '\r', '\u{FEFF}'];
            prop_assert!(!text.as_str().contains(unwanted));
        }
    }
}
