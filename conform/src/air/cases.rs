//! The cases, by application.

mod data;
mod emergencies;
mod groups;
mod management;
mod mobility;
mod private_calls;
mod recovery;
mod resources;

use super::bench::Air;
use crate::case::Case;

pub const CASES: &[&[Case<Air>]] = &[
    mobility::CASES,
    private_calls::CASES,
    groups::CASES,
    emergencies::CASES,
    data::CASES,
    management::CASES,
    recovery::CASES,
    resources::CASES,
];
