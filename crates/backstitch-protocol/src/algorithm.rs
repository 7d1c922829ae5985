//! Algorithms whose parties speak only when they have news, and the fixed order that carries them.

use core::fmt::Debug;

use backstitch_network::{Network, PartyId};

use crate::{FieldReader, FieldWriter, Inbox, Outbox, Outgoing, Protocol, Schedule};

/// A deterministic synchronous algorithm: in each step, any party may send a message to any of its
/// neighbours, or stay silent. [`Slotted`] makes it a [`Protocol`], whose rules it must keep too.
///
/// ```
/// use backstitch_network::{Network, PartyId};
/// use backstitch_protocol::{Algorithm, Arrivals, Scheduled, Slots, Slotted};
///
/// /// Everyone learns the largest input. A state is the largest so far, and whether that is news.
/// struct Largest;
///
/// impl Algorithm for Largest {
///     type Input = u64;
///     type State = (u64, bool);
///     type Output = u64;
///
///     fn bits(&self) -> usize {
///         8
///     }
///     fn steps(&self) -> u64 {
///         2
///     }
///     fn start(&self, _: PartyId, _neighbours: &[PartyId], &input: &u64) -> (u64, bool) {
///         (input, true)
///     }
///     fn send(&self, &(best, is_news): &(u64, bool), _step: u64, slots: &mut Slots) {
///         if is_news {
///             slots.to_all(best);
///         }
///     }
///     fn receive(&self, state: &mut (u64, bool), _step: u64, arrivals: &Arrivals) {
///         let best = arrivals.messages().map(|(_, mut it)| it.take(8)).fold(state.0, u64::max);
///         *state = (best, best > state.0);
///     }
///     fn output(&self, &(best, _): &(u64, bool)) -> u64 {
///         best
///     }
/// }
///
/// let scheduled = Scheduled::new(Slotted(Largest), &Network::new(3, [(0, 1), (1, 2)])?)?;
/// // It sends 6 messages of 8 bits, in 8 slots of 9.
/// assert_eq!(scheduled.run_counting_own_bits(&[5, 2, 9]), (vec![9, 9, 9], 48));
/// assert_eq!(scheduled.bits(), 72);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Algorithm {
    /// One party's input, with any randomness that it needs.
    type Input;
    /// One party's memory. It is cloned for checkpoints.
    type State: Clone;
    /// One party's result.
    type Output: Clone + PartialEq + Debug;

    /// The size of a message.
    fn bits(&self) -> usize;

    /// The steps that it runs for. Each costs the same, whether or not anyone speaks in it.
    fn steps(&self) -> u64;

    /// The state in which party `me` starts. Its `neighbours` are in ascending order.
    fn start(&self, me: PartyId, neighbours: &[PartyId], input: &Self::Input) -> Self::State;

    /// Writes the party's messages of `step`, if it has any. Steps count from 0.
    fn send(&self, state: &Self::State, step: u64, slots: &mut Slots<'_, '_>);

    /// Ends `step`, also if nothing came. Under noise, any neighbour may seem to have sent anything.
    fn receive(&self, state: &mut Self::State, step: u64, arrivals: &Arrivals<'_>);

    /// The party's result after the last step.
    fn output(&self, state: &Self::State) -> Self::Output;

    /// As [`Protocol::abort_cause`].
    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        None
    }
}

/// A party's slots in one step. Those that it does not write stay unused.
#[derive(Debug)]
pub struct Slots<'a, 'b>(&'a mut Outbox<'b>);

impl Slots<'_, '_> {
    /// Starts a message of zeros to `neighbour`, if that is one.
    pub fn to(&mut self, neighbour: PartyId) -> Option<FieldWriter<'_>> {
        self.0.to(neighbour).map(used)
    }

    /// Sends every neighbour the lowest bits of `value`.
    pub fn to_all(&mut self, value: u64) {
        for mut message in self.0.messages().map(used) {
            message.put(value, usize::MAX);
        }
    }
}

fn used(mut slot: Outgoing<'_>) -> FieldWriter<'_> {
    let bits = slot.bits() - 1;
    slot.words_mut().fill(0);
    slot.set(bits, true);
    FieldWriter::new(slot.into_words(), bits)
}

/// What a party heard in one step.
#[derive(Debug)]
pub struct Arrivals<'a>(&'a Inbox<'a>);

impl Arrivals<'_> {
    /// Each message with its sender, by ascending sender.
    pub fn messages(&self) -> impl Iterator<Item = (PartyId, FieldReader<'_>)> {
        let used = self.0.messages().filter(|slot| slot.get(slot.bits() - 1));
        used.map(|slot| (slot.sender(), FieldReader::new(slot.words(), slot.bits() - 1)))
    }
}

/// An [`Algorithm`] as a [`Protocol`]. In each step, each direction of every link has a slot for one
/// message, and for one more bit that says whether the slot is used.
#[derive(Clone, Copy, Debug)]
pub struct Slotted<A>(pub A);

impl<A: Algorithm> Protocol for Slotted<A> {
    type Input = A::Input;
    type State = A::State;
    type Output = A::Output;

    fn schedule(&self, network: &Network) -> Schedule {
        let (mut schedule, bits) = (Schedule::new(), self.0.bits().saturating_add(1));
        let ends = network.directed_links().map(|link| network.ends(link));
        schedule.step(ends.map(|(from, to)| (from, to, bits)));
        schedule.repeat(self.0.steps())
    }

    fn start_in(&self, network: &Network, me: PartyId, input: &A::Input) -> A::State {
        self.0.start(me, network.neighbours(me), input)
    }

    fn send(&self, state: &A::State, step: u64, outbox: &mut Outbox<'_>) {
        self.0.send(state, step, &mut Slots(outbox));
    }

    fn receive(&self, state: &mut A::State, step: u64, inbox: &Inbox<'_>) {
        self.0.receive(state, step, &Arrivals(inbox));
    }

    fn output(&self, state: &A::State) -> A::Output {
        self.0.output(state)
    }

    fn has_slots(&self) -> bool {
        true
    }

    #[inline(always)]
    fn abort_cause(&self) -> Option<&str> {
        self.0.abort_cause()
    }
}
