//! The state of the centre as its users see it. These are the shapes of the API.

use jiff::Timestamp;
use r6dc_r6::i3::{Access, Cause, CauseFamily, Serial, Service, TrunkKind, Version};
use r6dc_tetrapol::{
    Address, CallPriority, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId, Scope, SubAddress,
    SystemMode, TransmitPriority,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    AlarmView, CallId, CallbackId, ChannelId, Destination, EmergencyId, FloorView, ForwardId, ForwardView,
    IntercomId, IntercomView, MessageId, NetworkId, PatchId, PatchView, PositionId, PositionView, ScanMode,
};

/// A radio, with its name in the directory.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Party {
    pub address: Address,
    pub alias: Option<String>,
}

/// Why a call ended, or a command failed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct CauseView {
    pub code: String,
    pub text: String,
    pub retry: bool,
}

impl From<Cause> for CauseView {
    fn from(cause: Cause) -> Self {
        Self {
            code: name_of(cause),
            text: cause.text().to_owned(),
            retry: cause.family() == CauseFamily::Temporary,
        }
    }
}

/// The name that a plain enum has in JSON.
pub(crate) fn name_of(value: impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(serde_json::Value::String(name)) => name,
        _ => String::new(),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum GateState {
    Free,
    Busy,
    Monitoring,
}

/// A terminal of the centre in the network. It carries one communication at a time.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct GateView {
    pub id: String,
    pub trunk: String,
    pub address: Address,
    pub registered: bool,
    /// Its voice circuit is dead, so it is used only for signalling.
    pub circuit_down: bool,
    pub state: GateState,
    pub channel: Option<ChannelId>,
    /// As last asked for, for this gate or its trunk. Null leaves it to the DAC's configuration.
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
    pub ptt_priority: Option<TransmitPriority>,
    pub forward_to: Option<Address>,
}

/// An access handler, through which gates reach the network.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct HandlerView {
    pub id: String,
    pub name: String,
    pub access: Access,
    pub cell: CellId,
    pub mode: SystemMode,
}

/// A part of the centre that serves one of the network's organisations.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct OrganisationView {
    pub id: String,
    pub name: String,
    pub serves: OrganisationId,
}

/// A pool of gates with the same rights.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct TrunkView {
    pub id: String,
    pub name: String,
    pub handler: String,
    pub organisation: String,
    pub kind: TrunkKind,
    pub services: Vec<Service>,
    /// Internal and external.
    pub groups: Vec<GroupId>,
    pub coverages: Vec<CoverageId>,
    pub external_groups: Vec<GroupId>,
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
}

/// `up` once the version is agreed and the configuration learnt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LinkState {
    /// The version is agreed and the configuration learnt.
    Up,
    Down,
}

/// One R6 interface, that is one DAC.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct NetworkView {
    pub id: NetworkId,
    pub name: String,
    pub link: LinkState,
    /// Why the link is down, such as a refused certificate.
    pub fault: Option<String>,
    pub version: Option<Version>,
    pub handlers: Vec<HandlerView>,
    pub organisations: Vec<OrganisationView>,
    pub trunks: Vec<TrunkView>,
    pub gates: Vec<GateView>,
}

/// Who is speaking on a channel or in a call (5.10).
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Traffic {
    pub encrypted: bool,
    /// The gate uses a manual key (5.6.5).
    pub manual_key: bool,
    pub receiving: bool,
    pub talker: Option<Party>,
    pub transmitting: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChannelKind {
    Talkgroup,
    OpenChannel,
    Broadcast,
    Merge,
    Crisis,
    Emergency,
    Scan,
    Fallback,
}

/// A group communication. The fields of other kinds are null or empty.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ChannelView {
    pub id: ChannelId,
    pub kind: ChannelKind,
    pub name: String,
    pub network: NetworkId,
    pub group: Option<GroupId>,
    /// Of an open channel of any kind, as are `priority` and `groups`.
    pub number: Option<OpenChannelId>,
    pub priority: Option<CallPriority>,
    pub groups: Vec<GroupId>,
    /// Of an emergency or fallback channel.
    pub cell: Option<CellId>,
    /// What a scan listens to, or a merge holds.
    pub channels: Vec<ChannelId>,
    pub mode: Option<ScanMode>,
    /// The channel that a scan has stopped on.
    pub hearing: Option<ChannelId>,
    /// While it is set, the gate and the traffic shown are those of the merge.
    pub merged_into: Option<ChannelId>,
    /// Why the last attempt to join it, or to activate it, failed.
    pub cause: Option<CauseView>,
    /// The network lists it, and the link is up.
    pub available: bool,
    /// A gate is in it.
    pub joined: bool,
    /// It is wanted, but has no gate yet.
    pub waiting: bool,
    /// It is activated, whether joined or not.
    pub active: bool,
    #[serde(flatten)]
    pub traffic: Traffic,
    /// Who may see it, besides the users of all organisations.
    pub organisations: Scope,
}

