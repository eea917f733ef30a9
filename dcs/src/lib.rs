//! The Dispatch Control Server: the state of the centre, and its store.
//!
//! [`Dcs`] is the state machine. [`Driver`] gives it sockets, a clock and a [`Store`], and [`DcsHandle`] reaches it.

mod command;
mod config;
mod context;
mod dcs;
mod driver;
mod ids;
mod media;
mod network;
mod store;
#[cfg(test)]
mod tests;
mod tracked;
mod view;

pub use command::{Dial, Refusal};
pub use config::{DcsConfig, Directory, NetworkConfig, TalkgroupName};
pub use dcs::{Dcs, Transmit};
pub use driver::{DcsHandle, Driver, NumberedEvent, Snapshot, Subscription};
pub use ids::{CallId, ChannelId, NetworkId, NotACallId, UserId};
pub use media::MediaOrder;
pub use store::{Store, StoreError};
pub use view::{
    CallState, CallView, CauseView, ChannelKind, ChannelView, Direction, Event, GateState, GateView,
    LinkState, NetworkView, Party, State, Traffic,
};
