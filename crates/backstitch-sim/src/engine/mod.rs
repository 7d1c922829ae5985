//! Moves symbols between parties, through the noise.
//!
//! In each round, all parties that are due act, and only then is anything delivered.

mod calendar;
mod fast;
mod hits;
mod interceptor;
mod plain;
mod watcher;

use backstitch::{Participant, Protocol};

use crate::adversary::PatternKind;
use crate::{Arena, NoiseError, Observer, Pattern};
use hits::Hits;
pub(crate) use hits::Tally;
use interceptor::Interceptor;
pub(crate) use watcher::Watcher;

/// The link keys are from `key_seed`.
pub(crate) fn run<M: Participant, P: Protocol>(
    arena: &Arena<'_>,
    parties: &mut [M],
    pattern: Pattern<'_>,
    key_seed: u64,
    watcher: &mut Watcher<'_, M, P, impl Observer<P>>,
    every_slot: bool,
) -> Result<Tally, NoiseError> {
    let channel = match pattern.0 {
        PatternKind::Hits(hits) if !every_slot => {
            return fast::run(arena, parties, Hits::new(hits, arena)?, watcher);
        }
        PatternKind::Adaptive(spy) if !every_slot => {
            let interceptor = Interceptor::new(spy, arena, key_seed);
            return Ok(fast::run_intercepted(arena, parties, interceptor, watcher));
        }
        PatternKind::Hits(hits) => plain::Channel::Hits(Hits::new(hits, arena)?),
        PatternKind::PerSlot(function) => plain::Channel::Function(function),
        PatternKind::Adaptive(spy) => plain::Channel::Spy(Interceptor::new(spy, arena, key_seed)),
    };
    plain::run(arena, parties, channel, watcher)
}
