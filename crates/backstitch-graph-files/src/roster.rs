//! From the ids in a file to numbers and names.

use std::collections::HashMap;

use backstitch_input::{Limit, excerpt};
use indexmap::IndexMap;

use crate::graph_file::RawGraph;
use crate::{InputError, Limits, Result, check_count, fault};

/// The nodes met so far, numbered by first mention. An edge may mention one before it is declared.
#[derive(Default)]
pub(crate) struct Roster {
    nodes: IndexMap<String, Node>,
    declared: u32,
}

struct Node {
    first_offset: usize,
    /// Its place among the declarations.
    position: Option<u32>,
    label: Option<String>,
}

impl Roster {
    pub(crate) fn contains(&self, id: &str) -> bool {
        self.nodes.contains_key(id)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        self.nodes.keys().map(String::as_str)
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn mention(&mut self, id: &str, offset: usize, limits: &Limits) -> Result<u32> {
        if let Some(node) = self.nodes.get_index_of(id) {
            return Ok(node as u32);
        }
        check_count(limits, Limit::Parties, self.nodes.len() as u64 + 1)?;
        let node = Node { first_offset: offset, position: None, label: None };
        Ok(self.nodes.insert_full(id.to_owned(), node).0 as u32)
    }

    pub(crate) fn declare(&mut self, id: &str, offset: usize, limits: &Limits) -> Result<u32> {
        let node = self.mention(id, offset, limits)?;
        if self.nodes[node as usize].position.replace(self.declared).is_some() {
            return Err(repeated_id(id));
        }
        self.declared += 1;
        Ok(node)
    }

    /// Gives a node its label, unless it has one.
    pub(crate) fn label(&mut self, node: u32, label: &str) {
        if !label.trim().is_empty() {
            self.nodes[node as usize].label.get_or_insert_with(|| label.trim().to_owned());
        }
    }

    /// Completes `raw_graph`, whose links hold this roster's numbers. If `text` declares any node it
    /// must declare them all, and they take the order of their declarations.
    pub(crate) fn finish(self, mut raw_graph: RawGraph, text: &str) -> Result<RawGraph> {
        let mut ordered = vec![(String::new(), None); self.nodes.len()];
        let mut positions = Vec::with_capacity(self.nodes.len());
        for (mentioned, (id, node)) in (0..).zip(self.nodes) {
            let Some(position) = node.position.or((self.declared == 0).then_some(mentioned)) else {
                return Err(fault(text, node.first_offset, unknown_node(&id)));
            };
            ordered[position as usize] = (id, node.label);
            positions.push(position);
        }
        raw_graph.renumber(&positions);
        raw_graph.names = names(ordered);
        Ok(raw_graph)
    }
}

pub(crate) fn repeated_id(id: &str) -> InputError {
    InputError::new(format!("two nodes have the id `{}`", excerpt(id)))
}

pub(crate) fn unknown_node(id: &str) -> InputError {
    InputError::new(format!("an edge names `{}`, which is not among the nodes", excerpt(id)))
}

/// Names each node by its id, or by its label where the id is a mere serial number. A label that
/// is not unique gets the id added.
pub(crate) fn names(mut nodes: Vec<(String, Option<String>)>) -> Vec<String> {
    for (id, label) in &mut nodes {
        label.take_if(|label| label == id || !is_serial(id));
    }
    if nodes.iter().all(|(_, label)| label.is_none()) {
        return nodes.into_iter().map(|(id, _)| id).collect();
    }
    let mut uses = HashMap::<&str, u32>::with_capacity(nodes.len());
    for (id, label) in &nodes {
        *uses.entry(label.as_ref().unwrap_or(id)).or_default() += 1;
    }
    let name = |(id, label): &(String, Option<String>)| match label {
        Some(label) if uses[label.as_str()] > 1 => format!("{label} ({id})"),
        _ => label.as_ref().unwrap_or(id).clone(),
    };
    nodes.iter().map(name).collect()
}

/// Whether `id` is of the kind that programs make up: `7`, `11.0`, `n7` or `n2::n0`.
pub(crate) fn is_serial(id: &str) -> bool {
    id.split("::").all(|part| is_number(part.strip_prefix('n').unwrap_or(part)))
}

/// Whether `text` is a number in digits; `nan` and `inf` could be names.
pub(crate) fn is_number(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

pub(crate) fn whole_number(text: &str) -> Result<u64> {
    text.parse()
        .map_err(|_| InputError::new(format!("expected a whole number, found `{}`", excerpt(text))))
}

/// One spelling for the ids `1`, `+1`, `01`, `1.0` and `1e0`, where a format makes them numbers.
pub(crate) fn canonical_number(text: &str) -> Option<String> {
    if let Ok(integer) = text.parse::<i128>() {
        return Some(integer.to_string());
    }
    // Past 2^53, different ids would round to one float.
    let float = text.parse::<f64>().ok().filter(|float| float.abs() < 9e15)?;
    Some(float.to_string())
}
