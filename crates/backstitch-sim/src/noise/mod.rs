//! The ready adversaries.

mod ambush;
mod by_link;
mod likeness;
mod mixture;
mod placed;
mod random;
mod script;
mod text;
mod timed;
mod trace;

use backstitch::{Against, Network, Target, Tolerance};
use rand_core::SeedableRng;

use crate::adversary::PatternKind;
use crate::attack::doubling;
use crate::facts::Facts;
use crate::{Adversary, Arena, NoiseError, Pattern, spies};
pub use by_link::LinkNoise;
pub use mixture::{Mixture, Rates};
use placed::Placement;
pub(crate) use placed::to_spoil_exchange;
use random::Generator;
pub use script::{Script, ScriptRow};
pub use timed::Timed;
pub use trace::{Trace, TraceRow};

/// A probability, which may depend on the network. It is written `1e-4` or `0.01/m`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Probability {
    /// This probability.
    Fixed(f64),
    /// This number divided by the number of links.
    OverLinks(f64),
}

impl Probability {
    /// The probability on `network`, if it is from 0 to 1 there.
    pub fn on(self, network: &Network) -> Result<f64, NoiseError> {
        let value = match self {
            Self::Fixed(value) => value,
            Self::OverLinks(value) => value / network.link_count().max(1) as f64,
        };
        match (0.0..=1.0).contains(&value) {
            true => Ok(value),
            false => Err(NoiseError::new(format!("{self} is not a probability from 0 to 1 here"))),
        }
    }
}

/// Random and placed noise. It is parsed from, and shown as, the text in each variant's description.
///
/// Placed errors are spread evenly over the iterations, except for `Tail`. The baselines have no
/// phases: there `Link`, `Stalk`, `Forge`, `Doubling`, `EmptyPrefix` and `Tail` flip consecutive bits
/// of the busiest link, in the middle or at the end, and the other placed noises are refused.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// `none`.
    #[default]
    None,
    /// `flip:P` flips each sent bit independently.
    Flip(Probability),
    /// `delete:P` deletes each sent bit independently.
    Delete(Probability),
    /// `insert:P` puts a random bit in each silent slot independently.
    Insert(Probability),
    /// `random:P` adds 1 or 2, modulo 3, to each slot independently.
    Random(Probability),
    /// `burst:P:LEN` flips a share P of the sent bits, in bursts of about LEN rounds on one link.
    Burst(Probability, u32),
    /// `link:E` flips bits of the chunks on the link that the protocol uses most. Under `paper` these
    /// are the slots of `FirstSlot`. The other variants' padding is silent, so there the errors are
    /// spread over the protocol, and each waits until the link carries a bit.
    Link(u64),
    /// `hashes:E` flips the first bit of the probe, or else of field 1, on a random link.
    Hashes(u64),
    /// `flags:E` flips a random flag.
    Flags(u64),
    /// `rewinds:E` inserts a rewind on a random link, in the first round of the phase.
    Rewinds(u64),
    /// `tail:E` inserts such a rewind in each of the last E iterations.
    Tail(u64),
    /// `first-slot:E` flips the first simulate slot of the link that the protocol uses most, which
    /// may well be silent. It is what `link:E` was in release 0.1.0.
    FirstSlot(u64),
    /// `exchange:E` flips bits of one link's key exchange, those that do most harm.
    Exchange(u64),
    /// `stalk:E` is up to E errors by our strongest adversary who [watches](crate::Watching).
    Stalk(u64),
    /// `forge:E` is up to E errors by our strongest adversary who [knows the keys](crate::Knowing).
    /// He aims first at a wrong output.
    Forge(u64),
    /// `flip:1e-4,delete:1e-3` is several random noises at once.
    Mixed(Mixture),
    /// `doubling:E` is up to E errors on the busiest link that make each search by meeting points
    /// need twice the scale of the last. It sees nothing of the run.
    Doubling(u64),
    /// `empty-prefix:E` is up to E errors by an adversary who [watches](crate::Watching). He uses up
    /// the spare iterations with forged votes for the empty prefix, and then aims at a wrong output.
    EmptyPrefix(u64),
}

