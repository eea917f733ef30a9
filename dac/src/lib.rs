//! The Dispatch Access Controller (DAC) and its access gates: the network's side of R6.
//!
//! [`Dac`] is the logic, without I/O. [`Server`] gives it sockets and a clock.
//! Clause numbers are those of PAS 0001-5-4.

mod cause;
pub mod config;
mod dac;
mod gate;
mod handler;
mod notices;
mod outbox;
mod server;
mod state;
mod tally;
mod throttle;
mod trunk;

pub use config::{Config, EXAMPLE};
pub use dac::{ConnectError, Dac, Fault, FaultError};
pub use gate::Occupation;
pub use outbox::{Datagram, Event};
pub use r6dc_r6::i3::GateId;
pub use server::{Faults, Server, StartError};
pub use state::{State, StateError};
