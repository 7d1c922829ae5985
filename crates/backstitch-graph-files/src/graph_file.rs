//! What a file says, reduced to a simple undirected graph.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use backstitch_input::{Limit, excerpt};
use backstitch_network::Network;
use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;

use crate::attributes::{Attributes, Values};
use crate::{Format, InputError, Limits, NamedNetwork, Result, check_count};

/// What a reader has found, with nodes as indices into `names`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct RawGraph {
    pub(crate) names: Vec<String>,
    pub(crate) links: Vec<[u32; 2]>,
    pub(crate) attributes: Attributes,
    pub(crate) directed: bool,
    pub(crate) notes: Vec<String>,
    /// A sign that the file was misread, should the graph prove disconnected.
    pub(crate) suspicion: Option<&'static str>,
    /// The nodes that only hold others, in a drawing.
    pub(crate) groups: Vec<u32>,
}

impl RawGraph {
    pub(crate) fn link(&mut self, ends: [u32; 2], limits: &Limits) -> Result<()> {
        check_count(limits, Limit::Links, self.links.len() as u64 + 1)?;
        self.links.push(ends);
        Ok(())
    }

    /// Adds a link with its attributes' names and values.
    pub(crate) fn link_with(
        &mut self,
        ends: [u32; 2],
        values: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
        limits: &Limits,
    ) -> Result<()> {
        let values = self.attributes.store(values)?;
        self.attributes.attach(ends, values, Values::default());
        self.link(ends, limits)
    }

    /// Gives node `i` the number `numbers[i]` in all links.
    pub(crate) fn renumber(&mut self, numbers: &[u32]) {
        self.links.as_flattened_mut().iter_mut().for_each(|end| *end = numbers[*end as usize]);
        self.groups.iter_mut().for_each(|group| *group = numbers[*group as usize]);
        self.attributes.renumber(numbers);
    }

    pub(crate) fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|earlier| earlier == note) {
            self.notes.push(note.to_owned());
        }
    }

    pub(crate) fn note_later_graphs(&mut self) {
        self.note("the file holds several graphs; only the first was read");
    }

    /// Removes the other nodes. No link may join one of them to a node that is kept.
    fn retain_nodes(&mut self, is_kept: &[bool]) {
        let (mut numbers, mut kept) = (Vec::with_capacity(is_kept.len()), Vec::new());
        for (name, &stays) in self.names.drain(..).zip(is_kept) {
            numbers.push(kept.len() as u32);
            kept.extend(stays.then_some(name));
        }
        self.names = kept;
        self.links.retain(|&[a, _]| is_kept[a as usize]);
        self.attributes.retain_links(|a| is_kept[a as usize]);
        self.renumber(&numbers);
    }

    /// Gives their number.
    fn drop_unlinked_groups(&mut self) -> usize {
        let mut is_kept = vec![true; self.names.len()];
        self.groups.drain(..).for_each(|group| is_kept[group as usize] = false);
        self.links.as_flattened().iter().for_each(|&end| is_kept[end as usize] = true);
        let dropped = is_kept.iter().filter(|&&stays| !stays).count();
        if dropped > 0 {
            self.retain_nodes(&is_kept);
            self.note(&format!("dropped {} without links", counted(dropped, "group node")));
        }
        dropped
    }

    fn simplify(&mut self) {
        let given = self.links.len();
        self.links.retain(|[a, b]| a != b);
        let without_loops = self.links.len();
        self.links.iter_mut().for_each(|ends| ends.sort_unstable());
        self.links.sort_unstable();
        self.links.dedup();
        self.attributes.finish();
        if self.directed && given > 0 {
            self.note("the direction of links was ignored");
        }
        self.directed = false;
        if let merged @ 1.. = without_loops - self.links.len() {
            self.note(&format!("merged {}", counted(merged, "parallel or reverse link")));
        }
        if let dropped @ 1.. = given - without_loops {
            self.note(&format!("dropped {}", counted(dropped, "self-loop")));
        }
    }
}

/// The graph in a topology file: undirected and simple, but perhaps not connected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphFile {
    format: Format,
    path: Option<PathBuf>,
    graph: RawGraph,
    /// For each node, the first node of its component.
    component: Vec<u32>,
    dropped_groups: usize,
}

