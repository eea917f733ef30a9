//! The built `r6dc`, run as its users run it: separate processes, real sockets and real time.
//!
//! Tests wait for conditions and never assert speed, since the machine may be busy.

// All of this is test code, where a panic is the report.
#![allow(clippy::unwrap_used)]

mod air;
mod bad_input;
mod circuits;
mod commands;
mod deployment;
mod direct_mode;
mod emergencies;
mod faults;
mod gates;
mod group_calls;
mod harness;
mod messages;
mod patches;
mod positions;
mod private_calls;
mod recordings;
mod recovery;
mod scenarios;
mod security;
mod speech;
mod standby;
mod storage;
mod stored_data;
