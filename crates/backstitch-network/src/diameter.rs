//! The diameter, from far fewer searches than one per party.
//!
//! `longest` is the greatest distance found so far. A party is *settled* once it is known to lie
//! within `longest` of every other. So a longer shortest path would join two unsettled parties, and
//! if none of those is farther than r from some party w, all within `longest - r` of w are settled.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::RangeInclusive;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::distances::{Wave, distances};
use crate::{Network, PartyId, antipodes};

/// Rounds of single searches, which settle grids and most real networks.
const SWEEPS: usize = 6;

/// The visits to links that a set-up spends on the diameter: in any network, and for each directed
/// link. Timetables depend on them.
const LEAST_EFFORT: u64 = 300_000_000;
const EFFORT_PER_LINK: u64 = 100;

impl Network {
    /// The greatest distance between two parties, in links. Computed on first use.
    ///
    /// Most networks take a few searches. One whose parties are all about equally central, such as
    /// a random graph, can take time in proportion to n·m: for a huge one, see
    /// [`diameter_bounds`](Self::diameter_bounds).
    pub fn diameter(&self) -> usize {
        cached(&self.0.diameter, || *bounds(self, u64::MAX).start())
    }

    /// The diameter if a search of linear cost finds it, and otherwise a bound of at most twice as
    /// much. The same network always gives the same number. Computed on first use.
    pub fn diameter_at_most(&self) -> usize {
        let effort = LEAST_EFFORT.max(EFFORT_PER_LINK * self.directed_link_count() as u64);
        cached(&self.0.diameter_at_most, || *bounds(self, effort).end())
    }

    /// A range that holds the diameter, after a few searches and about `effort` further visits to
    /// links. It is a single value if that was enough.
    pub fn diameter_bounds(&self, effort: u64) -> RangeInclusive<usize> {
        bounds(self, effort)
    }
}

/// Threads that ask at once may each compute it, and get the same number.
fn cached(cache: &AtomicUsize, compute: impl FnOnce() -> usize) -> usize {
    if cache.load(Relaxed) == 0 {
        cache.store(compute(), Relaxed);
    }
    cache.load(Relaxed)
}

/// Bounds on the diameter, which meet unless about `effort` visits to links did not suffice.
fn bounds(network: &Network, effort: u64) -> RangeInclusive<usize> {
    let n = network.party_count();
    let degrees = || network.parties().map(|party| network.neighbours(party).len());
    // In a clique or a ring all parties are alike, so none would settle another.
    if degrees().all(|degree| degree == n - 1) {
        return usize::from(n > 1)..=usize::from(n > 1);
    } else if degrees().all(|degree| degree == 2) {
        return n / 2..=n / 2;
    } else if network.link_count() < n {
        // In a tree, whatever is farthest from any party ends a longest path.
        let farthest = |from| distances(network, from).into_iter().zip(network.parties()).max();
        let path = farthest(PartyId::new(0)).and_then(|(_, end)| farthest(end));
        let length = path.map_or(0, |(length, _)| length as usize);
        return length..=length;
    }
    let mut search = Search {
        network,
        longest: 0,
        settled: vec![false; n],
        unsettled: network.parties().collect(),
        radius: u32::MAX,
    };
    let from_centre = search.sweep();
    let ceiling = if search.is_done() { None } else { antipodes::bound(network, search.longest) };
    let (ceiling, mut work) = (ceiling.unwrap_or(u32::MAX), 0);
    while !search.is_done() && search.longest < ceiling && work < effort {
        work += search.wave(&from_centre);
        search.settle_around(&from_centre);
    }
    let most = if search.is_done() { search.longest } else { ceiling.min(2 * search.radius) };
    search.longest as usize..=most as usize
}

struct Search<'a> {
    network: &'a Network,
    longest: u32,
    settled: Vec<bool>,
    unsettled: Vec<PartyId>,
    /// Some party lies within this distance of all the unsettled ones.
    radius: u32,
}

