//! Who may use the centre, what they may do, and the record of what they did.
//!
//! The [`Register`] keeps users and tokens in the database. A running centre asks its [`Keyring`], a copy in memory.

mod account;
mod audit;
mod error;
mod keyring;
mod register;
mod rights;
mod secrets;
#[cfg(test)]
mod tests;
mod throttle;

pub use account::{Account, AccountKind, NewToken, NewUser, Terms, UserChange};
pub use audit::{Action, AuditEntry, AuditLog, AuditWriter, Verdict};
pub use error::{Error, Result};
pub use keyring::{Identity, Keyring};
pub use r6dc_tetrapol::Scope;
pub use register::Register;
pub use rights::{Grant, Reach, Right, Role};
pub use secrets::Password;
