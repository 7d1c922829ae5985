//! Files that a command writes when its work is done.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

/// Finds out before the work whether `outputs` can be written, and leaves them as they are.
///
/// No output may be the same file as another, or as one of `inputs`.
pub(crate) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = PathBuf>,
) -> anyhow::Result<()> {
    let mut taken: Vec<_> =
        inputs.into_iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in outputs {
        // Opening a pipe or a device only to close it could end its reader.
        if path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            continue;
        }
        let file = try_writing(path).with_context(|| unwritable(path))?;
        ensure!(
            !taken.contains(&file),
            "{}: this command already reads or writes that file",
            unwritable(path)
        );
        taken.push(file);
    }
    Ok(())
}

pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    fs::write(path, content).with_context(|| unwritable(path))
}

/// The file's one true name.
fn try_writing(path: &Path) -> std::io::Result<PathBuf> {
    let existed = path.exists();
    File::options().append(true).create(true).open(path)?;
    let file = path.canonicalize()?;
    if !existed {
        fs::remove_file(&file)?;
    }
    Ok(file)
}

pub(crate) fn unwritable(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
