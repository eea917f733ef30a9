//! What can be asked of a radio, and what it shows.

use std::time::Duration;

use r6dc_air::{
    message::{Polling, Standing},
    terminal::{CallRequest, Command, DataService, Notice, Refusal, Request},
};
use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, Recipient, StatusContent, SubAddress,
    SystemMode, Talkgroup,
};
use serde::Serialize;
use utoipa::ToSchema;

use super::{requests::MOST_UNSENT, talker::MOST_UTTERANCES};
use crate::{Bearer, ChannelChange, ChannelQuality, CodedSpeech, GatewayStatus, Place, Service, Speech};

/// What a radio's user can be asked to do.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Says this in the private call if there is one, or else on the selected group, once the channel is free.
    Talk(Speech),
    TalkCoded(CodedSpeech),
    /// Places a private call; with nobody in `called`, to the centre.
    Call(CallRequest),
    /// Does nothing if the call is answered already.
    Answer,
    HangUp,
    /// Sends a text or a status once the radio is free; without `to`, to the centre.
    Message {
        to: Option<Recipient>,
        content: StatusContent,
        priority: CallPriority,
    },
    /// Sends the centre the status that asks for a call.
    CallBack,
    /// Signals an emergency, again and again until the network has it.
    Emergency,
    Select(Selection),
    HideIdentity(bool),
    ManualKey(Option<u32>),
    AutoAnswer(bool),
    Power(bool),
    /// Changes its path to the base station.
    Channel(ChannelQuality),
    ChangeChannel(ChannelChange),
    /// Goes in a straight line. From then on it chooses its cell by what it measures.
    Move {
        to: Destination,
        time: Duration,
    },
    DataTerminal(bool),
    Polling(Polling),
    /// A transaction that is tried once. Its outcome shows in `request`.
    Request(Request),
    /// Straight to the terminal.
    Command(Command),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Place(Place),
    /// Its base station.
    Cell(CellId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    Group(GroupId),
    OpenChannel(OpenChannelId),
    /// The emergency channel of this cell.
    EmergencyCell(CellId),
    /// In the coverage of the radio's talkgroup.
    Object(GroupId),
}

/// Why a radio did nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RadioError {
    #[error("there is no simulated radio {0}")]
    Unknown(Address),
    #[error("the network has no radio cell {0}")]
    UnknownCell(CellId),
    #[error("the radio is switched off")]
    Off,
    #[error("the radio has no selected group and no private call to talk in")]
    NobodyListens,
    #[error("the radio already has {MOST_UTTERANCES} things to say; try again when it has said some")]
    QueueFull,
    #[error("the radio already has {MOST_UNSENT} messages to send; try again when it has sent some")]
    OutboxFull,
    #[error("a text holds at most {} bytes of UTF-8", StatusContent::LONGEST_TEXT)]
    TextTooLong,
    #[error("the radio has no right to that group or channel, or it is not open in the radio's cell")]
    NotOffered,
    #[error("the terminal is on a line, which has no radio channel")]
    OnLine,
    #[error("a direct-mode radio cannot do that through its gateway")]
    NotInDirectMode,
    #[error("the radio's keypad is locked while it is listened to")]
    KeypadLocked,
    #[error(transparent)]
    Refused(#[from] Refusal),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RadioStatus {
    pub address: Address,
    pub service: Service,
    /// It stands for a PABX gateway.
    pub pabx: bool,
    pub cell: CellId,
    pub bearer: Bearer,
    pub channel: ChannelQuality,
    pub power: bool,
    pub registered: bool,
    #[schema(value_type = String)]
    pub mode: SystemMode,
    /// The talkgroup that it returns to when an open channel closes.
    #[schema(value_type = Option<Object>)]
    pub talkgroup: Option<Talkgroup>,
    /// Where it talks and listens outside a private call.
    #[schema(value_type = Option<Object>)]
    pub selected: Option<GroupCall>,
    pub call: Option<CallStatus>,
    /// Why the last private call ended.
    pub last_release: Option<String>,
    pub emergency: Option<EmergencyState>,
    pub transmitting: bool,
    pub receiving: bool,
    /// Who is being received, once that is known, unless they hide it.
    pub talker: Option<Address>,
    pub talker_alias: Option<String>,
    /// Utterances not yet finished.
    pub queued: usize,
    /// Utterances that were given up or cut short, since the start.
    pub unsaid: u64,
    /// Messages that the network has not taken yet.
    pub outbox: usize,
    /// Why the network refused the last message for good.
    pub message_failure: Option<String>,
    pub hidden: bool,
    pub manual_key: Option<u32>,
    pub auto_answer: bool,
    /// Null in a line cell.
    pub position: Option<Place>,
    /// 0 is the main one.
    pub control_channel: u8,
    #[schema(value_type = String)]
    pub standing: Standing,
    /// Why the network refused its last registration.
    pub refusal: Option<String>,
    /// The groups that the network has delivered.
    pub groups: Vec<GroupId>,
    /// The numbered keys that it holds.
    pub keys: Vec<u8>,
    /// Whether what it takes part in is ciphered.
    pub encrypted: bool,
    /// The last thing that its display announced.
    #[schema(value_type = Option<String>)]
    pub notice: Option<Notice>,
    /// Its last packet, forwarding or subscription: `running`, `done`, or why it failed.
    pub request: Option<String>,
    /// Why its last press got no floor.
    pub press_failure: Option<String>,
    /// Transmissions that it has heard to their end, since the start.
    pub heard: u64,
    /// Null unless it works in direct mode.
    pub gateway: Option<GatewayStatus>,
}

/// A packet, a short datagram or a broadcast that a radio received.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ReceivedData {
    #[schema(value_type = String)]
    pub service: DataService,
    pub from: Option<Address>,
    pub hex: String,
    /// Unless it is a datagram, or not UTF-8.
    pub text: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct CallStatus {
    pub state: CallState,
    /// The caller, or the first of the called.
    pub peer: Address,
    pub priority: CallPriority,
    pub subaddress: Option<SubAddress>,
    pub silent: bool,
    /// The caller asks that its address is not shown.
    pub hidden: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CallState {
    Calling,
    Ringing,
    Answered,
    Connected,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EmergencyState {
    /// The network does not have it yet.
    Signalling,
    /// The network has it, and may be asking a dispatcher.
    Waiting,
    /// The network took it, and has opened no channel.
    Delivered,
    /// The radio is on its emergency channel.
    Active,
    Refused,
    /// Nothing answered, and the radio has left the network. Switching it on brings it back.
    DirectMode,
}

/// A text or a status that a radio received.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ReceivedMessage {
    /// Absent when a dispatch centre sent it.
    pub from: Option<Address>,
    pub text: Option<String>,
    pub status: Option<u8>,
    pub priority: CallPriority,
    pub application: u8,
}

impl ReceivedMessage {
    pub(crate) fn new(
        from: Option<Address>,
        content: StatusContent,
        priority: CallPriority,
        application: u8,
    ) -> Self {
        let (text, status) = match content {
            StatusContent::Text(text) => (Some(text), None),
            StatusContent::Code(code) => (None, Some(code)),
        };
        Self { from, text, status, priority, application }
    }
}
