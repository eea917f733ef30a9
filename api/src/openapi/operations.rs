//! What all operations have in common: names, path parameters, security, errors and repeats.

use axum::http::StatusCode;
use serde_json::{Value, json};

use super::{items, members, schemas::reference};
use crate::idempotency;

/// Which operations can give an error.
#[derive(Clone, Copy)]
enum Among {
    All,
    Guarded,
    Commands,
    Audio,
}

const ERRORS: [(u16, Among, &str); 14] = [
    (400, Among::All, "A parameter or a header is wrong, or the body cannot be read."),
    (401, Among::Guarded, "There is no valid token or session."),
    (403, Among::Guarded, "The caller lacks the right."),
    (404, Among::Guarded, "There is no such object, or it belongs to another organisation."),
    (408, Among::Commands, "The body came too slowly."),
    (
        409,
        Among::Commands,
        "The command does not fit the object's state, or the network refuses it for good.",
    ),
    (410, Among::Audio, "The audio is lost from the disk."),
    (413, Among::All, "The body is too large."),
    (416, Among::Audio, "The range is outside the audio."),
    (422, Among::Commands, "The body is JSON, but not a valid request."),
    (429, Among::All, "There were too many requests. `Retry-After` says how long to wait."),
    (500, Among::All, "The centre has a fault."),
    (503, Among::All, "A link or the database is down, no gate is free, or the network cannot do it now."),
    (507, Among::Commands, "The command is being carried out, but is not on disk yet. Do not repeat it."),
];

pub(super) fn complete(document: &mut Value) {
    document["security"] = json!([{ "token": [] }, { "session": [] }]);
    let components = &mut document["components"];
    components["securitySchemes"] = json!({
        "token": { "type": "http", "scheme": "bearer", "description": "An API token." },
        "session": {
            "type": "apiKey", "in": "cookie", "name": "r6dc_session",
            "description": "From `POST /api/v1/session`. A command also needs the header `X-CSRF-Token`.",
        },
    });
    components["parameters"]["IdempotencyKey"] = json!({
        "name": "Idempotency-Key", "in": "header",
        "description": "Makes the command safe to send again: a repeat within 24 hours gets the first answer.",
        "schema": { "type": "string", "pattern": format!("^[!-~]{{1,{}}}$", idempotency::LONGEST_KEY) },
    });
    for (status, _, meaning) in ERRORS {
        let content = json!({ "application/problem+json": { "schema": reference("Problem") } });
        components["responses"][error_name(status)] = json!({ "description": meaning, "content": content });
    }
    for (path, operations) in document["paths"].as_object_mut().into_iter().flatten() {
        for (method, operation) in operations.as_object_mut().into_iter().flatten() {
            operation["operationId"] = name(method, path).into();
            add_parameters(operation, method, path);
            add_responses(operation, method);
        }
    }
}

/// `POST /api/v1/calls/{id}/answer` is `post_calls_by_id_answer`.
fn name(method: &str, path: &str) -> String {
    let path = path.trim_start_matches("/api/v1").replace('{', "by_").replace('}', "");
    format!("{method}{}", path.replace(['/', '-', '.'], "_"))
}

fn error_name(status: u16) -> String {
    reason(&status.to_string()).replace(' ', "")
}

fn reason(status: &str) -> &'static str {
    status.parse::<StatusCode>().ok().and_then(|status| status.canonical_reason()).unwrap_or_default()
}

fn add_parameters(operation: &mut Value, method: &str, path: &str) {
    let mut parameters: Vec<_> = items(&operation["parameters"]).cloned().collect();
    for name in path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')) {
        if !parameters.iter().any(|given| given["name"] == name && given["in"] == "path") {
            parameters.push(
                json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } }),
            );
        }
    }
    // A parameter is absent, never null.
    for schema in parameters.iter_mut().map(|parameter| &mut parameter["schema"]) {
        let kind = items(&schema["type"]).find(|kind| *kind != "null").cloned();
        let (nulls, others): (Vec<_>, Vec<_>) =
            items(&schema["oneOf"]).cloned().partition(|it| it["type"] == "null");
        if let Some(kind) = kind {
            schema["type"] = kind;
        } else if let ([_], [other]) = (&nulls[..], &others[..]) {
            *schema = other.clone();
        }
    }
    if method != "get" && idempotency::covers(path) {
        parameters.push(json!({ "$ref": "#/components/parameters/IdempotencyKey" }));
    }
    operation["parameters"] = parameters.into();
}

fn add_responses(operation: &mut Value, method: &str) {
    let is_guarded = operation["security"] != json!([{}]) || method != "get";
    let responses = &mut operation["responses"];
    let gives_audio = members(responses).any(|(_, response)| response["content"].get("audio/wav").is_some());
    for (status, response) in responses.as_object_mut().into_iter().flatten() {
        if response["description"].as_str().is_none_or(str::is_empty) {
            response["description"] = reason(status).into();
        }
    }
    for (status, among, _) in ERRORS {
        let applies = match among {
            Among::All => true,
            Among::Guarded => is_guarded,
            Among::Commands => method != "get",
            Among::Audio => gives_audio,
        };
        if applies && responses.get(status.to_string()).is_none() {
            responses[status.to_string()] =
                json!({ "$ref": format!("#/components/responses/{}", error_name(status)) });
        }
    }
}
