//! The flag and hold phases: whether to simulate.

use backstitch_network::{Symbol, Symbols};
use backstitch_protocol::Protocol;

use super::{Party, Stage};
use crate::Phase;

impl<P: Protocol> Party<P> {
    pub(super) fn enter_flags(&mut self) {
        let length = self.links[0].transcript.len();
        let go = self.links.iter().all(|link| link.settled && link.transcript.len() == length);
        if !self.public.parameters.flags {
            return self.enter_hold(go);
        }
        self.flags.begin(go);
        self.await_flags();
    }

    pub(super) fn pass_flags(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        let (ears, previous) = (&mut self.ears, self.wake - 1);
        self.flags
            .act(|port| ears.take(port, previous, 1).get(0), |port, flag| send(port, flag.into()));
        self.await_flags();
    }

    fn await_flags(&mut self) {
        let Some(round) = self.flags.next_round() else {
            return self.enter_hold(self.flags.verdict() == Some(true));
        };
        self.due(Stage::Flags, self.start_of(Phase::Flag) + round as u64);
        self.ears.forget_before(self.wake - 1);
    }

    fn enter_hold(&mut self, go: bool) {
        let hold = self.start_of(Phase::Hold);
        self.ears.forget_before(hold);
        match go {
            true => self.due(Stage::BeginChunk, hold + 1),
            false => self.due(Stage::SendHold, hold),
        }
    }

    pub(super) fn send_hold(&mut self, send: &mut impl FnMut(usize, Symbols)) {
        (0..self.links.len()).for_each(|port| send(port, Symbol::One.into()));
        self.enter_rewind();
    }
}
