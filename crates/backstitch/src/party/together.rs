//! Shortcuts for a driver that holds all parties. They change nothing that is sent or heard.

use backstitch_flag_passing::Order;
use backstitch_network::Symbols;
use backstitch_protocol::{Lockstep, Protocol};

use super::{Party, Stage};
use crate::Phase;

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
        let mut rounds = end.saturating_sub(now).min(Symbols::ROUNDS.into());
        for party in &mut *parties {
            if rounds == 0 || party.state.wire.now() != now || party.next_round() != Some(now) {
                return 0;
            }
            match &mut party.stage {
                Stage::Ripple(frames) => {
                    rounds = rounds.min(frames.calm_rounds(&mut party.state));
                    continue;
                }
                Stage::FivePhases(phases) => phases.approach_chunk(&mut party.state),
                Stage::Swift(swift) => swift.approach_chunk(&mut party.state),
                _ => {}
            }
            rounds = rounds.min(party.state.rounds_on_all_links());
        }
        if rounds == 0 {
            return 0;
        }
        let runners = parties.iter_mut().map(|party| {
            party.state.finish_listening();
            party.state.protocol.runner()
        });
        lockstep.run(runners, rounds as u32);
        for party in parties {
            if let Stage::Ripple(frames) = &mut party.stage {
                frames.record(&mut party.state, lockstep, rounds as u32);
            } else if party.state.record(lockstep, rounds as u32).is_ready() {
                // The clock still shows `now`, so all that follows the chunk lies ahead.
                let _ = party.poll(&mut |_, _| debug_assert!(false, "nothing is due yet"));
            }
        }
        rounds as u32
    }

    /// Takes the `parties` of `swift` past their orders if those would all be silent, as they usually
    /// are. It tells whether it has, and so changed their next rounds.
    ///
    /// It applies once they have been handed each other's checks, if the driver says that every silent
    /// slot `stays_silent_until` the body starts.
    #[inline]
    pub(super) fn skip_silent_orders(
        parties: &mut [Self],
        stays_silent_until: impl FnOnce(u64) -> bool,
    ) -> bool {
        let has_checked = |party: &Self| match &party.stage {
            Stage::Swift(swift) => swift.has_sent_checks(&party.state),
            _ => false,
        };
        if !parties.iter().all(has_checked) {
            return false;
        }
        let body = parties[0].state.rounds_of(Phase::Simulate).start;
        let all_go = stays_silent_until(body)
            && parties.iter_mut().all(|Self { state, stage }| match stage {
                Stage::Swift(swift) => swift.take_status(state) == Order::Go,
                _ => false,
            });
        for Self { state, stage } in parties.iter_mut().filter(|_| all_go) {
            if let Stage::Swift(swift) = stage {
                swift.go_without_orders(state, body);
            }
        }
        all_go
    }
}
