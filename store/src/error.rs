//! What can go wrong with the database.

use std::sync::Arc;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("cannot open the database {location}: {cause}")]
    Open { location: String, cause: String },
    #[error(
        "the database {location} comes from a newer version of r6dc (schema step {step}) and was left \
         untouched; run that version, or restore a backup"
    )]
    Newer { location: String, step: i64 },
    #[error("another centre is using the database {0}")]
    InUse(String),
    #[error("the database does not answer")]
    Unavailable,
    #[error("the database failed: {0}")]
    Failed(Arc<sqlx::Error>),
    #[error("the database holds something unexpected: {0}")]
    Unexpected(String),
}

impl Error {
    /// Whether a row with the same key, or the same value in a unique column, is there already.
    pub fn is_duplicate(&self) -> bool {
        let Self::Failed(cause) = self else { return false };
        cause.as_database_error().is_some_and(|cause| cause.is_unique_violation())
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::PoolTimedOut | sqlx::Error::PoolClosed => Self::Unavailable,
            error => Self::Failed(Arc::new(error)),
        }
    }
}
