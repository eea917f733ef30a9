//! Keeping a second centre out of a data folder. It would close the live calls of the first.

use std::{
    fs::{File, TryLockError},
    path::Path,
};

use super::StoreError;

/// Lasts until it is dropped.
#[derive(Debug)]
pub struct FolderLock(File);

impl FolderLock {
    /// Makes the folder if need be.
    pub fn take(folder: &Path) -> Result<Self, StoreError> {
        let failed = |cause| StoreError::Folder { path: folder.to_owned(), cause };
        std::fs::create_dir_all(folder).map_err(failed)?;
        let file = File::create(folder.join("centre.lock")).map_err(failed)?;
        match file.try_lock() {
            Ok(()) => Ok(Self(file)),
            Err(TryLockError::WouldBlock) => Err(StoreError::InUse(folder.to_owned())),
            Err(TryLockError::Error(cause)) => Err(failed(cause)),
        }
    }

    pub(super) fn release(&self) {
        let _ = self.0.unlock();
    }
}
