//! The cases, by subject.

/// Makes a slice of cases from `"clause" function,` pairs. Each runs on every type of gateway, or on those that
/// follow it in brackets.
macro_rules! trials {
    ($($clause:literal $function:ident $([$($kind:ident),*])?,)*) => {
        &[$($crate::case::Case {
            clause: $clause,
            function: stringify!($function),
            run: |trials| {
                let kinds: &[&[Kind]] = &[$(&[$(Kind::$kind),*],)? &[Kind::Gate, Kind::Repeater1A, Kind::Repeater1B]];
                Box::pin(std::future::ready(trials.run(kinds[0], $function)))
            },
        }),*]
    };
}

mod calls;
mod floor;
mod mobility;
mod sequences;
mod short_data;

use super::bench::Trials;
use crate::case::Case;

pub const CASES: &[&[Case<Trials>]] =
    &[sequences::CASES, calls::CASES, floor::CASES, short_data::CASES, mobility::CASES];
