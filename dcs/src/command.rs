//! What users ask of the DCS. The request types are the bodies of the API.

use r6dc_r6::i3::{GateId, Tone, TrunkId};
use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupId, OpenChannelId, OrganisationId, Recipient, SubAddress,
    TransmitPriority,
};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{
    ToSchema,
    openapi::{ObjectBuilder, Type, schema::SchemaType},
};

use crate::{
    CallId, CallView, CallbackId, ChannelId, ChannelView, EmergencyId, EmergencyView, GateView, MessageView,
    NetworkId, TrunkView,
};

/// Pairs a [`Command`] with its outcome.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ticket(pub(crate) u64);

/// Each command gets exactly one outcome, within a bounded time. Clauses are those of PAS 0001-5-4.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// 5.8.2.3. Gives the call at once.
    Dial(Dial),
    /// 5.8.2.4. Gives the call at once.
    Answer(CallId),
    /// 5.8.2.6
    HangUp(CallId),
    /// 5.8.2.12. Waits for the network.
    Transfer(CallId, Transfer),
    /// 5.8.2.10
    Listen(CallId, Listen),
    /// 5.8.2.3
    Tone(CallId, Tone),
    /// 5.8.2.13. Gives the call at once.
    Intrude(CallOf),
    /// 5.8.2.9. Waits for the network.
    ClearCall(CallOf),
    /// 5.8.2.11, by the dispatcher of this name.
    Callback(CallbackId, CallbackAction, String),
    /// 5.8.3.2. Gives the channel once it is listed.
    OpenChannel(NewOpenChannel),
    /// 5.8.6.2. Gives the channel once it is listed.
    Merge(NewMerge),
    /// 5.8.4.2.2. Gives the channel once it is listed.
    OpenEmergencyChannel(NewEmergencyChannel),
    /// 5.8.7.3. Gives the channel at once. A scan holds a gate until it is released.
    Scan(NewScan),
    /// 5.8.7.6. Gives the channel at once.
    UpdateScan(ChannelId, ScanList),
    /// 5.8.7.7
    ResumeScan(ChannelId),
    /// 5.8.3.3, 5.8.4.3, 5.8.7.8. Waits for the network, except for a scan.
    Release(ChannelId),
    /// 5.6.5, for a channel or a call.
    ManualKey(ChannelId, ManualKey),
    /// 5.8.4, by the named dispatcher. Gives the emergency. All but `Acknowledge` may wait for the network.
    Emergency(EmergencyId, EmergencyAction, String),
    /// 5.9.3. Gives the message at once.
    Send(NewMessage),
    /// 5.6.1
    ResetGate(NetworkId, GateId),
    /// 5.5.3.2, 5.6. Gives the gate. A move and a forwarding wait for the network.
    SetGate(NetworkId, GateId, GateChange),
    /// 5.6.3, 5.7.6. Gives the trunk. External groups wait for the network, if the link is up.
    SetTrunk(NetworkId, TrunkId, TrunkChange),
}

/// What a command gives. In JSON it is the object itself, or null.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Outcome {
    Done,
    Call(CallView),
    Callback(crate::CallbackView),
    Channel(ChannelView),
    Emergency(EmergencyView),
    Message(MessageView),
    Gate(GateView),
    Trunk(TrunkView),
}

/// What a dispatcher does with a request to talk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CallbackAction {
    /// Gives the request, if nobody holds it.
    Claim,
    /// Gives the request, whoever holds it.
    TakeOver,
    Release,
    /// Claims it, and gives the call at once. The request stays until a call with the radio connects.
    Call,
    Dismiss,
}

/// A private call to place.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"to": ["101510001"], "priority": "routine"})))]
pub struct Dial {
    /// One to four addresses.
    #[schema(min_items = 1, max_items = 4)]
    pub to: Vec<Address>,
    /// `routine`, `flash` or `emergency`.
    #[serde(default)]
    pub priority: CallPriority,
    #[serde(default)]
    pub silent: bool,
    pub subaddress: Option<SubAddress>,
    /// When absent, the DCS picks a network that is up, the called radio's own first.
    pub network: Option<NetworkId>,
}

/// Where a call goes on to.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"to": "101510002"})))]
pub struct Transfer {
    pub to: Address,
    pub subaddress: Option<SubAddress>,
}

/// How long to listen.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"seconds": 30})))]
pub struct Listen {
    #[schema(minimum = 1, maximum = 255)]
    pub seconds: u8,
}

