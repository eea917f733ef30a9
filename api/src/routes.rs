//! The routes, and what guards them.

mod accounts;
mod alarms;
mod callbacks;
mod calls;
mod channels;
mod commands;
mod console;
mod directory;
mod durable;
mod emergencies;
mod events;
mod fleet;
mod forwards;
mod history;
mod messages;
mod networks;
mod operation;
mod page;
mod patches;
mod positions;
mod problems;
mod recordings;
mod search;
mod server_sent;
mod session;
mod simulator;
mod status_tables;
mod trace;
mod units;
mod wav;
mod webhooks;

use axum::{
    Router,
    middleware::{from_fn, from_fn_with_state, map_response},
};
use r6dc_dcs::{DcsHandle, Store};
use r6dc_service::http::as_problems;
use utoipa_axum::router::OpenApiRouter;

pub(crate) use operation::Operation;
pub use simulator::Simulator;

/// What the handlers share.
#[derive(Clone)]
pub(crate) struct Centre {
    pub dcs: DcsHandle,
    pub guard: crate::auth::Guard,
    pub dps: r6dc_dps_media::Dps,
    pub store: Store,
    pub metrics: crate::metrics::Metrics,
    pub webhooks: crate::webhooks::Webhooks,
    pub database: r6dc_store::Database,
    pub recordings: r6dc_recorder::Library,
    pub fleet: r6dc_fleet::Fleet,
    pub simulator: Option<Simulator>,
    pub peer: Option<crate::Peer>,
}

/// The routes under `/api/v1`, each with its part of the OpenAPI document.
pub(crate) fn features() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .merge(events::routes())
        .merge(search::routes())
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
        .merge(simulator::routes())
        .merge(webhooks::routes())
        .merge(session::routes())
        .merge(accounts::routes())
        .merge(directory::routes())
        .merge(status_tables::routes())
        .merge(units::routes())
}

pub(crate) fn router(centre: Centre, position: axum::routing::MethodRouter) -> Router {
    let admit = from_fn_with_state(centre.guard.clone(), crate::auth::admit);
    let operation =
        operation::metrics().route_layer(admit.clone()).merge(operation::probes()).with_state(centre.clone());
    let keys = crate::idempotency::Keys::load(centre.database.clone());
    let features = Router::from(features())
        .route_layer(from_fn_with_state(centre.store.clone(), durable::await_disk))
        .route_layer(from_fn_with_state(keys, crate::idempotency::once))
        .with_state(centre)
        .route("/position", position)
        .route_layer(admit);
    Router::new()
        .nest("/api/v1", features)
        .merge(operation)
        .merge(crate::openapi::routes())
        .fallback(console::file)
        .layer(from_fn(as_problems))
        .layer(map_response(problems::add_advice))
}
