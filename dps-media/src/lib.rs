//! The Dispatch Position Switch: circuits, mixing and the local floor.
//!
//! [`Switch`] is the logic, without I/O. [`Dps`] runs it on a thread of its own.

mod channel;
mod driver;
mod floor;
mod forward;
mod handle;
mod jitter;
mod line;
mod message;
mod mix;
mod outbox;
mod outlet;
mod patch;
mod settings;
mod switch;
mod tap;
mod tone;

pub use handle::{Dps, Position, Stopped};
pub use message::{
    ChannelId, Dropped, Event, FloorState, Notice, Order, PositionId, Reason, Report, Request, Source,
    Statistics,
};
pub use mix::{LONGEST_MUTE, StereoFrame, StereoPcm, VOLUME_RANGE_DB};
pub use outbox::Datagram;
pub use outlet::{DirectAudio, Output, PositionOutput};
pub use settings::Settings;
pub use switch::{MOST_CHANNELS, Switch};
pub use tap::{Tap, TapReceiver, TapSender, tap_queue};
pub use tone::AlertTone;
