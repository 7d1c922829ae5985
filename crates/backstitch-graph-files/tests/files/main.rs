//! Topology files as people and programs write them.

mod awkward;
mod conversion;
mod declared;
mod dot;
mod doubts;
mod edge_list;
mod gml;
mod graphml;
mod headers;
mod json;
mod limits;
mod loading;
mod properties;
mod weights;

use backstitch_graph_files::{GraphFile, InputError, Limits, ReadOptions, parse, parse_with};

/// A format's name, or two columns.
fn options(value: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.format, options.columns) = (value.parse().ok(), value.parse().ok());
    assert_ne!(options, ReadOptions::default(), "{value}");
    options
}

fn parsed_with(text: &str, option: &str) -> Result<GraphFile, InputError> {
    parse_with(text, &options(option), &Limits::default())
}

/// The values of `--format` and `--columns` that a refusal names.
fn advised(refusal: &InputError) -> Vec<&str> {
    let value =
        |quoted| str::strip_prefix(quoted, "--format ").or(quoted.strip_prefix("--columns "));
    refusal.cause().split('`').filter_map(value).collect()
}

/// The links by their names, such as `a-b b-c`, sorted.
fn named_links(file: &GraphFile) -> String {
    let shown = |(a, b): (usize, usize)| {
        let [a, b] = [&file.names()[a], &file.names()[b]];
        format!("{}-{}", a.min(b), a.max(b))
    };
    let mut links: Vec<_> = file.links().map(shown).collect();
    links.sort();
    links.join(" ")
}

#[track_caller]
fn parsed(text: &str) -> GraphFile {
    parse(text, &Limits::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Asserts the names, written `a|b|c`, and the links between their positions, written `0-1 1-2`.
#[track_caller]
fn check(text: &str, names: &str, links: &str) -> GraphFile {
    let file = parsed(text);
    let found: Vec<_> = file.links().map(|(a, b)| format!("{a}-{b}")).collect();
    assert_eq!((&*file.names().join("|"), &*found.join(" ")), (names, links), "{text}");
    file
}

/// Asserts that `text` gives the path a - b - c.
#[track_caller]
fn check_path(text: &str) -> GraphFile {
    check(text, "a|b|c", "0-1 1-2")
}

#[track_caller]
fn check_note(file: &GraphFile, part: &str) {
    assert!(file.notes().iter().any(|note| note.contains(part)), "{:?}", file.notes());
}

/// Asserts that the refusal's message starts with `start`.
#[track_caller]
fn check_refusal(text: &str, start: &str) {
    let message = parse(text, &Limits::default()).expect_err(text).to_string();
    assert!(message.starts_with(start), "{message}\n{text}");
}
