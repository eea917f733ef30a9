//! TETRAPOL addresses, identities and priorities (PAS 0001-1-3, clauses 4 and 7.2.3).

mod address;
mod identity;
mod mode;
mod priority;
#[cfg(feature = "openapi")]
mod schema;
mod scope;
mod short_message;

pub use address::{Address, AddressError, SubAddress};
pub use identity::{
    CellId, CoverageId, GroupCall, GroupId, OpenChannelId, OrganisationId, OutOfRange, Talkgroup,
};
pub use mode::SystemMode;
pub use priority::{CallPriority, TransmitPriority};
pub use scope::Scope;
pub use short_message::{FunctionalAddress, Recipient, StatusContent};
