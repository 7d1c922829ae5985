//! Two ends cut their diverged logs back to a common prefix, over a channel that loses and damages hashes.
//!
//! `cargo run -p backstitch-meeting-points --example reconcile`

use backstitch_hash::{Expander, Fingerprint, Fingerprinter, Key, Seeds};
use backstitch_meeting_points::{End, FIELDS, Subject};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const HASH_BITS: u32 = 16;

struct Replica {
    side: usize,
    seeds: Seeds,
    /// The fingerprint of each prefix of the log, the empty one first.
    prefixes: Vec<Fingerprint>,
    end: End,
}

impl Replica {
    fn new(side: usize, key: &Key, log: impl Iterator<Item = u64>) -> Self {
        let seeds = Seeds::new(Expander::ChaCha, key);
        let fingerprinter = Fingerprinter::new(&seeds, u64::MAX);
        let mut prefixes = vec![Fingerprint::EMPTY];
        for (index, entry) in log.enumerate() {
            prefixes.push(fingerprinter.extend(prefixes[index], [index as u64 + 1, entry]));
        }
        Self { side, seeds, prefixes, end: End::new() }
    }

    fn len(&self) -> usize {
        self.prefixes.len() - 1
    }

    /// Every exchange, sender and field has a seed of its own.
    fn hash(&self, exchange: u64, sender: usize, field: usize, subject: Subject) -> u64 {
        let words = match subject {
            Subject::Counter(count) => [count, 0],
            Subject::Prefix(len) => self.prefixes[len].words(),
        };
        let label = (2 * exchange + sender as u64) * FIELDS as u64 + field as u64;
        self.seeds.hash_fixed(label, words, HASH_BITS)
    }

    fn send(&self, exchange: u64) -> [u64; FIELDS] {
        let subjects = self.end.subjects(self.len());
        std::array::from_fn(|field| self.hash(exchange, self.side, field, subjects[field]))
    }

    /// Returns whether the logs look equal from this end.
    fn receive(&mut self, exchange: u64, heard: [Option<u64>; FIELDS]) -> bool {
        let (mut end, len) = (self.end, self.len());
        let result = end.receive(len, |field, subject| {
            heard[field] == Some(self.hash(exchange, 1 - self.side, field, subject))
        });
        self.end = end;
        if let Some(kept) = result.truncate_to().filter(|&kept| kept < len) {
            println!("exchange {exchange}: end {} cuts {len} entries to {kept}", self.side);
            self.prefixes.truncate(kept + 1);
        }
        result.is_settled()
    }
}

/// Loses one hash in 40, and flips a bit of another.
fn channel(hash: u64, noise: &mut impl Rng) -> Option<u64> {
    match noise.next_u64() % 40 {
        0 => None,
        1 => Some(hash ^ 1),
        _ => Some(hash),
    }
}

fn main() {
    let key = Key::from_seed(7, 0);
    let mut noise = Xoshiro256PlusPlus::seed_from_u64(1);
    println!("the logs share 10003 entries; end 0 has 20 more, and end 1 has 9 others");
    let mut replicas = [
        Replica::new(0, &key, (0..10_003).chain(20_000..20_020)),
        Replica::new(1, &key, (0..10_003).chain(30_000..30_009)),
    ];
    // Only an onlooker sees that both are settled. Real ends keep exchanging, and each appends to its
    // log while it is settled.
    for exchange in 0.. {
        let sent = replicas.each_ref().map(|replica| replica.send(exchange));
        let settled = replicas.each_mut().map(|replica| {
            replica.receive(exchange, sent[1 - replica.side].map(|hash| channel(hash, &mut noise)))
        });
        if settled == [true; 2] {
            println!("exchange {exchange}: both are settled, on {} entries", replicas[0].len());
            break;
        }
    }
    assert!(replicas[0].prefixes == replicas[1].prefixes, "the hashes collided");
}
