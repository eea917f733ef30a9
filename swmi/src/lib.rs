//! A simulated TETRAPOL network with its radios.
//!
//! [`Simulator`] is the whole of it without I/O, for a virtual clock. [`Server`] runs one in real time, with
//! its lines and its control API.

mod channel;
mod clips;
mod config;
mod faults;
pub mod network;
mod radio;
mod recording;
mod server;
mod simulator;
mod traffic;
pub mod wav;

pub use self::{
    channel::{BitErrorRate, ChannelQuality},
    clips::{Service, Speech},
    config::{AnswerConfig, Bearer, Config, EXAMPLE, RadioConfig, TOKEN_PLACEHOLDER, TrafficConfig},
    faults::{ActiveFault, Fault, FaultError, FaultId},
    radio::{
        Action, CallState, CallStatus, EmergencyState, RadioError, RadioStatus, ReceivedMessage, Selection,
    },
    recording::record,
    server::{Handle, Server, Stopped},
    simulator::Simulator,
};
