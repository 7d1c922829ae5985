//! Following an experiment whose trials other processes run.

use std::fmt;
use std::path::Path;

use crate::folder::{Folder, Store};
use crate::session::progress;
use crate::{Error, Experiment, Progress, Results, Shard};

/// An experiment's folder, open while other processes, such as a cluster's jobs, run its shards.
///
/// It keeps out a second `Watch` and other plans, and lets in the shards that it waits for.
pub struct Watch<'a> {
    store: Store<'a>,
    split: Shard,
}

impl<'a> Watch<'a> {
    /// Prepares `folder` for `experiment` in `count` shards, and reads what is saved there.
    pub fn open(
        experiment: &'a Experiment,
        folder: impl AsRef<Path>,
        count: u32,
    ) -> Result<Self, Error> {
        let split = Shard::new(0, count)?;
        let store = Store::watch(Folder::new(folder), &experiment.manifest, count)?;
        Ok(Self { store, split })
    }

    /// What the user should know about the folder, such as that earlier results were set aside.
    pub fn notes(&self) -> &[String] {
        &self.store.notes
    }

    /// Takes in the trials that have been saved since the last call.
    pub fn refresh(&mut self) -> Result<(), Error> {
        self.store.refresh()
    }

    /// How far the whole experiment has come.
    pub fn progress(&self) -> Progress {
        progress(&self.store)
    }

    /// The shards that have trials left to run, in order.
    pub fn awaited(&self) -> impl Iterator<Item = Shard> {
        self.split.split().filter(|&shard| self.store.saved.awaits(shard))
    }

    /// Writes the table, the report and its plots: in the folder if the experiment is complete, and
    /// otherwise in its subfolder `unfinished`.
    pub fn finish(self) -> Result<Results, Error> {
        self.store.finish()
    }
}

impl fmt::Debug for Watch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("count", &self.split.count()).finish_non_exhaustive()
    }
}
