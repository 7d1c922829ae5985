//! A protocol's rounds, cut into chunks as in the paper's Section 3.2.

use alloc::{collections::BTreeMap, sync::Arc, vec::Vec};
use core::ops::Range;

use backstitch_network::{DirectedLink, Network};

use crate::Scheduled;
use crate::agenda::Agenda;

/// Why a protocol cannot be cut into chunks of some size.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChunkError {
    /// The chunks are too small or too large.
    #[error("a chunk must have from {least} to {most} bits here, not {bits}")]
    #[non_exhaustive]
    Size {
        /// The size asked for.
        bits: u64,
        /// The least possible.
        least: u64,
        /// The most possible.
        most: u64,
    },
    /// The table of the chunks would take more memory than it was allowed.
    #[error("cutting the protocol into such chunks would take about {bytes} bytes")]
    #[non_exhaustive]
    Memory {
        /// An estimate of what it would take.
        bytes: u64,
        /// What it may take.
        allowed: u64,
    },
}

/// A protocol cut between rounds, and followed by padding without end. Clones share their storage.
///
/// The chunks of a repeated schedule come to repeat too. They are then worked out as they are reached,
/// so their memory does not grow with the laps.
#[derive(Clone, Debug)]
pub struct Chunks {
    /// Each listed chunk's first round and shape, and last those of the padding.
    entries: Arc<[(u64, u32)]>,
    shapes: Arc<[Shape]>,
    cycle: Cycle,
}

/// Looking a chunk up is quicker than working it out, so this many are listed even if they repeat.
const ALWAYS_LISTED: usize = 1024;

/// The listed chunks `start..end` repeat right after their end, as `unlisted` further chunks.
#[derive(Clone, Copy, Debug, Default)]
struct Cycle {
    start: usize,
    end: usize,
    rounds: u64,
    unlisted: usize,
}

/// How many slots a chunk has on each link. Most protocols have few different shapes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    rounds: u32,
    /// By directed link: the protocol's own bits, and the filler after them.
    slots: Arc<[(u32, u32)]>,
    filler_rounds: u32,
}

impl Shape {
    /// Its memory on so many directed links, with its places in `Shapes`.
    fn bytes(links: usize) -> usize {
        links * size_of::<(u32, u32)>() + 6 * size_of::<Self>()
    }
}

impl Chunks {
    /// The largest chunk size.
    pub const MAX_BITS: u64 = 1 << 30;

    /// The least memory that so many `chunks` of a schedule with so many directed `links` take.
    #[doc(hidden)]
    pub fn least_bytes(chunks: u64, laps: u64, links: u64) -> u64 {
        let listed = (chunks / laps.max(1)).max(chunks.min(ALWAYS_LISTED as u64));
        listed * size_of::<(u64, u32)>() as u64 + 2 * Shape::bytes(links as usize) as u64
    }

    /// Chunks of exactly `bits` bits, at least one on every directed link.
    ///
    /// A chunk is as many whole rounds as fit, then zeros in extra rounds: one for each link still
    /// unused, then one for each link in turn. A padding chunk is all filler.
    pub fn exact<P>(scheduled: &Scheduled<P>, bits: u64) -> Result<Self, ChunkError> {
        Self::cut(scheduled, bits, true, Ends::Anywhere)
    }

    /// Chunks of as many whole rounds as fit in `bits` bits, but at least one round.
    ///
    /// There is no filler, and padding chunks are empty.
    pub fn at_most<P>(scheduled: &Scheduled<P>, bits: u64) -> Result<Self, ChunkError> {
        Self::cut(scheduled, bits, false, Ends::Anywhere)
    }

    /// As [`at_most`](Self::at_most), but a chunk that would end inside a step that it did not start
    /// in ends before that step.
    #[doc(hidden)]
    pub fn of_whole_steps<P>(scheduled: &Scheduled<P>, bits: u64) -> Result<Self, ChunkError> {
        Self::cut(scheduled, bits, false, Ends::BetweenSteps)
    }

    /// As [`at_most`](Self::at_most), but a chunk that starts with `round` has no more than
    /// `most_rounds(round)` rounds. That number may depend only on the round's place in the lap.
    #[doc(hidden)]
    pub fn of_limited_rounds<P>(
        scheduled: &Scheduled<P>,
        bits: u64,
        most_rounds: &dyn Fn(u64) -> u64,
    ) -> Result<Self, ChunkError> {
        Self::cut(scheduled, bits, false, Ends::Within(most_rounds))
    }

