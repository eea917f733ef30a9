//! What every request passes before the routes: TLS, limits, a proxy's headers and the browser's policies.

mod body;
mod client;
mod front;
mod limits;
mod listener;
mod peer;
mod rate;
mod seats;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod wire;

pub(crate) use client::Client;
pub use client::Proxy;
pub use limits::Limits;
pub(crate) use listener::Edge;
pub(crate) use seats::Seat;
pub(crate) use wire::Wire;
