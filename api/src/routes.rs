//! The routes, and what guards them.

mod calls;
mod console;
mod directory;
mod events;
mod page;
mod problems;

use std::sync::Arc;

use axum::{
    Json, Router,
    extract::DefaultBodyLimit,
    http::{HeaderValue, header},
    middleware::{from_fn, from_fn_with_state, map_response},
    response::Response,
    routing::{get, post},
};
use r6dc_dcs::{DcsHandle, Directory, Store};
use r6dc_service::{
    Token,
    http::{as_problems, require_token},
};
use serde_json::json;

const LARGEST_BODY: usize = 64 * 1024;

const CONTENT_SECURITY_POLICY: &str =
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// What the handlers share.
#[derive(Clone)]
pub(crate) struct Centre {
    pub dcs: DcsHandle,
    pub store: Store,
    pub directory: Arc<Directory>,
}

pub(crate) fn router(centre: Centre, position: axum::routing::MethodRouter, token: Token) -> Router {
    Router::new()
        .route("/api/v1/state", get(events::state))
        .route("/api/v1/events", get(events::stream))
        .route("/api/v1/calls", get(calls::list).post(calls::dial))
        .route("/api/v1/calls/{id}", get(calls::show).delete(calls::hang_up))
        .route("/api/v1/calls/{id}/answer", post(calls::answer))
        .route("/api/v1/directory", get(directory::list))
        .with_state(centre)
        .route("/api/v1/position", position)
        .route_layer(from_fn_with_state(token, require_token))
        .route("/healthz", get(async || Json(json!({ "status": "ok" }))))
        .fallback(console::file)
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(from_fn(as_problems))
        .layer(map_response(add_policies))
}

async fn add_policies(mut response: Response) -> Response {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
