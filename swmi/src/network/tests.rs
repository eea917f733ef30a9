//! Real terminals against the real network, over encoded lines, under a virtual clock.

mod bench;
mod floor;
mod private_call;
mod random;
mod registration;
