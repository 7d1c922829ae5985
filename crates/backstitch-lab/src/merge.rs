//! Joining the folders of shards that ran apart.

use std::collections::BTreeSet;
use std::path::Path;

use crate::folder::{Folder, SavedTrials, Store};
use crate::manifest::Manifest;
use crate::{Error, Results, Shard};

/// Copies the trials of `parts` into `out`, which may be one of them, and writes the results there.
///
/// It needs neither the plan nor its files. Unless the parts are of one experiment and hold all its
/// trials, it writes nothing, and the error names the shards that are missing or do not match.
pub fn merge(parts: &[impl AsRef<Path>], out: impl AsRef<Path>) -> Result<Results, Error> {
    let parts: Vec<&Path> = parts.iter().map(AsRef::as_ref).collect();
    let mut manifest = common_manifest(&parts)?;
    let folders: Vec<_> = parts.into_iter().map(Folder::new).collect();
    check_complete(&manifest, &folders)?;
    let out = Folder::new(out);
    if let Some(replaced) = out.read_manifest()? {
        manifest.learn_from(&replaced);
    }
    let mut store = Store::open(out, &manifest, Shard::WHOLE)?;
    for folder in &folders {
        store.import(folder)?;
    }
    store.finish()
}

fn common_manifest(parts: &[&Path]) -> Result<Manifest, Error> {
    let mut first: Option<(&Path, Manifest)> = None;
    let mut faults = Vec::new();
    for &part in parts {
        match (Folder::new(part).read_manifest()?, &mut first) {
            (None, _) => faults.push(format!("{} is not an experiment's folder", part.display())),
            (Some(manifest), None) => first = Some((part, manifest)),
            (Some(manifest), Some((model, expected))) => {
                let (part, model) = (part.display(), model.display());
                let mismatch =
                    |cause| format!("{part} does not match {model}: it was made {cause}");
                faults.extend(expected.difference(&manifest).map(mismatch));
                expected.learn_from(&manifest);
            }
        }
    }
    match first {
        Some((_, manifest)) if faults.is_empty() => Ok(manifest),
        None if faults.is_empty() => Err(Error::Invalid("there are no folders to merge".into())),
        _ => Err(Error::Unmergeable(faults)),
    }
}

fn check_complete(manifest: &Manifest, folders: &[Folder]) -> Result<(), Error> {
    let mut saved = SavedTrials::new(manifest, Shard::WHOLE);
    let mut present = BTreeSet::new();
    for folder in folders {
        saved.read(folder)?;
        present.extend(folder.shards()?);
    }
    if saved.is_complete() {
        return Ok(());
    }
    let mut splits: Vec<_> = present.iter().copied().filter(|&s| s != Shard::WHOLE).collect();
    splits.dedup_by_key(|shard| shard.count());
    let mut faults: Vec<_> = saved.damage().collect();
    match &splits[..] {
        [] => faults.push("the experiment is unfinished: run it again to resume".into()),
        [_] => {}
        several => faults.push(format!("shards {} are of different splits", list(several))),
    }
    let awaited = splits.iter().flat_map(|shard| shard.split()).filter(|&s| saved.awaits(s));
    let (unfinished, missing): (Vec<_>, Vec<_>) = awaited.partition(|s| present.contains(s));
    for (state, shards) in [("missing", missing), ("unfinished", unfinished)] {
        match &shards[..] {
            [] => {}
            [shard] => faults.push(format!("shard {shard} is {state}")),
            several => faults.push(format!("shards {} are {state}", list(several))),
        }
    }
    Err(Error::Unmergeable(faults))
}

fn list(shards: &[Shard]) -> String {
    shards.iter().map(Shard::to_string).collect::<Vec<_>>().join(", ")
}
