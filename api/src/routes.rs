//! The routes, and what guards them.

mod alarms;
mod callbacks;
mod calls;
mod channels;
mod commands;
mod console;
mod directory;
mod emergencies;
mod events;
mod forwards;
mod history;
mod messages;
mod networks;
mod page;
mod patches;
mod positions;
mod problems;
mod recordings;
mod trace;
mod wav;

use std::sync::Arc;

use axum::{
    Json, Router,
    extract::DefaultBodyLimit,
    http::{HeaderValue, header},
    middleware::{from_fn, from_fn_with_state, map_response},
    response::Response,
    routing::get,
};
use r6dc_dcs::{DcsHandle, Directory, Store};
use r6dc_service::{
    Token,
    http::{as_problems, require_token},
};
use serde::Serialize;
use utoipa_axum::router::OpenApiRouter;

const LARGEST_BODY: usize = 64 * 1024;

const CONTENT_SECURITY_POLICY: &str =
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// What the handlers share.
#[derive(Clone)]
pub(crate) struct Centre {
    pub dcs: DcsHandle,
    pub dps: r6dc_dps_media::Dps,
    pub store: Store,
    pub database: r6dc_store::Database,
    pub recordings: r6dc_recorder::Library,
    pub directory: Arc<Directory>,
}

#[derive(Serialize)]
struct Health {
    status: &'static str,
}

/// The routes under `/api/v1`, each with its part of the OpenAPI document.
pub(crate) fn features() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .merge(events::routes())
        .merge(calls::routes())
        .merge(callbacks::routes())
        .merge(channels::routes())
        .merge(emergencies::routes())
        .merge(messages::routes())
        .merge(networks::routes())
        .merge(patches::routes())
        .merge(forwards::routes())
        .merge(positions::routes())
        .merge(alarms::routes())
        .merge(recordings::routes())
        .merge(trace::routes())
        .merge(directory::routes())
}

pub(crate) fn router(centre: Centre, position: axum::routing::MethodRouter, token: Token) -> Router {
    let features = Router::from(features())
        .with_state(centre)
        .route("/position", position)
        .route_layer(from_fn(crate::auth::identify))
        .route_layer(from_fn_with_state(token, require_token));
    Router::new()
        .nest("/api/v1", features)
        .route("/healthz", get(async || Json(Health { status: "ok" })))
        .fallback(console::file)
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(from_fn(as_problems))
        .layer(map_response(problems::add_advice))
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
