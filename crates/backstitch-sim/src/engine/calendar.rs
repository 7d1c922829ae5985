//! Which parties are due in which round.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use backstitch::Participant;

const NEAR: u64 = 128;
/// The entries for which an emptied list may keep room.
const MOST_KEPT: usize = 1024;

/// A priority queue of parties by round, quickest for the rounds just ahead.
pub(super) struct Calendar {
    now: u64,
    /// The entries of the next `NEAR` rounds, each list at its round modulo `NEAR`.
    near: [Vec<u32>; NEAR as usize],
    occupied: u128,
    far: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Calendar {
    pub(super) fn new() -> Self {
        Self {
            now: 0,
            near: std::array::from_fn(|_| Vec::new()),
            occupied: 0,
            far: BinaryHeap::new(),
        }
    }

    /// Enters `party` for `round`, which is after the last round taken.
    #[inline]
    pub(super) fn push(&mut self, round: u64, party: u32) {
        if round - self.now >= NEAR {
            return self.far.push(Reverse((round, party)));
        }
        let list = &mut self.near[(round % NEAR) as usize];
        if list.is_empty() {
            self.occupied |= 1 << (round % NEAR);
        }
        list.push(party);
    }

    /// Enters each of `parties` for its next round.
    pub(super) fn push_all(&mut self, parties: &[impl Participant]) {
        for (index, party) in parties.iter().enumerate() {
            party.next_round().into_iter().for_each(|round| self.push(round, index as u32));
        }
    }

    pub(super) fn clear(&mut self) {
        while self.occupied != 0 {
            self.near[self.occupied.trailing_zeros() as usize].clear();
            self.occupied &= self.occupied - 1;
        }
        self.far.clear();
    }

    /// The first round with an entry; `u64::MAX` if there is none.
    #[inline]
    pub(super) fn next_round(&self) -> u64 {
        let far = self.far.peek().map_or(u64::MAX, |&Reverse((round, _))| round);
        match self.occupied.rotate_right((self.now % NEAR) as u32) {
            0 => far,
            ahead => far.min(self.now + u64::from(ahead.trailing_zeros())),
        }
    }

    /// Replaces `due` by the entries for `round`, which is not after the next round.
    #[inline]
    pub(super) fn take(&mut self, round: u64, due: &mut Vec<u32>) {
        self.now = round;
        due.clear();
        // Otherwise every list would in time grow to hold all parties.
        if due.capacity() > MOST_KEPT {
            *due = Vec::new();
        }
        std::mem::swap(due, &mut self.near[(round % NEAR) as usize]);
        self.occupied &= !(1 << (round % NEAR));
        while let Some(&Reverse((_, party))) = self.far.peek().filter(|entry| entry.0.0 == round) {
            self.far.pop();
            due.push(party);
        }
    }
}
