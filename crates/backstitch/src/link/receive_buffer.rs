//! Symbols that have arrived and are not yet due.

use alloc::{boxed::Box, collections::BTreeMap};

use backstitch_network::Symbols;

const BLOCK: u64 = Symbols::ROUNDS as u64;

/// What a party has heard, by port and round. A slot about which nothing is known is silent.
#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct ReceiveBuffer {
    /// Rounds before this one are no longer of interest.
    floor: u64,
    /// One run per port, which is all that timely traffic needs.
    latest: Box<[Run]>,
    /// Whatever came while its port's run was still of interest, by block of rounds and port.
    overflow: BTreeMap<(u64, usize), Symbols>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    start: u64,
    symbols: Symbols,
}

impl Run {
    #[inline]
    fn new(start: u64, symbols: Symbols) -> Self {
        Self { start, symbols }
    }

    #[inline]
    fn end(&self) -> u64 {
        self.start.saturating_add(self.symbols.span().into())
    }

    /// The run as it looks from `round` on.
    #[inline]
    fn from(&self, round: u64) -> Symbols {
        match round.checked_sub(self.start) {
            Some(past) => self.symbols.skip(past.min(BLOCK) as u32),
            None => self.symbols.delay((self.start - round).min(BLOCK) as u32),
        }
    }

    #[inline]
    fn first_symbol(&self, floor: u64) -> Option<u64> {
        let from = floor.max(self.start);
        (!self.symbols.is_silent() && from < self.end())
            .then(|| from + u64::from(self.from(from).present().trailing_zeros()))
    }
}

impl ReceiveBuffer {
    pub(super) fn new(ports: usize) -> Self {
        Self { floor: 0, latest: vec![Run::default(); ports].into(), overflow: BTreeMap::new() }
    }

    pub(super) fn ports(&self) -> usize {
        self.latest.len()
    }

    pub(super) fn floor(&self) -> u64 {
        self.floor
    }

    /// Keeps `symbols`, which start in `round`.
    #[inline(always)]
    pub(super) fn hear(&mut self, port: usize, round: u64, symbols: Symbols) {
        let latest = &mut self.latest[port];
        if latest.symbols.is_silent() {
            *latest = Run::new(round, symbols);
        } else {
            self.hear_more(port, round, symbols);
        }
    }

    #[cold]
    fn hear_more(&mut self, port: usize, round: u64, symbols: Symbols) {
        let (latest, run) = (&mut self.latest[port], Run::new(round, symbols));
        if latest.end() <= self.floor {
            *latest = run;
            return;
        }
        if latest.start <= run.start && run.end() - latest.start <= BLOCK {
            *latest = Run::new(latest.start, latest.symbols.merge(run.from(latest.start)));
            return;
        }
        for block in run.start.max(self.floor) / BLOCK..run.end().div_ceil(BLOCK) {
            let kept = self.overflow.entry((block, port)).or_default();
            *kept = kept.merge(run.from(block * BLOCK));
        }
    }

    /// What `port` carried in the `count` rounds from `round`, which is not before the floor. Each
    /// slot can be taken once.
    #[inline(always)]
    pub(super) fn take(&mut self, port: usize, round: u64, count: u32) -> Symbols {
        let latest = &mut self.latest[port];
        let whole = Symbols::bits(latest.symbols.ones(), count);
        if latest.start == round
            && latest.symbols.present() == whole.present()
            && self.overflow.is_empty()
        {
            latest.symbols = Symbols::SILENCE;
            return whole;
        }
        self.gather(port, round).take(count)
    }

    /// What `port` carried in the 64 rounds from `round`, which is not before the floor.
    #[inline(never)]
    pub(super) fn gather(&self, port: usize, round: u64) -> Symbols {
        let timely = self.latest[port].from(round);
        if self.overflow.is_empty() {
            return timely;
        }
        [round / BLOCK, round / BLOCK + 1].into_iter().fold(timely, |heard, block| {
            let kept = self.overflow.get(&(block, port)).copied().unwrap_or_default();
            heard.merge(Run::new(block * BLOCK, kept).from(round))
        })
    }

    /// Whether nothing at all is kept for `port`, as is usual between messages.
    #[inline(always)]
    pub(super) fn is_empty(&self, port: usize) -> bool {
        self.latest[port].symbols.is_silent() && self.overflow.is_empty()
    }

    /// The first round, from the floor on, in which `port` was not silent.
    #[inline(always)]
    pub(super) fn first_symbol(&self, port: usize) -> Option<u64> {
        if self.is_empty(port) { None } else { self.search(port) }
    }

    #[inline(never)]
    fn search(&self, port: usize) -> Option<u64> {
        let timely = self.latest[port].first_symbol(self.floor);
        if self.overflow.is_empty() {
            return timely;
        }
        let mut blocks = self.overflow.iter().filter(|&(&(_, of), _)| of == port);
        let early = blocks.find_map(|(&(block, _), &kept)| {
            Run::new(block * BLOCK, kept).first_symbol(self.floor)
        });
        timely.into_iter().chain(early).min()
    }

    /// Raises the floor.
    #[inline]
    pub(super) fn forget_before(&mut self, round: u64) {
        self.floor = round;
        if !self.overflow.is_empty() {
            self.prune();
        }
    }

    #[cold]
    fn prune(&mut self) {
        let floor = self.floor;
        while let Some(oldest) = self.overflow.first_entry() {
            if Run::new(oldest.key().0 * BLOCK, *oldest.get()).end() > floor {
                break;
            }
            oldest.remove();
        }
    }
}