/// A private call between radios, named by its caller.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"caller": "101510001"})))]
pub struct CallOf {
    pub caller: Address,
    pub network: Option<NetworkId>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum OpenChannelKind {
    #[default]
    OpenChannel,
    Broadcast,
    Crisis,
}

/// An open channel to set up.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"number": 1})))]
pub struct NewOpenChannel {
    pub number: OpenChannelId,
    #[serde(default)]
    pub kind: OpenChannelKind,
    /// Routine or flash for an ordinary channel. The other kinds have their own.
    pub priority: Option<CallPriority>,
    /// In place of the channel's default groups.
    #[serde(default)]
    pub groups: Vec<GroupId>,
    pub network: Option<NetworkId>,
}

/// Talkgroups to merge.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"channels": ["main-tg-101", "main-tg-102"]})))]
pub struct NewMerge {
    /// Talkgroups of one network.
    #[schema(min_items = 2)]
    pub channels: Vec<ChannelId>,
    /// When absent, the first of the network's `merge_channels` that is not in use.
    pub number: Option<OpenChannelId>,
}

/// The cell whose emergency channel to open.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"cell": 1})))]
pub struct NewEmergencyChannel {
    pub cell: CellId,
    pub network: Option<NetworkId>,
}

/// `priority` is for open channels only.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ScanMode {
    Priority,
    Sequential,
}

/// Channels for one gate to scan.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"channels": ["main-tg-101", "main-tg-102"], "mode": "sequential"})))]
pub struct NewScan {
    /// The priority one first.
    #[schema(min_items = 2, max_items = 16)]
    pub channels: Vec<ChannelId>,
    pub mode: ScanMode,
}

/// The new channels of a scan.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"channels": ["main-tg-101", "main-tg-102"]})))]
pub struct ScanList {
    #[schema(min_items = 2, max_items = 16)]
    pub channels: Vec<ChannelId>,
}

/// The key that a gate uses.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"modifier": 4711})))]
pub struct ManualKey {
    /// Null goes back to the network's key.
    #[serde(deserialize_with = "Option::deserialize")]
    #[schema(required, format = Int64, maximum = 4294967295u32)]
    pub modifier: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EmergencyAction {
    Accept,
    Refuse,
    /// A dispatcher has seen it. The network is not told.
    Acknowledge,
    /// It is over. Its channel is released, unless another open emergency uses it.
    Clear,
}

/// A status or a text to send.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"to": "101510001", "text": "Return to the station"})))]
pub struct NewMessage {
    pub to: Destination,
    /// Up to 1000 bytes of UTF-8. A message has exactly one of `text` and `status`.
    #[schema(min_length = 1, max_length = 1000)]
    pub text: Option<String>,
    #[schema(maximum = 255)]
    pub status: Option<u8>,
    /// `routine`, `urgent`, `flash` or `emergency`.
    #[serde(default)]
    pub priority: CallPriority,
    #[serde(default)]
    #[schema(maximum = 255)]
    pub application: u8,
    /// Fail rather than send in clear.
    #[serde(default)]
    pub encrypt: bool,
    pub network: Option<NetworkId>,
}

/// Who a message goes to (5.9.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a nine-digit address, {\"group\": 0 to 4095} or {\"organisation\", \"function\"}"
)]
pub enum Destination {
    Address(Address),
    Group { group: GroupId },
    Function { organisation: OrganisationId, function: u8 },
}

impl From<Destination> for Recipient {
    fn from(destination: Destination) -> Self {
        match destination {
            Destination::Address(address) => Self::Address(address),
            Destination::Group { group } => Self::Group(group),
            Destination::Function { organisation, function } => {
                Self::Functional(r6dc_tetrapol::FunctionalAddress { organisation, function })
            }
        }
    }
}

/// What is absent stays as it is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[schema(examples(json!({"incoming_calls": true})))]
pub struct GateChange {
    pub monitoring: Option<bool>,
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
    pub ptt_priority: Option<TransmitPriority>,
    /// Null cancels the forwarding.
    #[serde(deserialize_with = "present")]
    #[schema(value_type = Option<Address>)]
    pub forward_to: Option<Option<Address>>,
    /// As a number, or as the text that views show.
    #[serde(deserialize_with = "trunk")]
    #[schema(schema_with = trunk_schema)]
    pub trunk: Option<TrunkId>,
}

/// What is absent stays as it is.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
#[schema(examples(json!({"incoming_sms": true})))]
pub struct TrunkChange {
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
    pub external_groups: Option<Vec<GroupId>>,
}

fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}

fn trunk_schema() -> ObjectBuilder {
    ObjectBuilder::new()
        .schema_type(SchemaType::from_iter([Type::Integer, Type::String]))
        .description(Some("Moves a radio gate to this trunk. It is a number, or the trunk's `id`."))
}

fn trunk<'de, D: Deserializer<'de>>(input: D) -> Result<Option<TrunkId>, D::Error> {
    let value = serde_json::Value::deserialize(input)?;
    let number = value.as_i64().or_else(|| value.as_str()?.parse().ok());
    let number =
        number.ok_or_else(|| serde::de::Error::custom(format!("{value} is not the id of a trunk")))?;
    TrunkId::try_from(number).map(Some).map_err(serde::de::Error::custom)
}
