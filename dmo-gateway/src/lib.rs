//! The TETRA direct-mode gateway of ETSI EN 300 396-5, and the radios that work through it.
//!
//! [`Gateway`] and [`Radio`] do no I/O and read no clock: their time is the slot, and [`run_slot`] joins them. Clause
//! numbers are those of EN 300 396-5. It has never met TETRA equipment, and what it needs of part 3 is our own.

mod bits;
mod burst;
mod carrier;
mod courier;
mod frame;
mod gateway;
mod identity;
mod mac;
pub mod message;
mod radio;
#[cfg(test)]
mod tests;
mod timers;
pub mod trunked;
mod turn;

pub use self::{
    bits::{Bits, DecodeError},
    burst::{Burst, Colour, Traffic},
    carrier::{Station, run_slot},
    courier::DataFailure,
    frame::{Kind, Link, Position, SLOT, Tick},
    gateway::{CallState, Gateway, GatewayConfig},
    identity::{GatewayAddress, LinkAddress, Mni, Ssi, Tsi},
    radio::{Dial, Event, OutgoingData, Radio, RadioConfig, Registration},
    timers::{Count, Frames, GatewayTimers, Multiframes, RadioTimers, Seconds, TimerError},
};
