//! METIS: a header `nodes links [fmt [ncon]]`, then a line with the neighbours of each node.

use backstitch_input::Limit;

use crate::graph_file::RawGraph;
use crate::roster::whole_number;
use crate::{InputError, Limits, Result, check_count};

struct Header {
    nodes: u64,
    links: u64,
    /// The sizes and weights of a node, with which its line starts.
    skipped: usize,
    has_weights: bool,
}

pub(crate) fn parse(text: &str, limits: &Limits) -> Result<RawGraph> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let lines = lines.filter(|(_, text)| !text.starts_with(['%', '#']));
    let mut lines = lines.skip_while(|(_, text)| text.is_empty());
    let (top, header) = lines.next().unwrap_or((1, ""));
    let header = Header::parse(header, limits).map_err(|error| error.at_line(top))?;
    // An empty line is a node without links, unless each node has a line without those.
    let filled = lines.clone().filter(|(_, text)| !text.is_empty()).count() as u64;
    let lines = lines.filter(|(_, text)| filled < header.nodes || !text.is_empty());
    let (mut raw_graph, mut node_lines) = (RawGraph::default(), Vec::new());
    let mut returns = Vec::new();
    for (node, (line, text)) in (0..).zip(lines).filter(|(_, (_, text))| !text.is_empty()) {
        let added = header.add(node, text, &mut raw_graph, &mut returns, limits);
        added.map_err(|error| error.at_line(line))?;
        node_lines.resize(node as usize + 1, line);
    }
    raw_graph.links.sort_unstable();
    returns.sort_unstable();
    let (forth, back) = (&raw_graph.links, &returns);
    if let Some(at) = (0..forth.len().max(back.len())).find(|&at| forth.get(at) != back.get(at)) {
        let [a, b] =
            forth.get(at).into_iter().chain(back.get(at)).min().copied().unwrap_or_default();
        let line = node_lines.get(a as usize).copied().unwrap_or(top);
        let (a, b) = (a + 1, b + 1);
        let cause = format!("in METIS, nodes {a} and {b} must list each other, but only one does");
        return Err(InputError::new(cause).at_line(line));
    }
    let (counted, found) = (header.links, forth.len() as u64);
    if counted != found {
        let cause = format!("the METIS header counts {counted} links, but the file has {found}");
        return Err(InputError::new(cause).at_line(top));
    }
    raw_graph.names = (1..=header.nodes).map(|node| node.to_string()).collect();
    Ok(raw_graph)
}

impl Header {
    fn parse(text: &str, limits: &Limits) -> Result<Self> {
        let numbers: Vec<u64> =
            text.split_whitespace().take(5).map(whole_number).collect::<Result<_>>()?;
        let flags = numbers.get(2).copied().unwrap_or(0);
        let are_bits = [0, 1, 10, 11, 100, 101, 110, 111].contains(&flags);
        if !(2..=4).contains(&numbers.len()) || !are_bits {
            return Err(InputError::new(
                "a METIS file starts with `nodes links [fmt [ncon]]`, where fmt has up to three bits",
            ));
        }
        check_count(limits, Limit::Parties, numbers[0])?;
        check_count(limits, Limit::Links, numbers[1])?;
        let node_weights = flags / 10 % 10 * numbers.get(3).copied().unwrap_or(1).max(1);
        let skipped = node_weights.saturating_add(flags / 100) as usize;
        Ok(Self { nodes: numbers[0], links: numbers[1], skipped, has_weights: flags % 10 == 1 })
    }

    /// Adds the links of `node` to later nodes, and puts those to earlier ones in `returns`.
    fn add(
        &self,
        node: u64,
        text: &str,
        raw_graph: &mut RawGraph,
        returns: &mut Vec<[u32; 2]>,
        limits: &Limits,
    ) -> Result<()> {
        let nodes = self.nodes;
        if node >= nodes {
            let cause = format!("the METIS header counts {nodes} nodes, but there are more lines");
            return Err(InputError::new(cause));
        }
        let mut words = text.split_whitespace().skip(self.skipped);
        while let Some(word) = words.next() {
            let neighbour = whole_number(word)?;
            if !(1..=nodes).contains(&neighbour) {
                return Err(InputError::new(format!(
                    "METIS numbers the nodes from 1 to {nodes}, but this line names {neighbour}"
                )));
            }
            let missing =
                || InputError::new("the METIS header promises a weight behind each neighbour");
            let weight = self.has_weights.then(|| words.next().ok_or_else(missing)).transpose()?;
            let ends = [node as u32, neighbour as u32 - 1];
            if ends[0] <= ends[1] {
                raw_graph.link_with(ends, weight.map(|weight| ("weight", weight)), limits)?;
            } else {
                let values = raw_graph.attributes.store(weight.map(|weight| ("weight", weight)))?;
                raw_graph.attributes.attach(ends, values, Default::default());
                check_count(limits, Limit::Links, returns.len() as u64 + 1)?;
                returns.push([ends[1], ends[0]]);
            }
        }
        Ok(())
    }
}
