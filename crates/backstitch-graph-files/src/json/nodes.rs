//! The listed nodes, and the ways in which a link may refer to one.

use std::collections::{HashMap, HashSet};

use backstitch_input::{Limit, excerpt};

use super::document::{Key, Value};
use super::lists::{Dialect, Lists, is_edge_element};
use crate::graph_file::RawGraph;
use crate::roster;
use crate::{InputError, Result, check_count};

/// What the ends of a file's links may be. The first reading that fits them all is taken.
#[derive(Clone, Copy)]
enum Reading {
    Id,
    Position,
    /// The id, but as a number for a string or the other way round.
    RetypedId,
    Label,
    Alias,
}

#[derive(Default)]
pub(super) struct Nodes<'a> {
    /// Each node's id, or else its position, and its label.
    pub(super) named: Vec<(String, Option<String>)>,
    by_id: HashMap<Key<'a>, u32>,
    /// `None` where several nodes share a label.
    by_label: HashMap<Key<'a>, Option<u32>>,
    /// Another member that tells the nodes apart: NetworkX's `value`, or one such as `node_id`.
    alias: String,
    by_alias: HashMap<Key<'a>, u32>,
    /// Whether the dialect rules out that an end is a position.
    has_only_ids: bool,
    /// The ids that Cytoscape's nodes give as their `parent`.
    parents: Vec<Key<'a>>,
}

impl<'a> Nodes<'a> {
    pub(super) fn read(lists: &Lists<'a>) -> Result<Self> {
        let mut nodes = Self::default();
        let Some(list) = lists.nodes else { return Ok(nodes) };
        let mut holes = HashSet::new();
        if let Dialect::Petgraph(Some(list)) = lists.dialect {
            lists.for_each(list, |_, hole| {
                holes.insert(roster::whole_number(hole.text())?);
                check_count(lists.limits, Limit::Parties, holes.len() as u64)
            })?;
        }
        let mut indices = (0..).filter(|index| !holes.contains(index));
        lists.for_each(list, |key, node| {
            let index = match lists.dialect {
                Dialect::Flat if is_edge_element(node) => return Ok(()),
                Dialect::Petgraph(_) => indices.next(),
                _ => None,
            };
            check_count(lists.limits, Limit::Parties, nodes.named.len() as u64 + 1)?;
            nodes.add(key, index, node)
        })?;
        Ok(nodes)
    }

    /// Adds `node`, which has a `key` if the nodes are the members of an object, and an `index` if
    /// petgraph wrote it.
    fn add(&mut self, key: Option<Value<'a>>, index: Option<u64>, node: Value<'a>) -> Result<()> {
        let position = self.named.len() as u32;
        let keys = ["id", "key", "name", "label", "data", "attributes"];
        let mut alias = None;
        let [id, other_id, name, label, _, attributes] = match node.members(keys) {
            [None, None, None, None, Some(data), _] => {
                let [value, parent] = data.members(["value", "parent"]);
                alias = value.map(|value| ("value".into(), value));
                self.parents.extend(parent.map(Key::of));
                self.has_only_ids |= data.members(["id"])[0].is_some();
                data.members(keys)
            }
            members => members,
        };
        let is_id = !node.is_object() && node.text() != "null";
        let mut id = key.or(id).or(other_id).or(is_id.then_some(node)).map(Key::of);
        if id.is_none() && alias.is_none() {
            let mut members = node.entries().filter_map(|(key, it)| Some((key?.as_string()?, it)));
            alias = members.find(|(key, _)| key.to_lowercase().ends_with("id"));
        }
        if let Some((name, value)) = alias {
            self.alias = name.into();
            self.by_alias.insert(Key::of(value), position);
        }
        let inner = attributes
            .and_then(|inner| inner.members(["label", "name"]).into_iter().flatten().next());
        let mut label =
            name.or(label).or(inner).map(Key::of).filter(|label| !label.text.is_empty());
        if let Some(index) = index {
            let weight = id.replace(Key { text: index.to_string().into(), is_string: false });
            let name = weight.clone().filter(|weight| !roster::is_serial(&weight.text));
            label = name.or(label).or(weight);
            self.has_only_ids = true;
        }
        let id_text = id.as_ref().map_or_else(|| position.to_string(), |id| id.text.to_string());
        if id.is_some_and(|id| self.by_id.insert(id, position).is_some()) {
            return Err(roster::repeated_id(&id_text));
        }
        self.named.push((id_text, label.as_ref().map(|label| label.text.to_string())));
        if let Some(label) = label {
            self.by_label.entry(label).and_modify(|node| *node = None).or_insert(Some(position));
        }
        Ok(())
    }

