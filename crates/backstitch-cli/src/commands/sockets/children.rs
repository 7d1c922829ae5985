//! The processes that `live` starts.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use crate::interrupt::Interrupt;

/// How often a wait looks for a signal.
const POLL: Duration = Duration::from_millis(20);

/// What came of waiting.
pub(super) enum Event {
    /// The child with this index printed a line.
    Line(usize, String),
    /// The child with this index has ended.
    Ended(usize),
    Deadline,
    Interrupted,
}

/// Child processes, which are killed when this is dropped.
///
/// Each child ends when its standard input closes, so none outlives even a parent that is killed.
pub(super) struct Children {
    processes: Vec<Child>,
    sender: Sender<Event>,
    events: Receiver<Event>,
}

impl Children {
    pub(super) fn new() -> Self {
        let (sender, events) = mpsc::channel();
        Self { processes: Vec::new(), sender, events }
    }

    pub(super) fn start(&mut self, command: &mut Command) -> anyhow::Result<()> {
        let (index, sender) = (self.processes.len(), self.sender.clone());
        let failure = || format!("cannot start party {index}");
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = spawned.with_context(failure)?;
        let stdout = BufReader::new(child.stdout.take().expect("it is piped"));
        self.processes.push(child);
        let lines = stdout.lines().map_while(Result::ok).map(move |line| Event::Line(index, line));
        let forward = move || lines.chain([Event::Ended(index)]).try_for_each(|e| sender.send(e));
        thread::Builder::new().spawn(forward).with_context(failure)?;
        Ok(())
    }

    pub(super) fn tell(&mut self, index: usize, line: &str) {
        if let Some(stdin) = &mut self.processes[index].stdin {
            // If the child has died, its neighbours will say so.
            let _ = writeln!(stdin, "{line}");
        }
    }

    pub(super) fn wait(&self, deadline: Option<Instant>, interrupt: &Interrupt) -> Event {
        loop {
            match self.events.recv_timeout(POLL) {
                _ if interrupt.happened() => return Event::Interrupted,
                Ok(event) => return event,
                _ if deadline.is_some_and(|end| Instant::now() >= end) => return Event::Deadline,
                _ => {}
            }
        }
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // These fail only for a child that is gone already.
        self.processes.iter_mut().for_each(|child| drop(child.kill()));
        self.processes.iter_mut().for_each(|child| drop(child.wait()));
    }
}
