//! The adversary who has the keys. He takes the first of these that he can afford:
//!
//! 1. a [collision](super::collision) of fingerprints, which makes the outputs wrong;
//! 2. a stall until the run is nearly over, then damage to the last chunk, and forged checks to the
//!    end, which makes them wrong too;
//! 3. as many lost iterations as he can get: by errors that [hide](super::hiding) while the protocol
//!    runs, and at its end by a [stall](super::stall) with [forged votes](super::lure).
//!
//! Against the search by lengths he has the first, then errors that hide, and then what one who
//! [only watches](super::feints) has.

use backstitch::{HashForm, Part};

use super::collision::{self, Collision};
use super::feints::Feints;
use super::hiding::Hiding;
use super::lure;
use super::stall::Stall;
use super::tap::Tap;
use super::turn::{Tactic, Turn};
use crate::Op;
use crate::facts::Facts;

/// The scale of a stall that must end in time, and the iterations that its end may take. In those he
/// only spoils chunks, each for two iterations, until he can cover the few that are left.
const SHORT_SCALE: usize = 8;
const SHORT_RECOVERY: u64 = 120;
const LAST_ITERATIONS: u64 = 16;
/// The iterations that a false hold loses in a search by lengths, which a hidden error must beat.
const FALSE_HOLD: f64 = 3.0;

pub(super) struct Forge {
    errors: u64,
    aim: Aim,
    tap: Tap,
    stall: Stall,
    hiding: Hiding,
    /// The last iteration in which the checks of the target are forged.
    covered_until: u64,
}

enum Aim {
    /// To solve for a collision when this chunk comes.
    Solving(Option<usize>),
    /// The flips of chunk c are made in iteration c.
    Colliding(Collision),
    LastChunk,
    /// With the least gain for which he hides an error, and the gain of the stall that follows.
    Delay {
        bar: f64,
        stall_gain: f64,
    },
    Feinting(Feints),
    Done,
}

impl Forge {
    pub(super) fn new(facts: &Facts<'_>, errors: u64) -> Self {
        let is_linear = facts.parameters.hash_form == HashForm::TwoLevel && facts.can_flip();
        let start = is_linear.then(|| collision::best_start(facts, facts.busiest)).flatten();
        let (tap, stall) = (Tap::new(facts), Stall::new(facts, true));
        let (aim, hiding) = (Aim::Solving(start), Hiding::default());
        Self { errors, aim, tap, stall, hiding, covered_until: 0 }
    }

    /// Nothing has been damaged yet, so chunk and iteration have the same number.
    fn choose_aim(&mut self, turn: &Turn, start: Option<usize>) -> Aim {
        let facts = turn.facts;
        let solve = |start| collision::solve(turn, &self.stall.target, start);
        if let Some(collision) = start.and_then(solve).filter(|it| it.cost <= self.errors) {
            self.covered_until = collision.flips.last().map_or(0, |&(chunk, _)| chunk as u64 + 1);
            return Aim::Colliding(collision);
        } else if !facts.can_stall() {
            return Aim::Feinting(Feints::new(facts, self.errors));
        }
        let mut short = Stall::new(facts, true);
        short.limit_scale(SHORT_SCALE);
        let margin = facts.parameters.iterations.saturating_sub(facts.chunks.count() as u64);
        let stalled =
            margin.saturating_sub(SHORT_RECOVERY) as f64 / short.best_plan(facts, self.errors).gain;
        let spoilt = margin.min(SHORT_RECOVERY).saturating_sub(LAST_ITERATIONS) as f64 / 2.0;
        let price =
            1.15 * stalled + spoilt + cover_price(facts, margin.min(LAST_ITERATIONS) as f64);
        if facts.can_flip() && price <= self.errors as f64 {
            self.stall = short;
            return Aim::LastChunk;
        }
        let stall_gain =
            self.stall.best_plan(facts, self.errors).gain.max(lure::expected_gain(facts));
        Aim::Delay { bar: stall_gain, stall_gain }
    }

    /// Makes the first checks of this iteration pass at both ends of the target.
    fn cover(&self, turn: &mut Turn) {
        let target = self.stall.target;
        let parts: &[Part] = match turn.facts.parameters.probe_bits {
            _ if !turn.facts.always_exchanges() => &[Part::Quick, Part::Deep],
            0 => &[Part::Field(1)],
            _ => &[Part::Probe],
        };
        for (end, hashes) in target.hashes(turn.scene).into_iter().flatten().enumerate() {
            for &part in parts {
                if let Some(bits) = hashes.expected(part, turn.iteration) {
                    turn.forge(target.towards(end), part, turn.iteration, bits);
                }
            }
        }
    }

