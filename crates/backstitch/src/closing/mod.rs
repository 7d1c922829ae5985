//! The closing rounds, in which the parties confirm their outputs. `docs/proofs.md` has the proof.
//!
//! Each link carries a *word* that only a holder of its key and of its transcript can know. The words
//! go across the links outside the tree, then up the tree and down again. A party falls silent for
//! good once a word has too many faults, so one that is still sending at the end knows that every
//! link agrees. Noise that wants to hide the silence must guess the rest of the word.

mod sizing;
mod steps;
mod windows;

pub(crate) use sizing::{MOST_FAULTS, add, against_chance, lay_out};
pub(crate) use steps::Closing;
pub(crate) use windows::{Shape, Windows};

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