impl GraphFile {
    pub(crate) fn new(format: Format, mut raw_graph: RawGraph) -> Result<Self> {
        let dropped_groups = raw_graph.drop_unlinked_groups();
        if raw_graph.names.is_empty() {
            return Err(InputError::new(format!("read as {format}, the file has no nodes")));
        }
        raw_graph.simplify();
        let component = components(raw_graph.names.len(), &raw_graph.links);
        Ok(Self { format, path: None, graph: raw_graph, component, dropped_groups })
    }

    /// How many nodes were left out, since they only hold others in a drawing.
    pub fn dropped_groups(&self) -> usize {
        self.dropped_groups
    }

    pub(crate) fn read_from(mut self, path: &Path, encoding_note: Option<&str>) -> Self {
        self.path = Some(path.to_owned());
        self.graph.notes.splice(..0, encoding_note.map(str::to_owned));
        self
    }

    /// The format in which the file was read.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The nodes' names, in the file's order of nodes or, where it lists none, of first mention.
    pub fn names(&self) -> &[String] {
        &self.graph.names
    }

    /// Every link once, as positions in [`names`](Self::names): lower first, in ascending order.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.graph.links.iter().map(|&[a, b]| (a as usize, b as usize))
    }

    /// The number of links.
    pub fn link_count(&self) -> usize {
        self.graph.links.len()
    }

    /// The number of connected components.
    pub fn component_count(&self) -> usize {
        (0..).zip(&self.component).filter(|&(node, &first)| node == first).count()
    }

    /// What was merged, dropped or guessed, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.graph.notes
    }

    /// The graph with all its components, for petgraph. Node `i` has the `i`-th name as its weight.
    pub fn to_petgraph(&self) -> UnGraph<String, ()> {
        let mut graph = UnGraph::with_capacity(self.graph.names.len(), self.graph.links.len());
        for name in &self.graph.names {
            graph.add_node(name.clone());
        }
        graph.extend_with_edges(self.graph.links.iter().map(|&[a, b]| (a, b)));
        graph
    }

    /// The graph as a network, with the nodes in the same order.
    ///
    /// A disconnected graph is refused, unless `largest_component` asks for the component with
    /// most nodes, the first among equals. One that looks misread is refused in any case, until
    /// [`ReadOptions::columns`](crate::ReadOptions::columns) confirms the reading.
    pub fn into_network(mut self, largest_component: bool) -> Result<NamedNetwork> {
        let nodes = self.names().len();
        let mut sizes = vec![0; nodes];
        self.component.iter().for_each(|&first| sizes[first as usize] += 1);
        let largest = (0..nodes).min_by_key(|&first| Reverse(sizes[first])).unwrap_or(0);
        let kept = sizes[largest];
        if kept < nodes {
            if !largest_component || self.graph.suspicion.is_some() {
                return Err(self.disconnected(kept));
            }
            let is_kept: Vec<_> = self.component.iter().map(|&it| it as usize == largest).collect();
            self.graph.retain_nodes(&is_kept);
            let count = self.component_count();
            self.graph
                .note(&format!("kept the largest of {count} components: {kept} of {nodes} nodes"));
        }
        let network = Network::new(kept, self.links()).map_err(InputError::new)?;
        let RawGraph { names, attributes, notes, .. } = self.graph;
        Ok(NamedNetwork { network, names, attributes, notes })
    }

    fn disconnected(&self, largest: usize) -> InputError {
        let apart = self.component.iter().position(|&first| first != 0).unwrap_or(0);
        let (nodes, count) = (self.names().len(), self.component_count());
        let [first, apart] = [0, apart].map(|node| excerpt(&self.graph.names[node]));
        let advice = match self.graph.suspicion {
            Some(sign) => format!("; it looks misread, since {sign}"),
            None if largest == 1 => String::new(),
            None => format!(
                "; `--largest-component` keeps the largest, with {largest} of its {nodes} nodes"
            ),
        };
        let cause = format!(
            "the graph is not connected: it has {count} components, and no path leads from `{first}` to `{apart}`{advice}"
        );
        self.path.iter().fold(InputError::new(cause), InputError::in_file)
    }
}

/// For each node, the first node of its component.
fn components(nodes: usize, links: &[[u32; 2]]) -> Vec<u32> {
    let mut sets = UnionFind::new(nodes);
    for &[a, b] in links {
        sets.union(a, b);
    }
    let mut first = vec![None; nodes];
    let roots = sets.into_labeling().into_iter().zip(0..);
    roots.map(|(root, node)| *first[root as usize].get_or_insert(node)).collect()
}

pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
