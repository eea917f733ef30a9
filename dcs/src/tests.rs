//! The DCS against a scripted DAC, under a virtual clock.

mod calls;
mod groups;
mod link;
mod random;
mod rig;
