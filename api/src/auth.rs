//! Who is calling, and whether they may.

pub(crate) mod access;
mod caller;
pub(crate) mod credentials;
mod record;

use axum::{
    body::Body,
    extract::{MatchedPath, Request, State},
    http::{StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use futures_util::StreamExt;
use r6dc_accounts::{AuditLog, AuditWriter, Keyring};
use r6dc_service::{Token, http::Problem};
use r6dc_store::Database;
use tokio_util::sync::CancellationToken;

use self::{access::Access, record::Record};
pub(crate) use caller::Caller;
pub(crate) use r6dc_accounts::Right;

/// What guards the routes.
#[derive(Debug, Clone)]
pub(crate) struct Guard {
    pub keyring: Keyring,
    pub audit: AuditWriter,
    /// Whether consoles come over from another node.
    paired: bool,
}

impl Guard {
    /// The task ends after `stop`, once the audit log is written.
    pub async fn start(
        database: &Database,
        token: &Token,
        paired: bool,
        stop: &CancellationToken,
    ) -> r6dc_accounts::Result<(Self, tokio::task::JoinHandle<()>)> {
        let keyring = Keyring::open(database.clone(), token).await?;
        let (audit, writing) = AuditWriter::new(AuditLog::new(database.clone()), stop.clone());
        tokio::spawn(keyring.clone().run(stop.clone()));
        Ok((Self { keyring, audit, paired }, tokio::spawn(writing)))
    }
}

/// Middleware that applies the access table, and writes the audit log.
pub(crate) async fn admit(
    State(guard): State<Guard>,
    pattern: MatchedPath,
    mut request: Request,
    next: Next,
) -> Result<Response, Response> {
    let (method, pattern) = (request.method().clone(), access::unversioned(pattern.as_str()));
    let access = access::of(method.as_str(), pattern);
    if access == Some(Access::Open) {
        return Ok(next.run(request).await);
    }
    let caller = credentials::recognise(&guard, &method, request.headers()).await.map_err(challenge)?;
    let caller = Caller::new(caller, credentials::client(request.extensions()).address);
    let Some(access) = access else { return Err(access::no_such_method(method.as_str(), pattern)) };
    let record = access::is_audited(&method, pattern, access)
        .then(|| Record::begin(&guard.audit, &caller, &mut request));
    request.extensions_mut().insert(caller.clone());
    let response = match access.check(&caller) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    if let Some(record) = record {
        record.finish(response.status(), response.headers().get(header::LOCATION)).await;
    }
    let is_stream = response.headers().get(header::CONTENT_TYPE).is_some_and(|it| it == "text/event-stream");
    Ok(if is_stream {
        response.map(|body| Body::from_stream(body.into_data_stream().take_until(caller.revoked())))
    } else {
        response
    })
}

fn challenge(problem: Problem) -> Response {
    let mut response = problem.into_response();
    if response.status() == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, header::HeaderValue::from_static("Bearer"));
    }
    response
}

pub(crate) fn forbidden(detail: impl ToString) -> Problem {
    Problem::new(StatusCode::FORBIDDEN, detail).with("code", "forbidden")
}
