//! Named families of networks.

use alloc::{borrow::ToOwned, collections::BTreeSet, string::String, vec::Vec};
use core::fmt;
use core::str::FromStr;

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Network;

/// Why a text names no generator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GeneratorError {
    /// The text does not start with a family's name and a colon; it may be a file name.
    #[error(
        "`{0}` is none of line:N, ring:N, star:N, clique:N, grid:RxC, tree:N, random:N:M[:SEED]"
    )]
    UnknownFamily(String),
    /// The family is known, but it has no such member.
    #[error("`{text}`: {cause}")]
    BadSize {
        /// The text as given.
        text: String,
        /// What is wrong with it.
        cause: String,
    },
}

/// A network by name, whose size is known before it is built: `line:N`, `ring:N`, `star:N` (hub 0),
/// `clique:N`, `grid:RxC` (row by row), `tree:N` (binary) or `random:N:M[:SEED]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Generator {
    family: Family,
    parties: u64,
    links: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    Line,
    Ring,
    Star,
    Clique,
    Tree,
    Grid { columns: u64 },
    Random { seed: u64 },
}

impl Generator {
    /// The number of parties that [`build`](Self::build) will make.
    pub fn party_count(&self) -> u64 {
        self.parties
    }

    /// The number of links that [`build`](Self::build) will make.
    pub fn link_count(&self) -> u64 {
        self.links
    }

    /// Builds the network. Check the counts first if the name comes from a user.
    ///
    /// # Panics
    /// If the parties or directed links cannot be numbered in 32 bits.
    pub fn build(&self) -> Network {
        assert!(self.parties.max(self.links) < 1 << 31, "{self} is too large to build");
        let n = self.parties as usize;
        let network = match self.family {
            Family::Line => Network::new(n, (1..n).map(|p| (p - 1, p))),
            Family::Ring => Network::new(n, (0..n).map(|p| (p, (p + 1) % n))),
            Family::Star => Network::new(n, (1..n).map(|p| (0, p))),
            Family::Clique => Network::new(n, all_pairs(n)),
            Family::Tree => Network::new(n, (1..n).map(|p| ((p - 1) / 2, p))),
            Family::Grid { columns } => {
                let columns = columns as usize;
                let across = (0..n).filter(|p| p % columns > 0).map(|p| (p - 1, p));
                Network::new(n, across.chain((columns..n).map(|p| (p - columns, p))))
            }
            Family::Random { seed } => Network::new(n, random_links(n, self.links as usize, seed)),
        };
        network.expect("every family is connected and simple")
    }
}

fn all_pairs(parties: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..parties).flat_map(|high| (0..high).map(move |low| (low, high)))
}

/// A random recursive tree, then further links drawn uniformly.
fn random_links(parties: usize, links: usize, seed: u64) -> BTreeSet<(usize, usize)> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut below = |bound: usize| crate::below(rng.next_u64(), bound as u64) as usize;
    let mut chosen: BTreeSet<_> = (1..parties).map(|party| (below(party), party)).collect();
    if links > parties * (parties - 1) / 4 {
        // Drawing with rejection would take long to find the last free pairs.
        let mut free: Vec<_> = all_pairs(parties).filter(|pair| !chosen.contains(pair)).collect();
        while chosen.len() < links {
            chosen.insert(free.swap_remove(below(free.len())));
        }
    }
    while chosen.len() < links {
        let (a, b) = (below(parties), below(parties));
        if a != b {
            chosen.insert((a.min(b), a.max(b)));
        }
    }
    chosen
}

impl FromStr for Generator {
    type Err = GeneratorError;

    fn from_str(text: &str) -> Result<Self, GeneratorError> {
        let lower = text.trim().to_ascii_lowercase();
        let (family, size) = lower.split_once(':').unwrap_or_default();
        if !["line", "ring", "star", "clique", "tree", "grid", "random"].contains(&family) {
            return Err(GeneratorError::UnknownFamily(text.to_owned()));
        }
        member(family, size)
            .map_err(|cause| GeneratorError::BadSize { text: text.to_owned(), cause })
    }
}

fn member(family: &str, size: &str) -> Result<Generator, String> {
    let number = |text: &str| {
        text.trim().parse::<u64>().map_err(|_| format!("`{text}` is not a whole number below 2^64"))
    };
    let positive = |text: &str| match number(text)? {
        0 => Err("a network needs at least one party".to_owned()),
        count => Ok(count),
    };
    let pairs = |n: u64| u64::try_from(u128::from(n) * u128::from(n - 1) / 2).unwrap_or(u64::MAX);
    let (family, parties, links) = match family {
        "grid" => {
            let (rows, columns) = size.split_once('x').ok_or("write a grid as grid:RxC")?;
            let (rows, columns) = (positive(rows)?, positive(columns)?);
            let across = rows.saturating_mul(columns - 1);
            let links = across.saturating_add(columns.saturating_mul(rows - 1));
            (Family::Grid { columns }, rows.saturating_mul(columns), links)
        }
        "random" => {
            let (n, links, seed) = match size.split(':').collect::<Vec<_>>()[..] {
                [n, links] => (positive(n)?, number(links)?, 0),
                [n, links, seed] => (positive(n)?, number(links)?, number(seed)?),
                _ => return Err("write a random network as random:N:M[:SEED]".to_owned()),
            };
            if !(n - 1..=pairs(n)).contains(&links) {
                return Err(format!("{n} connected parties have {} to {} links", n - 1, pairs(n)));
            }
            (Family::Random { seed }, n, links)
        }
        _ => match (family, positive(size)?) {
            ("ring", ..3) => return Err("a ring needs at least 3 parties".to_owned()),
            ("ring", n) => (Family::Ring, n, n),
            ("clique", n) => (Family::Clique, n, pairs(n)),
            ("star", n) => (Family::Star, n, n - 1),
            ("tree", n) => (Family::Tree, n, n - 1),
            (_, n) => (Family::Line, n, n - 1),
        },
    };
    Ok(Generator { family, parties, links })
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let n = self.parties;
        match self.family {
            Family::Line => write!(f, "line:{n}"),
            Family::Ring => write!(f, "ring:{n}"),
            Family::Star => write!(f, "star:{n}"),
            Family::Clique => write!(f, "clique:{n}"),
            Family::Tree => write!(f, "tree:{n}"),
            Family::Grid { columns } => write!(f, "grid:{}x{columns}", n / columns),
            Family::Random { seed } => write!(f, "random:{n}:{}:{seed}", self.links),
        }
    }
}
