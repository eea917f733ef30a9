//! The files of a backup. docs/recording.md describes the folder of recordings.

use std::{
    collections::{BTreeMap, HashSet},
    fs::{self, DirBuilder, File, Permissions},
    io::{self, BufRead, BufReader, ErrorKind, Write},
    os::unix::fs::{DirBuilderExt, PermissionsExt},
    path::{Component, Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::BackupError;
use crate::Location;

pub(super) const RECORDINGS: &str = "recordings";
const PENDING: &str = "pending";
const DAMAGED: &str = "damaged";
const MANIFEST: &str = "backup.json";

type Result<T> = std::result::Result<T, BackupError>;

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    r6dc: String,
    sha256: BTreeMap<PathBuf, String>,
}

impl Manifest {
    pub fn write(folder: &Path) -> Result<Self> {
        let mut paths = vec![Location::file_in(folder)];
        for day in list(&folder.join(RECORDINGS))? {
            paths.extend(list(&day)?);
        }
        let mut sha256 = BTreeMap::new();
        for path in paths {
            let hash = hash(&path).map_err(at(&path))?;
            sha256.insert(path.strip_prefix(folder).unwrap_or(&path).to_owned(), hash);
        }
        let manifest = Self { r6dc: env!("CARGO_PKG_VERSION").to_owned(), sha256 };
        let path = folder.join(MANIFEST);
        let write = || {
            let mut file = File::create(&path)?;
            file.write_all(&serde_json::to_vec_pretty(&manifest)?)?;
            file.sync_all()?;
            File::open(folder)?.sync_all()
        };
        write().map_err(at(&path))?;
        Ok(manifest)
    }

    pub fn verify(folder: &Path) -> Result<Self> {
        let read =
            fs::read(folder.join(MANIFEST)).ok().and_then(|it| serde_json::from_slice::<Self>(&it).ok());
        let whole = read.filter(|it| it.sha256.contains_key(&Location::file_in(Path::new(""))));
        let manifest = whole.ok_or_else(|| BackupError::NotABackup(folder.to_owned()))?;
        for (name, expected) in &manifest.sha256 {
            let inside = name.components().all(|part| matches!(part, Component::Normal(_)));
            let path = folder.join(name);
            match inside.then(|| hash(&path)) {
                Some(Ok(found)) if found == *expected => {}
                Some(Err(cause)) if cause.kind() != ErrorKind::NotFound => return Err(at(&path)(cause)),
                _ => return Err(BackupError::Damaged(path)),
            }
        }
        Ok(manifest)
    }

    pub fn recordings(&self) -> impl Iterator<Item = &PathBuf> {
        self.sha256.keys().filter(|name| name.starts_with(RECORDINGS))
    }
}

/// For its owner alone, since it will hold speech and the hashes of passwords.
pub(super) fn make_empty_folder(folder: &Path) -> Result<()> {
    if !list(folder)?.is_empty() {
        return Err(BackupError::FolderInUse(folder.to_owned()));
    }
    fs::create_dir_all(folder).map_err(at(folder))?;
    // Some media have no permissions.
    let _ = fs::set_permissions(folder, Permissions::from_mode(0o700));
    Ok(())
}

/// Follows the recorder, which moves a file from `pending` to its day, and so misses none that is moving.
/// A file that is newer than the copy of the index goes to `pending`, from where the next start indexes it.
pub(super) fn copy_recordings(from: &Path, to: &Path, indexed: &HashSet<i64>) -> Result<()> {
    let name = |path: &Path| PathBuf::from(path.file_name().unwrap_or_default());
    let audio = |folder: &Path| {
        let files = list(folder)?.into_iter();
        Ok::<_, BackupError>(files.filter_map(|file| Some((number(&file)?, file))))
    };
    for (_, file) in audio(&from.join(PENDING))? {
        copy_unless_gone(&file, &to.join(PENDING).join(name(&file)))?;
    }
    for day in list(from)?.into_iter().filter(|day| day.is_dir() && !day.ends_with(PENDING)) {
        for (number, file) in audio(&day)? {
            let pending = to.join(PENDING).join(name(&file));
            if indexed.contains(&number) || day.ends_with(DAMAGED) {
                copy_unless_gone(&file, &to.join(name(&day)).join(name(&file)))?;
                let _ = fs::remove_file(pending);
            } else {
                copy_unless_gone(&file, &pending)?;
            }
        }
    }
    Ok(())
}

fn number(file: &Path) -> Option<i64> {
    file.file_name()?.to_str()?.strip_prefix("rec-")?.strip_suffix(".au")?.parse().ok()
}

fn copy_unless_gone(from: &Path, to: &Path) -> Result<()> {
    copy(from, to).or_else(|error| if matches!(from.try_exists(), Ok(false)) { Ok(()) } else { Err(error) })
}

pub(super) fn copy(from: &Path, to: &Path) -> Result<()> {
    let mut source = File::open(from).map_err(at(from))?;
    let mut write = || {
        DirBuilder::new().recursive(true).mode(0o750).create(to.parent().unwrap_or(to))?;
        let mut target = File::create(to)?;
        io::copy(&mut source, &mut target)?;
        target.sync_all()
    };
    write().map_err(at(to))
}

/// A folder that is absent is empty.
fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        entries => entries.and_then(|it| it.map(|entry| Ok(entry?.path())).collect()).map_err(at(folder)),
    }
}

fn hash(path: &Path) -> io::Result<String> {
    let (mut file, mut hash) = (BufReader::with_capacity(1 << 16, File::open(path)?), Sha256::new());
    while let part @ [_, ..] = file.fill_buf()? {
        hash.update(part);
        let length = part.len();
        file.consume(length);
    }
    Ok(hex::encode(hash.finalize()))
}

pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> BackupError {
    move |cause| BackupError::File { path: path.to_owned(), cause }
}
