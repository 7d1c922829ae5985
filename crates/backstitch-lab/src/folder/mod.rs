//! An experiment's folder, which is a stored format:
//!
//! ```text
//! experiment.json   the format's version, and the manifest of the last plan run here
//! trials/*.log      every finished trial of any plan, one log per shard
//! locks/            `folder` is held while files are replaced, the others while a process runs
//! results.csv, report.html, plots/
//! unfinished/       the same three, for an experiment that was stopped
//! earlier/N/        the same three and their manifest, once their inputs have changed
//! ```

mod lock;
mod log;
mod saved;
mod store;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) use self::saved::SavedTrials;
pub(crate) use self::store::Store;
use crate::error::At;
use crate::manifest::Manifest;
use crate::{Error, Shard};

/// The version of the manifest, of the logs, and of the way that seeds and keys are derived.
/// Format 1 lacks the manifest's timings and the trials' optional counts, which read as unknown.
/// Format 2 lacks what the tuner chose, and the trials' own bits.
const FORMAT: u32 = 3;

const MANIFEST: &str = "experiment.json";
pub(crate) const RESULTS: &str = "results.csv";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const PLOTS: &str = "plots";
const UNFINISHED: &str = "unfinished";

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    content: T,
}

/// The system's calls for locks. Tests put those of other file systems in their place.
#[derive(Clone, Copy, Debug)]
struct Locking {
    wait: fn(&File) -> io::Result<()>,
    attempt: fn(&File) -> Result<(), TryLockError>,
}

impl Locking {
    const SYSTEM: Self = Self { wait: File::lock, attempt: File::try_lock };
}

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    locking: Locking,
}

impl Folder {
    pub(crate) fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), locking: Locking::SYSTEM }
    }

    pub(crate) fn read_manifest(&self) -> Result<Option<Manifest>, Error> {
        let path = self.path.join(MANIFEST);
        let Some(bytes) = if_present(fs::read(&path)).at(&path)? else { return Ok(None) };
        let unreadable = |cause| Error::Unreadable { path: path.clone(), cause };
        let advice = "remove it and run the plan again to reuse the trials";
        let damaged = |cause: &dyn Display| unreadable(format!("damaged ({cause}); {advice}"));
        let Versioned { format, content: () } =
            serde_json::from_slice(&bytes).map_err(|it| damaged(&it))?;
        if !(1..=FORMAT).contains(&format) {
            let cause = format!("has format {format}, and this version reads 1 to {FORMAT}");
            return Err(unreadable(cause));
        }
        let manifest: Manifest = serde_json::from_slice(&bytes).map_err(|it| damaged(&it))?;
        manifest.validate().map_err(|it| damaged(&it))?;
        Ok(Some(manifest))
    }

    fn write_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        let json = serde_json::to_string_pretty(&Versioned { format: FORMAT, content: manifest });
        let json = json.expect("a manifest is plain data") + "\n";
        let path = self.path.join(MANIFEST);
        let is_stored = fs::read(&path).is_ok_and(|stored| stored == json.as_bytes());
        if is_stored { Ok(()) } else { replace(&path, &json) }
    }

    fn log_path(&self, shard: Shard) -> PathBuf {
        self.path.join("trials").join(format!("{}.log", shard.file_stem()))
    }

    /// The shards that have a log here.
    pub(crate) fn shards(&self) -> Result<Vec<Shard>, Error> {
        let logs = files_in(&self.path.join("trials"))?;
        let shard = |path: &PathBuf| {
            let shard = Shard::from_file_stem(path.file_stem()?.to_str()?)?;
            (*path == self.log_path(shard)).then_some(shard)
        };
        Ok(logs.iter().filter_map(shard).collect())
    }

    /// Moves the results and their manifest to a new folder under `earlier`, and returns that.
    fn set_aside(&self) -> Result<PathBuf, Error> {
        let earlier = self.path.join("earlier");
        fs::create_dir_all(&earlier).at(&earlier)?;
        // Creating a folder succeeds for only one process, even without locks.
        let mut attempts = (1_u64..).map(|number| {
            let path = earlier.join(number.to_string());
            fs::create_dir(&path).map(|()| path)
        });
        let is_taken = |error: &io::Error| error.kind() == io::ErrorKind::AlreadyExists;
        let free = attempts.find(|attempt| !attempt.as_ref().is_err_and(is_taken));
        let destination = free.expect("some number is free").at(&earlier)?;
        // The manifest goes last: until then a second attempt still sees the conflict.
        for name in [RESULTS, REPORT, PLOTS, UNFINISHED, MANIFEST] {
            let path = self.path.join(name);
            if_present(fs::rename(&path, destination.join(name))).at(&path)?;
        }
        Ok(destination)
    }
}

/// Writes a file so that a reader, a second writer, a kill or a full disk never meets half of it.
pub(crate) fn replace(path: &Path, content: &str) -> Result<(), Error> {
    let folder = path.parent().expect("a file is in a folder");
    let write = || {
        // With the usual permissions, since others may share the folder.
        let create = |path: &Path| File::create_new(path);
        let mut temporary = tempfile::Builder::new().make_in(folder, create)?;
        temporary.as_file_mut().write_all(content.as_bytes())?;
        temporary.as_file().sync_data()?;
        temporary.persist(path).map(drop).map_err(io::Error::from)
    };
    write().at(path)
}

/// The paths in a folder that may not exist, sorted.
pub(crate) fn files_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = if_present(fs::read_dir(folder)).at(folder)?.into_iter().flatten();
    let mut paths =
        entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>().at(folder)?;
    paths.sort();
    Ok(paths)
}

pub(crate) fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
