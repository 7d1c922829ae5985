//! A folder that one process has opened to write one shard's log.

use super::log::{LoggedTrial, Writer};
use super::{ClaimedFolder, Folder};
use crate::manifest::Manifest;
use crate::{Error, Results, Shard, TrialResult};

pub(crate) struct Store<'a> {
    pub(crate) claimed: ClaimedFolder<'a>,
    log: Writer,
}

impl<'a> Store<'a> {
    pub(crate) fn open(
        folder: Folder,
        manifest: &'a Manifest,
        shard: Shard,
    ) -> Result<Self, Error> {
        let path = folder.log_path(shard);
        let mut claimed = ClaimedFolder::to_run(folder, manifest, shard)?;
        let log = Writer::open(path.clone(), claimed.saved.cursors.entry(path).or_default())?;
        Ok(Self { claimed, log })
    }

    pub(crate) fn save(
        &mut self,
        combination: usize,
        index: u64,
        trial: TrialResult,
    ) -> Result<(), Error> {
        let ClaimedFolder { manifest, saved, .. } = &mut self.claimed;
        let key = manifest.key(&manifest.combinations[combination]);
        self.log.append(LoggedTrial { key, index, trial })?;
        saved.ledgers[combination].enter(index, trial);
        Ok(())
    }

    /// Copies the needed trials of another folder into this one.
    pub(crate) fn import(&mut self, other: &Folder) -> Result<(), Error> {
        self.claimed.saved.read_and(other, |logged| self.log.append(logged))
    }

    pub(crate) fn sync(&self) -> Result<(), Error> {
        self.log.sync()
    }

    pub(crate) fn finish(self) -> Result<Results, Error> {
        self.sync()?;
        self.claimed.finish()
    }
}
