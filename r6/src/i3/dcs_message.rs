//! What a DCS sends.

use std::net::SocketAddr;

use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, OrganisationId, SubAddress,
    TransmitPriority,
};
use serde::Serialize;

use super::{
    CallReference, ConfigQuery, DefaultCall, Epoch, GateId, ListClass, MessageReference, Recipient,
    StatusContent, Tone, TrunkId, Version,
};

/// A message from the centre. Each variant is the specification's name without `DCS_`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum DcsMessage {
    /// 5.5.1, 5.5.2. `circuits` is our own: the DPS's end of every R6-I1 circuit. An unspecified IP
    /// address stands for that of the DCS. `epoch` is our own too: a higher one takes the link from a lower.
    InterfaceReq { version: Version, circuits: Option<SocketAddr>, epoch: Option<Epoch> },
    /// 5.5.3.1
    ConfigurationReq { query: ConfigQuery },
    /// 5.5.3.2: moves radio gates to a trunk.
    ConfigurationUpdateReq { trunk: TrunkId, gates: Vec<GateId> },
    /// 5.6.1
    AgReset { gate: GateId },
    /// 5.6.2, 5.6.3: for one gate or for a whole trunk. An absent setting stays as it is.
    Config {
        gate: Option<GateId>,
        trunk: Option<TrunkId>,
        monitoring: Option<bool>,
        incoming_calls: Option<bool>,
        incoming_sms: Option<bool>,
    },
    /// 5.6.4
    PttPriorityChangeReq { gate: GateId, priority: TransmitPriority },
    /// 5.6.5: a modifier, never a key.
    SetManualKey { gate: GateId, modifier: u32 },
    /// 5.6.5
    UseManualKey { gate: GateId, on: bool },
    /// 5.6.6: without a host, cancels the forwarding.
    ForwardReq { gate: GateId, host: Option<Address> },
    /// 5.7.4
    SortedListReq { trunk: TrunkId, class: ListClass },
    /// 5.7.6: all the external groups of a trunk.
    SortedListInd { trunk: TrunkId, groups: Vec<GroupId> },
    /// 5.8.2.3
    OutgoingSetup {
        gate: GateId,
        called: Vec<Address>,
        subaddress: Option<SubAddress>,
        priority: CallPriority,
        silent: bool,
    },
    /// 5.8.2.3
    Tone { gate: GateId, reference: CallReference, tone: Tone },
    /// 5.8.2.4
    CallAnswer { gate: GateId, reference: CallReference },
    /// 5.8.2.6, 5.8.8
    Withdrawal { gate: GateId, reference: CallReference },
    /// 5.8.2.9
    RemoteCallClearing { gate: GateId, caller: Address },
    /// 5.8.2.10
    RemotePttReq { gate: GateId, reference: CallReference, target: Address, seconds: u8 },
    /// 5.8.2.12
    Transfer { gate: GateId, reference: CallReference, to: Address, subaddress: Option<SubAddress> },
    /// 5.8.2.13
    Intrusion { gate: GateId, caller: Address },
    /// 5.8.3.2, 5.8.6.2: `groups` overrides the channel's default participants.
    MochSetup { gate: GateId, channel: OpenChannelId, priority: CallPriority, groups: Vec<GroupId> },
    /// 5.8.3.3
    MochRelease { gate: GateId, channel: OpenChannelId },
    /// 5.8.3.4
    DefaultCallEnter { gate: GateId, call: DefaultCall },
    /// 5.8.3.4
    DefaultCallResp { gate: GateId, reference: CallReference },
    /// 5.8.3.5. Without a reference it frees a gate of whatever group it was left in (5.8.1.1).
    DefaultCallWithdrawal { gate: GateId, reference: Option<CallReference> },
    /// 5.8.4.2.1: echoes the DAC_SIGNALLING_IND that it answers.
    EmergencySetupAck {
        gate: GateId,
        address: Address,
        cell: CellId,
        organisation: OrganisationId,
        accept: bool,
    },
    /// 5.8.4.2.2
    EchSetup { gate: GateId, cell: CellId },
    /// 5.8.4.3
    EchRelease { gate: GateId, cell: CellId },
    /// 5.8.7.6
    ModifyDefaultCall { gate: GateId, reference: CallReference, calls: Vec<GroupCall> },
    /// 5.8.7.7
    ScanResume { gate: GateId, reference: CallReference },
    /// 5.8.8
    FallbackMochEnter { gate: GateId },
    /// 5.9.3
    StatusReq {
        gate: GateId,
        message: MessageReference,
        application: u8,
        to: Recipient,
        content: StatusContent,
        priority: CallPriority,
        must_encrypt: bool,
    },
}
