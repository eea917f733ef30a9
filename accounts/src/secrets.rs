//! Passwords, and the digests of random secrets.

use std::{fmt, io};

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier};
use serde::Deserialize;
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;

use crate::{Error, Result};

const SHORTEST: usize = 12;
const LONGEST: usize = 256;

/// One hash at a time, so that a flood of sign-ins leaves the other cores to speech.
static HASHING: Semaphore = Semaphore::const_new(1);

/// A new one has 12 to 256 characters.
#[derive(Clone, Deserialize, utoipa::ToSchema)]
#[schema(value_type = String, format = Password)]
pub struct Password(String);

impl From<&str> for Password {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(hidden)")
    }
}

impl Password {
    /// Argon2id with a new salt, as a PHC string.
    pub(crate) async fn hash(self) -> Result<String> {
        if !(SHORTEST..=LONGEST).contains(&self.0.chars().count()) {
            return Err(Error::Invalid(format!("a password has {SHORTEST} to {LONGEST} characters")));
        }
        let hash =
            off_thread(move || Argon2::default().hash_password(self.0.as_bytes()).map(|it| it.to_string()));
        Ok(hash.await?.map_err(|error| io::Error::other(error.to_string()))?)
    }

    /// Without a hash it takes as long, so that the time does not tell which names exist.
    pub(crate) async fn matches(self, hash: Option<String>) -> Result<bool> {
        off_thread(move || match hash.and_then(|hash| PasswordHash::new(&hash).ok()) {
            Some(hash) => Argon2::default().verify_password(self.0.as_bytes(), &hash).is_ok(),
            None => {
                let _ = std::hint::black_box(Argon2::default().hash_password(self.0.as_bytes()));
                false
            }
        })
        .await
    }
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let turn = HASHING.acquire().await;
    // The turn goes with the work, which a caller that gives up cannot stop.
    let done = tokio::task::spawn_blocking(move || (work(), turn).0).await;
    Ok(done.map_err(io::Error::from)?)
}

/// 192 random bits need no slow hash.
pub(crate) fn digest(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

pub(crate) fn random() -> Result<String> {
    Ok(r6dc_service::Token::generate()?.expose().to_owned())
}
