//! A simulated TETRAPOL network with its radios.
//!
//! [`Simulator`] is the whole of it without I/O, for a virtual clock. [`Server`] runs one in real time, with
//! its lines and its control API.

mod channel;
mod clips;
mod config;
mod controls;
mod direct;
mod faults;
pub mod network;
mod place;
mod radio;
mod recording;
mod server;
mod simulator;
mod traffic;
pub mod wav;

pub use self::{
    channel::{BitErrorRate, ChannelQuality},
    clips::{CodedSpeech, Service, Speech},
    config::{
        AnswerConfig, Bearer, Config, EXAMPLE, EmergencyButton, RadioConfig, TOKEN_PLACEHOLDER, TrafficConfig,
    },
    controls::ChannelChange,
    direct::{GatewayConfig, GatewayStatus},
    faults::{ActiveFault, Fault, FaultError, FaultId},
    place::Place,
    radio::{
        Action, CallState, CallStatus, Destination, EmergencyState, RadioError, RadioStatus, ReceivedData,
        ReceivedMessage, Selection, Sound,
    },
    recording::record,
    server::{Handle, Server, Stopped, openapi_document},
    simulator::Simulator,
};
