//! What the r6dc daemons share: configuration text, sockets, back-off, HTTP errors and tokens.

mod backoff;
pub mod config;
pub mod http;
pub mod net;
mod time;
mod token;

pub use backoff::Backoff;
pub use time::{Seconds, earliest, sleep_until};
pub use token::Token;
