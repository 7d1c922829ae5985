//! The adversary who has the keys. He takes the first of these that he can afford:
//!
//! 1. a [collision](super::collision) of fingerprints, which makes the outputs wrong;
//! 2. a stall until the run is nearly over, then damage to the last chunk, and forged checks to the
//!    end, which makes them wrong too;
//! 3. as many lost iterations as he can get: by errors that [hide](super::hiding) while the protocol
//!    runs, and at its end by a [stall](super::stall) with [forged votes](super::lure).
//!
//! Against the search by lengths he has the first, then errors that hide, and then what one who
//! [only watches](super::lengths) has.

use backstitch::{HashForm, Part};

use super::collision::{self, Collision};
use super::feints::Feints;
use super::hiding::{Hideout, Hiding};
use super::lengths::AgainstLengths;
use super::purse::Purse;
use super::sight::Sight;
use super::stall::Stall;
use super::tap::Tap;
use super::{Ground, Now, Tactic, lure};
use crate::{Op, Scene};

/// The scale of a stall that must end in time, and the iterations that its end may take. In those he
/// only spoils chunks, each for two iterations, until he can cover the few that are left.
const SHORT_SCALE: usize = 8;
const SHORT_RECOVERY: u64 = 120;
const LAST_ITERATIONS: u64 = 16;
/// The iterations that a false hold loses in a search by lengths, which a hidden error must beat.
const FALSE_HOLD: f64 = 3.0;

pub(super) struct Forge<'a> {
    ground: Ground<'a>,
    errors: u64,
    aim: Aim<'a>,
    tap: Tap<'a>,
    stall: Stall<'a>,
    /// The last iteration in which the checks of the link in sight are forged.
    covered_until: u64,
}

enum Aim<'a> {
    /// To solve for a collision when this chunk comes.
    Solving(Option<usize>),
    /// The flips of chunk c are made in iteration c.
    Colliding(Collision),
    LastChunk,
    /// With the least gain for which he hides an error, and the gain of the stall that follows.
    Delay {
        hiding: Hiding<'a>,
        bar: f64,
        stall_gain: f64,
    },
    Feinting(Feints),
    Lengths(AgainstLengths, Hiding<'a>),
    Done,
}

impl<'a> Forge<'a> {
    pub(super) fn new(ground: Ground<'a>, errors: u64) -> Self {
        let is_linear = ground.parameters.hash_form == HashForm::TwoLevel && ground.can_flip();
        let start = is_linear.then(|| collision::best_start(&ground, ground.busiest)).flatten();
        let (tap, stall) = (Tap::new(ground), Stall::foreseeing(ground));
        Self { ground, errors, aim: Aim::Solving(start), tap, stall, covered_until: 0 }
    }

