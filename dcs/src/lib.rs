//! The Dispatch Control Server: the state of the centre, and its store.
//!
//! [`Dcs`] is the state machine. [`Driver`] gives it sockets, a clock and a [`Store`], and [`DcsHandle`] reaches it.

mod alarm;
mod board;
mod command;
mod config;
mod context;
mod dcs;
mod directory;
mod driver;
mod ids;
mod media;
mod network;
mod ownership;
mod partition;
mod refusal;
mod saved;
mod store;
#[cfg(test)]
mod tests;
mod tracked;
mod view;

pub use alarm::{Alarm, AlarmView, Severity};
pub use board::{
    FloorView, ForwardView, IntercomView, NewForward, NewIntercom, NewPatch, PatchView, PositionView, Speaker,
};
pub use command::*;
pub use config::{DcsConfig, Guards, NetworkConfig, OpenChannelName, TalkgroupName};
pub use dcs::{Dcs, Transmit};
pub use directory::{Directory, Listing};
pub use driver::*;
pub use ids::{
    CallId, CallbackId, ChannelId, EmergencyId, ForwardId, IntercomId, MessageId, NetworkId, NotAnId,
    PatchId, PositionId, UserId,
};
pub use media::MediaOrder;
pub use ownership::{AddressPrefix, Holdings};
pub use refusal::{Refusal, RefusalKind};
pub use saved::{Saved, Settings};
pub use store::*;
pub use view::*;
