//! The cases against a DAC, by subject.

mod circuit_control;
mod common_call_control;
mod emergencies;
mod fallback;
mod groups;
mod local_control;
mod messages;
mod monitoring;
mod private_calls;
mod scanning;
mod transmissions;

use super::bench::Bench;
use crate::case::Case;

pub const CASES: &[&[Case<Bench>]] = &[
    local_control::CASES,
    circuit_control::CASES,
    monitoring::CASES,
    common_call_control::CASES,
    private_calls::CASES,
    groups::CASES,
    emergencies::CASES,
    scanning::CASES,
    messages::CASES,
    transmissions::CASES,
    fallback::CASES,
];

/// What every file of cases uses.
mod prelude {
    pub(super) use r6dc_r6::i3::{CallType, Cause, DacMessage, DcsMessage, GateId};
    pub(super) use r6dc_tetrapol::{
        Address,
        CallPriority::{self, Routine},
        GroupCall,
    };
    pub(super) use serde_json::json;

    pub(super) use crate::{
        case::{Case, Outcome, Stop, cases, same},
        dac::{
            bench::{Bench, Undo},
            steps::*,
        },
        peer::Message,
    };
}
