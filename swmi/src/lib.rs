//! A simulated TETRAPOL network with its radios.
//!
//! [`Simulator`] is the whole of it without I/O, for a virtual clock. [`Server`] runs one in real time, with
//! its lines and its control API.

mod clips;
mod config;
pub mod network;
mod radio;
mod server;
mod simulator;
mod traffic;
pub mod wav;

pub use self::{
    clips::{Service, Speech},
    config::{AnswerConfig, Config, EXAMPLE, RadioConfig, TOKEN_PLACEHOLDER, TrafficConfig},
    radio::{Action, CallState, CallStatus, RadioError, RadioStatus},
    server::{Handle, Server, Stopped},
    simulator::Simulator,
};
