//! The Dispatch Position Switch: circuits, mixing and the local floor.
//!
//! [`Switch`] is the logic, without I/O. [`Dps`] runs it on a thread of its own.

mod channel;
mod driver;
mod floor;
mod handle;
mod jitter;
mod line;
mod message;
mod mix;
mod outbox;
mod settings;
mod switch;

pub use handle::{Dps, Output, Position, PositionOutput, Stopped};
pub use message::{
    ChannelId, Dropped, Event, FloorState, Notice, Order, PositionId, Reason, Request, Statistics,
};
pub use mix::StereoFrame;
pub use outbox::Datagram;
pub use settings::Settings;
pub use switch::{MOST_CHANNELS, Switch};
