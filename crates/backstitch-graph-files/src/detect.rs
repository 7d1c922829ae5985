//! Tells the formats apart, and calls their readers.

use std::path::Path;

use backstitch_input::Rows;

use crate::graph_file::RawGraph;
use crate::refusal::{Reading, Refusal};
use crate::{
    Format, GraphFile, InputError, Limits, ReadOptions, Result, adjacency_list, coordinates, dot,
    edge_list, foreign, gml, graphml, json, metis,
};

pub(crate) fn parse(
    text: &str,
    path: &Path,
    options: &ReadOptions,
    limits: &Limits,
) -> Result<GraphFile> {
    if text.trim().is_empty() {
        return Err(InputError::new("the file is empty"));
    }
    let read = |options: &ReadOptions| {
        let file = File { text, options, limits };
        let (format, raw_graph) = match options.format {
            Some(format) => file.read_as(format)?,
            None => file.read_by_content(&extension(path))?,
        };
        Ok(GraphFile::new(format, raw_graph)?)
    };
    read(options).map_err(|refusal: Refusal| refusal.advise(options, read))
}

/// In lower case, and without a `.gz` behind it.
fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').unwrap_or_default().1.to_owned()
}

struct File<'a> {
    text: &'a str,
    options: &'a ReadOptions,
    limits: &'a Limits,
}

impl File<'_> {
    fn read_as(&self, format: Format) -> Result<(Format, RawGraph), Refusal> {
        let &Self { text, options, limits } = self;
        let raw_graph = match format {
            Format::EdgeList => Ok(edge_list::parse(text, options, limits)?),
            Format::Json => Ok(json::parse(text, options.columns.as_ref(), limits)?),
            _ if options.columns.is_some() => Err(InputError::new(format!(
                "`--columns` is for edge lists and JSON, but the file is read as {format}"
            ))),
            Format::GraphMl => graphml::parse(text, limits),
            Format::Gml => gml::parse(text, limits),
            Format::Dot => dot::parse(text, limits),
            Format::CountedEdgeList => coordinates::counted_edge_list(text, limits),
            Format::AdjacencyList => adjacency_list::parse(text, limits),
            Format::MatrixMarket => coordinates::matrix_market(text, limits),
            Format::Konect => coordinates::konect(text, limits),
            Format::Metis => metis::parse(text, limits),
        };
        Ok((format, raw_graph?))
    }

    fn read_by_content(&self, extension: &str) -> Result<(Format, RawGraph), Refusal> {
        let claimed = Format::of_extension(extension);
        let (format, mut raw_graph) = match (self.opening(), claimed) {
            // A damaged DOT file may well hold `graph [`.
            (Some(Format::Gml), Some(Format::Dot)) => match self.read_as(Format::Gml) {
                Ok(read) if !read.1.names.is_empty() => read,
                _ => self.read_as(Format::Dot)?,
            },
            (Some(Format::Json), _) if self.has_header_on_line_two() => {
                self.read_as(Format::Json).map_err(|_| {
                    let seen = "a table seems to start here, below a line of JSON";
                    Refusal::new(seen).at_line(2).suggesting([Reading::Format(Format::EdgeList)])
                })?
            }
            (Some(format), _) => self.read_as(format)?,
            (None, Some(format @ (Format::GraphMl | Format::Gml | Format::Dot | Format::Json))) => {
                self.read_as(format).or_else(|error| self.misnamed_edge_list().ok_or(error))?
            }
            (None, _) if extension == "sif" && self.options.columns.is_none() => {
                // Under `--columns`, a row with several targets would lose all but the first.
                if Rows::new(self.text).flatten().any(|row| row.cells().len() != 3) {
                    return Err(foreign::not_read("SIF").into());
                }
                let seen = "each row seems to be `node type node`, as in SIF";
                return Err(Refusal::new(seen).suggesting([Reading::Columns([0, 2])]));
            }
            (None, _) => {
                foreign::refuse(self.text, extension)?;
                self.read_rows(claimed)?
            }
        };
        if claimed.is_some_and(|claimed| claimed != format) && format != Format::Konect {
            let note = format!("the file was read as {format}, despite its extension");
            raw_graph.notes.insert(0, note);
        }
        Ok((format, raw_graph))
    }

    /// The format whose opening the text has.
    fn opening(&self) -> Option<Format> {
        let text = self.text;
        let is_xml = text.trim_start().strip_prefix('<').is_some_and(|tag| {
            let tag = tag.split('>').next().unwrap_or_default();
            let is_root = tag.len() < 100 && tag.to_ascii_lowercase().contains("graphml");
            tag.starts_with(['?', '!'])
                || tag.contains(['=', '\n'])
                || is_root
                || ["html", "gexf"].contains(&tag)
        });
        match () {
            () if is_xml => Some(Format::GraphMl),
            () if json::recognise(text) => Some(Format::Json),
            () if dot::recognise(text) => Some(Format::Dot),
            () if gml::recognise(text) => Some(Format::Gml),
            () => coordinates::recognise(text, self.options.columns.is_some()),
        }
    }

    fn has_header_on_line_two(&self) -> bool {
        let line = self.text.lines().nth(1).filter(|line| !line.contains(['{', '[', ':']));
        Rows::new(line.unwrap_or_default()).flatten().any(|row| edge_list::is_plain_header(&row))
    }

    /// Reads a format without an opening. A first row of counts is believed if the rest bears it
    /// out, or if the extension says so.
    fn read_rows(&self, claimed: Option<Format>) -> Result<(Format, RawGraph), Refusal> {
        if self.options.columns.is_some() {
            return self.read_as(Format::EdgeList);
        } else if claimed == Some(Format::AdjacencyList) {
            return self.read_as(Format::AdjacencyList);
        }
        let mut rows = Rows::of_numbers(self.text).map_while(Result::ok).map(|row| {
            row.cells().iter().map(|cell| cell.parse().ok()).collect::<Option<Vec<u64>>>()
        });
        let counts = rows.next().flatten().unwrap_or_default();
        let mut nodes = rows.take(1000).flatten().flat_map(|row| row.into_iter().take(2));
        let attempt =
            |format| self.read_as(format).ok().filter(|(_, raw_graph)| !raw_graph.links.is_empty());
        let proven = match counts[..] {
            [rows, columns, _] if rows == columns => {
                attempt(Format::Metis).or_else(|| attempt(Format::MatrixMarket))
            }
            [_, _, ..] => attempt(Format::Metis),
            _ => None,
        };
        let believed = claimed.filter(|format| match format {
            Format::MatrixMarket => counts.len() == 3,
            Format::Metis => counts.len() > 1 && nodes.all(|node| node <= counts[0]),
            _ => false,
        });
        proven.map_or_else(|| self.read_as(believed.unwrap_or(Format::EdgeList)), Ok)
    }

    /// Almost any text can be read as an edge list, so against its extension a file must be a
    /// convincing one: without markup, and with links that meet.
    fn misnamed_edge_list(&self) -> Option<(Format, RawGraph)> {
        let read = foreign::refuse(self.text, "").ok().and_then(|()| self.read_rows(None).ok());
        read.filter(|(_, RawGraph { names, links, .. })| {
            let has_markup = names.iter().any(|name| name.contains(['<', '>', '[', ']', '{', '}']));
            !has_markup && links.len() > 1 && names.len() <= links.len() + 1
        })
    }
}
