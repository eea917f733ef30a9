//! Where the files are: in `pending` until they are indexed, then in a folder for their day in UTC.

use std::{
    fs::{self, DirBuilder, File},
    io,
    os::unix::fs::DirBuilderExt,
    path::{Path, PathBuf},
    sync::Arc,
};

use jiff::Timestamp;

use crate::{RecordingId, file::Stored};

const PENDING: &str = "pending";
const DAMAGED: &str = "damaged";

#[derive(Debug, Clone)]
pub(crate) struct Folder(Arc<Path>);

/// All that is needed to find a file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub id: RecordingId,
    pub started: Timestamp,
}

impl Folder {
    pub fn new(root: PathBuf) -> Self {
        Self(root.into())
    }

    pub fn pending(&self, id: RecordingId) -> PathBuf {
        self.0.join(PENDING).join(name(id))
    }

    pub fn list_pending(&self) -> io::Result<Vec<RecordingId>> {
        let mut ids = Vec::new();
        for entry in fs::read_dir(self.make(PENDING)?)? {
            let name = entry?.file_name();
            ids.extend(name.to_str().and_then(|name| name.strip_suffix(".au")?.parse::<RecordingId>().ok()));
        }
        Ok(ids)
    }

    /// Looks in the order in which a file moves, and so cannot miss one that is moving.
    pub fn open(&self, place: Place) -> io::Result<Stored> {
        let archived = |_| File::open(self.0.join(day(place)).join(name(place.id)));
        Stored::new(File::open(self.pending(place.id)).or_else(archived)?)
    }

    pub fn archive(&self, place: Place) -> io::Result<()> {
        unless_absent(fs::rename(self.pending(place.id), self.make(&day(place))?.join(name(place.id))))
    }

    pub fn set_aside(&self, id: RecordingId) -> io::Result<()> {
        fs::rename(self.pending(id), self.make(DAMAGED)?.join(name(id)))
    }

    pub fn delete(&self, place: Place) -> io::Result<()> {
        let day = self.0.join(day(place));
        unless_absent(fs::remove_file(self.pending(place.id)))?;
        unless_absent(fs::remove_file(day.join(name(place.id))))?;
        // This succeeds only after the last file of the day.
        let _ = fs::remove_dir(day);
        Ok(())
    }

    pub fn free_bytes(&self) -> io::Result<u64> {
        let disk = rustix::fs::statvfs(self.make(PENDING)?)?;
        Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
    }

    /// Free space is no proof: a quota, a lack of inodes or a read-only disk refuse a write too.
    pub fn try_writing(&self) -> io::Result<()> {
        let probe = self.make(PENDING)?.join("probe");
        let written = fs::write(&probe, [0; 16_384]);
        written.and(fs::remove_file(probe))
    }

    fn make(&self, folder: &str) -> io::Result<PathBuf> {
        let path = self.0.join(folder);
        DirBuilder::new().recursive(true).mode(0o750).create(&path)?;
        Ok(path)
    }
}

fn name(id: RecordingId) -> String {
    format!("{id}.au")
}

fn day(place: Place) -> String {
    place.started.strftime("%Y-%m-%d").to_string()
}

fn unless_absent(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
