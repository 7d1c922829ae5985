//! When each link carries its word, and how long the words are.

use core::ops::Range;

use backstitch_flag_passing::SpanningTree;
use backstitch_network::DirectedLink;
use libm::{ceil, exp, log, sqrt};

use crate::tails::binomial_tail;

/// From this many faults on, words are so long that parties send and judge them in larger steps.
const MANY_FAULTS: u64 = 512;
const LARGE_STEP: u64 = 32;
/// The bound needs a tilt below ln 2, and grows steeply near it.
const MOST_TILT: f64 = 0.55;

/// The form of the closing rounds, and of the exchange of keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// No noise that lacks the keys gets a wrong output through the closing rounds, but with
    /// probability 2^-30. Both ends contribute to an exchanged key.
    #[default]
    Proved,
    /// The form that runs recorded with commit 2fdf690 had. Aimed noise can forge it.
    Unproved,
}

/// All that the closing rounds depend on, apart from the faults that they bear.
#[derive(Clone, Copy, Debug)]
pub struct ClosingShape {
    ending: Ending,
    risk_bits: u32,
    parties: u64,
    links: u64,
    height: u64,
    diameter: u64,
}

/// The closing rounds, counted in symbols of the control code.
///
/// A link's *window* is the time in which it carries its word. News crosses the tree in stages, and
/// each stage's windows open one stride after those of the stage before.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    shape: ClosingShape,
    /// The bits of one word that may be wrong or missing.
    pub faults: u64,
    pub word_bits: u64,
    /// The bits that are sent and judged together. It divides 64, the stride and a word's length.
    pub(super) step: u64,
    stride: u64,
}

impl ClosingShape {
    /// Noise is to forge them with probability at most 2^-`risk_bits`.
    pub fn new(tree: &SpanningTree, ending: Ending, risk_bits: u32) -> Self {
        let network = tree.network();
        Self {
            ending,
            risk_bits,
            parties: network.party_count() as u64,
            links: network.link_count() as u64,
            height: tree.height() as u64,
            diameter: network.diameter_at_most() as u64,
        }
    }

    /// The stages after the first: up the tree and down, and before that across any other links.
    fn strides(self) -> u64 {
        (2 * self.height + u64::from(self.links >= self.parties)).saturating_sub(1)
    }

    /// The closing rounds in which so many bits of each word may be spoilt.
    pub fn bearing(self, faults: u64) -> Windows {
        match self.ending {
            Ending::Proved => self.in_stages(faults),
            Ending::Unproved => self.all_at_once(faults),
        }
    }

    /// A party notices silence after X bits: the coin tosses up to `faults` + 1 heads, rounded up to
    /// a step. With E[e^(tilt·X)] ≤ e^(tilt·stride), the news falls further behind its stage than
    /// `slack` with probability at most e^(−tilt·slack), at each of the hops.
    fn in_stages(self, faults: u64) -> Windows {
        let step = if faults < MANY_FAULTS { 1 } else { LARGE_STEP };
        let (heads, hops) = ((faults + 1) as f64, (self.parties + self.height) as f64);
        let rarity = f64::from(self.risk_bits) * core::f64::consts::LN_2 + log(hops);
        // Any tilt is sound. This one about balances the strides against the slack, in rounds.
        let balanced = sqrt(rarity / (self.strides() as f64 * heads));
        let tilt = (balanced / (1.0 + balanced)).min(MOST_TILT);
        let tosses_per_head = 1.0 - log(2.0 - exp(tilt)) / tilt;
        let stride = (ceil(heads * tosses_per_head) as u64 + step - 1).next_multiple_of(step);
        let slack = (ceil(rarity / tilt) as u64).next_multiple_of(step);
        Windows { shape: self, faults, word_bits: stride + slack, step, stride }
    }

    /// Every link talks throughout. This takes silence to cross a link in `faults` + 1 bits, which
    /// holds only if no noise is written over it.
    fn all_at_once(self, faults: u64) -> Windows {
        let risk = libm::ldexp(1.0 + 1e-9, -(self.risk_bits as i32));
        let (mut too_few, mut enough) = (faults, 4 * faults + 64);
        while enough - too_few > 1 {
            let bits = too_few.midpoint(enough);
            if binomial_tail(bits, 0.5, bits - faults) > risk {
                too_few = bits;
            } else {
                enough = bits;
            }
        }
        let word_bits = enough + (faults + 1) * self.diameter;
        Windows { shape: self, faults, word_bits, step: 1, stride: 0 }
    }
}

