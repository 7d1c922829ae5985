//! Several random noises at once.

use backstitch::{Network, Tolerance};
use rand_core::SeedableRng;

use super::random::{self, Generator, Stream};
use crate::{Arena, Noise, NoiseError, Probability};

/// The noise on one directed link, as in `flip:P,delete:P,insert:P`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rates {
    /// The probability that a sent bit is flipped, unless it is deleted.
    pub flip: f64,
    /// The probability that a sent bit is deleted.
    pub delete: f64,
    /// The probability that a silent slot gets a random bit.
    pub insert: f64,
}

/// Random noises of different kinds, which [`Noise::and`] joins.
///
/// They strike independently. A slot that several pick suffers one error, that of the first of
/// `delete`, `random`, `burst`, `flip` and `insert`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mixture {
    flip: Option<Probability>,
    delete: Option<Probability>,
    insert: Option<Probability>,
    random: Option<Probability>,
    burst: Option<(Probability, u32)>,
}

impl Noise {
    /// Both noises at once. They must be random, and of different kinds.
    pub fn and(self, other: Self) -> Result<Self, NoiseError> {
        let mut all = Mixture { flip: None, delete: None, insert: None, random: None, burst: None };
        let parts: Vec<_> = self.parts().chain(other.parts()).collect();
        for &part in &parts {
            let is_repeated = match part {
                Self::Flip(rate) => all.flip.replace(rate).is_some(),
                Self::Delete(rate) => all.delete.replace(rate).is_some(),
                Self::Insert(rate) => all.insert.replace(rate).is_some(),
                Self::Random(rate) => all.random.replace(rate).is_some(),
                Self::Burst(rate, rounds) => all.burst.replace((rate, rounds)).is_some(),
                _ => {
                    return Err(NoiseError::new(format!(
                        "only flip, delete, insert, random and burst can be mixed, and not `{part}`"
                    )));
                }
            };
            if is_repeated {
                return Err(NoiseError::new(format!("`{part}` is the second noise of its kind")));
            }
        }
        Ok(if parts.len() > 1 { Self::Mixed(all) } else { parts.first().copied().unwrap_or(self) })
    }

    /// The noises of which it consists: none for `None`, and itself unless it is mixed.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        let parts = match self {
            Self::None => [None; 5],
            Self::Mixed(Mixture { flip, delete, insert, random, burst }) => [
                flip.map(Self::Flip),
                delete.map(Self::Delete),
                insert.map(Self::Insert),
                random.map(Self::Random),
                burst.map(|(rate, rounds)| Self::Burst(rate, rounds)),
            ],
            single => [Some(single), None, None, None, None],
        };
        parts.into_iter().flatten()
    }

    /// Random noise of these `rates`, with a share `in_bursts` of the bits in bursts of so many
    /// `rounds`. It lacks the kinds whose rate is 0.
    pub(super) fn of_rates(rates: Rates, in_bursts: f64, rounds: u32) -> Self {
        let fixed = |rate: f64| (rate > 0.0).then_some(Probability::Fixed(rate));
        let burst = fixed(in_bursts).map(|rate| (rate, rounds));
        let [flip, delete, insert] = [rates.flip, rates.delete, rates.insert].map(fixed);
        let all = Self::Mixed(Mixture { flip, delete, insert, random: None, burst });
        Self::None.and(all).expect("a mixture has each kind once")
    }
}

impl Mixture {
    /// The rates of `flip`, `delete`, `insert`, `random` and `burst`.
    fn rates(&self, network: &Network) -> Result<[f64; 5], NoiseError> {
        let on = |rate: Option<Probability>| rate.map_or(Ok(0.0), |rate| rate.on(network));
        let burst = on(self.burst.map(|(rate, _)| rate))?;
        Ok([on(self.flip)?, on(self.delete)?, on(self.insert)?, on(self.random)?, burst])
    }

    pub(super) fn tolerance(&self, network: &Network) -> Result<Tolerance, NoiseError> {
        let [flip, delete, insert, random, burst] = self.rates(network)?;
        let either = |a: f64, b: f64| a + b - a * b;
        Ok(Tolerance::mixture(
            either(flip, random / 2.0) * (1.0 - delete),
            either(delete, random / 2.0),
            either(insert, random),
            self.burst.map(|(_, rounds)| (burst, rounds.into())),
        ))
    }

    /// The hits of each kind, of which the earlier prevail.
    pub(super) fn streams(&self, arena: &Arena<'_>, seed: u64) -> Result<Vec<Stream>, NoiseError> {
        let [flip, delete, insert, add, burst] = self.rates(arena.network())?;
        let rounds = self.burst.map_or(1, |(_, rounds)| rounds);
        let mut seeds = Generator::seed_from_u64(seed);
        let mut generator = || Generator::from_rng(&mut seeds);
        let bursts = random::bursts(arena, burst, rounds, generator());
        Ok(vec![
            random::independent(arena, delete, generator(), random::delete),
            random::independent(arena, add, generator(), random::add),
            bursts,
            random::independent(arena, flip, generator(), random::flip),
            random::independent(arena, insert, generator(), random::insert),
        ])
    }
}
