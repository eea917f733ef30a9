//! What a user, or the DAC, asks of a terminal.

use r6dc_tetrapol::{Address, CallPriority, GroupCall, SubAddress, TransmitPriority};

use crate::VoiceFrame;

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Takes part in a group communication from now on (5.5.4). The choice outlasts a private call and a
    /// loss of registration. If the group is active, `Event::Activated` follows at once.
    Select(GroupCall),
    /// Leaves the selected group, ending any transmission or reception in it.
    Deselect,
    /// Places a private call (5.4.4). It ends with exactly one `Event::Released`.
    Call(CallRequest),
    /// Accepts the ringing call (5.4.5).
    Answer,
    /// Refuses, abandons or leaves the private call. `Event::Released` follows at once.
    HangUp,
    /// Presses or releases PTT. A press gives `TransmitStarted` and later `TransmitEnded`, or `PttRefused`,
    /// or nothing when it is released first.
    Ptt(bool),
    /// The next 20 ms of speech; the caller sets the pace. Dropped unless the terminal is transmitting.
    Speech(VoiceFrame),
    SetTransmitPriority(TransmitPriority),
    /// Whether to accept calls to an implicit address (5.2.4). The terminal answers the network by itself.
    AcceptImplicitCalls(bool),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallRequest {
    pub called: Vec<Address>,
    pub subaddress: Option<SubAddress>,
    pub priority: CallPriority,
    /// The called terminal answers by itself, without a sound.
    pub silent: bool,
}

impl CallRequest {
    pub fn new(called: Vec<Address>, priority: CallPriority) -> Self {
        Self { called, subaddress: None, priority, silent: false }
    }
}

/// Why a command was not carried out. Nothing changed, and no event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("the terminal is not registered")]
    NotRegistered,
    #[error("the terminal is in a call")]
    Busy,
    #[error("the terminal has no such call")]
    NoCall,
    #[error("the terminal has no right to that group")]
    NoRight,
    #[error("{0}")]
    Invalid(&'static str),
}
