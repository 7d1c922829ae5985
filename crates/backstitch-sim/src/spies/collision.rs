//! Flips that leave both ends of a link with the same fingerprint, for ever.
//!
//! The polynomial fingerprint is linear once its key is known, so such flips are the solutions of 128
//! equations. Until the last of them is made, the checks differ in bits that are linear in the flips
//! too, and each must be forged. Flips and forged bits together form a linear code, and the cheapest
//! attack is its lightest word.

use backstitch::DirectedLink;
use backstitch_network::below;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::target::TargetLink;
use super::turn::Turn;
use crate::facts::Facts;

/// The numbers of bits among which to look. More need fewer flips, and more forged checks.
const UNKNOWNS: [usize; 6] = [136, 150, 180, 220, 300, 450];
/// The first chunks, among which the attack starts and ends.
const MOST_CHUNKS: usize = 2048;
/// The information sets that are tried for each number of bits.
const TRIES: usize = 24;

/// A chunk, and a place in its record.
type Place = (usize, usize);

pub(super) struct Collision {
    pub(super) flips: Vec<Place>,
    /// The errors that it takes, with the forged bits.
    pub(super) cost: u64,
}

type Bits = Vec<u64>;

/// The chunk from which `link` carries enough bits soonest.
pub(super) fn best_start(facts: &Facts<'_>, link: DirectedLink) -> Option<usize> {
    let starts = 0..facts.chunks.count().min(MOST_CHUNKS / 8);
    let chunks = |&start: &usize| Some(places(facts, link, start).nth(UNKNOWNS[2])?.0 - start);
    starts.min_by_key(|start| chunks(start).unwrap_or(usize::MAX))
}

/// The bits on `link` from chunk `start` on.
fn places(facts: &Facts<'_>, link: DirectedLink, start: usize) -> impl Iterator<Item = Place> {
    let end = (facts.parameters.iterations as usize).min(MOST_CHUNKS);
    (start..end)
        .flat_map(move |chunk| (0..facts.record_bits(link, chunk)).map(move |it| (chunk, it)))
}

/// The cheapest collision that is found, if chunk `start` is about to run.
pub(super) fn solve(turn: &Turn, target: &TargetLink, start: usize) -> Option<Collision> {
    let (facts, link, [hashes, _]) = (turn.facts, target.ways[0], target.hashes(turn.scene)?);
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(turn.scene.seed());
    let solutions = UNKNOWNS.into_iter().filter_map(|unknowns| {
        let places: Vec<_> = places(facts, link, start).take(unknowns).collect();
        let (last, words) = (places.last()?.0, places.len().div_ceil(64));
        // The fingerprint at the end, and the checks on the way, of zeros but for one flip.
        let outcome = |flip: Option<Place>| {
            let (mut draft, mut checks) = (hashes.draft(), Vec::new());
            for chunk in start..=last {
                let mut record = vec![0; facts.record_bits(link, chunk).div_ceil(64)];
                if let Some((_, place)) = flip.filter(|flip| flip.0 == chunk) {
                    record[place / 64] = 1 << (place % 64);
                }
                hashes.append(&mut draft, &record);
                if facts.always_exchanges() {
                    let iteration = turn.iteration + (chunk - start) as u64 + 1;
                    checks.extend(hashes.first_check(&draft, iteration));
                }
            }
            [&draft.fingerprint.words()[..], &vec![0; words], &packed(facts, &checks)].concat()
        };
        let base = outcome(None);
        let rows = places.iter().enumerate().map(|(index, &place)| {
            let mut row = outcome(Some(place));
            add(&mut row, &base);
            row[2 + index / 64] |= 1 << (index % 64);
            row
        });
        let flips = |word: &Bits| -> Vec<_> {
            let flipped = (0..places.len()).filter(|index| bit(word, 128 + index));
            flipped.map(|index| places[index]).collect()
        };
        let matters = |word: &Bits| {
            flips(word).iter().any(|&(chunk, place)| is_own_bit(facts, link, chunk, place))
        };
        let word = lightest(kernel(rows.collect()), matters, &mut generator)?;
        // `swift` checks with a bit or two in each iteration, and half of them are wrong.
        let unmodelled = if facts.always_exchanges() { 0 } else { 2 * (last - start + 1) as u64 };
        Some(Collision { flips: flips(&word), cost: u64::from(weight(&word)) + unmodelled })
    });
    solutions.min_by_key(|collision| collision.cost)
}

/// Whether a place holds a bit of the protocol, and not filler or padding.
fn is_own_bit(facts: &Facts<'_>, link: DirectedLink, chunk: usize, place: usize) -> bool {
    let ((way, number), chunk) = (facts.bit_at(link, chunk, place), facts.chunks.get(chunk));
    number < (chunk.bits(way) - chunk.filler(way)) as usize
}

/// As many hashes in each word as fit.
fn packed(facts: &Facts<'_>, hashes: &[u64]) -> Bits {
    let bits = facts.first_check_bits();
    let word =
        |hashes: &[u64]| hashes.iter().fold(0, |word: u64, hash| word.unbounded_shl(bits) | hash);
    hashes.chunks(64 / bits as usize).map(word).collect()
}

/// A basis of the sums of `rows` that are zero in their first 128 bits.
fn kernel(mut rows: Vec<Bits>) -> Vec<Bits> {
    for column in 0..128 {
        if let Some(index) = rows.iter().position(|row| bit(row, column)) {
            let pivot = rows.swap_remove(index);
            rows.iter_mut().filter(|row| bit(row, column)).for_each(|row| add(row, &pivot));
        }
    }
    rows
}

/// A light sum of `basis` that `matters`, by Lee and Brickell's information-set decoding.
fn lightest(
    mut basis: Vec<Bits>,
    matters: impl Fn(&Bits) -> bool,
    generator: &mut Xoshiro256PlusPlus,
) -> Option<Bits> {
    let (mut best, mut least) = (None, u32::MAX);
    for _ in 0..TRIES {
        for index in 0..basis.len() {
            let pivot = basis[index].clone();
            let mut ones = (0..64 * pivot.len()).filter(|&column| bit(&pivot, column));
            let column = ones.nth(below(generator.next_u64(), weight(&pivot).into()) as usize)?;
            for (other, row) in basis.iter_mut().enumerate() {
                if other != index && bit(row, column) {
                    add(row, &pivot);
                }
            }
        }
        for (index, first) in basis.iter().enumerate() {
            let nothing = vec![0; first.len()];
            for second in basis[..index].iter().chain([&nothing]) {
                let sum = || first.iter().zip(second).map(|(a, b)| a ^ b);
                let found = sum().map(u64::count_ones).sum();
                if found < least && matters(&sum().collect()) {
                    (best, least) = (Some(sum().collect()), found);
                }
            }
        }
    }
    best
}

fn bit(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

fn add(sum: &mut [u64], other: &[u64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum ^= other);
}

fn weight(bits: &[u64]) -> u32 {
    bits.iter().map(|word| word.count_ones()).sum()
}
