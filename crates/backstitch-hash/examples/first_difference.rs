//! Two ends find where their long logs part, by a binary search on short hashes of prefixes.
//!
//! `cargo run -p backstitch-hash --example first_difference`

use backstitch_hash::{Expander, Fingerprint, Fingerprinter, Key, Seeds};

const HASH_BITS: u32 = 24;
/// The stream that keys the fingerprints. Comparisons use the streams after it.
const FINGERPRINT_LABEL: u64 = 0;

/// The fingerprint of every prefix, the empty one first.
fn fingerprints(seeds: &Seeds, log: &[u64]) -> Vec<Fingerprint> {
    let fingerprinter = Fingerprinter::new(seeds, FINGERPRINT_LABEL);
    let mut prefixes = vec![Fingerprint::EMPTY];
    for (index, &entry) in log.iter().enumerate() {
        prefixes.push(fingerprinter.extend(prefixes[index], [index as u64 + 1, entry]));
    }
    prefixes
}

fn main() {
    let mine: Vec<u64> = (0..100_000).map(|n| n * n).collect();
    let mut yours = mine.clone();
    yours[61_803] ^= 1;

    let seeds = Seeds::new(Expander::ChaCha, &Key::from_seed(7, 0));
    let prefixes = [&mine, &yours].map(|log| fingerprints(&seeds, log));

    let (mut same, mut different, mut comparisons) = (0, mine.len(), 0);
    while different - same > 1 {
        let middle = same.midpoint(different);
        comparisons += 1;
        let label = FINGERPRINT_LABEL + comparisons;
        let hash = |end: usize| seeds.hash_fixed(label, prefixes[end][middle].words(), HASH_BITS);
        if hash(0) == hash(1) { same = middle } else { different = middle }
    }
    println!("the logs part at entry {same}: found with {comparisons} hashes of {HASH_BITS} bits");
    assert_ne!(mine[same], yours[same]);
}
