//! What a user, or the DAC, asks of a terminal.

use std::time::Duration;

use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, Recipient, StatusContent, SubAddress,
    TransmitPriority,
};

use crate::{
    VoiceFrame,
    message::{Cause, DataProfile, Polling},
};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Takes part in a group communication from now on (5.5.4). The choice outlasts a private call and a
    /// loss of registration. If the group is active, `Event::Activated` follows at once.
    Select(GroupCall),
    /// Like `Select`, for several communications, the priority one first (PAS 0001-5-4, 5.8.7). With
    /// `priority`, that one interrupts the others and takes every press; without, the terminal stays on
    /// what it hears. Given again, it keeps a reception whose communication is still in the list.
    Scan {
        calls: Vec<GroupCall>,
        priority: bool,
    },
    /// Leaves what the scan hears now, and skips it for a while.
    ResumeScan,
    /// Goes to the cell's fallback channel, in FBM32 alone. No event marks the entry: speech flows at once.
    /// It ends with `Deselect` or with the registration.
    EnterFallback,
    /// Leaves the selection, ending any transmission or reception in it.
    Deselect,
    /// The groups that a dispatch centre grants (PAS 0001-5-4, 5.7.3). They outlast the registration.
    SetExternalGroups(Vec<GroupId>),

    /// Places a private call (5.4.4). It ends with exactly one `Event::Released`.
    Call(CallRequest),
    /// Enters the private call that this address placed (5.4.11). The events are those of `Call`.
    Intrude(Address),
    /// Accepts the ringing call (5.4.5).
    Answer,
    /// Refuses, abandons or leaves the private call. `Event::Released` follows at once.
    HangUp,
    /// The same, and tells the other party this cause.
    HangUpFor(Cause),
    /// Hands the connected call on (5.4.8). It gives `Released` with the cause `TRANSFER`, or
    /// `TransferRefused` and the call goes on.
    Transfer {
        to: Address,
        subaddress: Option<SubAddress>,
    },
    /// Makes the other party of the connected call transmit (PAS 0001-3-4, 6.3.2.2). The duration is rounded
    /// up to a multiple of 4 s, and is 32 s at most. Nothing acknowledges it.
    ListenTo {
        target: Address,
        duration: Duration,
        /// Otherwise any key of the radio ends it.
        keypad_locked: bool,
    },

    /// A transaction without speech. It gives `Proceeding` if the network takes it, then exactly one
    /// `Event::RequestEnded`. A call that comes in meanwhile rings after that.
    Request(Request),

    /// Presses or releases PTT. A press gives `TransmitStarted` and later `TransmitEnded`, or `PttRefused`,
    /// or nothing when it is released first.
    Ptt(bool),
    /// The next 20 ms of speech; the caller sets the pace. Dropped unless the terminal is transmitting.
    Speech(VoiceFrame),

    SetTransmitPriority(TransmitPriority),
    /// What the terminal accepts. It answers the network by itself. Giving the same value again costs nothing.
    SetAvailability(Availability),
    /// Talks under the manual key with this modifier, for those who have the same. Other listeners
    /// mute the speech.
    SetManualKey(Option<u32>),
    /// Asks others not to show the terminal's address.
    HideIdentity(bool),
    /// A short datagram, which nothing acknowledges (5.8.3).
    Datagram {
        to: Recipient,
        value: u16,
    },
    /// Without a data terminal, it refuses packets (5.8.2.3.4).
    ConnectDataTerminal(bool),
    /// What it gives when it is polled, and at each periodic emission.
    SetReport([u8; 8]),
    SetPolling(Polling),
    /// A PABX gateway tells of a fault of its link, or of its end (5.2.3).
    ReportFault(Cause),
    /// A dispatcher tells a radio that its request to speak on a tower communication has been seen (5.6.2).
    AcceptSpeechRequest(Address),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallRequest {
    pub called: Vec<Address>,
    pub subaddress: Option<SubAddress>,
    pub priority: CallPriority,
    /// The called radio answers by itself, without a sound.
    pub silent: bool,
}

impl CallRequest {
    pub fn new(called: Vec<Address>, priority: CallPriority) -> Self {
        Self { called, subaddress: None, priority, silent: false }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// 5.5.2. Without `groups`, the channel's default participants.
    SetUpOpenChannel {
        channel: OpenChannelId,
        priority: CallPriority,
        groups: Vec<GroupId>,
    },
    /// 5.5.11
    ReleaseOpenChannel(OpenChannelId),
    /// 5.7.7
    SetUpEmergencyChannel(CellId),
    ReleaseEmergencyChannel(CellId),
    /// Signals an emergency (5.7.4), ending any call or other request first. It fails with `USER_REFUSAL`
    /// when a dispatcher refuses. The terminal enters the channel that is opened for it, until the channel is
    /// released or it selects another.
    Emergency,
    /// A dispatcher's word on the emergency of `address` (5.7.6). It fails with `IDENTIFICATION_ERROR` when
    /// the network no longer waits for one.
    AnswerEmergency {
        address: Address,
        accept: bool,
    },
    /// Ends the private call that this address placed (5.4.9).
    ClearCall(Address),
    /// Sends the terminal's calls to a host, or stops that (5.9.6, 5.9.7).
    Forward(Option<Address>),
    /// Success means that the network took it, not that it was delivered.
    Send(OutgoingMessage),
    /// 5.8.2.2. A private call that comes in ends it.
    Packet(Packet),
    /// Sends the report every so many seconds, or with 0 no longer (5.3.6).
    Subscribe(u8),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Packet {
    pub data: Vec<u8>,
    pub profile: DataProfile,
    pub priority: CallPriority,
}

impl Packet {
    /// In octets.
    pub const LONGEST: usize = 1000;
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutgoingMessage {
    pub to: Recipient,
    pub content: StatusContent,
    pub application: u8,
    pub priority: CallPriority,
    pub must_encrypt: bool,
}

impl OutgoingMessage {
    pub fn new(to: Recipient, content: StatusContent) -> Self {
        Self { to, content, application: 0, priority: CallPriority::Routine, must_encrypt: false }
    }
}

/// By default a terminal takes calls to its own address, and messages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Availability {
    /// Calls to its implicit address (5.2.4), when it is free or in a less urgent private call.
    pub implicit_calls: bool,
    /// The least priority of a call to its own address that it takes; below that it is busy. `None` bars them.
    pub explicit_calls: Option<CallPriority>,
    pub messages: MessagePolicy,
}

impl Default for Availability {
    fn default() -> Self {
        Self {
            implicit_calls: false,
            explicit_calls: Some(CallPriority::Routine),
            messages: MessagePolicy::Allowed,
        }
    }
}

/// Whether a terminal takes the messages to its implicit address (PAS 0001-5-4, 5.9.3). The network keeps a
/// message until one does. Those to its own address, and signalling, always come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum MessagePolicy {
    Barred,
    /// One such terminal gets the message, when none has requested it.
    #[default]
    Allowed,
    /// Every such terminal gets a copy.
    Requested,
}

/// Why a command was not carried out. Nothing changed, and no event follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("the terminal is not registered")]
    NotRegistered,
    #[error("the network's operator has disabled the terminal")]
    Disabled,
    #[error("the terminal is in a call")]
    Busy,
    #[error("the terminal has no such call")]
    NoCall,
    #[error("the terminal has no right to that group")]
    NoRight,
    #[error("the cell's mode does not offer this")]
    WrongMode,
    #[error("{0}")]
    Invalid(&'static str),
}
