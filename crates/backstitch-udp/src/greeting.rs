//! One end of a link's handshake.
//!
//! Each end draws a nonce and repeats hellos until it sees that nonce echoed. Only a hello with the
//! echo is believed, so one left over from an earlier run can neither open a link nor refuse it.

use backstitch::{Key, PartyId};

use crate::agreement::Terms;
use crate::wire::{Hello, Nonces, digest};

#[derive(Debug)]
pub(crate) struct Greeting {
    me: PartyId,
    pub(crate) neighbour: PartyId,
    key: Key,
    nonce: u64,
    their_nonce: u64,
    /// Whether `their_nonce` came with an echo of ours, and is final.
    pub(crate) is_sure: bool,
    /// Whether both ends are sure, so that the neighbour can read our steps.
    pub(crate) is_open: bool,
    /// Where the neighbour's set-up differs from ours.
    pub(crate) differences: Vec<String>,
}

impl Greeting {
    pub(crate) fn new(me: PartyId, neighbour: PartyId, key: &Key, nonce: u64) -> Self {
        let (key, differences, is_sure, is_open) = (key.clone(), Vec::new(), false, false);
        Self { me, neighbour, key, nonce, their_nonce: 0, is_sure, is_open, differences }
    }

    pub(crate) fn outgoing(&self) -> Nonces {
        [self.nonce, self.their_nonce]
    }

    pub(crate) fn incoming(&self) -> Option<Nonces> {
        self.is_sure.then_some([self.their_nonce, self.nonce])
    }

    pub(crate) fn hello(&self, terms: &Terms) -> Hello {
        Hello {
            nonce: self.nonce,
            echo: self.their_nonce,
            sure: self.is_sure,
            from: self.me,
            to: self.neighbour,
            key_check: self.key_check(self.nonce),
            terms: terms.text(),
        }
    }

    /// Takes in a hello, and returns whether it may belong to this run and deserves an answer.
    pub(crate) fn hear_hello(&mut self, hello: &Hello, terms: &Terms) -> bool {
        if !self.may_be_of_this_run(hello) {
            return false;
        }
        self.their_nonce = hello.nonce;
        if hello.echo == self.nonce {
            if !self.is_sure {
                self.differences = self.compare(hello, terms);
            }
            self.is_sure = true;
            self.is_open |= hello.sure;
        }
        true
    }

    /// Whether `hello` says that it is for this link, wherever it came from.
    pub(crate) fn is_addressed_by(&self, hello: &Hello) -> bool {
        (hello.from, hello.to) == (self.neighbour, self.me) && self.may_be_of_this_run(hello)
    }

    fn may_be_of_this_run(&self, hello: &Hello) -> bool {
        hello.nonce != self.nonce && (!self.is_sure || hello.nonce == self.their_nonce)
    }

    fn compare(&self, hello: &Hello, terms: &Terms) -> Vec<String> {
        let mut differences = terms.differences(&hello.terms);
        let Hello { from, to, .. } = *hello;
        if (from, to) != (self.neighbour, self.me) {
            let mistake = format!("takes party {} for party {to}", self.me);
            differences.push(format!("its address is that of party {from}, which {mistake}"));
        } else if hello.key_check != self.key_check(hello.nonce) {
            differences.push("the two ends have different keys for their link".to_owned());
        }
        differences
    }

    fn key_check(&self, nonce: u64) -> u64 {
        digest([nonce], self.key.as_bytes())
    }
}
