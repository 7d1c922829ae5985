//! An observer that keeps every slot.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use backstitch::{DirectedLink, Party, Protocol, Symbol, Symbols};
use backstitch_sim::Observer;

pub(crate) type Slot = (u64, DirectedLink);

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Wiretap {
    /// What was sent and what was heard, unless both were silence.
    pub(crate) slots: BTreeMap<Slot, (Symbol, Symbol)>,
    /// After each iteration, the slots seen up to its end and each party's first transcript's length.
    pub(crate) iterations: Vec<(usize, Vec<usize>)>,
    reached: u64,
}

impl Wiretap {
    pub(crate) fn sent_bits(&self) -> u64 {
        self.slots.values().filter(|(sent, _)| *sent != Symbol::Silence).count() as u64
    }

    /// The slots whose symbol was changed, in ascending order.
    pub(crate) fn changed(&self) -> Vec<Slot> {
        let changed = self.slots.iter().filter(|(_, (sent, heard))| sent != heard);
        changed.map(|(&slot, _)| slot).collect()
    }

    pub(crate) fn count(&self, sent: Symbol, heard: Symbol) -> u64 {
        self.slots.values().filter(|&&pair| pair == (sent, heard)).count() as u64
    }
}

impl<P: Protocol> Observer<P> for Wiretap {
    fn carried(&mut self, link: DirectedLink, round: u64, sent: Symbols, heard: Symbols) {
        for offset in 0..sent.span().max(heard.span()) {
            let (slot, pair) =
                ((round + u64::from(offset), link), (sent.get(offset), heard.get(offset)));
            if pair != (Symbol::Silence, Symbol::Silence) {
                assert_eq!(self.slots.insert(slot, pair), None, "{slot:?} was reported twice");
            }
        }
    }

    fn iteration_ended(&mut self, iteration: u64, parties: &[Party<P>]) -> ControlFlow<()> {
        assert_eq!(iteration, self.iterations.len() as u64);
        let lengths = parties.iter().map(|party| party.link(0).length()).collect();
        let early = self.slots.range((self.reached, DirectedLink::new(0))..).count();
        self.iterations.push((self.slots.len() - early, lengths));
        ControlFlow::Continue(())
    }

    fn reached(&mut self, round: u64) {
        self.reached = round;
    }
}
