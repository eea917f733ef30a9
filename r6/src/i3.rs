//! R6-I3: service control between a DAC and a DCS. Clause numbers are those of PAS 0001-5-4.

mod cause;
mod dac_message;
mod dcs_message;
mod link;
mod model;
mod parameters;
#[cfg(feature = "openapi")]
mod schema;
pub mod wire;

pub use cause::{Cause, CauseFamily};
pub use dac_message::DacMessage;
pub use dcs_message::DcsMessage;
pub use link::{DacLink, DcsLink, LinkEvent, LinkTimers, ReleaseReason};
pub use model::*;
pub use parameters::*;
pub use wire::{BadMessage, DacCodec, DcsCodec, FrameError, MessageFault};
