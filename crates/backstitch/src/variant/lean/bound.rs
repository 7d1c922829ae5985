//! The iterations and the bits that the search by lengths needs at worst. Every figure here is an
//! upper bound, and none is measured. `docs/notes/proofs.md` derives them.

use backstitch_flag_passing::SpanningTree;
use backstitch_protocol::Scheduled;
use libm::{ceil, exp2, log};

use super::codes::Codes;
use super::collisions::Collisions;
use super::design::{Budget, Cut, Design, Proof};
use crate::key_exchange::KeyCode;
use crate::link::ClosingShape;
use crate::parameters::length_bits;
use crate::tuning::key_exchange::keys_sent;
use crate::tuning::{base_parameters, errors_to_spoil};
use crate::variant::five_phases::flags_hold_and_rewind;
use crate::{Against, Ending, Randomness, Repetition, Scheme, Tolerance, Variant};

/// A bad iteration takes 3 from 2G − H in place of adding 1.
const ITERATIONS_PER_FAULT: f64 = 4.0;
/// Errors cause traffic, which pays for more errors. A budget that grows more than this is refused.
const MOST_GROWTH: f64 = 20.0;
/// Each try overshoots the budget a little, so that the search for it ends.
const OVERSHOOT: f64 = 1.002;
/// The tilt t of Chernoff's bound on random errors: they exceed (e^t − 1)/t times their mean, plus
/// ln(1/f)/t, with a probability under f.
const RANDOM_TILT: f64 = 0.35;

/// A design, with errors and iterations that may yet be too few.
#[derive(Clone, Copy)]
struct Guess {
    design: Design,
    cut: Cut,
    errors: f64,
    iterations: f64,
}

/// A network, a protocol and a scheme, as the bound sees them.
pub(super) struct Bound {
    scheme: Scheme,
    parties: f64,
    links: usize,
    protocol_bits: f64,
    /// The symbols of flags, hold and rewind that follow each other in an iteration.
    other_symbols: f64,
    closing: ClosingShape,
    control: Repetition,
    /// The most bits on the wire for one of the protocol's.
    data_copies: f64,
    /// The fewest errors that make a fault.
    price: f64,
}

impl Bound {
    pub(super) fn new<P>(scheduled: &Scheduled<P>, scheme: &Scheme, codes: &Codes) -> Self {
        let (network, base) = (scheduled.network(), base_parameters(scheme, Variant::Lean));
        let tree = SpanningTree::new(network);
        Self {
            scheme: *scheme,
            parties: network.party_count() as f64,
            links: network.link_count(),
            protocol_bits: scheduled.bits() as f64,
            other_symbols: flags_hold_and_rewind(&tree),
            closing: ClosingShape::new(&tree, Ending::Proved, scheme.closing_risk_bits),
            control: base.control_code,
            data_copies: base.link_code.lone_bit().times().into(),
            price: if scheme.tolerance.packets { 1.0 } else { codes.price() },
        }
    }

    /// The least budget that covers all the errors which its own run can earn; `None` if there is none.
    pub(super) fn budget(&self, design: Design, cut: Cut, noise: Tolerance) -> Option<Budget> {
        let (noise, failure) = as_adversary(noise, self.scheme.failure);
        let collisions = Collisions::new(design.probe_bits, design.hash_bits);
        let (mut errors, mut iterations) = (noise.count as f64, cut.chunks);
        let mut most_errors = None;
        loop {
            let guess = Guess { design, cut, errors, iterations };
            let (budget, earned) = self.worst_run(guess, &collisions, noise, failure);
            if earned <= errors && budget.iterations <= iterations {
                return Some(budget);
            }
            // The first error brings the margin for rare runs with it, which is no growth.
            let has_run_away =
                errors > 0.0 && earned > *most_errors.get_or_insert(MOST_GROWTH * earned);
            if has_run_away || !budget.iterations.is_finite() {
                return None;
            }
            if earned > errors {
                errors = libm::floor(earned * OVERSHOOT);
            }
            iterations = iterations.max(budget.iterations * OVERSHOOT);
        }
    }

