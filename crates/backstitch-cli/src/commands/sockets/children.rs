//! The processes that `live` starts. However many they are, they cost it four open files.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter};
use std::path::Path;
use std::process::{Child, Command};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use crate::interrupt::Interrupt;

/// How often a wait looks for news.
const POLL: Duration = Duration::from_millis(10);

/// What came of waiting.
pub(super) enum Event {
    /// Some child printed a line.
    Line(Vec<u8>),
    /// The child with this index has ended, and all its lines have come.
    Ended(usize),
}

/// Child processes, which are killed when this is dropped.
pub(super) struct Children {
    /// `None` for one that has ended.
    processes: Vec<Option<Child>>,
    /// The standard input of all. Each ends when it closes, so none outlives even a parent that is
    /// killed.
    lifeline: (PipeReader, PipeWriter),
    /// The standard output of all: a file without a name, to which each adds whole lines. A pipe
    /// would mix long ones.
    log: File,
    reader: BufReader<File>,
    unfinished_line: Vec<u8>,
    events: VecDeque<Event>,
}

impl Children {
    pub(super) fn new(folder: &Path) -> io::Result<Self> {
        let log = tempfile::Builder::new().append(true).tempfile_in(folder)?;
        Ok(Self {
            processes: Vec::new(),
            lifeline: io::pipe()?,
            reader: BufReader::new(log.reopen()?),
            log: log.into_file(),
            unfinished_line: Vec::new(),
            events: VecDeque::new(),
        })
    }

    pub(super) fn start(&mut self, mut command: Command) -> anyhow::Result<()> {
        let mut spawn =
            || command.stdin(self.lifeline.0.try_clone()?).stdout(self.log.try_clone()?).spawn();
        let child = spawn().with_context(|| format!("cannot start party {}", self.processes.len()));
        self.processes.push(Some(child?));
        Ok(())
    }

    /// `None` once `deadline` has passed, or a signal has come.
    pub(super) fn wait(
        &mut self,
        deadline: Option<Instant>,
        interrupt: &Interrupt,
    ) -> anyhow::Result<Option<Event>> {
        while !interrupt.happened() {
            if self.events.is_empty() {
                self.gather().context("cannot hear from the parties")?;
            }
            if !self.events.is_empty() || deadline.is_some_and(|end| Instant::now() >= end) {
                return Ok(self.events.pop_front());
            }
            thread::sleep(POLL);
        }
        Ok(None)
    }

    fn gather(&mut self) -> io::Result<()> {
        let mut ended = Vec::new();
        for (index, process) in self.processes.iter_mut().enumerate() {
            if let Some(child) = process
                && child.try_wait()?.is_some()
            {
                *process = None;
                ended.push(Event::Ended(index));
            }
        }
        while self.reader.read_until(b'\n', &mut self.unfinished_line)? > 0 {
            if self.unfinished_line.ends_with(b"\n") {
                self.events.push_back(Event::Line(std::mem::take(&mut self.unfinished_line)));
            }
        }
        self.events.extend(ended);
        Ok(())
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // These fail only for a child that is gone already.
        self.processes.iter_mut().flatten().for_each(|child| drop(child.kill()));
        self.processes.iter_mut().flatten().for_each(|child| drop(child.wait()));
    }
}
