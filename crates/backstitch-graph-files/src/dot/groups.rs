//! The sets of nodes that stand at the ends of DOT's edges.
//!
//! Every mention of a node goes into one log, and a subgraph is its stretches of that log. So a
//! subgraph costs nothing, however deep it lies, until it is used as an end.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use backstitch_input::Limit;

use crate::graph_file::RawGraph;
use crate::{Limits, Result, check_count};

/// Tells apart the graph and its subgraphs.
pub(super) type Scope = usize;

/// A stretch of the log; for a subgraph, also the stretches of its earlier bodies.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) mentions: Range<usize>,
    pub(super) subgraph: Option<Scope>,
}

#[derive(Default)]
pub(super) struct Groups<'a> {
    pub(super) log: Vec<u32>,
    scopes: usize,
    /// A name that is used again in the same parent reopens its subgraph.
    named: HashMap<(Scope, Cow<'a, str>), Scope>,
    bodies: HashMap<Scope, Vec<Range<usize>>>,
    /// The entries of the log that were read to find the members of ends.
    visited: u64,
}

impl<'a> Groups<'a> {
    pub(super) fn open(&mut self, parent: Scope, name: Option<Cow<'a, str>>) -> Scope {
        self.scopes += 1;
        let Some(name) = name else { return self.scopes };
        let scope = *self.named.entry((parent, name)).or_insert(self.scopes);
        self.bodies.entry(scope).or_default();
        scope
    }

    /// Ends a subgraph's body that began at `start` in the log.
    pub(super) fn close(&mut self, scope: Scope, start: usize) -> Group {
        let mentions = start..self.log.len();
        let Some(bodies) = self.bodies.get_mut(&scope) else {
            return Group { mentions, subgraph: None };
        };
        bodies.extend(Some(mentions).filter(|body| !body.is_empty()));
        Group { mentions: 0..0, subgraph: Some(scope) }
    }

    /// Links every node of one group to every node of the other.
    pub(super) fn join(
        &mut self,
        ends: [&Group; 2],
        raw_graph: &mut RawGraph,
        limits: &Limits,
    ) -> Result<()> {
        if ends.iter().all(|end| end.mentions.len() == 1) {
            return raw_graph.link(ends.map(|end| self.log[end.mentions.start]), limits);
        }
        let [(tails, tail_mentions), (heads, head_mentions)] = ends.map(|end| self.members(end));
        // Ends that repeat their nodes make few links from much work, so that work counts too.
        self.visited += (tail_mentions + head_mentions) as u64;
        limits.check(Limit::Links, (self.visited / 4).saturating_sub(self.log.len() as u64))?;
        let links = raw_graph.links.len() as u64 + tails.len() as u64 * heads.len() as u64;
        check_count(limits, Limit::Links, links)?;
        for tail in tails {
            raw_graph.links.extend(heads.iter().map(|&head| [tail, head]));
        }
        Ok(())
    }

    /// The distinct nodes of a group, and the number of its mentions.
    fn members(&self, group: &Group) -> (Vec<u32>, usize) {
        let bodies = group.subgraph.iter().flat_map(|scope| &self.bodies[scope]);
        let stretches = bodies.chain([&group.mentions]);
        let mut nodes: Vec<u32> = stretches.flat_map(|s| &self.log[s.clone()]).copied().collect();
        let mentions = nodes.len();
        nodes.sort_unstable();
        nodes.dedup();
        (nodes, mentions)
    }
}
