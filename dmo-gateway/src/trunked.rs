//! The gateway's trunked side: the messages of EN 300 392-2 that clauses 9 and 10 name, as typed values with the
//! elements that those clauses use. They have no bits here.

use std::time::Duration;

use crate::{
    Ssi, Traffic, Tsi,
    message::{
        Area, CircuitMode, Content, DownlinkStatus, ExternalNumber, Priority, ReleaseCause, UplinkStatus,
    },
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CallId(pub u16);

/// From 0 to 15.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallPriority(pub u8);

/// 9.6.2. It leaves open where high priority begins.
impl From<CallPriority> for Priority {
    fn from(priority: CallPriority) -> Self {
        match priority.0 {
            0..=5 => Self::Normal,
            6..=11 => Self::High,
            12..=14 => Self::Preemptive,
            _ => Self::Emergency,
        }
    }
}

impl From<Priority> for CallPriority {
    fn from(priority: Priority) -> Self {
        Self([0, 6, 12, 15][priority as usize])
    }
}

/// 9.6.1
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Communication {
    #[default]
    PointToPoint,
    PointToMultipoint,
    /// Not supported.
    Acknowledged,
    Broadcast,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Service {
    pub circuit: CircuitMode,
    pub is_encrypted: bool,
    /// Duplex, or on several slots. Direct mode has neither.
    pub is_wide: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Party {
    pub identity: Option<Tsi>,
    pub external: Option<ExternalNumber>,
}

impl From<Tsi> for Party {
    fn from(identity: Tsi) -> Self {
        Self { identity: Some(identity), external: None }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Grant {
    Granted,
    #[default]
    NotGranted,
    Queued,
    ToAnother(Party),
}

/// The slot of the traffic channel.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Timeslot {
    #[default]
    First,
    Second,
    Third,
    Fourth,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IncomingCall {
    pub call: CallId,
    pub communication: Communication,
    pub priority: CallPriority,
    pub service: Service,
    pub caller: Party,
    /// The group, or the DM-MS address.
    pub called: Ssi,
    pub grant: Grant,
    pub timeslot: Timeslot,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutgoingCall {
    pub communication: Communication,
    pub priority: CallPriority,
    pub service: Service,
    pub called: Party,
    pub area: Area,
    /// The DM-MS address, here and below. It is left out until the network has accepted the gateway (9.5).
    pub radio: Option<Ssi>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IncomingData {
    pub from: Party,
    pub to: Ssi,
    pub is_for_group: bool,
    pub content: Content,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Downlink {
    Setup(IncomingCall),
    CallProceeding(CallId),
    Alert(CallId),
    Connect {
        call: CallId,
        service: Service,
        grant: Grant,
        timeslot: Timeslot,
        is_owner: bool,
    },
    ConnectAcknowledge {
        call: CallId,
        grant: Grant,
        timeslot: Timeslot,
    },
    Info {
        call: CallId,
        setup_time: Option<Duration>,
        call_time: Option<Duration>,
        service: Option<Service>,
    },
    TxGranted(CallId, Grant),
    TxCeased(CallId),
    TxInterrupt(CallId, Grant),
    TxWait(CallId),
    /// With `true`, the permission to transmit is as it was.
    TxContinue(CallId, bool),
    CallRestore(CallId, Grant),
    Disconnect(CallId, ReleaseCause),
    /// Without a call, it refuses the U-SETUP in hand.
    Release(Option<CallId>, ReleaseCause),
    Data(IncomingData),
    MmStatus(DownlinkStatus),
    Traffic(Traffic),
    /// From the gateway's own lower layers, as are the rest: it has registered, or registered anew (10.3.1).
    Registered,
    /// 9.3.3.10
    Break,
    Resume,
    /// The last U-SETUP or U-TX DEMAND could not be sent.
    TransferFailed,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Uplink {
    Setup(OutgoingCall),
    Connect(CallId, Service),
    Info(CallId, Service),
    TxDemand {
        call: CallId,
        priority: Priority,
        radio: Option<Ssi>,
    },
    TxCeased(CallId),
    /// Without a call, it withdraws the U-SETUP in hand.
    Disconnect(Option<CallId>, ReleaseCause),
    Release(CallId),
    Data {
        to: Party,
        area: Area,
        content: Content,
        priority: Priority,
        radio: Option<Ssi>,
    },
    MmStatus(UplinkStatus),
    Traffic(Traffic),
    /// Our own report: no radio has acknowledged this, or the gateway had no room for it.
    Undelivered(IncomingData),
}

impl Downlink {
    /// As the standard spells it, if it is a message.
    pub fn name(&self) -> Option<&'static str> {
        Some(match self {
            Self::Setup(_) => "D-SETUP",
            Self::CallProceeding(_) => "D-CALL PROCEEDING",
            Self::Alert(_) => "D-ALERT",
            Self::Connect { .. } => "D-CONNECT",
            Self::ConnectAcknowledge { .. } => "D-CONNECT ACKNOWLEDGE",
            Self::Info { .. } => "D-INFO",
            Self::TxGranted(..) => "D-TX GRANTED",
            Self::TxCeased(_) => "D-TX CEASED",
            Self::TxInterrupt(..) => "D-TX INTERRUPT",
            Self::TxWait(_) => "D-TX WAIT",
            Self::TxContinue(..) => "D-TX CONTINUE",
            Self::CallRestore(..) => "D-CALL RESTORE",
            Self::Disconnect(..) => "D-DISCONNECT",
            Self::Release(..) => "D-RELEASE",
            Self::Data(IncomingData { content: Content::Status(_), .. }) => "D-STATUS",
            Self::Data(_) => "D-SDS DATA",
            Self::MmStatus(_) => "D-MM STATUS",
            Self::Traffic(_) | Self::Registered | Self::Break | Self::Resume | Self::TransferFailed => {
                return None;
            }
        })
    }
}

impl Uplink {
    /// As the standard spells it, if it is a message.
    pub fn name(&self) -> Option<&'static str> {
        Some(match self {
            Self::Setup(_) => "U-SETUP",
            Self::Connect(..) => "U-CONNECT",
            Self::Info(..) => "U-INFO",
            Self::TxDemand { .. } => "U-TX DEMAND",
            Self::TxCeased(_) => "U-TX CEASED",
            Self::Disconnect(..) => "U-DISCONNECT",
            Self::Release(_) => "U-RELEASE",
            Self::Data { content: Content::Status(_), .. } => "U-STATUS",
            Self::Data { .. } => "U-SDS DATA",
            Self::MmStatus(_) => "U-MM STATUS",
            Self::Traffic(_) | Self::Undelivered(_) => return None,
        })
    }
}
