//! Reads and writes the state file, away from the task that carries voice.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use tempfile::NamedTempFile;
use tokio::{sync::watch, task::spawn_blocking, time::timeout};
use tracing::error;

use crate::{State, StateError};

const RETRY: Duration = Duration::from_secs(5);

/// A file that does not exist is a first start.
pub(super) async fn read(path: &Path) -> Result<State, StateError> {
    match tokio::fs::read(path).await {
        Ok(file) => State::parse(&file),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(State::default()),
        Err(error) => Err(error.into()),
    }
}

/// Saves the newest state after each change, until the sender is gone and its last state has been tried.
pub(super) async fn keep(path: PathBuf, mut states: watch::Receiver<State>) {
    let mut open = states.changed().await.is_ok();
    let mut unsaved = open;
    while unsaved {
        let (state, target) = (states.borrow_and_update().clone(), path.clone());
        let written =
            spawn_blocking(move || write(&target, &state)).await.unwrap_or_else(|panic| Err(panic.into()));
        match written {
            Ok(()) => unsaved = states.changed().await.is_ok(),
            Err(cause) => {
                error!(
                    "cannot write the state file {}: {cause}; a restart would lose changes",
                    path.display()
                );
                unsaved = open;
                open = open && !matches!(timeout(RETRY, states.changed()).await, Ok(Err(_)));
            }
        }
    }
}

/// A crash leaves the old file or the new one. Only its owner may read it, as it holds key modifiers.
fn write(path: &Path, state: &State) -> io::Result<()> {
    // A link stays a link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::InvalidFilename)?;
    std::fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(&serde_json::to_vec_pretty(state)?)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    #[cfg(unix)]
    std::fs::File::open(folder)?.sync_all()?;
    Ok(())
}
