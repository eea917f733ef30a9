//! The configuration that the scripted DAC describes. It is the same in every case (4.3.2.1); only the
//! states of its gates and handlers differ.

use std::net::SocketAddr;

use r6dc_r6::i3::{
    Access, DcOrganisationId, GateId, GateInfo, HandlerId, HandlerInfo, OrganisationInfo, Service, TrunkId,
    TrunkInfo, TrunkKind,
};
use r6dc_tetrapol::{
    Address, CellId, CoverageId, GroupCall, GroupId, OpenChannelId, OrganisationId, SystemMode, Talkgroup,
};

macro_rules! numbered {
    ($($type:ident { $($name:ident = $number:literal),* })*) => {
        $($(pub const $name: $type = $type::new($number).expect("a number in range");)*)*
    };
}

numbered! {
    HandlerId { LINE_HANDLER = 1, RADIO_HANDLER = 2, FAR_HANDLER = 3 }
    CellId { LINE_CELL = 0, RADIO_CELL = 2, FAR_CELL = 3 }
    TrunkId { POOL = 1, TERMINAL_TRUNK = 2, RADIO_TRUNK = 3, FAR_TRUNK = 4, NARROW_TRUNK = 5 }
    GateId { NARROW = 1, LINE_A = 2, LINE_B = 3, LINE_C = 4, TERMINAL = 5, RADIO_A = 21, RADIO_B = 22, RADIO_C = 23 }
    GroupId { NORTH = 101, SOUTH = 102, WEST = 103, EXTERNAL = 401 }
    CoverageId { COVERAGE = 1 }
    OpenChannelId { INCIDENT = 1, SECOND_INCIDENT = 2, ALL_CALL = 5, MERGE = 10, CRISIS = 20 }
    OrganisationId { FLEET = 1 }
    Address { ENGINE = 999_510_001, MEDIC = 999_510_002, PATROL = 999_510_003, PABX = 999_800_001 }
}

/// The status that asks for a call back (5.8.2.11). The specification leaves the code open.
pub const CALL_BACK: u8 = 7;

pub const LINES: &[GateId] = &[LINE_A, LINE_B, LINE_C];
pub const RADIOS: &[GateId] = &[RADIO_A, RADIO_B, RADIO_C];

pub fn talkgroup(group: GroupId) -> GroupCall {
    GroupCall::Talkgroup(Talkgroup { group, coverage: COVERAGE })
}

/// The internal groups of a trunk.
pub fn groups(trunk: TrunkId) -> &'static [GroupId] {
    if trunk == NARROW_TRUNK { &[WEST] } else { &[NORTH, SOUTH, WEST] }
}

pub fn gate_address(gate: GateId) -> Address {
    Address::new(999_900_000 + u32::from(gate.get())).expect("nine digits")
}

pub fn organisation() -> OrganisationInfo {
    OrganisationInfo { id: DcOrganisationId::MIN, name: "Control room".into(), serves: FLEET }
}

pub fn handlers() -> Vec<HandlerInfo> {
    let handler = |id, access, cell| HandlerInfo {
        id,
        name: format!("Handler {id}"),
        access,
        cell,
        mode: SystemMode::Normal,
    };
    vec![
        handler(LINE_HANDLER, Access::Line, LINE_CELL),
        handler(RADIO_HANDLER, Access::Radio, RADIO_CELL),
        handler(FAR_HANDLER, Access::Radio, FAR_CELL),
    ]
}

pub fn trunks() -> Vec<TrunkInfo> {
    use Service::{Emergency, OpenChannel, Private, Sms, Talkgroup};
    let trunk = |id, handler| TrunkInfo {
        id,
        name: format!("Trunk {id}"),
        handler,
        organisation: DcOrganisationId::MIN,
        kind: TrunkKind::Trunk,
        services: vec![Private, Talkgroup, OpenChannel, Emergency, Sms],
    };
    vec![
        trunk(POOL, LINE_HANDLER),
        TrunkInfo { kind: TrunkKind::Terminal, ..trunk(TERMINAL_TRUNK, LINE_HANDLER) },
        trunk(RADIO_TRUNK, RADIO_HANDLER),
        trunk(FAR_TRUNK, FAR_HANDLER),
        TrunkInfo { services: vec![Talkgroup], ..trunk(NARROW_TRUNK, LINE_HANDLER) },
    ]
}

/// Every gate, not yet registered. Each takes the next of `circuits`.
pub fn gates(circuits: impl IntoIterator<Item = SocketAddr>) -> impl Iterator<Item = GateInfo> {
    GATES.into_iter().zip(circuits).map(|((id, trunk), circuit)| GateInfo {
        id,
        trunk,
        address: gate_address(id),
        registered: false,
        forwarded_to: None,
        circuit,
    })
}

pub const GATES: [(GateId, TrunkId); 8] = [
    (NARROW, NARROW_TRUNK),
    (LINE_A, POOL),
    (LINE_B, POOL),
    (LINE_C, POOL),
    (TERMINAL, TERMINAL_TRUNK),
    (RADIO_A, RADIO_TRUNK),
    (RADIO_B, RADIO_TRUNK),
    (RADIO_C, RADIO_TRUNK),
];
