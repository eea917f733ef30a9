//! The browser's policies between the nodes of a pair: a console from either may use the other, without its cookie.

use axum::{
    extract::Request,
    http::{HeaderMap, HeaderValue, Method, StatusCode, header},
    response::{IntoResponse, Response},
};

/// The peer's origin, if one of its pages made the request.
pub(super) fn origin_of(request: &Request, peer: Option<&str>) -> Option<HeaderValue> {
    request.headers().get(header::ORIGIN).filter(|origin| peer.is_some_and(|peer| *origin == peer)).cloned()
}

pub(super) fn preflight(request: &Request) -> Option<Response> {
    let allowed = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PUT, PATCH, DELETE"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, idempotency-key"),
        (header::ACCESS_CONTROL_MAX_AGE, "600"),
    ];
    (request.method() == Method::OPTIONS).then(|| (StatusCode::NO_CONTENT, allowed).into_response())
}

pub(super) fn share(headers: &mut HeaderMap, origin: HeaderValue) {
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
    headers.append(header::VARY, HeaderValue::from_static("origin"));
}

/// Adds the peer to what a page may connect to.
pub(super) fn widen(policy: &str, peer: &str) -> Option<HeaderValue> {
    let socket = peer.replacen("http", "ws", 1);
    policy.replace("connect-src 'self'", &format!("connect-src 'self' {peer} {socket}")).parse().ok()
}
