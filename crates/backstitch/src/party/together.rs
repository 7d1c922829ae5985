//! A shortcut for a driver that holds all parties: many undamaged rounds in one call.

use backstitch_network::Symbols;
use backstitch_protocol::{Lockstep, Protocol};

use super::{Party, Stage};

impl<P: Protocol> Party<P> {
    /// Does what [`act`](Self::act) and [`hear`](Self::hear) would over perfect links, only several
    /// times as fast, and returns the number of rounds done. `lockstep` then has their bits.
    ///
    /// It applies if all `parties` are due in round `now`, have heard what was sent before it, and
    /// are about to simulate on all their links. It stops before round `end`, at the end of a chunk,
    /// or after 64 rounds. Otherwise it returns 0 and changes nothing.
    ///
    /// # Panics
    /// Unless `parties` are all the parties, in ascending order, of the schedule that `lockstep` was
    /// made for.
    pub fn act_together(parties: &mut [Self], lockstep: &mut Lockstep, now: u64, end: u64) -> u32 {
        let mut rounds = end.saturating_sub(now).min(Symbols::ROUNDS.into());
        for party in &*parties {
            rounds = if party.wake == now { rounds.min(party.rounds_on_all_links()) } else { 0 };
            if rounds == 0 {
                return 0;
            }
        }
        let runners = parties.iter_mut().map(|party| {
            match party.stage {
                Stage::Listen(piece) => party.listen(piece),
                Stage::BeginChunk => party.begin_chunk(),
                _ => {}
            }
            party.protocol.runner()
        });
        lockstep.run(runners, rounds as u32);
        for party in parties {
            for (link, draft) in party.links.iter_mut().zip(&mut party.drafts) {
                let transcript = &mut link.transcript;
                let (sent, heard) = (transcript.outgoing(), transcript.incoming());
                draft.flush(transcript);
                transcript.push_sent(lockstep.carried(sent).ones(), rounds as u32);
                transcript.push_heard(lockstep.carried(heard).ones(), rounds as u32);
            }
            party.await_piece();
        }
        rounds as u32
    }

    /// The rounds of the protocol that are left in this chunk, if every link takes part in it.
    #[inline]
    fn rounds_on_all_links(&self) -> u64 {
        match self.stage {
            Stage::BeginChunk if !self.heard_a_hold() => {
                let rounds = self.public.chunks.get(self.shortest()).rounds();
                rounds.end - rounds.start
            }
            Stage::Speak(_) | Stage::Listen(_) if self.drafts.iter().all(|draft| draft.open) => {
                self.protocol_origin.wrapping_add(self.chunk_end) - self.wake
            }
            _ => 0,
        }
    }

    fn heard_a_hold(&self) -> bool {
        (0..self.links.len()).any(|port| !self.ears.was_silent(port, self.wake - 1))
    }
}
