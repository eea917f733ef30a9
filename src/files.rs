//! Files that hold a token.

use std::{fs, io::Write, path::Path};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

pub fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// Makes a file that only its owner can read. It appears whole or not at all, and never replaces another.
pub fn create_private(folder: &Path, name: &str, text: &str) -> Result<()> {
    let path = folder.join(name);
    let create = || -> std::io::Result<()> {
        // A temporary file has mode 0600.
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist_noclobber(&path)?;
        Ok(())
    };
    create().with_context(|| format!("cannot write {}", path.display()))
}
