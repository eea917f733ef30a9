//! The OpenAPI document, generated from the routes and their types.

mod events;
mod operations;
mod reference;
mod schemas;
mod shapes;
mod socket;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use axum::{Router, http::header, response::Html, routing::get};
use serde_json::{Value, json};
use utoipa::OpenApi;

use crate::routes;
pub(crate) use shapes::{File, PageOf, PageQuery, WavAnswer};

/// The areas that come first in the reference. Any other follows them.
const AREAS: &[(&str, &str)] = &[
    ("Events", "The state of the centre, and its changes."),
    ("Calls", "Private calls (PAS 0001-5-4, 5.8.2)."),
    ("Channels", "Group communications (5.8.3 to 5.8.7)."),
    ("Emergencies", "Emergencies that radios signal (5.8.4)."),
    ("Messages", "Statuses and texts (5.9)."),
    ("Positions", "Speech to and from dispatchers and programs."),
    ("Webhooks", "Addresses to which the centre posts its events."),
    ("Patches", "Connections between channels inside the centre. They are our own design."),
    ("Forwards", "Speech for an outside recorder. They are our own design."),
    ("Recordings", "One recording for each transmission."),
    ("Simulator", "The radios and faults of a simulated network, if one is attached."),
    ("Networks", "The R6 interfaces, and their gates and trunks (5.5 to 5.7)."),
];

#[derive(OpenApi)]
#[openapi(
    info(
        title = "r6dc centre API",
        description = "The HTTP and WebSocket API of r6dc, a dispatch centre for TETRAPOL. Times are RFC 3339 in UTC. \
            A request with an unknown field in its body is refused. Answers and events may gain fields and types: \
            ignore those that you do not know."
    ),
    components(schemas(
        shapes::Problem,
        r6dc_dcs::Event,
        r6dc_r6::i3::GateId,
        r6dc_r6::i3::TrunkId,
        events::PublishedEvent,
        r6dc_fleet::FleetEvent
    ))
)]
struct Frame;

/// The OpenAPI 3.1 document of the centre's API.
pub fn openapi_document() -> &'static Value {
    static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
        let versioned = routes::features().into_openapi().merge_from(socket::Socket::openapi());
        let generated = Frame::openapi().nest("/api/v1", versioned).merge_from(routes::Operation::openapi());
        let mut document = json!(generated);
        // Relative to the document, so that it holds behind a proxy that adds a prefix.
        document["servers"] = json!([{ "url": "../" }]);
        document["tags"] =
            AREAS.iter().map(|(name, text)| json!({ "name": name, "description": text })).collect();
        schemas::refine(&mut document);
        events::unite(&mut document["components"]["schemas"]);
        operations::complete(&mut document);
        schemas::drop_unused(&mut document);
        document
    });
    &DOCUMENT
}

/// The document and its reference page. They hold no data, so they need no token.
pub(crate) fn routes() -> Router {
    static JSON: LazyLock<String> = LazyLock::new(|| openapi_document().to_string());
    static PAGE: LazyLock<String> = LazyLock::new(|| reference::page(openapi_document()));
    let typed = |kind: &'static str, body: &'static str| ([(header::CONTENT_TYPE, kind)], body);
    Router::new()
        .route("/api/openapi.json", get(async move || typed("application/json", &JSON)))
        .route("/api/docs", get(async || Html(PAGE.as_str())))
        .route("/api/docs.css", get(async move || typed("text/css; charset=utf-8", reference::STYLE)))
}

/// The members of an object, or none.
fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// The items of an array, or none.
fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}
