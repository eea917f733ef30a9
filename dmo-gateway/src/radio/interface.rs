//! What passes between a radio and its user: the primitives of clause 5.

use crate::{
    DataFailure, GatewayAddress, Kind, RadioTimers, Ssi, Traffic, Tsi,
    message::{
        CeaseCause, CircuitMode, Content, ExternalNumber, Info, Priority, RegistrationRejectCause,
        ReleaseCause,
    },
    trunked::Party,
};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RadioConfig {
    pub identity: Tsi,
    pub kind: Kind,
    pub gateway: GatewayAddress,
    /// The selected group.
    pub group: Option<Ssi>,
    pub circuit: CircuitMode,
    pub registers: bool,
    pub uses_pseudo_address: bool,
    /// It may use a gateway that is restricted by prior arrangement.
    pub has_arrangement: bool,
    pub accepts_calls: bool,
    pub timers: RadioTimers,
    pub seed: u64,
}

impl RadioConfig {
    pub fn new(identity: Tsi, kind: Kind, gateway: GatewayAddress) -> Self {
        Self {
            identity,
            kind,
            gateway,
            group: None,
            circuit: CircuitMode::default(),
            registers: true,
            uses_pseudo_address: false,
            has_arrangement: false,
            accepts_calls: true,
            timers: RadioTimers::default(),
            seed: identity.ssi.get().into(),
        }
    }
}

/// An individual call.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dial {
    pub called: Tsi,
    pub external: Option<ExternalNumber>,
    pub priority: Priority,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutgoingData {
    pub to: Ssi,
    pub content: Content,
    pub priority: Priority,
    /// By the gateway, which says nothing of the recipient (6.3).
    pub is_acknowledged: bool,
}

/// 6.1.2
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Registration {
    #[default]
    NotRegistered,
    Accepted,
    Rejected(RegistrationRejectCause),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// An individual call is through, with this party if it is known.
    Connected(Option<Ssi>, Priority),
    /// An individual call, or its set-up, is over.
    Released(ReleaseCause),
    /// It is master, and takes traffic.
    Granted,
    /// The press is lost. Another must follow a release.
    Refused(ReleaseCause),
    /// Its transmission was stopped before the user's release.
    Ceased(CeaseCause),
    ReceiveStarted(Option<Ssi>),
    /// More about the talker (6.2.4.3).
    Talker(Info),
    Traffic(Traffic),
    ReceiveEnded,
    Data(Party, Content),
    Sent(Content, Result<(), DataFailure>),
}