impl Windows {
    pub fn ending(&self) -> Ending {
        self.shape.ending
    }

    /// The length of the closing rounds.
    pub fn symbols(&self) -> u64 {
        self.shape.strides().saturating_mul(self.stride).saturating_add(self.word_bits)
    }

    /// The words in the whole network.
    pub fn words(&self) -> u64 {
        let ClosingShape { ending, parties, links, .. } = self.shape;
        if ending == Ending::Proved { links + parties - 1 } else { 2 * links }
    }

    /// The most bits that all parties send, before the control code.
    pub fn bits(&self) -> f64 {
        self.words() as f64 * self.word_bits as f64
    }

    /// The window of `link`, unless it carries no word.
    pub fn of(&self, tree: &SpanningTree, link: DirectedLink) -> Option<Range<u64>> {
        let (from, to) = tree.network().ends(link);
        let (first_down, depth) =
            (self.shape.strides() + 1 - self.shape.height, tree.depth(to) as u64);
        let stage = if self.ending() == Ending::Unproved {
            0
        } else if tree.parent(from) == Some(to) {
            first_down - 1 - depth
        } else if tree.parent(to) == Some(from) {
            first_down - 1 + depth
        } else {
            (from < to).then_some(0)?
        };
        let start = stage * self.stride;
        Some(start..start + self.word_bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(hops: u64, ending: Ending, risk_bits: u32) -> ClosingShape {
        let (parties, links) = (hops + 1, hops);
        ClosingShape { ending, risk_bits, parties, links, height: hops, diameter: hops }
    }

    /// The exact chance that perfect guessing keeps the news of a damaged link from one party, after
    /// it has gone through every stage.
    fn chance_to_forge(windows: &Windows) -> f64 {
        let Windows { faults, word_bits, step, stride, .. } = *windows;
        let unnoticed_after = |bits: u64| binomial_tail(bits, 0.5, bits.saturating_sub(faults));
        let steps = (word_bits / step) as usize;
        let unnoticed: Vec<_> =
            (0..=steps as u64).map(|count| unnoticed_after(count * step)).collect();
        // By the steps of its window that have passed when the sender falls silent.
        let (mut lags, mut forged) = (vec![1.0], 0.0);
        for _ in 0..=windows.shape.strides() {
            let mut next = vec![0.0; steps + 1];
            for (lag, &chance) in lags.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
                forged += chance * unnoticed[steps - lag];
                for taken in 1..=steps - lag {
                    let behind = (lag + taken).saturating_sub((stride / step) as usize);
                    next[behind] += chance * (unnoticed[taken - 1] - unnoticed[taken]).max(0.0);
                }
            }
            lags = next;
        }
        forged
    }

    #[test]
    fn the_exact_chance_of_a_forgery_is_within_the_bound() {
        for (hops, faults) in [(1, 0), (1, 5), (4, 1), (30, 0), (30, 3), (3, 511), (6, 2000)] {
            for risk_bits in [6, 30, 50] {
                let chance =
                    chance_to_forge(&line(hops, Ending::Proved, risk_bits).bearing(faults));
                let bound = libm::ldexp(1.0, -(risk_bits as i32)) / hops as f64;
                assert!(
                    0.0 < chance && chance <= bound,
                    "{hops} hops, {faults} faults: {chance:e}"
                );
            }
        }
    }

    /// For one fault, 37/2^36 is below 2^-30 and 36/2^35 is not.
    #[test]
    fn the_unproved_closing_rounds_keep_their_length() {
        let symbols = |hops, faults| line(hops, Ending::Unproved, 30).bearing(faults).symbols();
        assert_eq!([0, 1, 2, 3].map(|faults| symbols(0, faults)), [30, 36, 40, 44]);
        assert_eq!(symbols(29, 2), 40 + 3 * 29);
    }
}
