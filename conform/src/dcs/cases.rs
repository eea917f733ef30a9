//! The cases, by subject.

mod call_control;
mod circuit;
mod emergency;
mod fallback;
mod group;
mod link;
mod messages;
mod private;
mod scanning;

use super::bench::Bench;
use crate::case::Case;

pub(crate) const CASES: &[&[Case<Bench>]] = &[
    link::CASES,
    circuit::CASES,
    call_control::CASES,
    private::CASES,
    group::CASES,
    emergency::CASES,
    scanning::CASES,
    messages::CASES,
    fallback::CASES,
];

/// What every subject uses.
mod prelude {
    pub use r6dc_r6::i3::{DacMessage, DcsMessage as Request, *};
    pub use r6dc_tetrapol::{Address, CallPriority::*, GroupCall};
    pub use reqwest::Method;
    pub use serde_json::{Value, json};

    pub(crate) use crate::{
        case::{Case, Outcome, Stop, cases, same},
        dcs::{
            bench::Bench,
            dac::{Dac, Gate, Task},
            region::*,
            require,
        },
    };
}
