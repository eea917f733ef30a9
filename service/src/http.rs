//! HTTP errors as RFC 9457 problems, and the check of a bearer token.

use axum::{
    body::{Bytes, to_bytes},
    extract::{FromRequest, Request, State},
    http::{HeaderMap, HeaderValue, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::Token;

const PROBLEM_JSON: HeaderValue = HeaderValue::from_static("application/problem+json");

/// Prefix of the WebSocket subprotocol that carries a token, since a browser cannot set a header there.
pub const TOKEN_PROTOCOL: &str = "bearer.";

/// An error response. `detail` names the cause in plain words.
#[derive(Debug)]
pub struct Problem {
    status: StatusCode,
    members: Map<String, Value>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl ToString) -> Self {
        Self { status, members: Map::new() }
            .with("type", "about:blank")
            .with("title", status.canonical_reason().unwrap_or("Error"))
            .with("status", status.as_u16())
            .with("detail", detail.to_string())
    }

    /// Adds an extension member.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.members.insert(name.to_owned(), value.into());
        self
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        (self.status, [(header::CONTENT_TYPE, PROBLEM_JSON)], Value::Object(self.members).to_string())
            .into_response()
    }
}

/// Parses a JSON body whatever its declared type, so that `curl -d` works.
pub fn parse_json<T: DeserializeOwned>(body: &[u8]) -> Result<T, Problem> {
    serde_json::from_slice(body.strip_prefix(b"\xef\xbb\xbf").unwrap_or(body)).map_err(|error| {
        if error.is_data() {
            Problem::new(StatusCode::UNPROCESSABLE_ENTITY, error)
        } else {
            Problem::new(StatusCode::BAD_REQUEST, format!("the body is not JSON: {error}"))
        }
    })
}

/// A JSON request body. An empty body counts as `{}`.
#[derive(Debug)]
pub struct JsonBody<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for JsonBody<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let body = Bytes::from_request(request, state)
            .await
            .map_err(|error| Problem::new(error.status(), error.body_text()))?;
        parse_json(if body.is_empty() { b"{}" } else { &body }).map(Self)
    }
}

/// Middleware that turns the router's own plain errors (no route, wrong method, bad path or query) into problems.
pub async fn as_problems(request: Request, next: Next) -> Response {
    let (method, uri) = (request.method().clone(), request.uri().clone());
    let response = next.run(request).await;
    let status = response.status();
    if status.as_u16() < 400 || response.headers().get(header::CONTENT_TYPE) == Some(&PROBLEM_JSON) {
        return response;
    }
    let (mut head, body) = response.into_parts();
    let text = to_bytes(body, 4096).await.unwrap_or_default();
    let detail = if text.is_empty() {
        format!("there is no route {method} {}", uri.path())
    } else {
        String::from_utf8_lossy(&text).into_owned()
    };
    head.headers.remove(header::CONTENT_LENGTH);
    head.headers.insert(header::CONTENT_TYPE, PROBLEM_JSON);
    Response::from_parts(head, Problem::new(status, detail).into_response().into_body())
}

/// Middleware that lets only the holder of the token through.
pub async fn require_token(State(token): State<Token>, request: Request, next: Next) -> Response {
    let detail = match presented_token(request.headers()) {
        Some(presented) if token.matches(presented) => return next.run(request).await,
        Some(_) => "the token is not valid",
        None => "this route needs the header Authorization: Bearer TOKEN",
    };
    ([(header::WWW_AUTHENTICATE, "Bearer")], Problem::new(StatusCode::UNAUTHORIZED, detail)).into_response()
}

/// The bearer token of a request or of a WebSocket handshake.
pub fn presented_token(headers: &HeaderMap) -> Option<&str> {
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok());
    if let Some((scheme, token)) = text(header::AUTHORIZATION).and_then(|value| value.split_once(' '))
        && scheme.eq_ignore_ascii_case("bearer")
    {
        return Some(token.trim());
    }
    text(header::SEC_WEBSOCKET_PROTOCOL)?
        .split(',')
        .find_map(|protocol| protocol.trim().strip_prefix(TOKEN_PROTOCOL))
}

#[cfg(test)]
mod tests {
    use axum::{Router, body::Body, middleware, routing::post};
    use tower::ServiceExt;

    use super::*;

    const SECRET: &str = "0123456789abcdef";

    async fn send(path: &str, header: (&str, &str), body: &'static str) -> (u16, String) {
        let token = Token::try_from(SECRET.to_owned()).unwrap();
        let app = Router::new()
            .route(
                "/sum",
                post(async |JsonBody(terms): JsonBody<Vec<u8>>| terms.iter().sum::<u8>().to_string()),
            )
            .layer(middleware::from_fn_with_state(token, require_token))
            .layer(middleware::from_fn(as_problems));
        let request = Request::post(path).header(header.0, header.1).body(Body::from(body)).unwrap();
        let response = app.oneshot(request).await.unwrap();
        let status = response.status().as_u16();
        assert_eq!(response.headers()["content-type"] == PROBLEM_JSON, status >= 400);
        (status, String::from_utf8(to_bytes(response.into_body(), 4096).await.unwrap().into()).unwrap())
    }

    #[tokio::test]
    async fn the_token_opens_by_header_or_subprotocol() {
        assert_eq!(
            send("/sum", ("authorization", "bearer 0123456789abcdef"), "[1,2]").await,
            (200, "3".into())
        );
        assert_eq!(
            send("/sum", ("sec-websocket-protocol", "r6dc, bearer.0123456789abcdef"), "[]").await.0,
            200
        );
        assert_eq!(send("/sum", ("authorization", "Bearer 0123456789abcdeX"), "[]").await.0, 401);
        assert_eq!(send("/sum", ("accept", "*/*"), "[]").await.0, 401);
    }

    #[tokio::test]
    async fn every_error_is_a_problem_that_names_its_cause() {
        let token = ("authorization", "Bearer 0123456789abcdef");
        for (path, body, status, cause) in [
            ("/sum", "[1,", 400, "not JSON"),
            ("/sum", "[300]", 422, "300"),
            ("/other", "", 404, "POST /other"),
        ] {
            let answer = send(path, token, body).await;
            assert!(answer.0 == status && answer.1.contains(cause), "{answer:?}");
        }
    }
}
