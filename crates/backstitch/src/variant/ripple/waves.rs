//! How often a party jumps where waves meet: a seeded model of the jumps alone, without any bits.

use alloc::vec::Vec;

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::layout::rules;
use crate::{Network, Parameters, PartyId};

/// The model is measured in so many equal stretches, after a few in which it settles.
const STRETCHES: usize = 24;
const SETTLING_STRETCHES: usize = 4;

/// What starts a wave, as probabilities.
#[derive(Clone, Copy, Debug)]
pub(super) struct Faults {
    /// In a slot of a data round.
    pub(super) flip: f64,
    pub(super) silence: f64,
    /// On a link in a check round.
    pub(super) false_alarm: f64,
}

/// The jumps of one party in a data round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub(super) mean: f64,
    /// The standard error of that mean.
    pub(super) error: f64,
    /// What each round adds to the variance of the jumps, if the model has measured that.
    pub(super) variance: Option<f64>,
}

impl Pace {
    pub(super) fn counted(mean: f64) -> Self {
        Self { mean, error: 0.0, variance: None }
    }

    /// A pace that the true one is unlikely to exceed.
    pub(super) fn high(self) -> f64 {
        self.mean + 3.0 * self.error
    }
}

#[derive(Clone)]
struct Party {
    /// Its position is the round less this.
    lost: i64,
    jumped_in: i64,
    owed: u32,
    /// Its links with damage or with heat. Each is kept at its higher end.
    troubles: Vec<Trouble>,
}

#[derive(Clone)]
struct Trouble {
    lower_end: PartyId,
    heat: u32,
    /// The positions of the flips that no jump has gone back over.
    flips: Vec<i64>,
    has_false_alarm: bool,
}

struct Model<'a> {
    network: &'a Network,
    frame: i64,
    signal: i64,
    jump: i64,
    random: Xoshiro256PlusPlus,
    round: i64,
    parties: Vec<Party>,
    /// The parties that owe a jump, and those that have a trouble.
    owing: Vec<usize>,
    troubled: Vec<usize>,
    jumps: u64,
}

/// The pace under `faults`, from a run in which each party makes about `jumps` jumps. The faults
/// must not all be 0.
pub(super) fn pace(network: &Network, chosen: &Parameters, faults: Faults, jumps: u64) -> Pace {
    let party = Party { lost: 0, jumped_in: i64::MIN / 2, owed: 0, troubles: Vec::new() };
    let mut model = Model {
        network,
        frame: chosen.frame_rounds.into(),
        signal: chosen.signal_rounds.into(),
        jump: rules(chosen).expect("only valid rules are tried").jump() as i64,
        random: Xoshiro256PlusPlus::seed_from_u64(0),
        round: 0,
        parties: vec![party; network.party_count()],
        owing: Vec::new(),
        troubled: Vec::new(),
        jumps: 0,
    };
    let parties = network.party_count() as u64;
    let (each, mut next_fault) = (parties * jumps.div_ceil(STRETCHES as u64), 0.0);
    let stretches = (0..SETTLING_STRETCHES + STRETCHES).map(|_| {
        let (round, jumps) = (model.round, model.jumps);
        while model.jumps < jumps + each {
            model.run_round(faults, &mut next_fault);
        }
        ((model.jumps - jumps) as f64 / parties as f64, (model.round - round) as f64)
    });
    let stretches = stretches.collect::<Vec<_>>().split_off(SETTLING_STRETCHES);
    let rounds: f64 = stretches.iter().map(|(_, rounds)| rounds).sum();
    let mean = stretches.iter().map(|(jumps, _)| jumps).sum::<f64>() / rounds;
    let squares = stretches.iter().map(|(jumps, rounds)| libm::pow(jumps - mean * rounds, 2.0));
    let squares: f64 = squares.sum();
    Pace { mean, error: libm::sqrt(squares) / rounds, variance: Some(squares / rounds) }
}

