use std::fs;

use backstitch_graph_files::{Format, GraphFile, InputError, Limits, load, read};

use crate::properties::{FORMATS, write};
use crate::{check_note, parsed};

fn read_as(name: &str, bytes: &[u8]) -> Result<GraphFile, InputError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    read(folder.path().join(name), &Limits::default())
}

fn sample(format: Format) -> String {
    write(format, &["Zürich", "Genève", "Bern"].map(String::from), &[(0, 1), (1, 2)])
}

#[track_caller]
fn check_sample(file: &GraphFile, format: Format) {
    assert_eq!(file.format(), format);
    assert_eq!(file.names(), ["Zürich", "Genève", "Bern"], "{format}");
    assert_eq!(file.links().collect::<Vec<_>>(), [(0, 1), (1, 2)], "{format}");
}

#[test]
fn every_format_is_the_same_in_every_form() {
    for format in FORMATS {
        let text = sample(format);
        let marked = format!("\u{FEFF}{text}");
        let forms: [Vec<u8>; 7] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n \n{}", text.replace('\n', " \t\n\n  ")).into(),
            text.trim_end().into(),
        ];
        for form in forms {
            let file = read_as("net", &form).unwrap();
            check_sample(&file, format);
            assert!(file.notes().is_empty(), "{:?}", file.notes());
        }
        let latin_1: Vec<u8> = text.chars().map(|character| character as u8).collect();
        let file = read_as("net", &latin_1).unwrap();
        check_sample(&file, format);
        check_note(&file, "Windows-1252");
    }
}

#[test]
fn the_content_beats_the_extension() {
    for format in FORMATS {
        for (extension, claimed) in ["GraphML", "GML", "gv", "Json", "CSV"].into_iter().zip(FORMATS)
        {
            let file = read_as(&format!("net.{extension}"), sample(format).as_bytes()).unwrap();
            check_sample(&file, format);
            assert_eq!(file.notes().is_empty(), claimed == format, "{format} in .{extension}");
        }
    }
}

#[test]
fn the_extension_counts_before_gz() {
    // What `echo a b c | gzip -n` writes.
    let file = read_as(
        "net.adjlist.GZ",
        &[
            31, 139, 8, 0, 0, 0, 0, 0, 0, 3, 75, 84, 72, 82, 72, 230, 2, 0, 74, 250, 204, 180, 6,
            0, 0, 0,
        ],
    )
    .unwrap();
    assert_eq!((file.format(), file.link_count()), (Format::AdjacencyList, 2));
}

#[test]
fn a_broken_file_gets_the_error_of_the_format_that_it_claims() {
    for (name, text, cause) in [
        ("net.graphml", "hello world", "this is not GraphML"),
        ("net.gml", "Creator me\nVersion 2", "this is not GML"),
        ("net.dot", "grph {\ngraph [x=1]\na -- b }", "expected `graph` or `digraph`"),
        ("net.json", "{nodes: [], links: []}", "bad JSON"),
        ("net.tgf", "1 a\n2 b", "this looks like the TGF format"),
        ("net.mtx", "3 3 2\n1 2", "this line declares 2 links, but the file has 1"),
        ("net.graph", "3 3\n2\n1 3\n2", "the METIS header counts 3 links, but the file has 2"),
        ("net.csv", " \n", "the file is empty"),
    ] {
        let refusal = read_as(name, text.as_bytes()).unwrap_err();
        assert!(
            refusal.cause().starts_with(cause) && refusal.to_string().contains(name),
            "{refusal}"
        );
    }
}

#[test]
fn the_largest_component_is_the_first_with_most_nodes() {
    let file = parsed("graph { lone; x; a; b -- a -- c -- b; z -- y -- x }");
    assert_eq!(file.component_count(), 3);
    let refusal = file.clone().into_network(false).unwrap_err().to_string();
    assert!(
        refusal.contains("--largest-component") && refusal.contains("`lone` to `x`"),
        "{refusal}"
    );

    let named = file.into_network(true).unwrap();
    let links: Vec<_> =
        named.network().links().map(|(a, b)| named.name(a) + named.name(b)).collect();
    assert_eq!(links, ["xy", "zy"]);
    assert_eq!(named.notes(), ["kept the largest of 3 components: 3 of 7 nodes"]);
}

#[test]
fn load_takes_a_generator_or_a_path_below_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("ring"), "a b").unwrap();
    let load = |spec| load(spec, folder.path(), false, &Limits::default());
    assert_eq!(load("ring:5").unwrap().network().link_count(), 5);
    assert_eq!(load("ring").unwrap().network().link_count(), 1);
    assert!(load("ring:2").unwrap_err().cause().contains("at least 3 parties"));
    assert!(load("rign:5").unwrap_err().cause().contains("is none of line:N"));
    assert!(load("absent.gml").unwrap_err().to_string().ends_with("absent.gml: no such file"));
}
