//! The way of one request through the limits to the routes, and of its answer back.

use std::{
    sync::{Mutex, PoisonError},
    time::Instant,
};

use axum::{
    Router,
    body::HttpBody,
    extract::Request,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Redirect, Response},
};
use r6dc_service::http::Problem;
use tower::ServiceExt;

use super::{Client, Limits, Proxy, Seat, body, limits::is_vital, peer, rate::Rate};
use crate::metrics::HttpMetrics;

/// `blob:` lets the console play a recording that it has fetched.
const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    font-src 'self'; connect-src 'self'; media-src 'self' blob:; worker-src 'self'; manifest-src 'self'; \
    base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/// A route may set its own.
const HEADERS: [(&str, &str); 8] = [
    ("content-security-policy", CONTENT_SECURITY_POLICY),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("permissions-policy", "microphone=(self), camera=(), geolocation=()"),
];

/// A limit that a request has broken.
#[derive(Debug, Clone, Copy)]
pub(super) enum Excess {
    Connections,
    Rate,
    Size(u64),
    Time,
}

pub(super) struct Front {
    pub router: Router,
    pub limits: Limits,
    pub proxy: Proxy,
    /// The origin of the other node of a pair.
    pub peer: Option<String>,
    pub seats: usize,
    pub rate: Mutex<Rate>,
    pub metrics: HttpMetrics,
}

impl Front {
    pub async fn answer(&self, mut request: Request, peer: Client, seat: &Seat) -> Response {
        let began = Instant::now();
        let client = self.proxy.client(peer, request.headers_mut());
        request.extensions_mut().insert(client);
        let seated = seat.take();
        let shared_with = peer::origin_of(&request, self.peer.as_deref());
        let preflight = shared_with.as_ref().and_then(|_| peer::preflight(&request));
        let mut response = match preflight
            .or_else(|| self.strip_prefix(&mut request).map(Redirect::into_response))
        {
            Some(response) => response,
            None => self.admit(request, client, seated).await.unwrap_or_else(|excess| self.refuse(excess)),
        };
        let headers = response.headers_mut();
        if !seated {
            headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
            seat.stand();
        }
        if let Some(origin) = shared_with {
            peer::share(headers, origin);
        }
        if let Some(policy) =
            self.peer.as_ref().and_then(|origin| peer::widen(CONTENT_SECURITY_POLICY, origin))
        {
            headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
        }
        for (name, value) in HEADERS {
            headers.entry(name).or_insert(HeaderValue::from_static(value));
        }
        // Behind a proxy, the policy for the whole host is the proxy's to set.
        if peer.secure && client == peer {
            headers.insert(header::STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=15552000"));
        }
        self.metrics.answered(response.status(), began.elapsed());
        response
    }

    /// The prefix alone leads to the prefix with a slash, from which the console's relative addresses work.
    fn strip_prefix(&self, request: &mut Request) -> Option<Redirect> {
        let prefix = self.proxy.prefix()?;
        let rest = request.uri().path_and_query()?.as_str().strip_prefix(prefix)?;
        if request.uri().path() == prefix {
            return Some(Redirect::temporary(&format!("{prefix}/{rest}")));
        }
        if rest.starts_with('/') {
            *request.uri_mut() = rest.parse().ok()?;
        }
        None
    }

    async fn admit(&self, request: Request, client: Client, seated: bool) -> Result<Response, Excess> {
        let (path, now) = (request.uri().path(), Instant::now());
        if !is_vital(path) {
            if !seated {
                return Err(Excess::Connections);
            }
            if !self.rate.lock().unwrap_or_else(PoisonError::into_inner).admits(now, client.address) {
                return Err(Excess::Rate);
            }
        }
        let largest = self.limits.largest_body(path);
        if request.body().size_hint().lower() > largest {
            return Err(Excess::Size(largest));
        }
        let (head, body) = request.into_parts();
        let (body, broken) = body::bounded(body, largest, (now + self.limits.body_timeout.get()).into());
        let Ok(response) = self.router.clone().oneshot(Request::from_parts(head, body)).await;
        broken.get().copied().map_or(Ok(response), Err)
    }

    fn refuse(&self, excess: Excess) -> Response {
        let Limits { requests_per_second, body_timeout, .. } = self.limits;
        let (status, code, detail) = match excess {
            Excess::Connections => (
                StatusCode::SERVICE_UNAVAILABLE,
                "too_many_connections",
                format!("the centre is at its limit of {} connections", self.seats),
            ),
            Excess::Rate => (
                StatusCode::TOO_MANY_REQUESTS,
                "too_many_requests",
                format!("this address is over the limit of {requests_per_second} requests a second"),
            ),
            Excess::Size(largest) => (
                StatusCode::PAYLOAD_TOO_LARGE,
                "too_large",
                format!("the body is over this route's length limit of {largest} bytes"),
            ),
            Excess::Time => (
                StatusCode::REQUEST_TIMEOUT,
                "too_slow",
                format!("the body did not arrive within the limit of {:?}", body_timeout.get()),
            ),
        };
        self.metrics.refused.with_label_values(&[code]).inc();
        let retry = !matches!(excess, Excess::Size(_));
        let wait = retry.then_some([(header::RETRY_AFTER, "1")]);
        (wait, Problem::new(status, detail).with("code", code).with("retry", retry)).into_response()
    }
}
