//! What a terminal tells its user.

use std::time::Duration;

use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, OpenChannelId, OrganisationId, SubAddress, SystemMode,
};

use super::ReceivedData;
use crate::{
    VoiceFrame,
    message::{Cause, ShortMessage, Situation},
};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    Registered,
    /// Comes after the events that end the calls in progress.
    Unregistered,
    /// The network refused the registration; the terminal tries again later.
    RegistrationRefused(Cause),
    /// The network has gone quiet. The terminal counts its link as down: close it, and make a new one.
    LinkSilent,
    /// It has chosen another cell or control channel. Its link is down: make a new one there.
    Retuned,
    Notice(Notice),
    Data(ReceivedData),
    /// The cell went to this mode in a way that needs a new registration: into or out of FBM32, or for a
    /// gate out of FBM31. `Unregistered`, `Registered` and `ModeChanged` follow, in that order.
    Reselecting(SystemMode),
    /// `Terminal::mode` has changed. It comes only while the terminal is registered.
    ModeChanged(SystemMode),
    /// `Terminal::directory` has changed.
    DirectoryChanged,
    /// A group communication of the directory became active or inactive in the cell, selected or not.
    CellActivity {
        call: GroupCall,
        active: bool,
        encrypted: bool,
    },

    /// The terminal went to the traffic channel of its selected group.
    Activated {
        call: GroupCall,
        encrypted: bool,
    },
    /// The terminal left it again, for whatever reason.
    Deactivated {
        call: GroupCall,
        cause: Cause,
    },

    /// A private call rings. The terminal has left its group, if it had one, until `Released`.
    Incoming(IncomingCall),
    /// The network took the outgoing call, or the request.
    Proceeding,
    /// The called party is being rung.
    Alerting,
    Connected {
        priority: CallPriority,
        encrypted: bool,
    },
    /// The private call, or its set-up, is over. When an incoming call wins against an outgoing one, or takes
    /// the place of a less urgent one, the cause is `TERMINAL_PREEMPTED` and `Incoming` follows.
    Released {
        cause: Cause,
    },

    TransferRefused(Cause),
    /// The other party listens in: the radio presses PTT by itself for this long, and wants speech once
    /// `TransmitStarted` comes. A gate ignores such a request.
    Listened {
        duration: Duration,
        keypad_locked: bool,
    },

    RequestEnded {
        failure: Option<Cause>,
    },
    /// A status or a text. Several terminals may get the same one, with the same `id`; none gets it twice.
    Message(ShortMessage),
    /// An emergency or a lost call, told to every registered terminal of a dispatch centre, however busy.
    Situation(Situation),
    /// The emergency channel of `cell` was opened for, or by, `address` (5.7.8). Every terminal in its
    /// coverage hears this, after `DirectoryChanged` has listed the channel.
    EmergencyOpened {
        cell: CellId,
        address: Address,
    },
    /// The same for a crisis channel (5.5.3.1).
    CrisisOpened {
        channel: OpenChannelId,
        address: Address,
        organisation: OrganisationId,
    },

    /// Somebody else has the floor.
    ReceiveStarted,
    /// Who it is. Once for each talker; it may come late, and never without `ReceiveStarted`.
    Talker {
        address: Address,
        display: bool,
    },
    /// The talker's own name for itself, if it sends one.
    Alias(String),
    /// 20 ms of speech, or `None` for a frame that was lost on the way.
    Voice(Option<VoiceFrame>),
    ReceiveEnded,

    /// The terminal has the floor: speech flows from now on.
    TransmitStarted,
    TransmitEnded(TransmitEnd),
    /// The press is lost; another must follow a release.
    PttRefused(PttRefusal),
}

/// Something for the display.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Notice {
    /// The press waits for a traffic channel (5.5.8).
    Queued,
    /// The call is being transferred (5.4.8.3).
    Rerouted,
    /// Packets wait for the end of the call (5.8.2.1).
    DataWaiting,
    /// 5.6.2
    SpeechRequestAccepted,
    /// An emergency has had no answer in time, and the terminal should go to direct mode (5.7.2 to 5.7.4).
    EmergencyUnanswered,
    /// 5.2.8
    DedicatedChannel,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct IncomingCall {
    pub caller: Address,
    /// Whether the caller lets its address be shown.
    pub display: bool,
    pub subaddress: Option<SubAddress>,
    pub priority: CallPriority,
    pub from_pabx: bool,
    /// A radio answers it by itself, without a sound. A gate rings as for any call.
    pub silent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransmitEnd {
    Released,
    /// The network gave the floor to a talker of higher priority.
    Interrupted,
    /// T600 ran out.
    AntiGossip,
    /// The call or the activation ended.
    ChannelLost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PttRefusal {
    /// There is no selected group and no connected call.
    NoCall,
    /// Another talker kept the floor.
    Busy,
    /// The network did not activate the group.
    Activation(Cause),
}
