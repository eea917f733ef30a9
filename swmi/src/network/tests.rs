//! Real terminals against the real network, over encoded lines, under a virtual clock.

mod bench;
mod call_services;
mod emergency;
mod fallback;
mod floor;
mod mail;
mod open_channel;
mod private_call;
mod random;
mod registration;
