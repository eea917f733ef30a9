//! The switch between played gates and positions: under a virtual clock, and on its own thread.

#![cfg(test)]

mod floor;
mod forwarding;
mod listening;
mod merging;
mod mixing;
mod patching;
mod room;
mod thread;
