//! Tells the formats apart.

use std::fmt;
use std::path::Path;

use crate::graph_file::RawGraph;
use crate::{GraphFile, InputError, Limits, Result, dot, edge_list, gml, graphml, json};

/// A format of topology files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// Graphviz's DOT.
    Dot,
    /// Node-link JSON.
    Json,
    /// One link to a row, separated by spaces, tabs, commas or semicolons.
    EdgeList,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::Dot => "DOT",
            Self::Json => "node-link JSON",
            Self::EdgeList => "an edge list",
        })
    }
}

/// Formats that we do not read and that could pass for edge lists: name, extension, first words.
const FOREIGN: [(&str, &str, &[&str]); 9] = [
    ("Pajek", "paj", &["*vertices", "*network"]),
    ("DIMACS", "dimacs", &["p edge ", "p sp ", "p col "]),
    ("LEDA", "leda", &["leda.graph"]),
    ("UCINET DL", "dl", &["dl n=", "dl n ="]),
    ("GDF", "gdf", &["nodedef>"]),
    ("Trivial Graph Format", "tgf", &[]),
    ("LGL", "lgl", &[]),
    ("METIS", "metis", &[]),
    ("adjacency list", "adjlist", &[]),
];

impl Format {
    fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "graphml" | "xml" => Self::GraphMl,
            "gml" => Self::Gml,
            "dot" | "gv" => Self::Dot,
            "json" | "cyjs" => Self::Json,
            "csv" | "tsv" | "edges" | "edgelist" | "el" | "ncol" => Self::EdgeList,
            _ => return None,
        })
    }

    /// The format whose opening `text` has. An edge list has none.
    fn of_content(text: &str) -> Option<Self> {
        let is_xml = text.trim_start().strip_prefix('<').is_some_and(|tag| {
            let tag = tag.split('>').next().unwrap_or_default();
            let is_root = tag.len() < 100 && tag.to_ascii_lowercase().contains("graphml");
            tag.starts_with(['?', '!']) || tag.contains(['=', '\n']) || is_root || tag == "html"
        });
        match () {
            () if is_xml => Some(Self::GraphMl),
            () if json::recognise(text) => Some(Self::Json),
            () if dot::recognise(text) => Some(Self::Dot),
            () => gml::recognise(text).then_some(Self::Gml),
        }
    }

    fn read(self, text: &str, limits: &Limits) -> Result<RawGraph> {
        match self {
            Self::GraphMl => graphml::parse(text, limits),
            Self::Gml => gml::parse(text, limits),
            Self::Dot => dot::parse(text, limits),
            Self::Json => json::parse(text, limits),
            Self::EdgeList => {
                refuse_foreign(text, "").and_then(|()| edge_list::parse(text, limits))
            }
        }
    }
}

pub(crate) fn parse(text: &str, path: &Path, limits: &Limits) -> Result<GraphFile> {
    if text.trim().is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let claimed = Format::of_extension(&extension);
    let (format, mut raw_graph) = match (Format::of_content(text), claimed) {
        // A damaged DOT file may well hold `graph [`.
        (Some(Format::Gml), Some(Format::Dot)) => match Format::Gml.read(text, limits) {
            Ok(raw_graph) if !raw_graph.names.is_empty() => (Format::Gml, raw_graph),
            _ => (Format::Dot, Format::Dot.read(text, limits)?),
        },
        (Some(format), _) => (format, format.read(text, limits)?),
        (None, None | Some(Format::EdgeList)) => {
            refuse_foreign(text, &extension)?;
            (Format::EdgeList, Format::EdgeList.read(text, limits)?)
        }
        (None, Some(format)) => match format.read(text, limits) {
            Ok(raw_graph) => (format, raw_graph),
            Err(error) => (Format::EdgeList, misnamed_edge_list(text, limits).ok_or(error)?),
        },
    };
    if claimed.is_some_and(|claimed| claimed != format) {
        raw_graph.notes.insert(0, format!("the file was read as {format}, despite its extension"));
    }
    GraphFile::new(format, raw_graph)
}

/// Almost any text can be read as an edge list, so against its extension a file must be a
/// convincing one: without markup, and with links that meet.
fn misnamed_edge_list(text: &str, limits: &Limits) -> Option<RawGraph> {
    let raw_graph = Format::EdgeList.read(text, limits).ok()?;
    let has_markup =
        raw_graph.names.iter().any(|name| name.contains(['<', '>', '[', ']', '{', '}']));
    (!has_markup && raw_graph.links.len() > 1 && raw_graph.names.len() <= raw_graph.links.len() + 1)
        .then_some(raw_graph)
}

fn refuse_foreign(text: &str, extension: &str) -> Result<()> {
    let is_comment = |line: &&str| {
        line.is_empty()
            || *line == "c"
            || ["#", "%", "c "].iter().any(|mark| line.starts_with(mark))
    };
    let first = text.lines().map(str::trim).find(|line| !is_comment(line)).unwrap_or_default();
    let opens = |words: &&str| {
        first.get(..words.len()).is_some_and(|start| start.eq_ignore_ascii_case(words))
    };
    match FOREIGN
        .iter()
        .find(|(_, known, openings)| *known == extension || openings.iter().any(opens))
    {
        Some((name, ..)) => Err(InputError::new(format!(
            "the {name} format is not read; save the graph as GraphML, GML, DOT, node-link JSON or an edge list"
        ))),
        None => Ok(()),
    }
}
