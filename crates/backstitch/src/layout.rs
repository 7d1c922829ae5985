//! What a variant tells the tools that watch, attack and carry it, so that they hold no rules of it.

use alloc::{collections::BTreeSet, vec::Vec};
use core::ops::Range;

use backstitch_flag_passing::SpanningTree;
use backstitch_meeting_points::FIELDS;
use backstitch_network::{DirectedLink, Network, Symbol};

use crate::Parameters;
use crate::link::Windows;
use crate::timetable::{Phase, Timetable};

/// Rounds with one purpose, within a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The bits with which `swift` checks the newest chunk.
    Quick,
    /// The bit with which `swift` checks the transcript before it.
    Deep,
    /// The short hash that comes before an exchange of meeting points.
    Probe,
    /// One of the five hashes of an exchange, from 0. In a search by lengths, field 0 is a report's
    /// length, and each of the other four is its hash.
    Field(usize),
    /// The flags, up the tree and down.
    Flags,
    /// The symbol with which a party says that it will not simulate.
    Hold,
    /// A chunk of the protocol.
    Chunk,
    /// The rewind wave.
    Rewind,
    /// The length and the hash that an end reports in a search by lengths.
    Report,
}

/// What a few errors can be aimed at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// The first bit of a check that every iteration makes.
    Check,
    /// A flag.
    Flag,
    /// A signal that makes a party drop a chunk.
    Rewind,
}

/// The slots of a [`Target`] in an iteration without other errors.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TargetSlots {
    /// Each slot's round within the iteration, and its link, in ascending order.
    pub slots: Vec<(u64, DirectedLink)>,
    /// The symbol that does harm there, if they are silent. Otherwise a flip does.
    pub forged: Option<Symbol>,
}

/// Which links a target is on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Carriers {
    Every,
    FromLowerEnds,
    /// Those of the tree, each in the round of its flag.
    Tree,
}

/// Where a variant has a [`Target`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct TargetPlace {
    pub(crate) part: Part,
    pub(crate) carriers: Carriers,
    pub(crate) forged: Option<Symbol>,
}

/// What is true of one iteration, as far as its traffic depends on it. No party can know it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conditions {
    /// The iteration, from 0.
    pub iteration: u64,
    /// Whether it starts with no search under way, and all transcripts agreed and equally long.
    pub starts_level: bool,
    /// Whether an exchange in the iteration before neither settled its link nor ended in a jump.
    pub follows_open_exchange: bool,
    /// The links that start with a search or with ends that differ, or whose probe is damaged.
    pub links_in_doubt: u64,
    /// The links with an error or a collision early enough to change what the parties decide.
    pub misled_links: u64,
    /// The links with any error or collision: the paper's ℓ.
    pub troubled_links: u64,
}

/// A variant's rule for the most bits that all parties send in one phase of one iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrafficBound {
    pub(crate) parameters: Parameters,
    pub(crate) most_bits: fn(&Network, &Parameters, Phase, &Conditions) -> Option<u64>,
}

/// The rounds of a run, and what its variant uses them for.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(crate) timetable: Timetable,
    pub(crate) tree: SpanningTree,
    pub(crate) parts: Vec<(Part, Range<u64>)>,
    pub(crate) symbol_rounds: u64,
    pub(crate) repair_span: u64,
    /// By [`Target`].
    pub(crate) target_places: [TargetPlace; 3],
    pub(crate) traffic: Option<TrafficBound>,
    pub(crate) potential_unit: u64,
    pub(crate) keeps_potential: bool,
    pub(crate) keeps_length_bound: bool,
    pub(crate) closing: Option<Windows>,
}

impl Layout {
    /// The timetable.
    pub fn timetable(&self) -> &Timetable {
        &self.timetable
    }

    /// The rounds of `part`, counted from the start of an iteration; none if the variant lacks it.
    ///
    /// A repair's parts may reach into later iterations: see [`repair_span`](Self::repair_span).
    pub fn part(&self, part: Part) -> Range<u64> {
        let found = self.parts.iter().find(|(other, _)| *other == part);
        found.map_or(0..0, |(_, rounds)| rounds.clone())
    }

    /// The rounds that one symbol of a check, a flag or a rewind takes under its code.
    pub fn symbol_rounds(&self) -> u64 {
        self.symbol_rounds
    }

    /// The iterations that one exchange of meeting points and its rewind wave take. They start in an
    /// iteration whose number is a multiple of this.
    pub fn repair_span(&self) -> u64 {
        self.repair_span
    }

    /// The hash of the search that has its place in `round` of the run: the probe or a field.
    pub fn hash_in(&self, round: u64) -> Option<Part> {
        let since_start = round.checked_sub(self.timetable.iteration_start(0))?;
        let offset = since_start % (self.repair_span * self.timetable.iteration_rounds());
        let mut hashes = [Part::Probe].into_iter().chain((0..FIELDS).map(Part::Field));
        hashes.find(|&hash| self.part(hash).contains(&offset))
    }

