//! What the links carried in one iteration, and how much they may.

use backstitch::{DirectedLink, Parameters, Phase, Setup, Symbols, Timetable};
use backstitch_meeting_points::FIELDS;

use super::Invariant;

const PHASES: usize = Phase::ALL.len();
/// The probe's place among the hashes of a check, after the five fields.
pub(super) const PROBE: usize = FIELDS;

/// What the noise did to one directed link.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Damage {
    /// A bit for each field and for the probe.
    hashes: u8,
    flags: u32,
    later: u32,
}

impl Damage {
    pub(super) fn spared(&self, hash: usize) -> bool {
        self.hashes >> hash & 1 == 0
    }

    pub(super) fn before_hold(&self) -> bool {
        self.hashes != 0 || self.flags != 0
    }

    /// A hash counts once, however many of its bits were hit.
    pub(super) fn errors(&self) -> u64 {
        u64::from(self.hashes.count_ones()) + u64::from(self.flags) + u64::from(self.later)
    }
}

pub(super) struct Traffic {
    parameters: Parameters,
    timetable: Timetable,
    parties: u64,
    first_round: u64,
    /// By directed link.
    sent: Vec<[u64; PHASES]>,
    damage: Vec<Damage>,
}

impl Traffic {
    pub(super) fn new<P>(setup: &Setup<P>) -> Self {
        let links = setup.network().directed_link_count();
        Self {
            parameters: *setup.parameters(),
            timetable: *setup.timetable(),
            parties: setup.network().party_count() as u64,
            first_round: 0,
            sent: vec![[0; PHASES]; links],
            damage: vec![Damage::default(); links],
        }
    }

    /// No run of symbols that a party sends reaches into the next phase.
    #[inline]
    pub(super) fn carried(
        &mut self,
        link: DirectedLink,
        round: u64,
        sent: Symbols,
        heard: Symbols,
    ) {
        let offset = round - self.first_round;
        let begun =
            Phase::ALL[1..].iter().filter(|&&next| self.timetable.phase(next).start <= offset);
        let phase = begun.count();
        self.sent[link.index()][phase] += u64::from(sent.present().count_ones());
        let changed = sent.ones() ^ heard.ones() | sent.present() ^ heard.present();
        if changed != 0 {
            self.note_damage(link, Phase::ALL[phase], offset, changed);
        }
    }

    #[cold]
    fn note_damage(&mut self, link: DirectedLink, phase: Phase, offset: u64, changed: u64) {
        let Parameters { probe_bits, hash_bits, .. } = self.parameters;
        let damage = &mut self.damage[link.index()];
        match phase {
            Phase::Check => {
                for place in (0..64).filter(|place| changed >> place & 1 == 1) {
                    let in_fields = (offset + place).checked_sub(probe_bits.into());
                    let hash = in_fields.map_or(PROBE as u64, |round| round / u64::from(hash_bits));
                    damage.hashes |= 1 << hash;
                }
            }
            Phase::Flag => damage.flags += changed.count_ones(),
            _ => damage.later = damage.later.saturating_add(changed.count_ones()),
        }
    }

    pub(super) fn damage(&self, link: DirectedLink) -> Damage {
        self.damage[link.index()]
    }

    /// The bits sent, by phase.
    pub(super) fn totals(&self) -> [u64; PHASES] {
        std::array::from_fn(|phase| self.sent.iter().map(|sent| sent[phase]).sum())
    }

    /// `misled` counts the links with an error or a collision in the check or flag phase.
    pub(super) fn judge(&self, misled: u64) -> Result<(), (DirectedLink, Invariant)> {
        for (&phase, bits) in Phase::ALL.iter().zip(self.totals()) {
            let most = self.bound(phase, misled);
            if bits > most {
                let busiest =
                    (0..self.sent.len()).max_by_key(|&link| self.sent[link][phase as usize]);
                let link = DirectedLink::new(busiest.unwrap_or(0));
                return Err((link, Invariant::Traffic { phase, bits, most }));
            }
        }
        Ok(())
    }

    /// The paper's α(1 + ℓ)K, phase by phase and with its constants written out.
    fn bound(&self, phase: Phase, misled: u64) -> u64 {
        let directed_links = self.sent.len() as u64;
        match phase {
            Phase::Check => directed_links * self.timetable.phase(phase).end,
            Phase::Flag => 2 * (self.parties - 1),
            // Two parts of the tree run different chunks only across a link that misled its child.
            // A chunk holds at least one round, however small it was asked to be.
            Phase::Simulate => (1 + misled) * self.parameters.chunk_bits.max(directed_links),
            _ => directed_links,
        }
    }

    pub(super) fn next_iteration(&mut self) {
        self.first_round += self.timetable.iteration_rounds();
        self.sent.fill([0; PHASES]);
        self.damage.fill(Damage::default());
    }
}
