//! The r6dc centre: the DCS and the DPS behind an HTTP and WebSocket API.

mod auth;
mod config;
mod edge;
mod idempotency;
mod media;
mod metrics;
mod openapi;
mod position;
mod recording;
mod routes;
mod server;
mod standby;
mod webhooks;

pub use config::{Config, EXAMPLE, PLACEHOLDER_TOKEN};
pub use edge::{Limits, Proxy};
pub use openapi::openapi_document;
pub use routes::Simulator;
pub use server::{Server, ServerError};
pub use standby::{Peer, Standby, serve};
