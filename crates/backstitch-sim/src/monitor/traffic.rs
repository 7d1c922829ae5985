//! What the links carried in one iteration, and how much they may.

use backstitch::{Conditions, DirectedLink, Layout, Part, Phase, Setup, Symbols};
use backstitch_meeting_points::FIELDS;

use super::violation::{Invariant, Verdict};

const PHASES: usize = Phase::ALL.len();
/// The probe's place among the hashes of an exchange, after the five fields.
pub(super) const PROBE: usize = FIELDS;

/// What the noise did to one directed link.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Damage {
    /// A bit for each field and for the probe.
    hashes: u8,
    /// Other symbols, before the parties decided whether to simulate, and after.
    early: u32,
    later: u32,
}

impl Damage {
    pub(super) fn spared(&self, hash: usize) -> bool {
        self.hashes >> hash & 1 == 0
    }

    pub(super) fn may_mislead(&self) -> bool {
        self.hashes != 0 || self.early != 0
    }

    /// A hash counts once, however many of its bits were hit.
    pub(super) fn errors(&self) -> u64 {
        u64::from(self.hashes.count_ones()) + self.errors_outside_hashes()
    }

    pub(super) fn errors_outside_hashes(&self) -> u64 {
        u64::from(self.early) + u64::from(self.later)
    }
}

pub(super) struct IterationTraffic {
    layout: Layout,
    first_round: u64,
    /// By directed link.
    sent: Vec<[u64; PHASES]>,
    /// Since the last round in which an exchange could start.
    pub(super) damage: Vec<Damage>,
}

impl IterationTraffic {
    pub(super) fn new<P>(setup: &Setup<P>) -> Self {
        let links = setup.network().directed_link_count();
        Self {
            layout: setup.layout().clone(),
            first_round: setup.timetable().iteration_start(0),
            sent: vec![[0; PHASES]; links],
            damage: vec![Damage::default(); links],
        }
    }

    /// Symbols count in the phase in which they start. The opening and the closing are left out.
    #[inline]
    pub(super) fn count(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        let (timetable, offset) = (self.layout.timetable(), round.wrapping_sub(self.first_round));
        let is_now = |phase: &&Phase| timetable.phase(**phase).contains(&offset);
        let Some(&phase) = Phase::ALL.iter().find(is_now) else { return };
        self.sent[link.index()][phase as usize] += u64::from(sent.present().count_ones());
        let changed = sent.ones() ^ heard.ones() | sent.present() ^ heard.present();
        if changed != 0 {
            self.note_damage(link, round, changed);
        }
    }

    #[cold]
    fn note_damage(&mut self, link: DirectedLink, first: u64, changed: u64) {
        let damage = &mut self.damage[link.index()];
        let decided = self.first_round + self.layout.timetable().phase(Phase::Flag).end;
        for round in (0..64).filter(|place| changed >> place & 1 == 1).map(|place| first + place) {
            match self.layout.hash_in(round) {
                Some(Part::Field(field)) => damage.hashes |= 1 << field,
                Some(_) => damage.hashes |= 1 << PROBE,
                None if round < decided => damage.early = damage.early.saturating_add(1),
                None => damage.later = damage.later.saturating_add(1),
            }
        }
    }

    /// The bits sent, by phase.
    pub(super) fn totals(&self) -> [u64; PHASES] {
        std::array::from_fn(|phase| self.sent.iter().map(|sent| sent[phase]).sum())
    }

    /// The second part of the paper's Lemma 4.2, with the layout's bound for each phase.
    pub(super) fn judge(&self, conditions: &Conditions) -> Verdict {
        for (&phase, bits) in Phase::ALL.iter().zip(self.totals()) {
            let most = self.layout.most_bits(phase, conditions).unwrap_or(u64::MAX);
            if bits > most {
                let busiest =
                    (0..self.sent.len()).max_by_key(|&link| self.sent[link][phase as usize]);
                let link = DirectedLink::new(busiest.unwrap_or(0));
                return Err((link, Invariant::Traffic { phase, bits, most }));
            }
        }
        Ok(())
    }

    pub(super) fn next_iteration(&mut self) {
        self.first_round += self.layout.timetable().iteration_rounds();
        self.sent.fill([0; PHASES]);
    }
}