    /// What the guessed errors can cost, and the errors that `noise` then earns.
    fn worst_run(
        &self,
        guess: Guess,
        collisions: &Collisions,
        noise: Tolerance,
        failure: f64,
    ) -> (Budget, f64) {
        let Guess { design, cut, errors, .. } = guess;
        let outer = self.outside_iterations(errors as u64);
        let report_bits = f64::from(length_bits(guess.iterations as u64) + design.hash_bits);
        let rounds = guess.iterations * self.iteration_rounds(design, cut, report_bits);
        let slots = self.ends() * (rounds + outer.outer_rounds);
        let rarity = choices(noise, errors, slots) - log(failure);
        let can_harm = errors > 0.0 && cut.chunks > 0.0;
        let bad =
            if can_harm { collisions.bad_iterations(errors / self.price, rarity) } else { 0.0 };
        let iterations = cut.chunks + ceil(ITERATIONS_PER_FAULT * bad);
        let fixed_bits =
            iterations * self.bits_of_every_iteration(design, report_bits) + outer.outer_bits;
        let fault_bits = self.bits_of_fault(cut, report_bits);
        let sent_bits = fixed_bits + self.protocol_bits * self.data_copies + bad * fault_bits;
        let mut earning_bits = sent_bits;
        if self.scheme.randomness == Randomness::Exchanged && errors > 0.0 {
            // One error more spoils a key. Its link then reports and everyone holds to the end, apart
            // from checks that pass by chance, and that must not pay for the errors either.
            let stalled = iterations * (self.ends() + 2.0 * report_bits) * self.copies();
            let by_chance = 1.0 + iterations * exp2(-f64::from(design.hash_bits));
            let passes = collisions.bad_iterations(by_chance, rarity);
            earning_bits = earning_bits.max(fixed_bits + stalled + passes * fault_bits);
        }
        (
            Budget { iterations, sent_bits, proof: Some(outer) },
            ceil(noise.budget(earning_bits, slots)),
        )
    }

    fn ends(&self) -> f64 {
        2.0 * self.links as f64
    }

    fn copies(&self) -> f64 {
        self.control.times().into()
    }

    fn iteration_rounds(&self, design: Design, cut: Cut, report_bits: f64) -> f64 {
        let symbols = f64::from(design.probe_bits) + report_bits + self.other_symbols;
        symbols * self.copies() + cut.longest * self.data_copies
    }

    /// The probes, or without them the reports, and the flags.
    fn bits_of_every_iteration(&self, design: Design, report_bits: f64) -> f64 {
        let check = if design.probe_bits > 0 { design.probe_bits.into() } else { report_bits };
        (self.ends() * check + 2.0 * (self.parties - 1.0)) * self.copies()
    }

    /// All other bits that one fault can cause. A pause causes less than a quarter of them.
    fn bits_of_fault(&self, cut: Cut, report_bits: f64) -> f64 {
        let (chunk, one_each) = (cut.largest * self.data_copies, self.ends() * self.copies());
        // In its own iteration, the parties on its two sides may run different chunks, or hold.
        let every_slot = (self.ends() * cut.longest * self.data_copies).max(one_each);
        let own_iteration = (2.0 * chunk + one_each).min(every_slot);
        // G falls by 1, and H − G rises by 2. Its link reports in at most four iterations.
        let (run_again, holds, rewinds) = (chunk, 2.0 * one_each, 2.0 * one_each);
        own_iteration + run_again + holds + rewinds + 4.0 * 2.0 * report_bits * self.copies()
    }

    /// The closing rounds and any exchange of keys, each of which must bear all the `errors`.
    fn outside_iterations(&self, errors: u64) -> Proof {
        let scheme = &self.scheme;
        let faults =
            scheme.closing_faults.map_or(errors / errors_to_spoil(self.control), u64::from);
        let windows = self.closing.bearing(faults.min(Scheme::MOST_CLOSING_FAULTS));
        let key_bits = match scheme.randomness {
            Randomness::Shared => 0,
            Randomness::Exchanged => {
                KeyCode::bearing(scheme.exchange_errors.unwrap_or(errors)).bits()
            }
        } as f64;
        Proof {
            errors,
            outer_bits: windows.bits() * self.copies()
                + keys_sent(scheme, self.links) as f64 * key_bits,
            outer_rounds: windows.symbols() as f64 * self.copies() + key_bits,
        }
    }
}

/// The logarithm of the ways to place `errors` among `slots`, if the adversary can pick the way that
/// collides most.
fn choices(noise: Tolerance, errors: f64, slots: f64) -> f64 {
    match noise.against {
        // There are at most (e·N/E)^E ways to pick E of N, and each slot can change in two ways.
        Against::Knowing => errors * (1.0 + log((2.0 * slots / errors).max(2.0))),
        _ => 0.0,
    }
}

/// An adversary's budget that `noise` rarely exceeds, and what that leaves of the `failure` aim.
fn as_adversary(noise: Tolerance, failure: f64) -> (Tolerance, f64) {
    if noise.adversarial || noise.highest_rate() == 0.0 {
        return (noise, failure);
    }
    // The errors, the collisions and the ending each get a third of the aim.
    let (share, longest_burst) = (failure / 3.0, 1.5 * noise.burst);
    let count = ceil(longest_burst * -log(share) / RANDOM_TILT) as u64;
    let more = noise.scaled(libm::expm1(RANDOM_TILT) / RANDOM_TILT);
    (Tolerance { count, ..more }.adversarial(), share)
}
