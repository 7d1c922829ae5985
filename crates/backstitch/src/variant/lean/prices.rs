//! What `lean` allows for one well-placed error if it searches by meeting points.
//!
//! Stronger attacks than these are known. The prices stay because stored scripts name the iterations
//! that they give. The search by lengths has a [bound](super::bound) instead.

use libm::{exp2, log2, sqrt};

use super::design::Design;
use crate::Against;

/// The iterations and the chunks that a well-placed error costs beyond a random one.
const SPOILING_ITERATIONS: f64 = 1.4;
const SPOILING_CHUNKS: f64 = 0.3;
/// With 3k/8 errors an adversary makes one end miss the jump at exchange k. That wastes k
/// iterations, and the ends need k more to start again together.
const STALL_ITERATIONS: f64 = 16.0 / 3.0;
/// One who watches also makes use of every collision.
const WATCHED_STALL_ITERATIONS: f64 = 6.5;
/// One lucky collision can double a search, so that loss has a long tail. This is for 6-bit hashes.
const STEERING_VARIANCE: f64 = 100.0;
/// At the worst length, each chunk more between the ends costs 2 exchanges, 3 chunks that are dropped
/// and run again, and 3 rewinds.
const PER_CHUNK_OF_GAP: Price = Price { iterations: 8.0, chunks: 3.0 };
/// A false jump at exchange k needs k/8 votes. It wastes 2k iterations and widens the gap by k, but
/// the other links rewind for that while the search goes on.
const PER_FORGED_VOTE: Price = Price { iterations: 8.0 * 9.0, chunks: 8.0 * 3.0 };

/// The iterations lost, and the chunks run in vain in some of them.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub(super) iterations: f64,
    pub(super) chunks: f64,
}

/// The variance that each error adds to the loss by steering a search through its collisions.
pub(super) fn steering_variance(adversary: Against, design: Design) -> f64 {
    // It halves with every two bits that the hashes have beyond 6.
    let halvings = (f64::from(design.hash_bits) - 6.0) / 2.0;
    if adversary == Against::Oblivious { 0.0 } else { STEERING_VARIANCE * exp2(-halvings) }
}

impl Price {
    const NONE: Self = Self { iterations: 0.0, chunks: 0.0 };

    /// The price of each attack that is open to `adversary`, if a `random` error has that price, and he
    /// can pick each of his among so many `places`.
    pub(super) fn of_attacks(
        adversary: Against,
        design: Design,
        random: Self,
        places: f64,
    ) -> [Self; 4] {
        let spoiling = Self {
            iterations: random.iterations + SPOILING_ITERATIONS,
            chunks: random.chunks + SPOILING_CHUNKS,
        };
        let stall = |iterations| Self { iterations, chunks: 0.0 };
        match adversary {
            Against::Oblivious => [spoiling, stall(STALL_ITERATIONS), Self::NONE, Self::NONE],
            Against::Watching => {
                [spoiling, stall(WATCHED_STALL_ITERATIONS), Self::NONE, Self::NONE]
            }
            Against::Knowing => {
                let (hiding, forging) = (Self::of_hiding(design, places), Self::of_forging(design));
                [spoiling, stall(WATCHED_STALL_ITERATIONS), hiding, forging]
            }
        }
    }

    /// Among 2^b places there is one that both ends' checks miss for b bits.
    fn of_hiding(design: Design, places: f64) -> Self {
        let check = if design.probe_bits > 0 { design.probe_bits } else { design.hash_bits };
        // The iterations for which the best of the places stays hidden. Each adds a chunk to the gap.
        let hidden = log2(2.0 + 2.0 * places) / (2.0 * f64::from(check));
        Self {
            iterations: 1.0 + PER_CHUNK_OF_GAP.iterations * hidden,
            chunks: PER_CHUNK_OF_GAP.chunks * hidden,
        }
    }

    /// He needs an eighth of the hashes, and takes those that are nearest to what he wants.
    fn of_forging(design: Design) -> Self {
        // Two hashes differ in τ/2 bits, with a deviation of √τ/2. The nearest eighth of them lie about
        // 1.65 deviations lower.
        let hash_bits = f64::from(design.hash_bits);
        let bits = (hash_bits / 2.0 - 0.83 * sqrt(hash_bits)).max(0.1);
        Self {
            iterations: PER_FORGED_VOTE.iterations / bits,
            chunks: PER_FORGED_VOTE.chunks / bits,
        }
    }
}
