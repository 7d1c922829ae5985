//! Compiles and runs the code in the docs. A crate's own package could not reach those files.

#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../docs/writing-an-adversary.md")]
struct WritingAnAdversary;
