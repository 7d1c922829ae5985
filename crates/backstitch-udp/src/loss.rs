//! Datagrams dropped on purpose.

use backstitch::{PartyId, Symbols};

use crate::Traffic;
use crate::wire::digest;

/// Counts what a party sends, and picks what to drop.
#[derive(Debug)]
pub(crate) struct Outlet {
    me: PartyId,
    pub(crate) loss: f64,
    pub(crate) seed: u64,
    pub(crate) traffic: Traffic,
}

impl Outlet {
    pub(crate) fn new(me: PartyId) -> Self {
        Self { me, loss: 0.0, seed: 0, traffic: Traffic::default() }
    }

    /// A run's fate follows from its link and its round, so timing does not change what is heard.
    pub(crate) fn passes_run(&mut self, port: usize, round: u64, symbols: Symbols) -> bool {
        let bits = u64::from(symbols.present().count_ones());
        let passes = self.passes(port as u64, round);
        self.traffic.sent_bits += bits;
        self.traffic.dropped_bits += if passes { 0 } else { bits };
        passes
    }

    pub(crate) fn passes_signal(&mut self) -> bool {
        self.passes(u64::MAX, self.traffic.datagrams)
    }

    fn passes(&mut self, stream: u64, index: u64) -> bool {
        let draw = || digest([self.seed, self.me.index() as u64, stream, index], &[]) >> 11;
        let dropped = self.loss > 0.0 && (draw() as f64) < self.loss * (1u64 << 53) as f64;
        self.traffic.datagrams += 1;
        self.traffic.dropped += u64::from(dropped);
        !dropped
    }
}