    fn start_iteration(&mut self, turn: &mut Turn) {
        if let Aim::Solving(start) = self.aim
            && turn.iteration >= start.unwrap_or(0) as u64
        {
            self.aim = self.choose_aim(turn, start);
        }
        let (link, target) = (self.stall.target.look(turn), self.stall.target);
        self.stall.wait(&link);
        if (1..=self.covered_until).contains(&turn.iteration) {
            self.cover(turn);
        }
        match &mut self.aim {
            Aim::Colliding(collision) => {
                let due = collision.flips.iter().filter(|flip| flip.0 as u64 == turn.iteration);
                due.for_each(|&(chunk, place)| self.tap.flip(turn, target.ways[0], chunk, place));
            }
            Aim::LastChunk => {
                let shorter = link.lengths[0].min(link.lengths[1]);
                let undone = turn.facts.chunks.count().saturating_sub(shorter) as u64;
                if turn.iteration + undone + SHORT_RECOVERY >= turn.facts.parameters.iterations {
                    self.stall.limit_scale(0);
                }
                if !can_cover_the_rest(turn) {
                    self.stall.erase(turn, &link);
                }
            }
            Aim::Delay { bar, stall_gain } => {
                let plan = self.stall.best_plan(turn.facts, turn.errors_left);
                // He spreads hidden errors over the protocol, so that he can pick the best.
                let spent = (self.errors - turn.errors_left) as f64 / self.errors as f64;
                let is_ahead = spent > link.lengths[0] as f64 / plan.start as f64;
                if link.is_whole() {
                    *bar = (*bar * if is_ahead { 1.03 } else { 0.97 }).max(*stall_gain);
                }
                if self.stall.has_opened || link.is_whole() {
                    lure::plan(turn, &target, &link, plan.gain);
                    self.stall.erase(turn, &link);
                }
            }
            Aim::Solving(_) | Aim::Feinting(_) | Aim::Done => {}
        }
    }

    fn in_chunk(&mut self, turn: &mut Turn) {
        let Some((link, chunk)) = self.stall.chunk_under_way(turn) else { return };
        match self.aim {
            Aim::LastChunk if !can_cover_the_rest(turn) => self.stall.open(turn),
            Aim::LastChunk if chunk + 1 == turn.facts.chunks.count() => {
                turn.hit_slot(0, link, Op::Flip);
                self.stall.follow(turn.facts, link);
                (self.aim, self.covered_until) = (Aim::Done, u64::MAX);
            }
            Aim::Delay { bar, .. } => {
                let is_hidden = !self.stall.has_opened && self.hide(turn, chunk, bar);
                if !is_hidden {
                    self.stall.open(turn);
                }
            }
            Aim::Feinting(ref later) if later.waits_at(chunk) => {
                self.hide(turn, chunk, FALSE_HOLD);
            }
            _ => {}
        }
    }

    /// Makes the best hidden flip in `chunk` if it gains more than `bar`, and tells whether it did.
    fn hide(&mut self, turn: &Turn, chunk: usize, bar: f64) -> bool {
        let best = turn.facts.can_flip().then(|| self.hiding.best(turn, &self.tap, chunk));
        let Some(hideout) = best.flatten().filter(|it| it.gain > bar) else { return false };
        self.tap.flip(turn, hideout.link, chunk, hideout.place);
        self.stall.follow(turn.facts, hideout.link);
        self.covered_until = turn.iteration + hideout.iterations;
        true
    }
}

impl Tactic for Forge {
    fn plan(&mut self, turn: &mut Turn) {
        self.tap.listen(turn);
        if turn.offset == 0 {
            self.start_iteration(turn);
        }
        if let Aim::Feinting(feints) = &mut self.aim {
            feints.plan(turn);
        }
        self.in_chunk(turn);
        self.tap.strike(turn);
    }
}

/// The errors that very likely cover damage for so many iterations: half the bits, at both ends.
fn cover_price(facts: &Facts<'_>, iterations: f64) -> f64 {
    let bits = iterations * f64::from(facts.first_check_bits());
    1.0 + bits + 2.0 * libm::sqrt(bits)
}

fn can_cover_the_rest(turn: &Turn) -> bool {
    let rest = turn.facts.parameters.iterations - turn.iteration - 1;
    cover_price(turn.facts, rest as f64) <= turn.errors_left as f64
}