    fn cut<P>(
        scheduled: &Scheduled<P>,
        bits: u64,
        fill: bool,
        ends: Ends<'_>,
    ) -> Result<Self, ChunkError> {
        let links = scheduled.network().directed_link_count();
        let least = if fill { links.max(1) as u64 } else { 1 };
        if !(least..=Self::MAX_BITS).contains(&bits) {
            return Err(ChunkError::Size { bits, least, most: Self::MAX_BITS });
        }
        let agenda = &*scheduled.agenda;
        let cutter = Cutter { agenda, links, bits: bits as usize, fill, ends };
        let mut shapes = Shapes::default();
        // A chunk's place in its lap decides its shape, if a lap goes on after it. Each place's first
        // chunk is kept here.
        let mut first_at: BTreeMap<u64, usize> = BTreeMap::new();
        let (mut entries, mut cycle) = (Vec::<(u64, u32)>::new(), Cycle::default());
        let mut round = 0;
        while round < agenda.rounds {
            let place = round.checked_rem(agenda.lap_rounds).unwrap_or(0);
            let fits = |&first: &usize| round + shapes.rounds(entries[first].1) < agenda.laps_end();
            let alike = first_at.get(&place).copied().filter(fits);
            if let Some(start) = alike.filter(|_| entries.len() >= ALWAYS_LISTED && cycle.end == 0)
            {
                let (end, rounds) = (entries.len(), round - entries[start].0);
                let most_repeats = (usize::MAX / 2 / (end - start)) as u64;
                let repeats = ((agenda.laps_end() - 1 - round) / rounds).min(most_repeats);
                cycle = Cycle { start, end, rounds, unlisted: repeats as usize * (end - start) };
                round += repeats * rounds;
                continue;
            }
            let id =
                alike.map_or_else(|| shapes.intern(cutter.chunk_from(round)), |it| entries[it].1);
            if alike.is_none() && agenda.laps > 1 {
                first_at.insert(place, entries.len());
            }
            entries.push((round, id));
            round += shapes.rounds(id);
            if alike.is_none() || entries.len() % 4096 == 0 {
                let lists = size_of::<(u64, u32)>()
                    * (entries.capacity() + entries.len() + 3 * first_at.len());
                cutter.check_memory(lists, shapes.list.len(), round, scheduled.cut_bytes)?;
            }
        }
        entries.push((round, shapes.intern(cutter.shape(0, vec![(0, 0); links], 0))));
        Ok(Self { entries: entries.into(), shapes: shapes.list.into(), cycle })
    }

    /// The number of chunks before the padding: the paper's |Π|.
    #[inline]
    pub fn count(&self) -> usize {
        self.entries.len() - 1 + self.cycle.unlisted
    }

    /// The chunk at `index`, from 0. From [`count`](Self::count) on, it is padding.
    #[inline]
    pub fn get(&self, index: usize) -> Chunk<'_> {
        let (index, Cycle { start, end, rounds, unlisted }) = (index.min(self.count()), self.cycle);
        let (listed, later) = match index.checked_sub(end) {
            None => (index, 0),
            Some(past) if past >= unlisted => (index - unlisted, 0),
            Some(past) => {
                (start + past % (end - start), (past / (end - start) + 1) as u64 * rounds)
            }
        };
        let (first_round, id) = self.entries[listed];
        Chunk { first_round: first_round + later, shape: &self.shapes[id as usize] }
    }

    /// The padding and all other chunks, but for some that repeat earlier ones a few laps later.
    #[doc(hidden)]
    pub fn listed(&self) -> impl Iterator<Item = Chunk<'_>> {
        let shape = |id: u32| &self.shapes[id as usize];
        self.entries.iter().map(move |&(first_round, id)| Chunk { first_round, shape: shape(id) })
    }

    /// The memory that the chunks take.
    #[doc(hidden)]
    pub fn bytes(&self) -> u64 {
        let shapes = self.shapes.len() * Shape::bytes(self.shapes[0].slots.len());
        (size_of_val(&*self.entries) + shapes) as u64
    }

    /// The most bits that any chunk has, filler included.
    #[doc(hidden)]
    pub fn largest(&self) -> u64 {
        let bits = |&(own, filler): &(u32, u32)| u64::from(own + filler);
        self.shapes.iter().map(|shape| shape.slots.iter().map(bits).sum()).max().unwrap_or(0)
    }

    /// The links that carry a bit in either direction, summed over the chunks before the padding.
    #[doc(hidden)]
    pub fn busy_links(&self, network: &Network) -> u64 {
        let busy = |shape: &Shape| {
            let carries = |link: DirectedLink| shape.slots[link.index()] != (0, 0);
            let is_busy = |&up: &DirectedLink| carries(up) || carries(network.reverse(up));
            network.upward_links().filter(is_busy).count() as u64
        };
        let by_shape: Vec<_> = self.shapes.iter().map(busy).collect();
        let sum = |listed: Range<usize>| -> u64 {
            self.entries[listed].iter().map(|&(_, id)| by_shape[id as usize]).sum()
        };
        let Cycle { start, end, unlisted, .. } = self.cycle;
        let repeats = unlisted.checked_div(end - start).unwrap_or(0) as u64;
        sum(0..self.entries.len() - 1) + repeats * sum(start..end)
    }

    /// The most rounds that any chunk takes, filler included.
    pub fn longest(&self) -> u64 {
        let rounds = |shape: &Shape| u64::from(shape.rounds) + u64::from(shape.filler_rounds);
        self.shapes.iter().map(rounds).max().unwrap_or(0)
    }
}

