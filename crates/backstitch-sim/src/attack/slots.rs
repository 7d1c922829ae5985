//! Where errors can go in a real run.

use std::collections::BTreeSet;

use backstitch::{DirectedLink, Moment, Network, Phase, Setup, Timetable};
use backstitch_meeting_points::FIELDS;
use rand_core::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::{CHUNK, HOLD, PROBE, REWIND, Strikes};
use crate::arena::Traffic;
use crate::{Op, ScriptRow};

pub(super) type Rows = Vec<ScriptRow>;

pub(super) struct Slots<'a> {
    network: &'a Network,
    pub(super) timetable: &'a Timetable,
    probe_bits: u64,
    hash_bits: u64,
    /// The link that plans are carried out on, towards the model's end 1.
    target: DirectedLink,
}

impl<'a> Slots<'a> {
    pub(super) fn new<P>(setup: &'a Setup<P>) -> Self {
        let (parameters, busiest) = (setup.parameters(), setup.scheduled().busiest_link());
        Self {
            network: setup.network(),
            timetable: setup.timetable(),
            probe_bits: parameters.probe_bits.into(),
            hash_bits: parameters.hash_bits.into(),
            target: busiest.map_or(DirectedLink::new(0), |(link, _)| link),
        }
    }

    /// The model's blows as errors on the target.
    pub(super) fn aim(&self, strikes: &Strikes) -> Rows {
        let links = [self.network.reverse(self.target), self.target];
        let mut rows = Rows::new();
        for &(iteration, blows) in strikes {
            for (link, blow) in links.into_iter().zip(blows) {
                for bit in (0..u16::BITS).filter(|bit| blow >> bit & 1 == 1) {
                    let (phase, round) = match 1 << bit {
                        PROBE => (Phase::Check, 0),
                        HOLD => (Phase::Hold, 0),
                        CHUNK => (Phase::Simulate, 0),
                        REWIND => (Phase::Rewind, self.rounds(Phase::Rewind).saturating_sub(1)),
                        _ => (Phase::Check, self.probe_bits + u64::from(bit) * self.hash_bits),
                    };
                    rows.push(self.row(Moment { iteration, phase, round }, link));
                }
            }
        }
        rows
    }

    /// An error in `iteration`, in any phase, and as often as not on a link that meets `near`'s.
    pub(super) fn random(
        &self,
        iteration: u64,
        near: Option<&ScriptRow>,
        generator: &mut Xoshiro256PlusPlus,
    ) -> ScriptRow {
        let mut below = |bound: usize| (generator.next_u64() % bound as u64) as usize;
        let link = match near.filter(|_| below(2) == 0) {
            Some(row) => {
                let party = [row.from, row.to][below(2)];
                let link =
                    self.network.outgoing(party, below(self.network.neighbours(party).len()));
                [link, self.network.reverse(link)][below(2)]
            }
            None => DirectedLink::new(below(self.network.directed_link_count())),
        };
        let phases: Vec<_> = Phase::ALL.iter().filter(|&&phase| self.rounds(phase) > 0).collect();
        let phase = *phases[below(phases.len())];
        let rounds = self.rounds(phase);
        let round = match phase {
            // One missing bit spoils a hash.
            Phase::Check => match below(FIELDS + 1) {
                FIELDS => 0,
                field => self.probe_bits + field as u64 * self.hash_bits,
            },
            _ => [0, rounds - 1, below(rounds as usize) as u64][below(3)],
        };
        self.row(Moment { iteration, phase, round }, link)
    }

    /// The first `count` of `rows` that name different slots of the run, in order. If there are too
    /// few, the run's last free slots make up the number.
    pub(super) fn exactly(&self, count: usize, rows: impl IntoIterator<Item = ScriptRow>) -> Rows {
        let rounds = (0..self.timetable.rounds()).rev().filter_map(|at| self.timetable.moment(at));
        let spare = rounds.flat_map(|moment| {
            self.network.directed_links().map(move |link| self.row(moment, link))
        });
        let existing = rows.into_iter().filter(|row| self.timetable.round(row.moment).is_some());
        let mut chosen = BTreeSet::new();
        for row in existing.chain(spare) {
            if chosen.len() == count {
                break;
            }
            chosen.insert(row);
        }
        chosen.into_iter().collect()
    }

    /// The op follows from the phase, so equal slots make equal rows. Adding changes any symbol, but
    /// may turn a hash that differs into one that matches.
    fn row(&self, moment: Moment, link: DirectedLink) -> ScriptRow {
        let (from, to) = self.network.ends(link);
        let op = if moment.phase == Phase::Check { Op::Delete } else { Op::Add1 };
        ScriptRow { moment, from, to, op }
    }

    fn rounds(&self, phase: Phase) -> u64 {
        let rounds = self.timetable.phase(phase);
        rounds.end - rounds.start
    }
}
