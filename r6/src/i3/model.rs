//! The configuration objects of an interface (4.3.2.1) and its monitoring lists (5.7).

use std::net::SocketAddr;

use r6dc_tetrapol::{
    Address, CallPriority, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId, SystemMode, Talkgroup,
    ranged_id,
};
use serde::{Deserialize, Serialize};

ranged_id!(
    /// An access handler (AH): a line or radio base station that gates register in.
    HandlerId(u16), "an access handler", 1..=65535
);
ranged_id!(
    /// A DC organisation: an administrative set of trunks.
    DcOrganisationId(u16), "a DC organisation", 1..=65535
);
ranged_id!(
    /// A set of interchangeable gates.
    TrunkId(u16), "a trunk", 1..=65535
);
ranged_id!(
    /// An access gate (AG).
    GateId(u16), "a gate", 1..=65535
);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ObjectClass {
    Dac,
    Handler,
    Organisation,
    Trunk,
    Gate,
}

/// Asks for the objects of `class` just under one object (5.5.3.1).
///
/// The hierarchy is DAC → handler, DAC → organisation, handler → trunk, organisation → trunk, trunk → gate.
/// With `class` equal to `parent_class` it asks for the object itself. The DAC is number 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct ConfigQuery {
    pub parent_class: ObjectClass,
    pub parent: u16,
    pub class: ObjectClass,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ConfigObject {
    Dac(DacInfo),
    Handler(HandlerInfo),
    Organisation(OrganisationInfo),
    Trunk(TrunkInfo),
    Gate(GateInfo),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct DacInfo {
    pub name: String,
}

/// How gates reach the network.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = HandlerAccess))]
pub enum Access {
    #[default]
    Line,
    Radio,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct HandlerInfo {
    pub id: HandlerId,
    pub name: String,
    pub access: Access,
    pub cell: CellId,
    /// FBM1 is never reported (6.2.1).
    pub mode: SystemMode,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct OrganisationInfo {
    pub id: DcOrganisationId,
    pub name: String,
    /// The organisation of TETRAPOL subscribers that it serves.
    pub serves: OrganisationId,
}

/// Whether the gates of a trunk act as a pool, or its one gate as a terminal with its own address.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub enum TrunkKind {
    #[default]
    Trunk,
    Terminal,
}

/// A type of communication that a trunk may carry.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = TrunkService))]
pub enum Service {
    Private,
    Talkgroup,
    OpenChannel,
    Emergency,
    Sms,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct TrunkInfo {
    pub id: TrunkId,
    pub name: String,
    pub handler: HandlerId,
    pub organisation: DcOrganisationId,
    pub kind: TrunkKind,
    pub services: Vec<Service>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct GateInfo {
    pub id: GateId,
    pub trunk: TrunkId,
    pub address: Address,
    pub registered: bool,
    pub forwarded_to: Option<Address>,
    /// The gate's end of its R6-I1 circuit. An unspecified IP address stands for that of the DAC.
    pub circuit: SocketAddr,
}

/// What a monitoring list holds (5.7.2, 5.7.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ListClass {
    EmergencyChannel,
    OpenChannel,
    Talkgroup,
    Coverage,
    /// Every OG of the trunk, internal and external.
    Group,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ListEntry {
    EmergencyChannel(CellId),
    OpenChannel(OpenChannelInfo),
    Talkgroup(Talkgroup),
    Coverage(CoverageId),
    Group(GroupId),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct OpenChannelInfo {
    pub id: OpenChannelId,
    /// Tells the kind: routine or flash for an ordinary channel, broadcast, or crisis.
    pub priority: CallPriority,
    pub groups: Vec<GroupId>,
    /// The talkgroups of `groups` are merged into this channel (5.8.6).
    pub merging: bool,
}
