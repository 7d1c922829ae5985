//! Formats that we know and do not read.

use crate::{InputError, Result};

/// The name, the extensions, and the first words in lower case.
const FOREIGN: [(&str, &[&str], &[&str]); 18] = [
    ("BRITE", &["brite"], &["topology: ("]),
    ("DIMACS", &["dimacs"], &["p edge ", "p edges ", "p sp ", "p col ", "p max ", "p min "]),
    ("GDF", &["gdf"], &["nodedef>"]),
    ("graph6 or sparse6", &["g6", "s6", "d6"], &[">>graph6<<", ">>sparse6<<", ">>digraph6<<"]),
    ("LEDA", &["leda", "gw", "lgr"], &["leda.graph"]),
    ("LGL", &["lgl"], &[]),
    ("Ligra", &[], &["adjacencygraph", "weightedadjacencygraph"]),
    ("MATPOWER", &[], &["function mpc"]),
    ("multiline adjacency list", &["multiline_adjlist"], &[]),
    ("Pajek", &["paj"], &["*vertices", "*network"]),
    ("Rocketfuel map", &["cch"], &[]),
    ("SNDlib", &[], &["?sndlib", "nodes ("]),
    ("SteinLib", &["stp"], &["33d32945 "]),
    ("TNTP", &["tntp"], &["<number of "]),
    ("TGF", &["tgf"], &[]),
    ("TSPLIB", &["tsp", "hcp"], &["name : "]),
    ("UCINET DL", &["dl", "vna"], &["dl n=", "dl n =", "dl nr", "dl, n", "dl\n", "*node data"]),
    ("YAML", &["yaml", "yml"], &["nodes:\n", "edges:\n", "links:\n"]),
];

pub(crate) fn not_read(name: &str) -> InputError {
    InputError::new(format!(
        "this looks like the {name} format, which is not read; save the graph as GraphML, GML, DOT, node-link JSON or an edge list"
    ))
}

/// Refuses what would otherwise be tried as an edge list.
pub(crate) fn refuse(text: &str, extension: &str) -> Result<()> {
    let is_comment = |line: &&str| {
        ["", "c", "---"].contains(line) || line.starts_with(['#', '%']) || line.starts_with("c ")
    };
    let first = text.lines().map(str::trim).find(|line| !is_comment(line)).unwrap_or_default();
    let opening =
        first.split_whitespace().take(3).collect::<Vec<_>>().join(" ").to_lowercase() + "\n";
    let known = FOREIGN.iter().find(|(_, extensions, openings)| {
        extensions.contains(&extension) || openings.iter().any(|words| opening.starts_with(words))
    });
    match known {
        Some((name, ..)) => Err(not_read(name)),
        None if text.trim().lines().take(5).all(is_graph6) => Err(not_read("graph6 or sparse6")),
        None => Ok(()),
    }
}

/// In graph6 the first character counts the nodes, and each other holds six entries of the matrix.
fn is_graph6(line: &str) -> bool {
    let is_code = |bytes: &[u8]| bytes.iter().all(|byte| (63..=126).contains(byte));
    match line.trim().as_bytes() {
        [b':' | b'~', rest @ ..] => is_code(rest) && rest.len() > 1,
        [count @ 65..=125, rest @ ..] => {
            let nodes = usize::from(count - 63);
            is_code(rest) && rest.len() == (nodes * (nodes - 1) / 2).div_ceil(6)
        }
        _ => false,
    }
}
