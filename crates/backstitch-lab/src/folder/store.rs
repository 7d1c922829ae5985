//! One process's use of a folder for one plan, from making it the plan's own to writing the results.

use std::fs;

use super::lock::Lock;
use super::log::{LoggedTrial, Writer};
use super::{Folder, REPORT, RESULTS, SavedTrials, UNFINISHED, if_present};
use crate::error::At;
use crate::manifest::Manifest;
use crate::{Error, Results, Shard, TrialResult, report};

/// The role of a process that waits for others to run the shards.
const WATCHER: &str = "watcher";

pub(crate) struct Store<'a> {
    pub(crate) manifest: &'a Manifest,
    /// The part of the experiment that this process answers for.
    pub(crate) shard: Shard,
    pub(crate) saved: SavedTrials,
    pub(crate) notes: Vec<String>,
    folder: Folder,
    /// `None` for a watcher.
    log: Option<Writer>,
    _claims: Vec<Lock>,
}

impl<'a> Store<'a> {
    /// For the process that writes the log of `shard`.
    pub(crate) fn open(folder: Folder, plan: &'a Manifest, shard: Shard) -> Result<Self, Error> {
        Self::begin(folder, plan, &[shard.file_stem()], Some(shard))
    }

    /// For a process that waits while others run the `count` shards.
    pub(crate) fn watch(folder: Folder, plan: &'a Manifest, count: u32) -> Result<Self, Error> {
        let mut roles = vec![WATCHER.to_owned()];
        // A run of the whole would repeat the shards' work, unless it is the only shard.
        roles.extend((count > 1).then(|| Shard::WHOLE.file_stem()));
        Self::begin(folder, plan, &roles, None)
    }

    fn begin(
        folder: Folder,
        manifest: &'a Manifest,
        roles: &[String],
        own: Option<Shard>,
    ) -> Result<Self, Error> {
        manifest.validate()?;
        let lock = folder.lock()?;
        let claims = roles.iter().map(|role| folder.claim(role)).collect::<Result<Vec<_>, _>>()?;
        let mut notes = Vec::from_iter(lock.unsupported.as_ref().map(|cause| {
            format!(
                "{}: files cannot be locked here ({cause}), so a second process is not turned away",
                folder.path.display()
            )
        }));
        notes.extend(adopt(&folder, manifest, roles)?);
        // Others find the running shards by their logs.
        let path = own.map(|shard| folder.log_path(shard));
        if let Some(path) = &path {
            fs::File::options().append(true).create(true).open(path).at(path)?;
        }
        drop(lock);

        let shard = own.unwrap_or(Shard::WHOLE);
        let mut saved = SavedTrials::new(manifest, shard);
        saved.read(&folder)?;
        notes.extend(saved.damage());
        let log =
            path.map(|path| Writer::open(path.clone(), saved.cursors.entry(path).or_default()));
        Ok(Self { manifest, shard, saved, notes, folder, log: log.transpose()?, _claims: claims })
    }

    pub(crate) fn save(&mut self, row: usize, index: u64, trial: TrialResult) -> Result<(), Error> {
        let key = self.manifest.key(&self.manifest.combinations[row]);
        let log = self.log.as_mut().expect("a watcher saves nothing");
        log.append(LoggedTrial { key, index, trial })?;
        self.saved.ledgers[row].enter(index, trial);
        Ok(())
    }

    /// Copies the needed trials of another folder into this one.
    pub(crate) fn import(&mut self, other: &Folder) -> Result<(), Error> {
        let log = self.log.as_mut().expect("a watcher saves nothing");
        self.saved.read_and(other, |logged| log.append(logged))
    }

    pub(crate) fn sync(&self) -> Result<(), Error> {
        self.log.as_ref().map_or(Ok(()), Writer::sync)
    }

    /// Takes in what other shards have saved here.
    pub(crate) fn refresh(&mut self) -> Result<(), Error> {
        self.saved.read(&self.folder)
    }

    /// Writes the table and the report. Only complete results ever get the name `results.csv` at
    /// the top of the folder.
    pub(crate) fn finish(mut self) -> Result<Results, Error> {
        self.sync()?;
        let _lock = self.folder.lock()?;
        // Where our claims did not reach, another plan may have taken the folder meanwhile.
        if let Ok(Some(stored)) = self.folder.read_manifest()
            && let Some(cause) = self.manifest.difference(&stored)
        {
            return Err(Error::Displaced { folder: self.folder.path, cause });
        }
        self.refresh()?;
        let mut results = Results::new(self.manifest, &self.saved, self.notes);
        let unfinished = self.folder.path.join(UNFINISHED);
        if results.is_complete() {
            report::write(&self.folder.path, self.manifest, &mut results)?;
            if_present(fs::remove_dir_all(&unfinished)).at(&unfinished)?;
        } else if self.shard == Shard::WHOLE && results.trials() > 0 {
            report::write(&unfinished, self.manifest, &mut results)?;
        }
        Ok(results)
    }
}

/// Makes `manifest` the folder's own, and says what became of the results that were there.
fn adopt(folder: &Folder, manifest: &Manifest, ours: &[String]) -> Result<Option<String>, Error> {
    // Before the manifest is read, since a shard on another node writes its results after that.
    let has_results = [RESULTS, REPORT].iter().any(|name| folder.path.join(name).exists());
    let stored = folder.read_manifest()?;
    if stored.as_ref().is_some_and(|stored| manifest.difference(stored).is_some()) {
        // A process that is still at work on the other plan keeps the folder.
        let roles = folder.shards()?.into_iter().map(Shard::file_stem).chain([WATCHER.to_owned()]);
        for role in roles.filter(|role| !ours.contains(role)) {
            folder.claim(&role)?;
        }
    }
    let conflict = match &stored {
        Some(stored) => manifest.conflict(stored),
        None => has_results.then(|| "by an unknown plan".to_owned()),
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
