use backstitch_input::{InputError, Limit, Limits, read};

/// What `printf 'a b\r\n' | gzip -n` writes.
const PACKED: &[u8] =
    &[31, 139, 8, 0, 0, 0, 0, 0, 0, 3, 75, 84, 72, 226, 229, 2, 0, 195, 142, 106, 220, 5, 0, 0, 0];
/// What `yes | head -c 10000 | gzip -n` writes.
const REPETITIVE: &[u8] = &[
    31, 139, 8, 0, 0, 0, 0, 0, 0, 3, 237, 194, 177, 9, 0, 0, 0, 2, 160, 189, 143, 251, 190, 59, 2,
    209, 166, 0, 0, 0, 0, 0, 0, 0, 0, 0, 112, 111, 73, 129, 4, 151, 16, 39, 0, 0,
];

fn unpacked(bytes: &[u8], most: u64) -> Result<String, InputError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut limits = Limits::default();
    limits.set(Limit::FileBytes, most);
    read(&file, &limits).map(|text| text.as_str().to_owned())
}

#[test]
fn gzip_is_unpacked_with_all_its_members() {
    assert_eq!(unpacked(&PACKED.repeat(2), 100).unwrap(), "a b\na b\n");
}

#[test]
fn zeros_may_pad_each_member() {
    let padded = [PACKED, &[0; 7]].concat();
    assert_eq!(unpacked(&padded.repeat(2), 100).unwrap(), "a b\na b\n");
    assert!(unpacked(&[&padded, &b"more"[..]].concat(), 100).is_err());
}

#[test]
fn the_limit_holds_for_what_comes_out() {
    assert_eq!(unpacked(REPETITIVE, 10_000).unwrap(), "y\n".repeat(5000));
    let refusal = unpacked(&REPETITIVE.repeat(100), 9_999).unwrap_err();
    assert!(refusal.cause().starts_with("unpacked, its first 10000 bytes"), "{refusal}");
}

#[test]
fn a_cut_or_damaged_file_is_refused() {
    let mut damaged = PACKED.to_vec();
    damaged[11] ^= 1;
    for bytes in [&PACKED[..PACKED.len() - 3], &damaged] {
        assert!(unpacked(bytes, 100).unwrap_err().cause().contains("damaged or cut"));
    }
}
