//! The scheme's rivals: a protocol under a link code, and nothing else.

use alloc::sync::Arc;
use core::fmt;
use core::ops::Range;

use backstitch_network::{DirectedLink, PartyId, Symbols};
use backstitch_protocol::{Protocol, Runner, Scheduled};

use crate::link::{BlockRun, Coder, Recorder, Wire};
use crate::{LinkCode, LinkCodes, NoOutput, Participant, PartyError, Repetition, SetupError};

/// Symbols that come earlier than this many rounds before a party's next act count as deleted.
const MOST_EARLY: u64 = 1 << 16;

/// A protocol that is protected by a link code alone. Nothing checks or repairs it, so one block
/// that is decoded wrongly may make every output wrong. Clones share their storage.
pub struct Baseline<P> {
    scheduled: Scheduled<P>,
    code: LinkCode,
    coder: Arc<Coder>,
}

impl<P> Baseline<P> {
    /// The protocol under `code`.
    pub fn new(scheduled: Scheduled<P>, code: LinkCode) -> Self {
        Self { coder: Arc::new(Coder::new(code, &scheduled)), scheduled, code }
    }

    /// The protocol with each link under its own code. It refuses the codes of another network.
    pub fn with_link_codes(scheduled: Scheduled<P>, codes: &LinkCodes) -> Result<Self, SetupError> {
        codes.check_network(scheduled.network())?;
        let code = codes.heaviest();
        Ok(Self { coder: Arc::new(Coder::either(Some(codes), code, &scheduled)), scheduled, code })
    }

    /// The protocol with its schedule.
    pub fn scheduled(&self) -> &Scheduled<P> {
        &self.scheduled
    }

    /// The codes, if each link has its own.
    pub fn link_codes(&self) -> Option<&LinkCodes> {
        self.coder.by_link()
    }

    /// The code, or the [heaviest](LinkCodes::heaviest) if each link has its own.
    pub fn code(&self) -> LinkCode {
        self.code
    }

    /// The rounds in a run.
    pub fn rounds(&self) -> u64 {
        self.coder.wire_rounds(0..self.scheduled.rounds())
    }

    /// The bits that all parties together send.
    pub fn sent_bits(&self) -> u64 {
        let step = |(messages, times): (&[(DirectedLink, u32)], u64)| {
            let data = self.coder.block_data(messages[0].1.into());
            let bits = messages
                .iter()
                .map(|&(link, bits)| self.coder.on(link).rounds_in_blocks(bits.into(), data));
            times.saturating_mul(bits.sum())
        };
        self.scheduled.steps().map(step).fold(0, u64::saturating_add)
    }

    /// The rounds of a run in which `link` carries a bit, as ranges in ascending order.
    pub fn busy_rounds(&self, link: DirectedLink) -> impl Iterator<Item = Range<u64>> + '_ {
        self.scheduled.messages_on(link).flat_map(move |mut message| {
            core::iter::from_fn(move || {
                let (start, block) = self.coder.block_around(message.clone().next()?);
                let bits = block.end.min(message.end) - block.start;
                message.start = block.end;
                Some(start..start + self.coder.on(link).block_rounds(bits))
            })
        })
    }
}

impl<P> Clone for Baseline<P> {
    fn clone(&self) -> Self {
        Self { scheduled: self.scheduled.clone(), code: self.code, coder: self.coder.clone() }
    }
}

impl<P> fmt::Debug for Baseline<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Baseline({})", self.code)
    }
}

/// One [`Participant`] in a run of a [`Baseline`]. It needs no keys.
///
/// It cannot tell whether its output is right. A bit that it cannot decode reads as it arrived, or
/// else as 0.
pub struct BaselineParty<P: Protocol> {
    wire: Wire,
    run: BlockRun,
    runner: Runner<P>,
    coder: Arc<Coder>,
}

/// Keeps nothing.
struct Forgetful;

impl Recorder for Forgetful {
    const GUESSES: bool = true;

    fn is_open(&self, _: usize) -> bool {
        true
    }

    fn sent(&mut self, _: usize, _: Symbols) {}

    fn heard(&mut self, _: usize, _: Symbols, _: u32) {}
}

impl<P: Protocol> BaselineParty<P> {
    /// Party `me` before the first round.
    pub fn new(baseline: &Baseline<P>, me: PartyId, input: &P::Input) -> Result<Self, PartyError> {
        let Baseline { scheduled, coder, .. } = baseline;
        if me.index() >= scheduled.network().party_count() {
            return Err(PartyError::UnknownParty(me));
        }
        let mut wire =
            Wire::new(scheduled.network().neighbours(me).len(), Repetition::ONCE, MOST_EARLY);
        let (mut run, runner) = (BlockRun::new(0, 0..u64::MAX), Runner::new(scheduled, me, input));
        let _ = match runner.next_piece(u64::MAX) {
            Some(_) => run.await_block(coder, &mut wire, &runner),
            None => wire.wait_until(u64::MAX),
        };
        Ok(Self { wire, run, runner, coder: coder.clone() })
    }
}

impl<P: Protocol> Participant for BaselineParty<P> {
    type Output = P::Output;

    #[inline]
    fn next_round(&self) -> Option<u64> {
        self.wire.next_round().filter(|_| !self.runner.is_aborted())
    }

    #[inline]
    fn act(&mut self, mut send: impl FnMut(usize, Symbols)) {
        let Self { wire, run, runner, coder } = self;
        if wire.wake(&mut send).is_ready()
            && run.poll(coder, wire, runner, &mut Forgetful, &mut send).is_ready()
        {
            let _ = wire.wait_until(u64::MAX);
        }
    }

    #[inline]
    fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        self.wire.hear(port, round, symbols);
    }

    fn output(&self) -> Option<P::Output> {
        (!self.runner.is_aborted()).then(|| self.runner.output())?
    }

    fn earliest_answer(&self, _: u64) -> u64 {
        u64::MAX
    }

    fn why_no_output(&self) -> Option<NoOutput> {
        self.runner.is_aborted().then_some(NoOutput::Aborted)
    }

    #[inline(always)]
    fn has_left(&self) -> bool {
        self.runner.is_aborted()
    }
}

impl<P: Protocol> fmt::Debug for BaselineParty<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("BaselineParty");
        fields.field("next_round", &self.next_round()).finish_non_exhaustive()
    }
}
