//! Fleet data: the directory of radios and channels, status tables, and what each unit last did.
//!
//! A [`Roster`] is the directory and the tables at one moment. [`Fleet`] keeps it in the database, and tells the DCS.

mod edit;
mod entry;
mod error;
mod event;
mod export;
mod fleet;
mod follow;
mod import;
mod owners;
mod roster;
mod seed;
mod status;
mod storage;
#[cfg(test)]
mod tests;
mod units;

pub use edit::{EntryChange, ImportReport};
pub use entry::{Alias, ChannelEntry, Details, Entry, Key, RadioEntry};
pub use error::Error;
pub use event::FleetEvent;
pub use fleet::Fleet;
pub use import::{BadFile, ImportOptions, LARGEST_FILE, Place, Remark};
pub use roster::{Roster, Within};
pub use seed::seed;
pub use status::{Category, NewStatusTable, StatusCode, StatusTable};
pub use units::{Activity, ActivityKind, Unit, UnitStatus};
