//! The hash against its definition, and the seeds against what the definition assumes of them.

mod definition;
mod fingerprints;
mod seeds;

use backstitch_hash::{Expander, Key, Seeds};

fn both_expanders(seed: u64) -> [Seeds; 2] {
    [Expander::Xoshiro, Expander::ChaCha].map(|kind| Seeds::new(kind, &Key::from_seed(seed, 0)))
}

fn stream(seeds: &Seeds, label: u64, len: usize) -> Vec<u64> {
    let mut words = vec![0; len];
    seeds.fill(label, &mut words);
    words
}

fn random_words(seed: u64, len: usize) -> Vec<u64> {
    stream(&both_expanders(seed)[1], 0, len)
}

/// Asserts that `hits` is within five standard deviations of a binomial count's mean.
#[track_caller]
fn assert_binomial(hits: usize, trials: u64, probability: f64) {
    let mean = trials as f64 * probability;
    let deviation = (mean * (1.0 - probability)).sqrt();
    assert!((hits as f64 - mean).abs() < 5.0 * deviation, "{hits} hits, expected about {mean}");
}
