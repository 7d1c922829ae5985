//! What a name for output stands for.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::replace::folder_of;
use crate::terminal::Escaping;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    /// A pipe, a device, or a file that the command was given open. It is written as it is.
    Stream(Box<dyn Write>),
    /// The name of a plain file, which may not exist yet, behind any symbolic links.
    File(PathBuf),
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        if is_stream(path) {
            let stream = File::create(path)?;
            return Ok(Self::Stream(match stream.is_terminal() {
                true => Box::new(Escaping::new(stream)),
                false => Box::new(stream),
            }));
        }
        if let Some(stream) = standard_stream(path) {
            return Ok(Self::Stream(Box::new(stream)));
        }
        let mut name = path.to_owned();
        for _ in 0..=MAX_LINKS {
            let folder = folder_of(&name).canonicalize().unwrap_or_default();
            if folder == Path::new("/dev/fd") || folder.starts_with("/proc") {
                return Ok(Self::Stream(Box::new(File::options().append(true).open(path)?)));
            }
            match fs::read_link(&name) {
                Ok(target) => name = folder_of(&name).join(target),
                Err(_) => return Ok(Self::File(name)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// Whether `path` is a pipe or a device.
pub(crate) fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Standard output or error, if it goes to this file. Opened anew, the file would have a position
/// of its own, and what is printed next would overwrite it.
fn standard_stream(path: &Path) -> Option<File> {
    let file = Handle::from_path(path).ok()?;
    let mut streams = [Handle::stdout(), Handle::stderr()].into_iter().flatten();
    streams.find(|stream| *stream == file)?.as_file().try_clone().ok()
}
