//! What the demo keeps in its folder, beside the centre's data.

use std::{
    fs::{self, File, TryLockError},
    io,
    net::SocketAddr,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use r6dc_dcs::ChannelId;
use r6dc_service::Token;
use r6dc_tetrapol::Address;
use serde::Serialize;

use crate::files;

const LOCK: &str = "demo.lock";
const MANIFEST: &str = "demo.json";
const TOKEN: &str = "token";

/// Tells scripts where a running demo is. It exists only while the demo is ready.
#[derive(Serialize)]
pub struct Manifest {
    pub url: String,
    pub token: String,
    pub sim_url: String,
    pub dac: SocketAddr,
    pub radios: Vec<Radio>,
}

#[derive(Serialize)]
pub struct Radio {
    pub address: Address,
    pub channel: ChannelId,
    pub mode: &'static str,
}

/// A folder that this demo alone is using.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        files::make_folder(path)?;
        let unusable = || format!("cannot write in the folder {}", path.display());
        let lock = File::create(path.join(LOCK)).with_context(unusable)?;
        // A file system without locks is no reason to refuse a demo.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bail!("another demo is using {}; stop it, or give another --data-dir", path.display());
        }
        let folder = Self { path: path.to_owned(), _lock: lock };
        folder.withdraw().with_context(unusable)?;
        Ok(folder)
    }

    /// The token of earlier starts, so that an open console signs in again by itself; or a new one.
    pub fn token(&self) -> Result<Token> {
        let path = self.path.join(TOKEN);
        if !path.exists() {
            let token = Token::generate().context("cannot make a token")?;
            files::create_private(&self.path, TOKEN, token.expose())?;
        }
        let text = fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Token::try_from(text.trim().to_owned())
            .or_else(|problem| bail!("{}: {problem}; delete the file to get a new one", path.display()))
    }

    /// Writes the manifest, and says where.
    pub fn publish(&self, manifest: &Manifest) -> Result<PathBuf> {
        files::create_private(&self.path, MANIFEST, &(serde_json::to_string_pretty(manifest)? + "\n"))?;
        Ok(self.path.join(MANIFEST))
    }

    fn withdraw(&self) -> io::Result<()> {
        match fs::remove_file(self.path.join(MANIFEST)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            result => result,
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // If this fails, the next start tries again.
        self.withdraw().ok();
    }
}
