//! What a DAC sends.

use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, OpenChannelId, OrganisationId, SubAddress};
use serde::Serialize;

use super::{
    CallReference, Cause, ConfigObject, ConfigQuery, DefaultCall, Epoch, GateId, HandlerId, ListClass,
    ListEntry, MessageReference, Reception, ReferenceType, Serial, Signalling, StatusContent, TrunkId,
    Version,
};

/// A message from the network's side. Each variant is the specification's name without `DAC_`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum DacMessage {
    /// 5.5.1, 5.5.2. `epoch` is our own: it turns a DCS away, and names the higher epoch that holds the link.
    InterfaceInd { version: Version, epoch: Option<Epoch> },
    /// 5.5.3. An answer echoes its `query` (for an update: the gates under the trunk); a spontaneous change has none.
    ConfigurationInd { query: Option<ConfigQuery>, objects: Vec<ConfigObject> },
    /// 5.5.3.1, 5.5.3.2: a refusal.
    ConfigurationAck { cause: Cause },
    /// 5.6.5
    CipheringMode { gate: GateId, reference: CallReference, encrypted: bool, manual_key: bool },
    /// 5.6.6. `failure` is absent when the request succeeded.
    ForwardState { gate: GateId, host: Option<Address>, failure: Option<Cause> },
    /// 5.7.4, 5.7.5: the whole list, which replaces the one before.
    SortedListInd { trunk: TrunkId, class: ListClass, entries: Vec<ListEntry> },
    /// 5.7.4, 5.7.6. `failure` is absent when a delivered list was accepted.
    SortedListAck { trunk: Option<TrunkId>, class: Option<ListClass>, failure: Option<Cause> },
    /// 5.8.1.4.1
    CallReference { gate: GateId, reference: CallReference, reference_type: ReferenceType },
    /// 5.8.1.4.2.1
    Connect { gate: GateId, reference: CallReference, priority: CallPriority, encrypted: bool },
    /// 5.8.1.4.2. With a reference, that transaction is over. Without, a request was refused and the gate's
    /// transaction, if it has one, goes on; `request` (our own) is then the name of the refused message, if known.
    End { gate: Option<GateId>, reference: Option<CallReference>, cause: Cause, request: Option<String> },
    /// 5.8.2.3
    Alerting { gate: GateId, reference: CallReference },
    /// 5.8.2.4, 5.8.2.5
    IncomingSetup {
        gate: GateId,
        reference: CallReference,
        caller: Address,
        display: bool,
        subaddress: Option<SubAddress>,
        priority: CallPriority,
        from_pabx: bool,
    },
    /// 5.8.2.4, 5.8.4.2.1
    SignallingInd {
        trunk: TrunkId,
        signalling: Signalling,
        address: Address,
        cell: CellId,
        organisation: OrganisationId,
        priority: CallPriority,
        needs_reply: bool,
        serial: Option<Serial>,
    },
    /// 5.8.3.4
    DefaultCallInd { gate: GateId, reference: CallReference, call: DefaultCall },
    /// 5.8.4.2.1
    EmergencyNotification { handler: HandlerId, cell: CellId, address: Address },
    /// 5.8.4.2.1
    CrisisNotification {
        handler: HandlerId,
        channel: OpenChannelId,
        address: Address,
        organisation: OrganisationId,
    },
    /// 5.9.2, 5.8.2.11. A server or a dispatcher has no address.
    StatusInd {
        trunk: TrunkId,
        from: Option<Address>,
        cell: Option<CellId>,
        application: u8,
        content: StatusContent,
        priority: CallPriority,
        serial: Option<Serial>,
    },
    /// 5.9.3. `failure` is absent when the network took the message.
    StatusConf { gate: GateId, message: MessageReference, failure: Option<Cause> },
    /// 5.10.3.1, 5.10.4.1. `call` is absent for the fallback channel; `failure` says why an activation failed.
    AgActivationInd {
        gate: GateId,
        reference: CallReference,
        call: Option<GroupCall>,
        active: bool,
        encrypted: bool,
        failure: Option<Cause>,
    },
    /// 5.10.3.1
    AhActivationInd { handler: HandlerId, call: GroupCall, active: bool, encrypted: bool },
    /// 5.10.3.1
    TalkingPartyId {
        gate: GateId,
        reference: CallReference,
        reception: Reception,
        address: Option<Address>,
        display: bool,
    },
    /// 5.10.4.1
    PttRequestInd { gate: GateId, reference: CallReference },
    /// 5.10.4.2
    PttReleaseInd { gate: GateId, reference: CallReference },
    /// 5.10.4.1, 5.10.4.2
    TransmitInd { gate: GateId, reference: CallReference, transmitting: bool },
}
