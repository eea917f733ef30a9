//! What the r6dc daemons share: configuration text, sockets, TLS, back-off, HTTP errors and tokens.

mod backoff;
pub mod config;
pub mod http;
pub mod net;
pub mod pattern;
mod time;
pub mod tls;
mod token;

pub use backoff::Backoff;
pub use time::{Seconds, earliest, sleep_until};
pub use token::Token;
