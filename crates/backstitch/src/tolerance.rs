//! The noise that a scheme is tuned for.

use crate::Against;

/// How much noise, and of what kind, a run must survive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Tolerance {
    /// Errors per sent bit.
    pub(crate) sent: f64,
    /// Insertions per silent slot.
    pub(crate) silent: f64,
    /// The rounds that one burst of errors lasts.
    pub(crate) burst: f64,
    /// Where there are bursts, the share of `sent` that strikes independently beside them.
    pub(crate) lone_share: f64,
    /// Errors in the whole run, apart from those that the rates give.
    pub(crate) count: u64,
    /// Whether `sent` counts whole packets instead of bits.
    pub(crate) packets: bool,
    pub(crate) adversarial: bool,
    pub(crate) against: Against,
    pub(crate) harm: Harm,
}

/// What becomes of a sent bit that is hit. A link code can make use of that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Harm {
    /// It is flipped or deleted, and nobody knows which is the likelier.
    Either,
    /// Of the errors outside bursts this share are flips, and the rest deletions.
    Flipped(f64),
}

impl Tolerance {
    const NONE: Self = Self {
        sent: 0.0,
        silent: 0.0,
        burst: 1.0,
        lone_share: 0.0,
        count: 0,
        packets: false,
        adversarial: false,
        against: Against::Oblivious,
        harm: Harm::Either,
    };

    /// Each sent bit is flipped or deleted with probability `rate`, independently.
    pub fn rate(rate: f64) -> Self {
        Self { sent: rate, ..Self::NONE }
    }

    /// Each sent bit is deleted with probability `rate`, independently, and none is flipped. A link
    /// code can then be much lighter.
    pub fn deletions(rate: f64) -> Self {
        Self { sent: rate, harm: Harm::Flipped(0.0), ..Self::NONE }
    }

    /// Each silent slot gets a bit with probability `rate`, independently.
    pub fn insertions(rate: f64) -> Self {
        Self { silent: rate, ..Self::NONE }
    }

    /// Each slot, silent or not, is changed with probability `rate`, independently, into either of
    /// the two other symbols.
    pub fn every_slot(rate: f64) -> Self {
        Self { sent: rate, silent: rate, harm: Harm::Flipped(0.5), ..Self::NONE }
    }

    /// A share `rate` of the sent bits is hit, in bursts of about `rounds` rounds on one link.
    pub fn bursts(rate: f64, rounds: u64) -> Self {
        Self { sent: rate, burst: rounds.max(1) as f64, ..Self::NONE }
    }

    /// All of these at once: a share `flips` of the sent bits is flipped and a share `deletions` is
    /// deleted, and a share `insertions` of the silent slots gets a bit, each independently. `bursts`
    /// are as in [`bursts`](Self::bursts), and come on top.
    pub fn mixture(
        flips: f64,
        deletions: f64,
        insertions: f64,
        bursts: Option<(f64, u64)>,
    ) -> Self {
        let (in_bursts, rounds) = bursts.filter(|&(rate, _)| rate != 0.0).unwrap_or((0.0, 1));
        if let Some(rate) = [flips, deletions, in_bursts].into_iter().find(|&it| !is_rate(it)) {
            // A sum would hide it from the set-up's check.
            return Self::rate(rate);
        }
        let (flips, in_bursts) =
            if rounds > 1 { (flips, in_bursts) } else { (flips + in_bursts, 0.0) };
        let (lone, sent) = (flips + deletions, flips + deletions + in_bursts);
        Self {
            sent: sent.min(1.0),
            silent: insertions,
            burst: rounds.max(1) as f64,
            lone_share: if in_bursts > 0.0 { lone / sent } else { 0.0 },
            harm: if deletions > 0.0 { Harm::Flipped(flips / lone) } else { Harm::Either },
            ..Self::NONE
        }
    }

    /// Each packet is lost with probability `rate`, independently, a packet being the symbols of one
    /// call of `send` in [`Party::act`](crate::Party::act).
    pub fn packets(rate: f64) -> Self {
        Self { sent: rate, packets: true, ..Self::NONE }
    }

    /// An adversary places `count` errors anywhere in the run.
    pub fn errors(count: u64) -> Self {
        Self { count, adversarial: true, ..Self::NONE }
    }

    /// As many errors, but an adversary places them, in any slots. A rate of insertions is still a
    /// share of the silent slots, of which there are many; any other is a share of all bits sent.
    pub fn adversarial(self) -> Self {
        self.placed_by(self.against)
    }

    /// The same, and the adversary is of this kind.
    pub fn placed_by(self, adversary: Against) -> Self {
        let Self { sent, silent, count, .. } = self;
        Self { sent, silent, count, adversarial: true, against: adversary, ..Self::NONE }
    }

    /// Whether an adversary places the errors.
    pub fn is_adversarial(&self) -> bool {
        self.adversarial
    }

    /// The errors that it stands for in a run of so many `bits` and `slots`, taken all to be silent.
    pub(crate) fn budget(&self, bits: f64, slots: f64) -> f64 {
        self.count as f64 + self.sent * bits + self.silent * slots
    }

    pub(crate) fn highest_rate(&self) -> f64 {
        if self.silent > self.sent { self.silent } else { self.sent }
    }

    /// The same kind of noise at a `share` of the rates.
    pub(crate) fn scaled(self, share: f64) -> Self {
        Self { sent: (self.sent * share).min(1.0), silent: (self.silent * share).min(1.0), ..self }
    }

    /// The probabilities that a sent bit is flipped and that it is deleted. If it may be either, the
    /// flip is the worse.
    pub(crate) fn flips_and_deletions(&self) -> (f64, f64) {
        match self.harm {
            _ if self.packets => (0.0, self.sent),
            Harm::Either => (self.sent, 0.0),
            Harm::Flipped(_) if self.burst > 1.0 => {
                let deletions = self.outside_bursts().flips_and_deletions().1;
                (self.sent - deletions, deletions)
            }
            Harm::Flipped(share) => (self.sent * share, self.sent * (1.0 - share)),
        }
    }

    /// Of noise with bursts, the errors that come independently.
    pub(crate) fn outside_bursts(&self) -> Self {
        Self { sent: self.sent * self.lone_share, burst: 1.0, lone_share: 0.0, ..*self }
    }

    /// The share of the sent bits that bursts hit.
    pub(crate) fn in_bursts(&self) -> f64 {
        self.sent * (1.0 - self.lone_share)
    }

    /// The errors that come together on average, a lone one being a burst of one.
    pub(crate) fn mean_burst(&self) -> f64 {
        self.burst / (1.0 + self.lone_share * (self.burst - 1.0))
    }

    pub(crate) fn is_valid(&self) -> bool {
        is_rate(self.sent) && is_rate(self.silent)
    }
}

fn is_rate(rate: f64) -> bool {
    (0.0..=1.0).contains(&rate)
}
