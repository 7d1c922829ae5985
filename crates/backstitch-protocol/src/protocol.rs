//! The trait that users implement.

use core::fmt::Debug;

use backstitch_network::{Network, PartyId};

use crate::{Inbox, Outbox, Schedule};

/// A deterministic multiparty protocol with a fixed speaking order.
///
/// The value holds what is public. Each party's private data, its randomness included, comes in
/// through its input and lives in its state.
///
/// A protocol must accept any incoming bits without panicking: under noise it runs on garbage until
/// the damage is found and it is rolled back. For the same reason it keeps no secrets, since a
/// party may answer the same step several times, to different messages.
pub trait Protocol {
    /// One party's input.
    type Input;
    /// One party's memory. It is cloned for checkpoints, so share large fixed parts through an `Arc`.
    type State: Clone;
    /// One party's result.
    type Output: Clone + PartialEq + Debug;

    /// Who sends how many bits to whom, at each step.
    fn schedule(&self, network: &Network) -> Schedule;

    /// The state in which party `me` starts, for a protocol that needs no view of the network.
    ///
    /// Write either this or [`start_in`](Self::start_in). A program that runs a protocol with neither
    /// does not build, though `cargo check` passes it:
    ///
    /// ```compile_fail,E0080
    /// # use backstitch_network::Network;
    /// # use backstitch_protocol::{Inbox, Outbox, Protocol, Schedule, Scheduled};
    /// struct Neither;
    ///
    /// impl Protocol for Neither {
    ///     // All but `start` and `start_in`.
    /// #   type Input = ();
    /// #   type State = ();
    /// #   type Output = ();
    /// #   fn schedule(&self, _: &Network) -> Schedule { Schedule::new() }
    /// #   fn send(&self, _: &(), _: u64, _: &mut Outbox) {}
    /// #   fn receive(&self, _: &mut (), _: u64, _: &Inbox) {}
    /// #   fn output(&self, _: &()) {}
    /// }
    ///
    /// let network = Network::new(2, [(0, 1)]).unwrap();
    /// Scheduled::new(Neither, &network).unwrap().run_noiseless(&[(), ()]);
    /// ```
    #[allow(unused_variables)]
    fn start(&self, me: PartyId, input: &Self::Input) -> Self::State {
        // Evaluated only for a type whose `start` is used and is this one.
        const { panic!("this `Protocol` has no `start`: write `start`, or write and call `start_in`") }
    }

    /// The state in which party `me` of `network` starts. By default it is [`start`](Self::start).
    ///
    /// Every run starts its parties here, so a protocol that wraps another passes this call on.
    #[allow(unused_variables)]
    fn start_in(&self, network: &Network, me: PartyId, input: &Self::Input) -> Self::State {
        self.start(me, input)
    }

    /// Writes the party's messages of `step`, which start as zeros. Called only if it has any.
    ///
    /// Steps count from 0, and go on counting through the laps of a repeated schedule.
    fn send(&self, state: &Self::State, step: u64, outbox: &mut Outbox<'_>);

    /// Ends `step` with the messages that came in. Called for each step in which the party sends or
    /// hears, so the inbox may be empty. A bit that did not arrive reads as 0.
    fn receive(&self, state: &mut Self::State, step: u64, inbox: &Inbox<'_>);

    /// The party's result after its last step.
    fn output(&self, state: &Self::State) -> Self::Output;

    /// Whether the last bit of each message says if the rest is used, as under [`Slotted`](crate::Slotted).
    /// Only the used bits then count as [its own](crate::Scheduled::run_counting_own_bits).
    fn has_slots(&self) -> bool {
        false
    }

    /// Why every run of this protocol must stop now, if it must. By default none ever does.
    ///
    /// A protocol whose other methods can fail keeps the failure, say in a `OnceLock`, and names it
    /// here from then on. Its parties then stop without an output, and the simulator returns an
    /// error. The other methods may still be called a few times. This one is called very often.
    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        None
    }
}
