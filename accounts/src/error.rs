//! Why an account could not be used or changed.

use crate::{AccountKind, Right};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("the name {0} is taken")]
    Taken(String),
    #[error("there is no {0} {1:?}")]
    Unknown(AccountKind, String),
    #[error("the account has the right {0}, which you do not have")]
    RightBeyond(Right),
    #[error("the account has organisations that you do not have")]
    OrganisationsBeyond,
    #[error("{0} has just been changed by someone else; look at it and try again")]
    Overtaken(String),
    #[error("the name, password or token is wrong")]
    WrongSecret,
    #[error("too many failed sign-ins; try again in {seconds} s")]
    Throttled { seconds: u64 },
    #[error(transparent)]
    Database(#[from] r6dc_store::Error),
    #[error("cannot make a secret: {0}")]
    Secret(#[from] std::io::Error),
}