/// One chunk: some rounds of the protocol, then rounds of filler.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    first_round: u64,
    shape: &'a Shape,
}

impl Chunk<'_> {
    /// The protocol's rounds that it holds.
    #[inline]
    pub fn rounds(&self) -> Range<u64> {
        self.first_round..self.first_round + u64::from(self.shape.rounds)
    }

    /// The rounds of filler that follow.
    #[inline]
    pub fn filler_rounds(&self) -> u32 {
        self.shape.filler_rounds
    }

    /// The bits that `link` carries, filler included.
    #[inline]
    pub fn bits(&self, link: DirectedLink) -> u32 {
        let (own, filler) = self.shape.slots[link.index()];
        own + filler
    }

    /// The zeros that `link` carries, one in each round from the first round of filler on.
    #[inline]
    pub fn filler(&self, link: DirectedLink) -> u32 {
        self.shape.slots[link.index()].1
    }
}

#[derive(Default)]
struct Shapes {
    list: Vec<Shape>,
    ids: BTreeMap<Shape, u32>,
}

impl Shapes {
    fn intern(&mut self, shape: Shape) -> u32 {
        *self.ids.entry(shape).or_insert_with_key(|shape| {
            self.list.push(shape.clone());
            self.list.len() as u32 - 1
        })
    }

    fn rounds(&self, id: u32) -> u64 {
        self.list[id as usize].rounds.into()
    }
}

/// Where a chunk may end, apart from the limit on its bits.
#[derive(Clone, Copy)]
enum Ends<'a> {
    Anywhere,
    BetweenSteps,
    Within(&'a dyn Fn(u64) -> u64),
}

struct Cutter<'a> {
    agenda: &'a Agenda,
    links: usize,
    bits: usize,
    fill: bool,
    ends: Ends<'a>,
}

impl Cutter<'_> {
    /// Fails if what the chunks before `round` take is more than `allowed`, or is on course for far
    /// more. Only the first lap is sure to bring new shapes at the same pace.
    fn check_memory(
        &self,
        lists: usize,
        shapes: usize,
        round: u64,
        allowed: u64,
    ) -> Result<(), ChunkError> {
        let shapes = (shapes * Shape::bytes(self.links)) as u64;
        let scaled = |bytes: u64, rounds: u64| {
            (bytes as f64 * (rounds as f64 / round as f64).max(1.0)) as u64
        };
        let bytes = scaled(shapes, self.agenda.lap_rounds)
            .saturating_add(scaled(lists as u64, self.agenda.rounds));
        let taken = shapes + lists as u64;
        match taken > allowed || taken > allowed / 32 && bytes / 4 > allowed {
            true => Err(ChunkError::Memory { bytes, allowed }),
            false => Ok(()),
        }
    }

    fn chunk_from(&self, round: u64) -> Shape {
        if let Ends::Within(most_rounds) = self.ends {
            return self.at_most(round, most_rounds(round).max(1));
        }
        let shape = self.at_most(round, u64::MAX);
        let end = round + u64::from(shape.rounds);
        let into_step = if end < self.agenda.rounds { self.agenda.locate(end).1 } else { 0 };
        match self.ends {
            Ends::BetweenSteps if (1..shape.rounds).contains(&into_step) => {
                self.at_most(round, (shape.rounds - into_step).into())
            }
            _ => shape,
        }
    }

    fn at_most(&self, round: u64, most_rounds: u64) -> Shape {
        let mut slots = vec![(0, 0); self.links];
        let (mut rounds, mut bits) = (0, 0);
        // Each link that is still unused needs room for one bit of filler.
        let mut reserved = if self.fill { self.links } else { 0 };
        for busy in self.agenda.busy_links(round).take(most_rounds as usize) {
            let unused = |(link, _): &&(DirectedLink, u32)| slots[link.index()].0 == 0;
            let freed = if reserved > 0 { busy.iter().filter(unused).count() } else { 0 };
            if rounds > 0 && bits + busy.len() + reserved - freed > self.bits {
                break;
            }
            busy.iter().for_each(|(link, _)| slots[link.index()].0 += 1);
            (rounds, bits, reserved) = (rounds + 1, bits + busy.len(), reserved - freed);
        }
        self.shape(rounds, slots, bits)
    }

    fn shape(&self, rounds: u32, mut slots: Vec<(u32, u32)>, own_bits: usize) -> Shape {
        if self.fill {
            let unused = slots.iter().filter(|(own, _)| *own == 0).count();
            let spare = self.bits - own_bits - unused;
            for (link, (own, filler)) in slots.iter_mut().enumerate() {
                let share = spare / self.links + usize::from(link < spare % self.links);
                *filler = share as u32 + u32::from(*own == 0);
            }
        }
        let filler_rounds = slots.iter().map(|&(_, filler)| filler).max().unwrap_or(0);
        Shape { rounds, slots: slots.into(), filler_rounds }
    }
}
