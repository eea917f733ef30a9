//! A backup is a folder: a SQLite copy of the database, whatever its engine; the recordings; and a list of the
//! files with their hashes, which is written last.

mod files;
pub(crate) mod tables;

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use self::files::{Manifest, RECORDINGS};
use crate::{Database, Error, Location, schema, sql};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BackupError {
    #[error(transparent)]
    Database(#[from] Error),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("there is nothing to back up: no centre has used {0}")]
    Nothing(Location),
    #[error("{} is not empty; name a new folder", .0.display())]
    FolderInUse(PathBuf),
    #[error("{} is not a finished backup: it has no readable backup.json", .0.display())]
    NotABackup(PathBuf),
    #[error("the backup is damaged, and nothing was restored: {} is missing or has changed", .0.display())]
    Damaged(PathBuf),
    #[error(
        "{0} already holds data, and was left untouched; restore into a new data folder or an empty database"
    )]
    DatabaseInUse(Location),
}

/// What was copied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Copied {
    pub rows: u64,
    pub recordings: usize,
}

/// Copies a centre, which may be running, into a new or empty folder. It blocks while it copies files.
pub async fn back_up(location: Location, data: &Path, folder: &Path) -> Result<Copied, BackupError> {
    if matches!(&location, Location::Folder(folder) if !Location::file_in(folder).exists()) {
        return Err(BackupError::Nothing(location));
    }
    let source = Database::connect(location.clone(), None).await?;
    let steps = schema::applied(&source).await?;
    if steps.is_empty() {
        return Err(BackupError::Nothing(location));
    }
    files::make_empty_folder(folder)?;
    let copy = Database::connect(folder.into(), None).await?;
    schema::migrate(&copy, |step| steps.contains(&step)).await?;
    let rows = tables::copy(&source, &copy, &tables::names(&copy).await?).await?;
    let indexed: Vec<i64> = sql("SELECT id FROM recordings").all(&copy).await?;
    tokio::join!(source.close(), copy.close());
    // One file without a log can be read from a medium that cannot be written.
    tables::drop_log(folder).await?;
    files::copy_recordings(&data.join(RECORDINGS), &folder.join(RECORDINGS), &indexed.into_iter().collect())?;
    let manifest = Manifest::write(folder)?;
    Ok(Copied { rows, recordings: manifest.recordings().count() })
}

/// Fills an empty database and its data folder from a backup. After a failure it can be run again.
pub async fn restore(folder: &Path, location: Location, data: &Path) -> Result<Copied, BackupError> {
    let manifest = Manifest::verify(folder)?;
    let source = Database::connect(folder.into(), None).await?;
    let mut steps = schema::applied(&source).await?;
    let target = Database::connect(location.clone(), None).await?;
    steps.extend(schema::applied(&target).await?);
    if !tables::are_empty(&target).await? {
        return Err(BackupError::DatabaseInUse(location));
    }
    // The files go first: until the rows are there, the database counts as empty.
    for name in manifest.recordings() {
        files::copy(&folder.join(name), &data.join(name))?;
    }
    // The tables are as they were at the backup. The next start brings them up to date.
    schema::migrate(&target, |step| steps.contains(&step)).await?;
    let rows = tables::copy(&source, &target, &tables::names(&source).await?).await?;
    tokio::join!(source.close(), target.close());
    fs::create_dir_all(data).map_err(files::at(data))?;
    Ok(Copied { rows, recordings: manifest.recordings().count() })
}
