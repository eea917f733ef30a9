//! The TETRAPOL air interface: messages, bearers, the terminal and the vocoder.
//!
//! Clause numbers are those of PAS 0001-3-1 unless another part is named.

pub mod bearer;
pub mod frame;
pub mod link;
pub mod message;
pub mod monitor;
pub mod security;
pub mod terminal;
pub mod transport;
pub mod vocoder;

use std::time::Duration;

/// The length of one frame on any channel.
pub const FRAME: Duration = Duration::from_millis(20);

/// 20 ms of coded speech.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct VoiceFrame(pub [u8; 15]);
