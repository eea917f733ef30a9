//! The DCS against a scripted DAC, and against the real one with a simulated network, under a virtual clock.

mod board;
mod calls;
mod faults;
mod groups;
mod link;
mod procedures;
mod random;
mod region;
mod rig;
