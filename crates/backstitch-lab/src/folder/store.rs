//! A folder that one process has opened for one shard.

use std::fs::{self, File};

use super::log::{LoggedTrial, Writer};
use super::{Folder, REPORT, RESULTS, SavedTrials, UNFINISHED, if_present};
use crate::error::At;
use crate::manifest::Manifest;
use crate::{Error, Results, Shard, TrialResult, report};

pub(crate) struct Store<'a> {
    pub(crate) manifest: &'a Manifest,
    pub(crate) shard: Shard,
    pub(crate) saved: SavedTrials,
    pub(crate) notes: Vec<String>,
    folder: Folder,
    log: Writer,
    _claim: File,
}

impl<'a> Store<'a> {
    pub(crate) fn open(
        folder: Folder,
        manifest: &'a Manifest,
        shard: Shard,
    ) -> Result<Self, Error> {
        let lock = folder.lock()?;
        let claim = folder.claim(shard)?;
        let mut notes = Vec::from_iter(adopt(&folder, manifest, shard)?);
        // Others find the running shards by their logs.
        let path = folder.log_path(shard);
        File::options().append(true).create(true).open(&path).at(&path)?;
        drop(lock);

        let mut saved = SavedTrials::new(manifest, shard);
        saved.read(&folder)?;
        notes.extend(saved.damage());
        let log = Writer::open(path.clone(), saved.cursors.entry(path).or_default())?;
        Ok(Self { manifest, shard, saved, notes, folder, log, _claim: claim })
    }

    pub(crate) fn save(
        &mut self,
        combination: usize,
        index: u64,
        trial: TrialResult,
    ) -> Result<(), Error> {
        let key = self.manifest.key(&self.manifest.combinations[combination]);
        self.log.append(LoggedTrial { key, index, trial })?;
        self.saved.ledgers[combination].enter(index, trial);
        Ok(())
    }

    /// Copies the needed trials of another folder into this one.
    pub(crate) fn import(&mut self, other: &Folder) -> Result<(), Error> {
        self.saved.read_and(other, |logged| self.log.append(logged))
    }

    /// Takes in what other shards have saved here.
    pub(crate) fn refresh(&mut self) -> Result<(), Error> {
        self.saved.read(&self.folder)
    }

    pub(crate) fn sync(&self) -> Result<(), Error> {
        self.log.sync()
    }

    /// Writes the table and the report. Only complete results ever get the name `results.csv` at
    /// the top of the folder.
    pub(crate) fn finish(mut self) -> Result<Results, Error> {
        self.sync()?;
        let _lock = self.folder.lock()?;
        self.refresh()?;
        let mut results = Results::new(self.manifest, &self.saved, self.notes);
        let unfinished = self.folder.0.join(UNFINISHED);
        if results.is_complete() {
            report::write(&self.folder.0, self.manifest, &mut results)?;
            if_present(fs::remove_dir_all(&unfinished)).at(&unfinished)?;
        } else if self.shard == Shard::WHOLE && !results.rows().is_empty() {
            report::write(&unfinished, self.manifest, &mut results)?;
        }
        Ok(results)
    }
}

/// Makes `manifest` the folder's own, and says what became of the results that were there.
fn adopt(folder: &Folder, manifest: &Manifest, shard: Shard) -> Result<Option<String>, Error> {
    let stored = folder.read_manifest()?;
    if stored.as_ref().is_some_and(|stored| manifest.difference(stored).is_some()) {
        // A shard that is still running would write the results of its own plan over ours.
        for other in folder.shards()?.into_iter().filter(|&other| other != shard) {
            folder.claim(other)?;
        }
    }
    let conflict = match &stored {
        Some(stored) => manifest.conflict(stored),
        None => [RESULTS, REPORT]
            .iter()
            .any(|name| folder.0.join(name).exists())
            .then(|| "by an unknown plan".to_owned()),
    };
    let dropped = stored.map_or(0, |stored| stored.lacking_from(manifest).len());
    let note = match conflict {
        Some(cause) => Some(format!(
            "the earlier results were made {cause}; they are moved to {} and not mixed in",
            folder.set_aside()?.display()
        )),
        None => (dropped > 0).then(|| {
            format!("combinations that have left the plan ({dropped}) keep their saved trials")
        }),
    };
    // Even an unchanged manifest must state our format before we write a trial: a release that
    // cannot read our lines then refuses the folder, and does not take them for damage.
    folder.write_manifest(manifest)?;
    Ok(note)
}
