//! File locks, which keep processes from repeating each other's work.
//!
//! On a cluster's file system they may reach only one node, or be missing. So no result depends on
//! them: logs are appended to, other files are replaced whole, and a trial counts once.

use std::fs::{self, File, TryLockError};
use std::io;

use super::Folder;
use crate::Error;
use crate::error::At;

/// Lasts until it is dropped, or the process ends in any way.
pub(super) struct Lock {
    _file: File,
    /// Why nothing is locked. File systems differ in their error for this, so any is taken as such.
    pub(super) unsupported: Option<io::Error>,
}

impl Folder {
    /// Waits for the right to replace files.
    pub(super) fn lock(&self) -> Result<Lock, Error> {
        for part in ["locks", "trials"] {
            fs::create_dir_all(self.path.join(part)).at(&self.path)?;
        }
        let file = self.lock_file("folder")?;
        Ok(Lock { unsupported: (self.locking.wait)(&file).err(), _file: file })
    }

    /// Takes a role that one process has at a time, such as writing a shard's log.
    pub(super) fn claim(&self, role: &str) -> Result<Lock, Error> {
        let file = self.lock_file(role)?;
        let unsupported = match (self.locking.attempt)(&file) {
            Ok(()) => None,
            Err(TryLockError::WouldBlock) => return Err(Error::Busy(self.path.clone())),
            Err(TryLockError::Error(cause)) => Some(cause),
        };
        Ok(Lock { _file: file, unsupported })
    }

    fn lock_file(&self, name: &str) -> Result<File, Error> {
        let path = self.path.join("locks").join(name);
        File::create(&path).at(&path)
    }
}
