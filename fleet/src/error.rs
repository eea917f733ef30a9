//! Why fleet data was not changed.

use crate::BadFile;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    NotFound(String),
    /// It is outside the caller's organisations.
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}; nothing was changed")]
    File(#[from] BadFile),
    #[error(transparent)]
    Database(#[from] r6dc_store::Error),
}
