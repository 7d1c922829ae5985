//! A progress bar for a long run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use backstitch::{Gauge, PartyId, Protocol};
use backstitch_sim::{Observer, Simulation};
use indicatif::ProgressBar;

const MARKS: u64 = 1000;
const TEMPLATE: &str = "{wide_bar} {percent:>3}%, {eta} left";
/// A run that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
/// The rounds from one look at an open-ended run to the next.
const LOOK_ROUNDS: u64 = 1000;

/// Draws on standard error, if that is a terminal. It counts rounds, or an open-ended run's steps.
pub(super) struct Progress {
    is_open_ended: bool,
    per_mark: u64,
    next_mark: u64,
    started: Instant,
    bar: Option<ProgressBar>,
    /// Takes the marks in the place of the bar.
    reader: Option<Arc<AtomicU64>>,
}

impl Progress {
    pub(super) fn new<P>(simulation: &Simulation<P>, reader: Option<Arc<AtomicU64>>) -> Self {
        let steps = simulation.open_ended().and_then(|setup| setup.steps());
        let per_mark = steps.unwrap_or(simulation.arena().rounds()).div_ceil(MARKS).max(1);
        Self {
            is_open_ended: steps.is_some(),
            per_mark,
            next_mark: 0,
            started: Instant::now(),
            bar: None,
            reader,
        }
    }

    fn show(&mut self, done: u64) {
        self.next_mark = done + self.per_mark;
        if let Some(reader) = &self.reader {
            reader.store(done / self.per_mark, Ordering::Relaxed);
        } else if self.started.elapsed() >= PATIENCE {
            let new_bar = || crate::terminal::progress_bar(ProgressBar::new(MARKS), TEMPLATE);
            self.bar.get_or_insert_with(new_bar).set_position(done / self.per_mark);
        }
    }
}

impl<P: Protocol> Observer<P> for Progress {
    #[inline]
    fn reached(&mut self, round: u64) {
        if round >= self.next_mark && !self.is_open_ended {
            self.show(round);
        }
    }

    fn look(&mut self, round: u64, gauges: &dyn Fn(PartyId) -> Vec<Gauge>) -> Option<u64> {
        self.is_open_ended.then(|| {
            self.show(backstitch_open_ended::Progress::from_gauges(&gauges(PartyId::new(0))).steps);
            round + LOOK_ROUNDS
        })
    }
}