impl Search<'_> {
    fn is_done(&self) -> bool {
        self.unsettled.len() < 2 || self.radius <= self.longest / 2
    }

    fn degree(&self, party: PartyId) -> usize {
        self.network.neighbours(party).len()
    }

    /// Searches by turns from the likeliest centre and from the rim. Returns the distances from the
    /// best centre.
    fn sweep(&mut self) -> Vec<u32> {
        let mut least_eccentricity = vec![0; self.settled.len()];
        let mut best = (u32::MAX, Vec::new());
        for _ in 0..SWEEPS {
            let central =
                |&party: &PartyId| (least_eccentricity[party.index()], Reverse(self.degree(party)));
            let mut source = self.network.parties().min_by_key(central);
            for _ in 0..3 {
                let Some(from) = source.filter(|_| !self.is_done()) else { return best.1 };
                let distance = distances(self.network, from);
                let eccentricity = distance.iter().copied().max().unwrap_or(0);
                self.longest = self.longest.max(eccentricity);
                for (least, &distance) in least_eccentricity.iter_mut().zip(&distance) {
                    *least = distance.max(eccentricity - distance).max(*least);
                }
                self.settle_around(&distance);
                source = self.unsettled.iter().copied().max_by_key(|party| distance[party.index()]);
                if eccentricity < best.0 {
                    best = (eccentricity, distance);
                }
                self.settle_around(&best.1);
            }
        }
        best.1
    }

    /// Settles what follows from one party's distances.
    fn settle_around(&mut self, distance: &[u32]) {
        let reach = self.unsettled.iter().map(|party| distance[party.index()]).max().unwrap_or(0);
        self.radius = self.radius.min(reach);
        self.unsettled.retain(|party| {
            self.settled[party.index()] = distance[party.index()] + reach <= self.longest;
            !self.settled[party.index()]
        });
    }

    /// Searches from many unsettled parties at once, and returns the work done.
    fn wave(&mut self, from_centre: &[u32]) -> u64 {
        // Those far from the centre may raise `longest`; those with many links settle many others.
        let mut sources = core::mem::take(&mut self.unsettled);
        let half = Wave::WIDTH / 2;
        if sources.len() > Wave::WIDTH {
            sources.select_nth_unstable_by_key(half, |&p| {
                (Reverse(from_centre[p.index()]), self.degree(p), p)
            });
            sources[half..].select_nth_unstable_by_key(half, |&p| (Reverse(self.degree(p)), p));
        }
        self.unsettled = sources.split_off(sources.len().min(Wave::WIDTH));

        let mut wave = Wave::new(self.network, &sources);
        let reach = wave.reach(|party| !self.settled[party.index()]);
        for &reach in &reach[..sources.len()] {
            (self.longest, self.radius) = (self.longest.max(reach), self.radius.min(reach));
        }
        let balls =
            sources.iter().zip(reach).map(|(&source, reach)| (self.longest - reach, source));
        self.settle_balls(balls.collect());
        wave.work + self.settled.len() as u64
    }

    /// Settles every party within the given radius of any of the given parties.
    fn settle_balls(&mut self, mut balls: Vec<(u32, PartyId)>) {
        balls.sort_unstable();
        let mut visited = vec![false; self.settled.len()];
        let mut front = Vec::new();
        // The largest balls start first, so that all end in the same step.
        for radius in (0..=balls.last().map_or(0, |ball| ball.0)).rev() {
            let starting = balls.split_off(balls.partition_point(|ball| ball.0 < radius));
            let neighbours = front.iter().flat_map(|&party| self.network.neighbours(party));
            let reached = neighbours.copied().chain(starting.into_iter().map(|ball| ball.1));
            front =
                reached.filter(|p| !core::mem::replace(&mut visited[p.index()], true)).collect();
            front.iter().for_each(|party| self.settled[party.index()] = true);
        }
        self.unsettled.retain(|party| !self.settled[party.index()]);
    }
}
