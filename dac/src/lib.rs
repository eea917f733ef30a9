//! The Dispatch Access Controller (DAC) and its access gates: the network's side of R6.
//!
//! [`Dac`] is the logic, without I/O. [`Server`] gives it sockets and a clock.
//! Clause numbers are those of PAS 0001-5-4.

mod cause;
pub mod config;
mod dac;
mod gate;
mod model;
mod outbox;
mod server;
mod tally;
mod throttle;

pub use config::{Config, EXAMPLE};
pub use dac::{ConnectError, Dac};
pub use outbox::{Datagram, Event};
pub use server::Server;
