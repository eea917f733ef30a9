//! The one schema of all events.

use r6dc_recorder::{Recording, RecordingId};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::{items, schemas::merge};

/// The events that come from outside the DCS.
#[derive(Serialize, ToSchema)]
#[serde(tag = "type")]
#[expect(dead_code, reason = "it describes; it is never built")]
pub(super) enum PublishedEvent {
    /// A transmission is over, and on disk.
    #[serde(rename = "recording.created")]
    RecordingCreated { recording: Box<Recording> },
    /// These recordings were deleted for their age, or to free the disk.
    #[serde(rename = "recording.expired")]
    RecordingExpired { ids: Vec<RecordingId> },
}

/// Makes `Event` the events of every source, each with its number and time.
pub(super) fn unite(schemas: &mut Value) {
    let place = json!({
        "required": ["seq", "time"],
        "properties": {
            "seq": { "type": "integer", "format": "int64", "description": "Its number, by which a client resumes." },
            "time": { "type": "string", "format": "date-time" },
        },
    });
    let variants =
        ["Event", "PublishedEvent", "FleetEvent"].into_iter().flat_map(|it| items(&schemas[it]["oneOf"]));
    // The variant that carries the published events has no type of its own.
    let named = variants.filter(|variant| {
        variant["properties"]["type"]["enum"][0].as_str().is_some_and(|name| name != "Published")
    });
    let numbered: Value = named.map(|variant| merge(variant.clone(), &place)).collect();
    schemas["Event"]["oneOf"] = numbered;
    let mut variants = schemas["Event"]["oneOf"].as_array_mut().into_iter().flatten();
    if let Some(resync) = variants.find(|variant| variant["properties"]["type"]["enum"][0] == "resync") {
        resync["properties"]["reason"] = json!({
            "type": "string",
            "enum": ["restart", "lost"],
            "description": "After `restart` no event was missed. After `lost` some may have been.",
        });
    }
}
