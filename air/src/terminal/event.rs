//! What a terminal tells its user.

use r6dc_tetrapol::{Address, CallPriority, GroupCall, SubAddress};

use crate::{VoiceFrame, message::Cause};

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
    /// The network took the outgoing call.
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

    /// Somebody else has the floor.
    ReceiveStarted,
    /// Who it is. Once for each talker; it may come late, and never without `ReceiveStarted`.
    Talker {
        address: Address,
        display: bool,
    },
    /// 20 ms of speech, or `None` for a frame that was lost on the way.
    Voice(Option<VoiceFrame>),
    ReceiveEnded,

    /// The terminal has the floor: speech flows from now on.
    TransmitStarted,
    TransmitEnded(TransmitEnd),
    /// The press is lost; another must follow a release.
    PttRefused(PttRefusal),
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
