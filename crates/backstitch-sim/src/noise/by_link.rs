//! Random noise that differs from link to link.

use backstitch::{Network, PartyId, Tolerance};
use rand_core::SeedableRng;

use super::random::{self, Generator, MakeHit};
use crate::{Adversary, Arena, Noise, NoiseError, Pattern, Rates};

/// Random noise with its own [`Rates`] for each directed link of one network.
///
/// ```
/// use backstitch::{Network, Scheme};
/// use backstitch_sim::{LinkNoise, Rates};
///
/// let network = Network::new(3, [(0, 1), (1, 2)])?;
/// let noise = LinkNoise::new(&network, |from, _to| match from.index() {
///     2 => Rates { delete: 0.2, ..Rates::default() },
///     _ => Rates { flip: 1e-4, ..Rates::default() },
/// })?;
/// assert_eq!(noise.worst().to_string(), "flip:0.0001,delete:0.2");
/// let scheme = Scheme::auto(noise.tolerance());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct LinkNoise {
    network: Network,
    rates: Vec<Rates>,
}

impl LinkNoise {
    /// Asks `rates` for each sender and receiver. It refuses a rate that is not from 0 to 1.
    pub fn new(
        network: &Network,
        mut rates: impl FnMut(PartyId, PartyId) -> Rates,
    ) -> Result<Self, NoiseError> {
        let checked = |link| {
            let (from, to) = network.ends(link);
            let all @ Rates { flip, delete, insert } = rates(from, to);
            let bad = [flip, delete, insert].into_iter().find(|rate| !(0.0..=1.0).contains(rate));
            let Some(rate) = bad else { return Ok(all) };
            let cause = format!("{rate} is not a probability from 0 to 1");
            Err(NoiseError::new(format!("from party {from} to party {to}, {cause}")))
        };
        let rates = network.directed_links().map(checked).collect::<Result<_, _>>()?;
        Ok(Self { network: network.clone(), rates })
    }

    /// The rates, in the order of [`Network::directed_links`].
    pub fn rates(&self) -> &[Rates] {
        &self.rates
    }

    /// The noise that has, on every link, the highest rate of each kind that any link has.
    pub fn worst(&self) -> Noise {
        let highest = |kind: fn(&Rates) -> f64| self.rates.iter().map(kind).fold(0.0, f64::max);
        let (flip, delete) = (highest(|it| it.flip), highest(|it| it.delete));
        Noise::of_rates(Rates { flip, delete, insert: highest(|it| it.insert) }, 0.0, 1)
    }

    /// What a scheme must be tuned for: [the worst](Self::worst), since any link may have to carry
    /// its checks and flags.
    pub fn tolerance(&self) -> Tolerance {
        self.tolerance_of(self.worst())
    }

    /// What each link's own code must bear, for [`Setup::by_link`](backstitch::Setup::by_link) and
    /// [`Baseline::lightest_by_link`](backstitch::Baseline::lightest_by_link).
    pub fn tolerances(&self) -> Vec<Tolerance> {
        self.rates.iter().map(|&rates| self.tolerance_of(Noise::of_rates(rates, 0.0, 1))).collect()
    }

    fn tolerance_of(&self, noise: Noise) -> Tolerance {
        let tolerance = noise.tolerance(&self.network).expect("the rates were checked");
        tolerance.unwrap_or(Tolerance::rate(0.0))
    }
}

impl Adversary for LinkNoise {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        if *arena.network() != self.network {
            return Err(NoiseError::new("these rates are for the links of another network"));
        }
        let mut seeds = Generator::seed_from_u64(seed);
        let mut streams = |kind: fn(&Rates) -> f64, hit: MakeHit| {
            random::by_link(self.rates.iter().map(kind), arena.rounds(), &mut seeds, hit)
        };
        let kinds = [
            streams(|it| it.delete, random::delete),
            streams(|it| it.flip, random::flip),
            streams(|it| it.insert, random::insert),
        ];
        Ok(Pattern::hits(random::merged(kinds.into_iter().flatten().collect())))
    }
}
