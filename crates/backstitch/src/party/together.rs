//! A shortcut for a driver that holds all parties: many undamaged rounds in one call.

use backstitch_network::Symbols;
use backstitch_protocol::{Lockstep, Protocol};

use super::{Party, Stage};
use crate::LinkCode;

impl<P: Protocol> Party<P> {
    /// Does what [`act`](Self::act) and [`hear`](Self::hear) would over perfect links, only several
    /// times as fast, and returns the number of rounds done. `lockstep` then has their bits.
    ///
    /// It applies if all `parties` are due in round `now`, have heard what was sent before it, and
    /// are about to simulate on all their links. It stops before round `end`, at the end of a chunk,
    /// or after 64 rounds. Otherwise it returns 0, and the parties are due as before.
    ///
    /// # Panics
    /// Unless `parties` are all the parties, in ascending order, of the schedule that `lockstep` was
    /// made for.
    #[doc(hidden)]
    pub fn act_together(parties: &mut [Self], lockstep: &mut Lockstep, now: u64, end: u64) -> u32 {
        if parties.first().is_some_and(|party| party.public.parameters.link_code != LinkCode::None)
        {
            return 0;
        }
        let mut rounds = end.saturating_sub(now).min(Symbols::ROUNDS.into());
        for party in &mut *parties {
            if party.wake == now && rounds > 0 {
                party.approach_chunk();
            }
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
            for (link, buffer) in party.links.iter_mut().zip(&mut party.buffers) {
                let transcript = &mut link.transcript;
                let (sent, heard) = (transcript.outgoing(), transcript.incoming());
                buffer.flush(transcript);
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
            Stage::BeginChunk if (0..self.links.len()).all(|port| self.takes_part(port)) => {
                let rounds = self.public.chunks.get(self.shortest()).rounds();
                rounds.end - rounds.start
            }
            Stage::Speak(_) | Stage::Listen(_) if self.buffers.iter().all(|buffer| buffer.open) => {
                self.protocol_origin.wrapping_add(self.chunk_rounds.end) - self.wake
            }
            _ => 0,
        }
    }
}
