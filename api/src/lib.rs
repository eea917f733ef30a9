//! The r6dc centre: the DCS and the DPS behind an HTTP and WebSocket API.

mod auth;
mod config;
mod media;
mod openapi;
mod position;
mod recording;
mod routes;
mod server;

pub use config::{Config, EXAMPLE, PLACEHOLDER_TOKEN};
pub use media::switch_order;
pub use server::{Server, ServerError};
