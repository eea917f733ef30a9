//! The console's files. They hold no data, so they need no token.

use axum::{
    http::{Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};

pub(super) async fn file(method: Method, uri: Uri) -> Response {
    let path = uri.path().strip_prefix('/').unwrap_or_default();
    let Some(file) = r6dc_webui::file(path) else { return StatusCode::NOT_FOUND.into_response() };
    if !matches!(method, Method::GET | Method::HEAD) {
        return (StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "GET,HEAD")]).into_response();
    }
    let cache = if path.starts_with("assets/") { "max-age=31536000, immutable" } else { "no-cache" };
    ([(header::CONTENT_TYPE, file.content_type), (header::CACHE_CONTROL, cache)], file.bytes).into_response()
}
