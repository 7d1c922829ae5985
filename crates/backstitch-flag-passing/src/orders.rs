//! Flags with three values, of which the usual one is silence.

use backstitch_network::{PartyId, Symbol, Symbols};

use crate::SpanningTree;
use crate::pass::{Pass, Signal};

/// What a party asks for, or is told to do. The later is the worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Order {
    /// All is well. It is sent as silence.
    #[default]
    Go,
    /// Something small went wrong. It is sent as 0.
    Retry,
    /// Something needs a repair. It is sent as 1.
    Repair,
}

impl From<Order> for Symbols {
    #[inline]
    fn from(order: Order) -> Self {
        match order {
            Order::Go => Self::SILENCE,
            _ => Symbol::from(order == Order::Repair).into(),
        }
    }
}

impl Signal for Order {
    const WORST: Self = Self::Repair;

    #[inline]
    fn read(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Silence => Self::Go,
            Symbol::Zero => Self::Retry,
            Symbol::One => Self::Repair,
        }
    }

    #[inline]
    fn worse(self, other: Self) -> Self {
        self.max(other)
    }
}

/// One party's part in passing [`Order`]s, in the same rounds as [`Flags`](crate::Flags).
///
/// The worst status travels up the tree, and the root's order down. A party's order is the worse of
/// its own status and its parent's order. If all is well, nothing at all is sent.
#[derive(Clone, Debug)]
pub struct Orders(Pass<Order>);

impl Orders {
    /// The part that `party` plays on `tree`.
    pub fn new(tree: &SpanningTree, party: PartyId) -> Self {
        Self(Pass::new(tree, party))
    }

    /// The round of a pass in which the party first acts. It needs its status only then.
    #[inline]
    pub fn first_round(&self) -> usize {
        self.0.up_round
    }

    /// Starts a pass in which this party's own status is `status`.
    #[inline]
    pub fn begin(&mut self, status: Order) {
        self.0.begin(status);
    }

    /// The round in which to [`act`](Self::act) next, if the pass is under way.
    #[inline]
    pub fn next_round(&self) -> Option<usize> {
        self.0.next_round()
    }

    /// Acts in [`next_round`](Self::next_round): `heard(port)` is what arrived in the round before,
    /// and `send(port, order)` sends in this one. It is not called for [`Order::Go`].
    #[inline]
    pub fn act(&mut self, heard: impl FnMut(usize) -> Symbol, mut send: impl FnMut(usize, Order)) {
        self.0.act(heard, |port, order| {
            if order != Order::Go {
                send(port, order);
            }
        });
    }

    /// The party's order once the pass has ended for it, and until then its own status.
    #[inline]
    pub fn worst_so_far(&self) -> Order {
        self.0.value().unwrap_or_default()
    }
}