/// `in` is towards the centre.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    In,
    Out,
}

/// Outgoing: `dialling`, `alerting`, `connected`. Incoming: `ringing`, `connecting`, `connected`.
/// Either may become `ended` at any stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CallState {
    Dialling,
    /// The called radio rings.
    Alerting,
    /// Incoming, and not answered yet.
    Ringing,
    Connecting,
    Connected,
    Ended,
}

/// A private call. A radio that hides its address leaves `from` and `talker` null.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CallView {
    pub id: CallId,
    pub network: NetworkId,
    pub direction: Direction,
    /// Absent for an outgoing call, and for a caller who hides the address.
    pub from: Option<Address>,
    pub to: Vec<Address>,
    /// Of the other party.
    pub alias: Option<String>,
    pub priority: CallPriority,
    pub subaddress: Option<SubAddress>,
    /// The caller is behind a PABX.
    pub pabx: bool,
    pub silent: bool,
    /// The centre has entered the call that `to` placed.
    pub intrusion: bool,
    pub state: CallState,
    #[serde(flatten)]
    pub traffic: Traffic,
    pub started: Timestamp,
    pub connected: Option<Timestamp>,
    pub ended: Option<Timestamp>,
    pub cause: Option<CauseView>,
    /// Who may see it, besides the users of all organisations.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

/// An `alert` has no channel. A `call` of emergency priority found no gate, or was not answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EmergencyKind {
    SingleSite,
    Crisis,
    /// The network opens no channel.
    Alert,
    /// A private call of emergency priority found no gate.
    Call,
}

/// While it is `pending`, the network waits for a dispatcher's decision.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EmergencyState {
    /// The network waits for a dispatcher's decision.
    Pending,
    Active,
    Refused,
    Cleared,
}

/// One radio's emergency, from its first signal until it is cleared or refused.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EmergencyView {
    pub id: EmergencyId,
    pub network: NetworkId,
    pub address: Address,
    pub alias: Option<String>,
    /// Unknown when only a crisis channel was notified.
    pub cell: Option<CellId>,
    pub organisation: Option<OrganisationId>,
    pub kind: EmergencyKind,
    pub state: EmergencyState,
    pub needs_reply: bool,
    pub channel: Option<ChannelId>,
    pub raised: Timestamp,
    /// When the radio last signalled. A new signal also takes back `acknowledged`.
    pub signalled: Timestamp,
    pub acknowledged: Option<Timestamp>,
    /// The dispatcher who acted on it first.
    pub acknowledged_by: Option<String>,
    pub ended: Option<Timestamp>,
    /// The DAC's mark on the last signal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub serial: Option<Serial>,
    /// Who may see it, besides the users of all organisations.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

impl EmergencyView {
    pub fn is_open(&self) -> bool {
        matches!(self.state, EmergencyState::Pending | EmergencyState::Active)
    }
}

/// `sent` means that the network took it, not that a radio did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MessageState {
    Queued,
    Sending,
    /// The network has taken it. That is no proof of delivery (5.9.3).
    Sent,
    Failed,
    Received,
}

/// A status or a text.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MessageView {
    pub id: MessageId,
    pub network: NetworkId,
    pub direction: Direction,
    pub from: Option<Address>,
    /// Absent for a received message.
    pub to: Option<Destination>,
    /// Of the other party.
    pub alias: Option<String>,
    pub cell: Option<CellId>,
    pub text: Option<String>,
    pub status: Option<u8>,
    pub priority: CallPriority,
    pub application: u8,
    pub encrypt: bool,
    pub state: MessageState,
    /// Why it failed, or why it is queued again.
    pub cause: Option<CauseView>,
    pub time: Timestamp,
    /// The DAC's mark on a received message.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub serial: Option<Serial>,
    /// Who may see it, besides the users of all organisations.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

