//! A progress bar for a long run.

use std::time::{Duration, Instant};

use backstitch::Protocol;
use backstitch_sim::Observer;
use indicatif::ProgressBar;

const STEPS: u64 = 1000;
const TEMPLATE: &str = "{wide_bar} {percent:>3}%, {eta} left";
/// A run that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// Draws on standard error, if that is a terminal.
pub(super) struct Progress {
    rounds_per_step: u64,
    next_step: u64,
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn new(rounds: u64) -> Self {
        let rounds_per_step = rounds.div_ceil(STEPS).max(1);
        Self { rounds_per_step, next_step: 0, started: Instant::now(), bar: None }
    }
}

impl<P: Protocol> Observer<P> for Progress {
    #[inline]
    fn reached(&mut self, round: u64) {
        if round < self.next_step {
            return;
        }
        self.next_step = round + self.rounds_per_step;
        if self.started.elapsed() >= PATIENCE {
            let new_bar = || crate::terminal::progress_bar(ProgressBar::new(STEPS), TEMPLATE);
            self.bar.get_or_insert_with(new_bar).set_position(round / self.rounds_per_step);
        }
    }
}