    /// The closing rounds in which `link` carries bits, counted from their start. It may have none.
    pub fn closing_word(&self, link: DirectedLink) -> Range<u64> {
        let window = self.closing.and_then(|windows| windows.of(&self.tree, link));
        window.map_or(0..0, |it| it.start * self.symbol_rounds..it.end * self.symbol_rounds)
    }

    /// Where errors at `target` go.
    pub fn slots(&self, target: Target) -> TargetSlots {
        let TargetPlace { part, carriers, forged } = self.target_places[target as usize];
        let (network, rounds) = (self.tree.network(), self.part(part));
        let first_round = |link| (rounds.start, link);
        let slots = match carriers {
            _ if rounds.is_empty() => Vec::new(),
            Carriers::Every => network.directed_links().map(first_round).collect(),
            Carriers::FromLowerEnds => network.upward_links().map(first_round).collect(),
            Carriers::Tree => self.flag_slots(rounds.start),
        };
        TargetSlots { slots, forged }
    }

    fn flag_slots(&self, start: u64) -> Vec<(u64, DirectedLink)> {
        let (tree, network) = (&self.tree, self.tree.network());
        let round = |step: usize| start + step as u64 * self.symbol_rounds;
        let both_flags = network.parties().filter_map(|child| {
            let (up, depth) = (network.link(child, tree.parent(child)?)?, tree.depth(child));
            let down = (round(tree.height() + depth - 1), network.reverse(up));
            Some([(round(tree.height() - depth), up), down])
        });
        both_flags.flatten().collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The most bits that all parties send in `phase` of an iteration with these `conditions`.
    ///
    /// It is below the number of the phase's slots. Where the variant may fill them all, or claims
    /// nothing, it is `None`.
    pub fn most_bits(&self, phase: Phase, conditions: &Conditions) -> Option<u64> {
        let (bound, network) = (self.traffic.as_ref()?, self.tree.network());
        let rounds = self.timetable.phase(phase);
        let slots =
            (rounds.end - rounds.start).saturating_mul(network.directed_link_count() as u64);
        (bound.most_bits)(network, &bound.parameters, phase, conditions)
            .filter(|&bits| bits < slots)
    }

    /// Whether [`most_bits`](Self::most_bits) claims anything.
    pub fn bounds_traffic(&self) -> bool {
        self.traffic.is_some()
    }

    /// The paper's K: a fifth of a chunk for `paper`, and m otherwise.
    pub fn potential_unit(&self) -> u64 {
        self.potential_unit
    }

    /// Whether the paper's potential rises by K in every iteration, as its Lemma 4.2 says.
    pub fn keeps_potential(&self) -> bool {
        self.keeps_potential
    }

    /// Whether the bound of the search by lengths holds: 2G − H rises by at least 1 in an iteration
    /// without errors and collisions, and falls by at most 3 in any other.
    pub fn keeps_length_bound(&self) -> bool {
        self.keeps_length_bound
    }
}

/// The most bits that all parties send for one chunk.
pub(crate) fn coded_chunk_bits(network: &Network, parameters: &Parameters) -> u64 {
    // A chunk holds at least one round, however small it was asked to be. No code is worse for a
    // block than for lone bits.
    let copies = parameters.control_code.times().max(parameters.link_code.lone_bit().times());
    parameters.chunk_bits.max(network.directed_link_count() as u64).saturating_mul(copies.into())
}

/// The parts of an exchange that starts in round `start`, and the round after it.
pub(crate) fn exchange_parts(
    start: u64,
    probe_rounds: u64,
    field_rounds: u64,
) -> (Vec<(Part, Range<u64>)>, u64) {
    let field = |field: usize| start + probe_rounds + field as u64 * field_rounds;
    let fields = (0..FIELDS).map(|index| (Part::Field(index), field(index)..field(index + 1)));
    ([(Part::Probe, start..field(0))].into_iter().chain(fields).collect(), field(FIELDS))
}

/// The same for a check by lengths, which starts its iteration.
pub(crate) fn report_parts(parameters: &Parameters) -> (Vec<(Part, Range<u64>)>, u64) {
    let rounds = |bits: u32| u64::from(bits) * u64::from(parameters.control_code.times());
    let length = rounds(parameters.probe_bits);
    let hash = length + rounds(parameters.length_bits());
    let end = hash + rounds(parameters.hash_bits);
    let parts =
        [(Part::Probe, 0..length), (Part::Report, length..end), (Part::Field(0), length..hash)];
    let hashes = (1..FIELDS).map(|field| (Part::Field(field), hash..end));
    (parts.into_iter().chain(hashes).collect(), end)
}
