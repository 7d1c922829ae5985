//! Random noise that changes in time.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use backstitch::{Key, Network};

use super::random;
use crate::adversary::PatternKind;
use crate::{Adversary, Arena, Hit, Noise, NoiseError, Pattern, Probability};

/// Random noises of which some strike only in some rounds, as in `flip:1e-5,flip:1e-2@30000..80000`.
///
/// `@FROM..TO` includes the round `FROM` and not `TO`, and either may be left out. `delete:1@FROM..TO`
/// is an outage. The noises without it strike just the slots that they would alone. A slot that several
/// pick suffers one error: a deletion prevails, and else the storm that is named first.
#[derive(Clone, Debug, PartialEq)]
pub struct Timed {
    steady: Noise,
    storms: Vec<(Noise, Range<u64>)>,
}

impl Timed {
    /// The noise that strikes in every round.
    pub fn steady(&self) -> Noise {
        self.steady
    }

    /// Each random noise of which it consists, with its rounds.
    pub fn parts(&self) -> impl Iterator<Item = (Noise, Range<u64>)> {
        self.steady.parts().map(|part| (part, 0..u64::MAX)).chain(self.storms.iter().cloned())
    }

    /// The noise that has each kind at the highest rate that it ever reaches on `network`.
    pub fn peak(&self, network: &Network) -> Result<Noise, NoiseError> {
        let mut peak = Noise::None;
        for (part, _) in self.parts() {
            let is_alike =
                |other: &Noise| std::mem::discriminant(other) == std::mem::discriminant(&part);
            if peak.parts().any(|known| is_alike(&known)) {
                continue;
            }
            let alike = self.parts().filter(|(other, _)| is_alike(other));
            let rate = |(noise, rounds): (Noise, _)| Ok((rate_of(noise).on(network)?, rounds));
            let alike = alike.map(rate).collect::<Result<Vec<(f64, Range<u64>)>, NoiseError>>()?;
            let at =
                |round| alike.iter().filter(|(_, it)| it.contains(&round)).map(|it| it.0).sum();
            let highest = alike.iter().map(|(_, rounds)| at(rounds.start)).fold(0.0, f64::max);
            peak = peak.and(with_rate(part, Probability::Fixed(highest.min(1.0))))?;
        }
        Ok(peak)
    }
}

fn rate_of(noise: Noise) -> Probability {
    noise.rate().expect("only random noise is timed")
}

fn with_rate(noise: Noise, rate: Probability) -> Noise {
    match noise {
        Noise::Flip(_) => Noise::Flip(rate),
        Noise::Delete(_) => Noise::Delete(rate),
        Noise::Insert(_) => Noise::Insert(rate),
        Noise::Burst(_, rounds) => Noise::Burst(rate, rounds),
        _ => Noise::Random(rate),
    }
}

impl Adversary for Timed {
    fn pattern<'a>(&'a self, arena: &Arena<'a>, seed: u64) -> Result<Pattern<'a>, NoiseError> {
        let hits = |noise: &'a Noise, rounds: Range<u64>, seed| {
            let length = rounds.end.min(arena.rounds).saturating_sub(rounds.start);
            let PatternKind::Hits(hits) =
                noise.pattern(&Arena { rounds: length, ..*arena }, seed)?.0
            else {
                unreachable!("random noise does not watch the run");
            };
            Ok(hits.map(move |mut hit: Hit| {
                hit.round += rounds.start;
                hit
            }))
        };
        let mut storms: Vec<_> = (0..).zip(&self.storms).collect();
        storms.sort_by_key(|(_, (noise, _))| !matches!(noise, Noise::Delete(_)));
        let storms = storms.into_iter().map(|(index, (noise, rounds))| {
            hits(noise, rounds.clone(), Key::derived_seed(seed, index))
        });
        let streams = storms.chain([hits(&self.steady, 0..u64::MAX, seed)]);
        Ok(Pattern::hits(random::merged(streams.collect::<Result<_, NoiseError>>()?)))
    }
}

impl FromStr for Timed {
    type Err = NoiseError;

    fn from_str(text: &str) -> Result<Self, NoiseError> {
        let mut timed = Self { steady: Noise::None, storms: Vec::new() };
        for part in text.split(',').map(str::trim) {
            let (noise, rounds) = part.split_once('@').map_or((part, None), |(a, b)| (a, Some(b)));
            let noise: Noise = noise.parse()?;
            match rounds {
                None => timed.steady = timed.steady.and(noise)?,
                Some(rounds) if noise.rate().is_some() => {
                    timed.storms.push((noise, rounds_in(rounds)?))
                }
                Some(_) => {
                    let cause = "only flip, delete, insert, random and burst take `@FROM..TO`";
                    return Err(NoiseError::new(format!("{cause}, and not `{noise}`")));
                }
            }
        }
        Ok(timed)
    }
}

fn rounds_in(text: &str) -> Result<Range<u64>, NoiseError> {
    let bound = |text: &str, open| {
        if text.trim().is_empty() { Some(open) } else { text.trim().parse().ok() }
    };
    match text.split_once("..").and_then(|(from, to)| Some(bound(from, 0)?..bound(to, u64::MAX)?)) {
        Some(rounds) if !rounds.is_empty() => Ok(rounds),
        Some(_) => {
            Err(NoiseError::new(format!("`@{text}` has no rounds: it must end after it starts")))
        }
        None => Err(NoiseError::new(format!(
            "`@{text}` is not a range of rounds, such as @30000..80000"
        ))),
    }
}

impl fmt::Display for Timed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let storms = self.storms.iter().map(|(noise, rounds)| match rounds.end {
            u64::MAX => format!("{noise}@{}..", rounds.start),
            end => format!("{noise}@{}..{end}", rounds.start),
        });
        let is_named = self.steady != Noise::None || self.storms.is_empty();
        let parts = is_named.then(|| self.steady.to_string()).into_iter().chain(storms);
        f.write_str(&Vec::from_iter(parts).join(","))
    }
}
