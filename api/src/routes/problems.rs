//! The HTTP status of each failure, its `code`, and whether to `retry`.

use std::fmt::Display;

use axum::{
    body::{Body, to_bytes},
    http::{StatusCode, header},
    response::Response,
};
use r6dc_dcs::{Refusal, RefusalKind, StoreError};
use r6dc_service::http::Problem;
use serde_json::{Map, Value};

pub(super) fn refused(refusal: Refusal) -> Problem {
    let status = match refusal.kind() {
        RefusalKind::NotFound => StatusCode::NOT_FOUND,
        RefusalKind::Forbidden => StatusCode::FORBIDDEN,
        RefusalKind::Invalid => StatusCode::UNPROCESSABLE_ENTITY,
        RefusalKind::Conflict | RefusalKind::Rejected => StatusCode::CONFLICT,
        RefusalKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
    };
    Problem::new(status, &refusal).with("code", refusal.code()).with("retry", refusal.retry())
}

pub(super) fn not_found(detail: impl ToString) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, detail)
}

pub(super) fn store_failed(error: StoreError) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, error)
}

/// A failed disk stops no command, so the caller must not repeat it.
pub(super) fn not_stored(what: impl Display, error: StoreError) -> Problem {
    let detail = format!("{what} is being carried out, but a restart of the centre would forget it: {error}");
    Problem::new(StatusCode::INSUFFICIENT_STORAGE, detail).with("code", "not_stored")
}

/// Gives `code` and `retry` to the problems that lack them, such as those of the extractors.
pub(super) async fn add_advice(response: Response) -> Response {
    let code = match response.status().as_u16() {
        ..400 => return response,
        401 => "unauthorized",
        404 => "not_found",
        409 => "conflict",
        400..500 => "invalid",
        503 => "unavailable",
        _ => "internal",
    };
    let (mut head, body) = response.into_parts();
    let body = to_bytes(body, usize::MAX).await.unwrap_or_default();
    let Ok(mut problem) = serde_json::from_slice::<Map<String, Value>>(&body) else {
        return Response::from_parts(head, body.into());
    };
    problem.entry("code").or_insert(code.into());
    problem.entry("retry").or_insert((head.status == StatusCode::SERVICE_UNAVAILABLE).into());
    head.headers.remove(header::CONTENT_LENGTH);
    Response::from_parts(head, Body::from(Value::Object(problem).to_string()))
}