impl MessageView {
    pub fn is_open(&self) -> bool {
        matches!(self.state, MessageState::Queued | MessageState::Sending)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum CallbackReason {
    /// The radio asked (5.8.2.11).
    Status,
    /// Its call found no gate (5.8.2.4).
    Overload,
}

/// A radio that waits to be called. It has one such request at most.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CallbackView {
    pub id: CallbackId,
    pub network: NetworkId,
    pub address: Address,
    pub alias: Option<String>,
    pub priority: CallPriority,
    pub reason: CallbackReason,
    /// The dispatcher who is dealing with it.
    pub claimed_by: Option<String>,
    /// The last attempt to call the radio back.
    pub call: Option<CallId>,
    pub time: Timestamp,
    /// Who may see it, besides the users of all organisations.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

/// Everything that is live.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct State {
    pub networks: Vec<NetworkView>,
    pub channels: Vec<ChannelView>,
    pub calls: Vec<CallView>,
    /// The open ones.
    pub emergencies: Vec<EmergencyView>,
    pub callbacks: Vec<CallbackView>,
    pub patches: Vec<PatchView>,
    pub forwards: Vec<ForwardView>,
    pub positions: Vec<PositionView>,
    pub intercoms: Vec<IntercomView>,
    /// The channels on which a position or a patch is talking.
    pub floors: Vec<FloorView>,
    pub alarms: Vec<AlarmView>,
}

/// A change. It carries the whole object, which replaces the one before.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[serde(tag = "type")]
#[non_exhaustive]
pub enum Event {
    #[serde(rename = "network.updated")]
    NetworkUpdated { network: NetworkView },
    #[serde(rename = "gate.updated")]
    GateUpdated { network: NetworkId, gate: GateView },
    #[serde(rename = "channel.updated")]
    ChannelUpdated { channel: ChannelView },
    #[serde(rename = "channel.removed")]
    ChannelRemoved { id: ChannelId, organisations: Scope },
    #[serde(rename = "call.updated")]
    CallUpdated { call: CallView },
    #[serde(rename = "emergency.updated")]
    EmergencyUpdated { emergency: EmergencyView },
    #[serde(rename = "message.updated")]
    MessageUpdated { message: MessageView },
    #[serde(rename = "callback.updated")]
    CallbackUpdated { callback: CallbackView },
    #[serde(rename = "callback.removed")]
    CallbackRemoved { id: CallbackId, organisations: Scope },
    #[serde(rename = "patch.updated")]
    PatchUpdated { patch: PatchView },
    #[serde(rename = "patch.removed")]
    PatchRemoved { id: PatchId, organisations: Scope },
    #[serde(rename = "forward.updated")]
    ForwardUpdated { forward: ForwardView },
    #[serde(rename = "forward.removed")]
    ForwardRemoved { id: ForwardId, organisations: Scope },
    #[serde(rename = "position.updated")]
    PositionUpdated { position: PositionView },
    #[serde(rename = "position.removed")]
    PositionRemoved { id: PositionId, organisations: Scope },
    #[serde(rename = "intercom.updated")]
    IntercomUpdated { intercom: IntercomView },
    #[serde(rename = "intercom.removed")]
    IntercomRemoved { id: IntercomId, organisations: Scope },
    #[serde(rename = "floor.updated")]
    FloorUpdated { floor: FloorView },
    #[serde(rename = "floor.removed")]
    FloorRemoved { channel: ChannelId, organisations: Scope },
    #[serde(rename = "alarm.updated")]
    AlarmUpdated { alarm: AlarmView },
    #[serde(rename = "alarm.removed")]
    AlarmRemoved { id: String },
    /// For one subscriber only: the events that it needs are gone, and it must take a new snapshot.
    #[serde(rename = "resync")]
    Resync,
    /// From another part of the centre, such as the recorder.
    #[serde(untagged)]
    Published {
        #[serde(rename = "type")]
        kind: &'static str,
        /// `None` is for everyone.
        #[serde(skip)]
        organisations: Option<Scope>,
        #[serde(flatten)]
        #[schema(value_type = Object)]
        fields: serde_json::Map<String, serde_json::Value>,
    },
}
