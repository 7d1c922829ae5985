//! Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere.

use std::time::{Duration, Instant};

use backstitch_lab::Progress;
use indicatif::{HumanDuration, ProgressBar};

pub(super) struct Meter {
    bar: ProgressBar,
    /// The trials that were saved before this run, which say nothing of its speed.
    reused: u64,
    started: Instant,
    next_line: Duration,
}

impl Meter {
    pub(super) fn start(name: &str, Progress { done, total, .. }: Progress) -> Self {
        let template = "{wide_bar} {human_pos}/{human_len} trials{msg}";
        let bar =
            crate::terminal::progress_bar(ProgressBar::new(total), template).with_position(done);
        let meter =
            Self { bar, reused: done, started: Instant::now(), next_line: Duration::from_secs(5) };
        let name = name.replace(char::is_control, " ");
        meter.say(&match done {
            0 => format!("{name}: up to {total} trials to run"),
            _ => format!("{name}: reusing {done} saved trials, {} to run", total - done),
        });
        meter
    }

    pub(super) fn show(&mut self, Progress { done, total, .. }: Progress) {
        let elapsed = self.started.elapsed();
        let seconds =
            elapsed.as_secs_f64() * (total - done) as f64 / done.saturating_sub(self.reused) as f64;
        let left = Duration::try_from_secs_f64(seconds)
            .map_or_else(|_| String::new(), |left| format!(", about {} left", HumanDuration(left)));
        if self.bar.is_hidden() && elapsed >= self.next_line {
            self.say(&format!("{done}/{total} trials{left}"));
            // Ever rarer, so that a week's run leaves a log that one can read.
            self.next_line = elapsed + (elapsed / 4).max(Duration::from_secs(5));
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
        self.bar.set_message(left);
    }

    pub(super) fn say(&self, line: &str) {
        // A closed or full standard error is no reason to stop the trials.
        self.bar.suspend(|| crate::terminal::say(line));
    }
}
