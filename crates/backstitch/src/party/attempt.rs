//! What an open-ended run reads from the party of an attempt, which it stops and closes itself.

use backstitch_hash::Fingerprint;
use backstitch_protocol::Protocol;

use super::{Party, Stage};
use crate::variant::ripple::data_rounds;

impl<P: Protocol> Party<P> {
    /// The chunks that it has come through, padding included. Early jumps take `ripple` below 0.
    ///
    /// Under `ripple` it must be due to act, and first takes in the round that has ended.
    #[doc(hidden)]
    pub fn progress(&mut self) -> i64 {
        if let Stage::Ripple(frames) = &mut self.stage {
            frames.hear(&mut self.state);
        }
        let frame = data_rounds(self.state.blueprint.parameters.frame_rounds) as i64;
        match &self.state.ripple {
            Some(ripple) => ripple.sure_position().div_euclid(frame),
            None => self.state.shortest() as i64,
        }
    }

    /// Its last state, and the fingerprint of each link, if it has come through the protocol.
    #[doc(hidden)]
    pub fn ending(&self) -> Option<(P::State, impl Iterator<Item = Fingerprint>)> {
        let party = Some(&self.state).filter(|party| party.covers_protocol())?;
        let fingerprints = (0..party.links.len()).map(|port| party.fingerprint(port));
        Some((party.at_the_end(|_, state| state.clone()), fingerprints))
    }
}
