//! The variants. Each is a module with its sizes, its layout and its steps; this file alone knows
//! them all.

mod auto;
mod five_phases;
mod lean;
mod paper;
mod swift;

use backstitch_hash::MAX_HASH_BITS;
use backstitch_meeting_points::End;
use backstitch_network::{PartyId, Symbols};
use backstitch_protocol::{Protocol, Scheduled};

use crate::key_exchange::{self, KeyCode};
use crate::link_end::LinkEnd;
use crate::party::{Party, Stage, Step};
use crate::public::Public;
use crate::tuning::short_hashes;
use crate::{Against, Part, Randomness, Scheme, SetupError, Tolerance, Variant, closing};

/// Chooses what `scheme` leaves open, and lays out the run.
pub(crate) fn set_up<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Public, SetupError> {
    match *scheme {
        _ if scheduled.network().link_count() == 0 => Err(SetupError::NoLinks),
        Scheme { hash_bits: Some(bits), .. } if !(1..=MAX_HASH_BITS).contains(&bits) => {
            Err(SetupError::HashBits(bits))
        }
        Scheme { probe_bits: Some(bits), .. } if bits > MAX_HASH_BITS => {
            Err(SetupError::ProbeBits(bits))
        }
        _ if !scheme.tolerance.is_valid() => Err(SetupError::BadRate),
        _ if !Scheme::FAILURES.contains(&scheme.failure) => Err(SetupError::BadFailure),
        _ if let Err(error) = swift::validate(scheme) => Err(error),
        Scheme { closing_faults: Some(faults), .. } if u64::from(faults) > closing::MOST_FAULTS => {
            Err(SetupError::OutOfRange {
                name: "closing-faults",
                least: 0,
                most: closing::MOST_FAULTS,
            })
        }
        Scheme { exchange_errors: Some(errors), .. } if errors > KeyCode::MOST_ERRORS => {
            Err(SetupError::OutOfRange {
                name: "exchange-errors",
                least: 0,
                most: KeyCode::MOST_ERRORS,
            })
        }
        _ => {
            let scheme = &match scheme.adversary() {
                against @ Against::Oblivious => {
                    Scheme { tolerance: Tolerance { against, ..scheme.tolerance }, ..*scheme }
                }
                adaptive => Scheme { tolerance: scheme.tolerance.placed_by(adaptive), ..*scheme },
            };
            let scheme = &short_hashes::allow_for(scheme)?;
            let public = match scheme.randomness {
                Randomness::Shared => set_up_iterations(scheduled, scheme),
                Randomness::Exchanged => {
                    key_exchange::set_up(scheduled, scheme, |it| set_up_iterations(scheduled, it))
                }
            };
            closing::add(public?, scheme)
        }
    }
}

fn set_up_iterations<P>(scheduled: &Scheduled<P>, scheme: &Scheme) -> Result<Public, SetupError> {
    match (scheme.variant, scheme.adversary(), scheme.iterations) {
        (Some(Variant::Paper), ..) => paper::set_up(scheduled, scheme),
        (Some(Variant::Lean), ..) => lean::set_up(scheduled, scheme),
        (Some(Variant::Swift), Against::Oblivious, _) | (Some(Variant::Swift), _, Some(_)) => {
            swift::set_up(scheduled, scheme)
        }
        (Some(Variant::Swift), adaptive, None) => Err(SetupError::NoDefence(adaptive)),
        (None, ..) => auto::set_up(scheduled, scheme),
    }
}

/// What `link` hopes to hear in a `part` that only its variant has.
pub(crate) fn expected_in_own_check(
    link: &LinkEnd,
    public: &Public,
    part: Part,
    iteration: u64,
) -> Option<Symbols> {
    match public.parameters.variant {
        Variant::Paper | Variant::Lean => None,
        Variant::Swift => swift::expected(link, public, part, iteration),
    }
}

/// A link's search before the run.
pub(crate) fn idle_search(variant: Variant) -> End {
    match variant {
        Variant::Paper => End::new(),
        Variant::Lean | Variant::Swift => End::eager(),
    }
}

/// What a party keeps for its variant's own steps.
#[derive(Debug)]
pub(crate) enum OwnState {
    FivePhases(five_phases::State),
    Swift(swift::State),
}

/// A stage of those steps.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OwnStage {
    FivePhases(five_phases::Stage),
    Swift(swift::Stage),
}

impl OwnState {
    pub(crate) fn new(public: &Public, me: PartyId) -> Self {
        match public.parameters.variant {
            Variant::Paper | Variant::Lean => Self::FivePhases(five_phases::State::new(public, me)),
            Variant::Swift => Self::Swift(swift::State::new(&public.layout.tree, me)),
        }
    }
}

impl<P: Protocol> Party<P> {
    /// The stage with which the current iteration starts.
    #[inline]
    pub(crate) fn first_stage(&self) -> Stage {
        match self.own {
            OwnState::FivePhases(_) => five_phases::first_stage(self),
            OwnState::Swift(_) => swift::Stage::SendCheck.into(),
        }
    }

    #[inline]
    pub(crate) fn run_own_stage(&mut self, stage: OwnStage, send: &mut impl FnMut(usize, Symbols)) {
        match stage {
            OwnStage::FivePhases(stage) => five_phases::run(self, stage, send),
            OwnStage::Swift(stage) => swift::run(self, stage, send),
        }
    }

    /// Goes on after a step that the variants share.
    #[inline]
    pub(crate) fn ended(&mut self, step: Step) {
        match self.own {
            OwnState::FivePhases(_) => five_phases::after(self, step),
            OwnState::Swift(_) => swift::after(self, step),
        }
    }

    /// Does what is due now, if that sends nothing and leads to a chunk that starts now.
    #[inline]
    pub(crate) fn approach_chunk(&mut self) {
        if let Stage::Own(OwnStage::Swift(stage)) = self.stage {
            swift::decide_quietly(self, stage);
        }
    }

    /// Whether the link on `port` takes part in the chunk that starts now.
    #[inline]
    pub(crate) fn takes_part(&self, port: usize) -> bool {
        match self.own {
            OwnState::FivePhases(_) => !five_phases::heard_hold(self, port),
            OwnState::Swift(_) => true,
        }
    }

    /// Whether later checks have shown that every link agrees on the whole protocol, so that the
    /// party's output can be trusted, even if the run is cut short here.
    pub fn is_confirmed(&self) -> bool {
        match &self.own {
            OwnState::FivePhases(state) if !self.public.parameters.closing => state.is_confirmed(),
            _ => self.closing.passed,
        }
    }

    /// Whether transcripts that cover the protocol give an output.
    pub(crate) fn may_output(&self) -> bool {
        let chosen = &self.public.parameters;
        !(chosen.confirm || chosen.closing) || self.is_confirmed()
    }
}
