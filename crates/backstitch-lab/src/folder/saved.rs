//! The ledgers of a whole experiment, filled from logs.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::Folder;
use super::log::{Cursor, LoggedTrial};
use crate::ledger::Ledger;
use crate::manifest::Manifest;
use crate::{Error, SavedTrial, Shard};

pub(crate) struct SavedTrials {
    /// One per combination, in the manifest's order.
    pub(crate) ledgers: Vec<Ledger>,
    by_key: HashMap<u64, usize>,
    pub(super) cursors: BTreeMap<PathBuf, Cursor>,
}

impl SavedTrials {
    pub(crate) fn new(manifest: &Manifest, shard: Shard) -> Self {
        let entries = &manifest.combinations;
        Self {
            ledgers: entries.iter().map(|entry| manifest.ledger(entry, shard)).collect(),
            by_key: entries.iter().map(|entry| manifest.key(entry)).zip(0..).collect(),
            cursors: BTreeMap::new(),
        }
    }

    /// Enters what has been added to a folder's logs since the last call.
    pub(crate) fn read(&mut self, folder: &Folder) -> Result<(), Error> {
        self.read_and(folder, |_| Ok(()))
    }

    /// As `read`, and hands over each trial that was needed.
    pub(super) fn read_and(
        &mut self,
        folder: &Folder,
        mut needed: impl FnMut(LoggedTrial) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for shard in folder.shards()? {
            let path = folder.log_path(shard);
            self.cursors.entry(path.clone()).or_default().advance(&path, |logged| {
                // Any other key is of a combination, a file or a simulator that is not in use now.
                let ledger = self.by_key.get(&logged.key).map(|&index| &mut self.ledgers[index]);
                let is_new = ledger.is_some_and(|ledger| ledger.enter(logged.index, logged.trial));
                if is_new { needed(logged) } else { Ok(()) }
            })?;
        }
        Ok(())
    }

    /// The trials in `folder` that the results of `manifest` count, by combination and index.
    pub(crate) fn list(manifest: &Manifest, folder: &Folder) -> Result<Vec<SavedTrial>, Error> {
        let (mut saved, mut needed) = (Self::new(manifest, Shard::WHOLE), Vec::new());
        saved.read_and(folder, |logged| {
            needed.push(logged);
            Ok(())
        })?;
        let counted = needed.into_iter().filter_map(|LoggedTrial { key, index, trial }| {
            let row = saved.by_key[&key];
            let seed = manifest.trial_seed(&manifest.combinations[row].labels, index);
            let is_counted = index < saved.ledgers[row].tally().trials();
            is_counted.then_some(SavedTrial { row, index, seed, result: trial })
        });
        let mut trials = Vec::from_iter(counted);
        trials.sort_by_key(|trial| (trial.row, trial.index));
        Ok(trials)
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.ledgers.iter().all(Ledger::is_complete)
    }

    /// Whether `shard` has trials left that may be needed.
    pub(crate) fn awaits(&self, shard: Shard) -> bool {
        self.ledgers.iter().any(|ledger| ledger.next_missing(shard, 0).is_some())
    }

    /// A note for each log that has lines which fail their checksum.
    pub(crate) fn damage(&self) -> impl Iterator<Item = String> {
        self.cursors.iter().filter(|(_, cursor)| cursor.damaged_lines > 0).map(|(path, cursor)| {
            format!("{}: damaged lines are not counted ({})", path.display(), cursor.damaged_lines)
        })
    }
}