    /// Nothing has been damaged yet, so chunk and iteration have the same number.
    fn choose_aim(&mut self, scene: &Scene<'_>, start: Option<usize>, now: Now) -> Aim<'a> {
        let (ground, sight) = (self.ground, self.stall.sight);
        let collision = start.zip(sight.hashes(scene)).and_then(|(start, [hashes, _])| {
            collision::solve(
                &ground,
                (sight.ways[0], &hashes),
                (start, now.iteration),
                scene.seed(),
            )
        });
        if let Some(collision) = collision.filter(|collision| collision.cost <= self.errors) {
            self.covered_until = collision.flips.last().map_or(0, |&(chunk, _)| chunk as u64 + 1);
            return Aim::Colliding(collision);
        } else if ground.searches_by_lengths() {
            let hiding = Hiding::new(ground, self.stall.rules(scene));
            return Aim::Lengths(AgainstLengths::new(ground, self.errors), hiding);
        } else if !ground.always_exchanges() {
            return Aim::Feinting(Feints::new(ground));
        }
        let mut short = Stall::foreseeing(ground);
        short.limit_scale(SHORT_SCALE);
        let margin = ground.parameters.iterations.saturating_sub(ground.chunks.count() as u64);
        let stalled =
            margin.saturating_sub(SHORT_RECOVERY) as f64 / short.best_plan(scene, self.errors).gain;
        let spoilt = margin.min(SHORT_RECOVERY).saturating_sub(LAST_ITERATIONS) as f64 / 2.0;
        let price = 1.15 * stalled + spoilt + self.cover_price(margin.min(LAST_ITERATIONS) as f64);
        if ground.can_flip() && price <= self.errors as f64 {
            self.stall = short;
            return Aim::LastChunk;
        }
        let stall_gain = self.stall.best_plan(scene, self.errors).gain;
        let stall_gain =
            stall_gain.max(lure::expected_gain(&ground, &self.stall.sight.look(scene)));
        Aim::Delay {
            hiding: Hiding::new(ground, self.stall.rules(scene)),
            bar: stall_gain,
            stall_gain,
        }
    }

    /// The errors that very likely cover damage for so many iterations: half the bits, at both ends.
    fn cover_price(&self, iterations: f64) -> f64 {
        let bits = iterations * f64::from(self.ground.first_check_bits());
        1.0 + bits + 2.0 * libm::sqrt(bits)
    }

    fn can_cover_the_rest(&self, now: Now, purse: &Purse) -> bool {
        let rest = self.ground.parameters.iterations - now.iteration - 1;
        self.cover_price(rest as f64) <= purse.left() as f64
    }

    /// Makes the first checks of `iteration` pass at both ends of the link in sight.
    fn cover(&self, scene: &Scene<'_>, sight: Sight, iteration: u64, purse: &mut Purse) {
        let parts: &[Part] = match self.ground.parameters.probe_bits {
            _ if !self.ground.always_exchanges() => &[Part::Quick, Part::Deep],
            0 => &[Part::Field(1)],
            _ => &[Part::Probe],
        };
        for (end, hashes) in sight.hashes(scene).into_iter().flatten().enumerate() {
            for &part in parts {
                if let Some(bits) = hashes.expected(part, iteration) {
                    purse.forge(self.ground.start(part, iteration), sight.towards(end), bits);
                }
            }
        }
    }

    fn start_iteration(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        if let Aim::Solving(start) = self.aim
            && now.iteration >= start.unwrap_or(0) as u64
        {
            self.aim = self.choose_aim(scene, start, now);
        }
        let (link, sight) = (self.stall.sight.look(scene), self.stall.sight);
        self.stall.wait(&link);
        if (1..=self.covered_until).contains(&now.iteration) {
            self.cover(scene, sight, now.iteration, purse);
        }
        match &mut self.aim {
            Aim::Colliding(collision) => {
                let due = collision.flips.iter().filter(|flip| flip.0 as u64 == now.iteration);
                due.for_each(|&(chunk, place)| self.tap.flip(sight.ways[0], chunk, place));
            }
            Aim::LastChunk => {
                let undone =
                    self.ground.chunks.count().saturating_sub(link.lengths[0].min(link.lengths[1]));
                if now.iteration + undone as u64 + SHORT_RECOVERY
                    >= self.ground.parameters.iterations
                {
                    self.stall.limit_scale(0);
                }
                if !self.can_cover_the_rest(now, purse) {
                    self.stall.erase(scene, &link, now.iteration, purse);
                }
            }
            Aim::Delay { bar, stall_gain, .. } => {
                let plan = self.stall.best_plan(scene, purse.left());
                // He spreads hidden errors over the protocol, so that he can pick the best.
                let spent = (self.errors - purse.left()) as f64 / self.errors as f64;
                let is_ahead = spent > link.lengths[0] as f64 / plan.start as f64;
                if link.is_whole() {
                    *bar = (*bar * if is_ahead { 1.03 } else { 0.97 }).max(*stall_gain);
                }
                if self.stall.has_opened || link.is_whole() {
                    lure::plan(
                        &self.ground,
                        (scene, &sight, &link),
                        (now.iteration, plan.gain),
                        purse,
                    );
                    self.stall.erase(scene, &link, now.iteration, purse);
                }
            }
            Aim::Solving(_) | Aim::Feinting(_) | Aim::Lengths(..) | Aim::Done => {}
        }
    }

    fn in_chunk(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        let Some((link, chunk)) = self.stall.chunk_under_way(scene, now) else { return };
        let can_cover = matches!(self.aim, Aim::LastChunk) && self.can_cover_the_rest(now, purse);
        match &mut self.aim {
            Aim::LastChunk if !can_cover => self.stall.open(scene, now, purse),
            Aim::LastChunk if chunk + 1 == self.ground.chunks.count() => {
                purse.hit_slot(scene.round(), link, Op::Flip);
                self.stall.follow(link);
                (self.aim, self.covered_until) = (Aim::Done, u64::MAX);
            }
            Aim::Delay { hiding, bar, .. } => {
                let may_hide = self.ground.can_flip() && !self.stall.has_opened;
                let best = may_hide.then(|| hiding.best(scene, &self.tap, now, chunk)).flatten();
                match best.filter(|hideout| hideout.gain > *bar) {
                    Some(hideout) => self.hide(hideout, chunk, now),
                    None => self.stall.open(scene, now, purse),
                }
            }
            Aim::Lengths(later, hiding) if self.ground.can_flip() && later.is_waiting(chunk) => {
                let best = hiding.best(scene, &self.tap, now, chunk);
                if let Some(hideout) = best.filter(|hideout| hideout.gain > FALSE_HOLD) {
                    self.hide(hideout, chunk, now);
                }
            }
            _ => {}
        }
    }

    fn hide(&mut self, hideout: Hideout, chunk: usize, now: Now) {
        self.tap.flip(hideout.link, chunk, hideout.place);
        self.stall.follow(hideout.link);
        self.covered_until = now.iteration + hideout.iterations;
    }
}

impl Tactic for Forge<'_> {
    fn plan(&mut self, scene: &Scene<'_>, now: Now, purse: &mut Purse) {
        self.tap.listen(scene, now);
        if now.offset == 0 {
            self.start_iteration(scene, now, purse);
        }
        match &mut self.aim {
            Aim::Feinting(feints) => return feints.plan(scene, now, purse),
            Aim::Lengths(tactic, _) => tactic.plan(scene, now, purse),
            _ => {}
        }
        self.in_chunk(scene, now, purse);
        self.tap.strike(scene, purse);
    }
}