impl Noise {
    /// What a scheme must be tuned for to survive this noise; `None` for no noise.
    pub fn tolerance(&self, network: &Network) -> Result<Option<Tolerance>, NoiseError> {
        Ok(Some(match *self {
            Self::None => return Ok(None),
            Self::Flip(rate) => Tolerance::rate(rate.on(network)?),
            Self::Delete(rate) => Tolerance::deletions(rate.on(network)?),
            Self::Insert(rate) => Tolerance::insertions(rate.on(network)?),
            Self::Random(rate) => Tolerance::every_slot(rate.on(network)?),
            Self::Burst(rate, rounds) => Tolerance::bursts(rate.on(network)?, rounds.into()),
            Self::Mixed(mixture) => mixture.tolerance(network)?,
            _ => Tolerance::errors(self.placed_errors()).placed_by(self.against()),
        }))
    }

    /// The P of a random noise that is not mixed.
    #[doc(hidden)]
    pub fn rate(self) -> Option<Probability> {
        use Noise::{Burst, Delete, Flip, Insert, Random};
        match self {
            Flip(rate) | Delete(rate) | Insert(rate) | Random(rate) | Burst(rate, _) => Some(rate),
            _ => None,
        }
    }

    /// The E of a placed noise, and 0 for any other.
    #[doc(hidden)]
    pub fn placed_errors(self) -> u64 {
        use Noise::*;
        match self {
            None | Flip(_) | Delete(_) | Insert(_) | Random(_) | Burst(..) | Mixed(_) => 0,
            Link(count) | FirstSlot(count) | Hashes(count) | Flags(count) | Rewinds(count)
            | Tail(count) | Exchange(count) | Stalk(count) | Forge(count) | Doubling(count)
            | EmptyPrefix(count) => count,
        }
    }

    /// The kind of adversary that it is.
    pub fn against(&self) -> Against {
        match self {
            Self::Stalk(_) | Self::EmptyPrefix(_) => Against::Watching,
            Self::Forge(_) => Against::Knowing,
            _ => Against::Oblivious,
        }
    }
}

impl Adversary for Noise {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let (network, generator) = (arena.network(), Generator::seed_from_u64(seed));
        let stream = |hits| Ok(Pattern(PatternKind::Hits(hits)));
        let independent = |rate: Probability, hit: random::MakeHit| {
            stream(random::independent(arena, rate.on(network)?, generator.clone(), hit))
        };
        let placed = |target, count| {
            placed::pattern(arena, target, count, generator.clone())
                .map_err(|cause| NoiseError::new(format!("{self}: {cause}")))
        };
        let aimed = |aim: fn(Facts<'a>, u64, u64) -> Pattern<'a>, count| match Facts::new(arena) {
            Some(facts) => Ok(aim(facts, count, seed)),
            // A baseline has no phases to aim at.
            None => placed(Placement::Link, count),
        };
        match *self {
            Self::None => Ok(Pattern::hits([])),
            Self::Flip(rate) => independent(rate, random::flip),
            Self::Delete(rate) => independent(rate, random::delete),
            Self::Insert(rate) => independent(rate, random::insert),
            Self::Random(rate) => independent(rate, random::add),
            Self::Burst(rate, rounds) => {
                stream(random::bursts(arena, rate.on(network)?, rounds, generator))
            }
            Self::Mixed(mixture) => {
                Ok(Pattern::hits(random::merged(mixture.streams(arena, seed)?)))
            }
            Self::Link(count) => placed(Placement::Link, count),
            Self::FirstSlot(count) => placed(Placement::FirstSlot, count),
            Self::Hashes(count) => placed(Placement::Spread(Target::Check), count),
            Self::Flags(count) => placed(Placement::Spread(Target::Flag), count),
            Self::Rewinds(count) => placed(Placement::Spread(Target::Rewind), count),
            Self::Tail(count) => placed(Placement::Tail, count),
            Self::Exchange(count) => placed(Placement::Exchange, count),
            // Nothing mends a link whose exchange is spoilt.
            Self::Stalk(count) if let Some(enough) = to_spoil_exchange(arena, count) => {
                placed(Placement::Exchange, enough)
            }
            Self::Stalk(count) => aimed(spies::stalk, count),
            Self::Forge(count) => aimed(spies::forge, count),
            Self::Doubling(count) => aimed(doubling::pattern, count),
            Self::EmptyPrefix(count) => aimed(spies::empty_prefix, count),
        }
    }
}