impl Model<'_> {
    /// Runs the next data round in which anything can happen. Faults come at real-valued times.
    fn run_round(&mut self, faults: Faults, next_fault: &mut f64) {
        if self.owing.is_empty() {
            let next_check = match self.troubled.is_empty() {
                true => i64::MAX,
                false => (self.round as u64).next_multiple_of(self.frame as u64) as i64,
            };
            self.round = next_check.min(*next_fault as i64);
        }
        if !self.troubled.is_empty() && self.round % self.frame == 0 {
            self.check();
        }
        self.jump();
        let alarm = if self.frame > 0 { faults.false_alarm / (2 * self.frame) as f64 } else { 0.0 };
        let (slots, any) =
            (self.network.directed_link_count(), faults.flip + faults.silence + alarm);
        while *next_fault < (self.round + 1) as f64 {
            *next_fault -= libm::log(1.0 - self.uniform()) / (any * slots as f64);
            let link = crate::DirectedLink::new((self.uniform() * slots as f64) as usize);
            let ((from, to), kind) = (self.network.ends(link), self.uniform() * any);
            if kind < faults.silence {
                self.hear_silence(to.index());
            } else {
                self.damage(from.min(to), from.max(to).index(), kind < faults.silence + alarm);
            }
        }
        self.round += 1;
    }

    fn uniform(&mut self) -> f64 {
        (self.random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Rule 1, and the signals that follow from it.
    fn jump(&mut self) {
        let (round, mut jumpers) = (self.round, core::mem::take(&mut self.owing));
        jumpers.retain(|&index| {
            let party = &mut self.parties[index];
            let jumps = round - party.jumped_in > 2 * self.signal;
            if jumps {
                (party.lost, party.jumped_in) = (party.lost + self.jump, round);
                party.owed -= 1;
                let first_heard = round - party.lost + self.signal;
                party.troubles.iter_mut().for_each(|it| it.flips.retain(|&at| at < first_heard));
            }
            self.owing.extend((party.owed > 0).then_some(index));
            jumps
        });
        self.jumps += jumpers.len() as u64;
        for jumper in jumpers {
            for neighbour in self.network.neighbours(PartyId::new(jumper)) {
                self.hear_silence(neighbour.index());
            }
        }
    }

    /// Rule 3.
    #[inline]
    fn hear_silence(&mut self, index: usize) {
        let party = &mut self.parties[index];
        if party.owed == 0 && self.round - party.jumped_in >= 2 * self.signal {
            party.owed = 1;
            self.owing.push(index);
        }
    }

    fn damage(&mut self, lower_end: PartyId, higher_end: usize, is_false_alarm: bool) {
        let is_signalling = |end: usize| self.round - self.parties[end].jumped_in < self.signal;
        let is_heard =
            !(is_false_alarm || is_signalling(lower_end.index()) || is_signalling(higher_end));
        let Party { lost, troubles, .. } = &mut self.parties[higher_end];
        self.troubled.extend(troubles.is_empty().then_some(higher_end));
        let index = troubles.iter().position(|it| it.lower_end == lower_end).unwrap_or_else(|| {
            troubles.push(Trouble {
                lower_end,
                heat: 0,
                flips: Vec::new(),
                has_false_alarm: false,
            });
            troubles.len() - 1
        });
        troubles[index].flips.extend(is_heard.then_some(self.round - *lost));
        troubles[index].has_false_alarm |= is_false_alarm;
    }

    /// Rules 4 and 5. Any flip before the newest frame makes the check bit a toss of a coin.
    fn check(&mut self) {
        self.troubled.retain(|&index| {
            let Party { lost, jumped_in, owed, troubles } = &mut self.parties[index];
            let (position, listens) =
                (self.round - *lost, *owed == 0 && self.round - *jumped_in > self.signal);
            troubles.retain_mut(|Trouble { heat, flips, has_false_alarm, .. }| {
                let before = |end: i64| flips.iter().filter(|&&at| at < end).count();
                let differs = match before(position - self.frame) {
                    0 => before(position) % 2 == 1,
                    _ => self.random.next_u64() % 2 == 1,
                };
                match differs != core::mem::take(has_false_alarm) {
                    _ if !listens => {}
                    true => (*owed, *heat) = ((*owed).max(1 + *heat), *heat + 3),
                    false => *heat = heat.saturating_sub(1),
                }
                *heat > 0 || !flips.is_empty()
            });
            self.owing.extend((listens && *owed > 0).then_some(index));
            !troubles.is_empty()
        });
    }
}