    fn find(&self, end: &Key<'a>, reading: Reading) -> Option<u32> {
        let has_names = !self.by_id.is_empty() || !self.by_label.is_empty();
        match reading {
            Reading::Id => self.by_id.get(end).copied(),
            Reading::Position if self.has_only_ids || end.is_string && has_names => None,
            Reading::Position => end.text.parse().ok().filter(|&at| at < self.named.len() as u32),
            Reading::RetypedId => {
                let retyped = Key { text: end.text.clone(), is_string: !end.is_string };
                self.by_id.get(end).or(self.by_id.get(&retyped)).copied()
            }
            Reading::Label => self.by_label.get(end).copied().flatten(),
            Reading::Alias => self.by_alias.get(end).copied(),
        }
    }

    /// Completes `raw_graph` with these nodes and with the links of `lists`.
    pub(super) fn resolve(self, lists: &Lists<'a>, mut raw_graph: RawGraph) -> Result<RawGraph> {
        // NetworkX names ends by `value`, and Cytoscape itself by `id`.
        let is_networkx = self.alias == "value"
            && Value::parse(lists.text).is_ok_and(|it| it.members(["multigraph"])[0].is_some());
        let refuse = |though: &str| {
            let alias = excerpt(&self.alias);
            let cause = format!("the links seem to name nodes by their `{alias}`, {though}");
            Err(InputError::new(cause).at_line(lists.links.line_in(lists.text)))
        };
        let readings = [Reading::Id, Reading::Position, Reading::RetypedId, Reading::Label];
        let usual = self.first_fit(lists, &readings);
        let is_value = self.alias == "value" && !matches!(usual, Ok((Reading::Id, _)));
        let (reading, RawGraph { links, attributes, .. }) =
            match (usual, self.first_fit(lists, &[Reading::Alias])) {
                (_, Err(error)) if is_networkx && self.has_ids_as_aliases() => {
                    return refuse(&format!("but then {}", error.cause()));
                }
                (usual, Err(_)) => usual?,
                (usual, _) if !is_networkx && self.by_alias.len() < self.named.len() => usual?,
                (Ok(usual), Ok(aliased)) if usual.1.links == aliased.1.links => usual,
                (_, Ok(aliased)) if is_networkx || is_value => aliased,
                _ => return refuse("and not by an `id`"),
            };
        raw_graph.notes.extend(self.doubt(reading, &links).map(str::to_owned));
        raw_graph.groups.extend(self.parents.iter().filter_map(|id| self.by_id.get(id)));
        Ok(RawGraph { names: roster::names(self.named), links, attributes, ..raw_graph })
    }

    /// Whether most aliases are ids too, and some of other nodes, so that ids would fit by chance.
    fn has_ids_as_aliases(&self) -> bool {
        let is_own = |(alias, &node)| Some(self.find(alias, Reading::RetypedId)? == node);
        let ids = Vec::from_iter(self.by_alias.iter().filter_map(is_own));
        2 * ids.len() > self.named.len() && ids.contains(&false)
    }

    /// The first of these `readings` that fits all links, and the links under it.
    fn first_fit(&self, lists: &Lists<'a>, readings: &[Reading]) -> Result<(Reading, RawGraph)> {
        // If no reading fits, the one that came furthest shows the fault best.
        let mut furthest: Option<(usize, InputError)> = None;
        for &reading in readings {
            let mut read = RawGraph::default();
            let find = |end: Key<'a>| {
                self.find(&end, reading).ok_or_else(|| roster::unknown_node(&end.text))
            };
            let Err(error) = lists.add_links(&mut read, find) else { return Ok((reading, read)) };
            let count = read.links.len();
            if count as u64 == lists.limits.get(Limit::Links) {
                return Err(error);
            }
            // Without ids, the first reading has nothing to say.
            let telling = !self.by_id.is_empty() || !matches!(reading, Reading::Id);
            if telling && furthest.as_ref().is_none_or(|(most, _)| count > *most) {
                furthest = Some((count, error));
            }
        }
        Err(furthest.map_or_else(|| InputError::new("the links fit no nodes"), |(_, error)| error))
    }

    /// A note, where ids and positions could be mistaken for each other.
    fn doubt(&self, reading: Reading, links: &[[u32; 2]]) -> Option<&'static str> {
        let id = |end: &u32| self.named[*end as usize].0.parse::<usize>().ok();
        let ends = || links.as_flattened().iter();
        let moved = ends().any(|end| id(end) != Some(*end as usize));
        let fit_as_positions = || ends().all(|end| id(end).is_some_and(|id| id < self.named.len()));
        match reading {
            Reading::Id if moved && !self.has_only_ids && fit_as_positions() => {
                Some("the ends of links were read as ids, though they would fit as positions too")
            }
            Reading::Position if moved => {
                Some("the ends of links were read as positions in the list of nodes, not as ids")
            }
            _ => None,
        }
    }
}
