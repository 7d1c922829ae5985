//! Files that a command writes. An old file stays whole until the new one is.

mod destination;
mod replace;

use std::fs::{self, File};
use std::io::{self, BufWriter, Cursor, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use same_file::Handle;

use crate::terminal;
use destination::Destination;
pub(crate) use destination::is_stream;
use replace::{folder_of, replace};

/// Finds out before the work whether `outputs` can be written, and leaves them as they are.
///
/// No output may be the same file as another, or as one of `inputs`, under any name.
pub(crate) fn check<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = PathBuf>,
) -> anyhow::Result<()> {
    // Opening a pipe or a device only to close it could end the program at its other end.
    let inputs = inputs.into_iter().filter(|path| path.is_file());
    let mut taken: Vec<_> = inputs.filter_map(|path| Handle::from_path(path).ok()).collect();
    let mut made = Vec::new();
    let checked = outputs.into_iter().filter(|path| !is_stream(path)).try_for_each(|path| {
        let file = try_writing(path, &mut made).with_context(|| unwritable(path))?;
        let is_free = !taken.contains(&file);
        ensure!(is_free, "{}: this command already reads or writes that file", unwritable(path));
        taken.push(file);
        Ok(())
    });
    drop(taken);
    for path in made {
        fs::remove_file(&path).with_context(|| unwritable(&path))?;
    }
    checked
}

/// Opens the file, and adds it to `made` if it is new.
fn try_writing(path: &Path, made: &mut Vec<PathBuf>) -> io::Result<Handle> {
    let existed = path.exists();
    let file = File::options().append(true).create(true).open(path)?;
    if !existed {
        made.push(path.canonicalize()?);
    }
    Handle::from_file(file)
}

pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> anyhow::Result<()> {
    let content = content.as_ref();
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::Stream(mut stream) => stream.write_all(content).and_then(|()| stream.flush()),
        Destination::File(target) => replace(&target, &mut Cursor::new(content)),
    });
    written.with_context(|| unwritable(path))
}

/// A file that is written bit by bit, and takes its place at [`finish`](Self::finish).
pub(crate) enum GrowingFile {
    Stream(Box<dyn Write>),
    /// The draft has no name, so nothing is left if the process is killed.
    File {
        draft: BufWriter<File>,
        target: PathBuf,
    },
}

impl GrowingFile {
    pub(crate) fn create(path: &Path) -> io::Result<Self> {
        Ok(match Destination::of(path)? {
            Destination::Stream(stream) => Self::Stream(Box::new(BufWriter::new(stream))),
            Destination::File(target) => {
                let beside = tempfile::tempfile_in(folder_of(&target));
                let draft = BufWriter::new(beside.or_else(|_| tempfile::tempfile())?);
                Self::File { draft, target }
            }
        })
    }

    pub(crate) fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::File { draft, .. } => draft,
        }
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.writer().flush()?;
        match self {
            Self::Stream(_) => Ok(()),
            Self::File { mut draft, target } => replace(&target, draft.get_mut()),
        }
    }
}

pub(crate) fn unwritable(path: &Path) -> String {
    format!("cannot write {}", terminal::one_line(&path.to_string_lossy()))
}
