//! The picture of the network.

use std::collections::HashMap;

use backstitch::{DirectedLink, Network, PartyId};
use backstitch_flag_passing::SpanningTree;

use super::bins::Event;
use super::history::History;
use super::layout;
use crate::wording::counted;

const SIZE: layout::Point = (560.0, 330.0);
const MOST_PARTIES: usize = 220;
const MOST_LINKS: usize = 700;
/// With more parties, names show only under the pointer.
const MOST_LABELS: usize = 64;

pub(super) struct Map {
    pub(super) parties: Vec<Dot>,
    pub(super) links: Vec<Stroke>,
    /// Both directions of each of those links, first the one in which its stroke goes.
    pub(super) ways: Vec<DirectedLink>,
    positions: HashMap<DirectedLink, usize>,
    pub(super) labelled: bool,
    /// The left, top, width and height of the part that is drawn on.
    pub(super) view: [i32; 4],
}

pub(super) struct Dot {
    pub(super) id: PartyId,
    pub(super) is_root: bool,
    pub(super) at: (i32, i32),
    pub(super) label: String,
    pub(super) name: String,
}

pub(super) struct Stroke {
    /// As positions among the parties that are drawn.
    pub(super) ends: (usize, usize),
    pub(super) is_in_tree: bool,
    pub(super) from: (i32, i32),
    pub(super) to: (i32, i32),
    /// 0 without errors, and up to 4 for the link with most.
    pub(super) weight: u64,
    pub(super) title: String,
}

impl Map {
    /// The `tree` is that of the flags, if there are any.
    pub(super) fn new(run: &History, tree: Option<&SpanningTree>) -> Self {
        let network = &run.network;
        let centre = run.first_trouble.map_or(PartyId::new(0), |link| network.ends(link).0);
        let (parties, links) = neighbourhood(network, centre);
        let part = Network::new(parties.len(), links.iter().copied());
        let points = layout::place(&part.expect("each party is linked to a nearer one"), SIZE);
        let at = |index: usize| (points[index].0.round() as i32, points[index].1.round() as i32);

        let link = |(a, b): (usize, usize)| {
            network.link(parties[a], parties[b]).expect("it was found there")
        };
        let errors = |ends| run.counts(link(ends)).totals[Event::Error as usize];
        let most = links.iter().map(|&ends| errors(ends)).max().unwrap_or(0).max(1);
        let stroke = |&ends: &(usize, usize)| {
            let (count, between) = (errors(ends), run.ends_in_words(link(ends), 30));
            let title = format!("{between}: {}", counted(count, "error"));
            let (a, b) = (parties[ends.0], parties[ends.1]);
            let is_in_tree =
                tree.is_some_and(|it| it.parent(a) == Some(b) || it.parent(b) == Some(a));
            let weight = (4 * count).div_ceil(most);
            Stroke { ends, is_in_tree, from: at(ends.0), to: at(ends.1), weight, title }
        };
        let dot = |(index, &party)| Dot {
            id: party,
            is_root: tree.is_some_and(|tree| tree.parent(party).is_none()),
            at: at(index),
            label: run.name(party, 12),
            name: run.name(party, 60),
        };
        let corners = (0..parties.len()).map(at);
        let (left, top) = corners.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))).unwrap_or_default();
        let both_ways = |&ends: &_| [link(ends), network.reverse(link(ends))];
        let ways: Vec<_> = links.iter().flat_map(both_ways).collect();
        Self {
            positions: ways.iter().copied().zip(0..).collect(),
            ways,
            parties: parties.iter().enumerate().map(dot).collect(),
            links: links.iter().map(stroke).collect(),
            labelled: parties.len() <= MOST_LABELS,
            view: [
                left - 60,
                top - 34,
                SIZE.0 as i32 - 2 * left + 120,
                SIZE.1 as i32 - 2 * top + 64,
            ],
        }
    }

    /// The position of `link` among the [`ways`](Self::ways), if it is drawn.
    pub(super) fn way(&self, link: DirectedLink) -> Option<usize> {
        self.positions.get(&link).copied()
    }
}

/// As many of the parties nearest to `centre` as a picture can hold, and the links between them, as
/// positions in that list.
fn neighbourhood(network: &Network, centre: PartyId) -> (Vec<PartyId>, Vec<(usize, usize)>) {
    let (mut parties, mut links, mut positions) = (Vec::new(), Vec::new(), HashMap::new());
    for (party, _) in layout::outwards(network, centre).take(MOST_PARTIES) {
        let earlier = network.neighbours(party).iter().filter_map(|other| positions.get(other));
        let lower_first = |&other: &usize| match parties[other] < party {
            true => (other, parties.len()),
            false => (parties.len(), other),
        };
        let new: Vec<_> = earlier.map(lower_first).collect();
        if links.len() + new.len() > MOST_LINKS {
            break;
        }
        links.extend(new);
        positions.insert(party, parties.len());
        parties.push(party);
    }
    (parties, links)
}
