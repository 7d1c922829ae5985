//! The picture of the network.

use std::collections::HashMap;

use backstitch::{Network, PartyId};

use super::history::{Event, History};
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
    pub(super) labelled: bool,
    /// The top and the height of the part that is drawn on.
    pub(super) view: (i32, i32),
}

pub(super) struct Dot {
    pub(super) at: (i32, i32),
    pub(super) label: String,
    pub(super) name: String,
}

pub(super) struct Stroke {
    pub(super) from: (i32, i32),
    pub(super) to: (i32, i32),
    /// 0 without errors, and up to 4 for the link with most.
    pub(super) weight: u64,
    pub(super) title: String,
}

impl Map {
    pub(super) fn new(run: &History) -> Self {
        let network = &run.network;
        let centre = run.first_error.map_or(PartyId::new(0), |link| network.ends(link).0);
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
            Stroke { from: at(ends.0), to: at(ends.1), weight: (4 * count).div_ceil(most), title }
        };
        let dot = |(index, &party)| Dot {
            at: at(index),
            label: run.name(party, 12),
            name: run.name(party, 60),
        };
        let top = (0..parties.len()).map(|index| at(index).1).min().unwrap_or(0);
        Self {
            parties: parties.iter().enumerate().map(dot).collect(),
            links: links.iter().map(stroke).collect(),
            labelled: parties.len() <= MOST_LABELS,
            view: (top - 24, SIZE.1 as i32 - 2 * top + 40),
        }
    }
}

/// As many of the parties nearest to `centre` as a picture can hold, and the links between them, as
/// positions in that list.
fn neighbourhood(network: &Network, centre: PartyId) -> (Vec<PartyId>, Vec<(usize, usize)>) {
    let (mut parties, mut links, mut positions) = (Vec::new(), Vec::new(), HashMap::new());
    for (party, _) in layout::outwards(network, centre).take(MOST_PARTIES) {
        let earlier = network.neighbours(party).iter().filter_map(|other| positions.get(other));
        let new: Vec<_> = earlier.map(|&other| (other, parties.len())).collect();
        if links.len() + new.len() > MOST_LINKS {
            break;
        }
        links.extend(new);
        positions.insert(party, parties.len());
        parties.push(party);
    }
    (parties, links)
}
