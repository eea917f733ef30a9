//! `Idempotency-Key`: a command that is sent again is carried out once, and gets its first answer.

mod ledger;
mod table;
#[cfg(test)]
mod tests;

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use axum::{
    body::{Bytes, to_bytes},
    extract::{FromRequest, OriginalUri, Request, State},
    http::{HeaderMap, HeaderValue, StatusCode},
    middleware::Next,
    response::{IntoResponse, Response},
};
use jiff::{SignedDuration, Timestamp};
use r6dc_service::http::Problem;
use r6dc_store::Database;
use sha2::{Digest, Sha256};
use tokio::sync::OnceCell;

use crate::auth::Caller;
use ledger::{Ledger, Slot};

pub(crate) const LONGEST_KEY: usize = 255;
const LIFETIME: SignedDuration = SignedDuration::from_hours(24);
/// How long a command waits for the database, which must not hold up an emergency.
const PATIENCE: Duration = Duration::from_millis(500);
/// Their requests or answers hold passwords or secrets, so no trace of them goes to the database.
const SECRET_ROUTES: [&str; 5] = ["/session", "/password", "/users", "/tokens", "/webhooks"];

/// Whether the commands at this path take a key. Signing in has no caller yet, and signing out leaves none.
pub(crate) fn covers(path: &str) -> bool {
    path.strip_prefix("/api/v1").is_some_and(|route| route != "/session")
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Key {
    caller: String,
    name: String,
}

#[derive(Debug, Clone)]
struct Answer {
    status: StatusCode,
    headers: HeaderMap,
    body: Bytes,
}

#[derive(Debug, Clone)]
struct Attempt {
    fingerprint: Vec<u8>,
    /// Absent while the command runs, and for good if the centre stopped meanwhile.
    answer: Option<Answer>,
}

/// The keys in use. All their names are in memory, so that a new key is known as new without the database.
pub(crate) struct Keys {
    database: Database,
    ledger: OnceCell<Mutex<Ledger>>,
}

impl Keys {
    pub fn load(database: Database) -> Arc<Self> {
        let keys = Arc::new(Self { database, ledger: OnceCell::new() });
        let early = keys.clone();
        // If this fails, the first command with a key tries again.
        tokio::spawn(async move { early.ledger().await.map(drop) });
        keys
    }

    async fn ledger(&self) -> Result<&Mutex<Ledger>, Problem> {
        let load = || async {
            let mut ledger = Ledger::default();
            for (key, created) in table::keys(&self.database).await.map_err(unreadable)? {
                ledger.slot(&key, created, Slot::Stored);
            }
            Ok(Mutex::new(ledger))
        };
        self.ledger.get_or_try_init(load).await
    }

    /// Runs `command` unless the key has been used. A repeat that comes meanwhile waits for it.
    async fn run(
        &self,
        key: Key,
        fingerprint: Vec<u8>,
        is_secret: bool,
        command: impl Future<Output = Response>,
    ) -> Result<Response, Problem> {
        let now = Timestamp::now();
        let (has_expired, slot) = {
            let mut ledger = self.ledger().await?.lock().unwrap_or_else(PoisonError::into_inner);
            (ledger.forget_before(now - LIFETIME), ledger.slot(&key, now, Slot::Unused))
        };
        if has_expired {
            tokio::spawn(table::remove_before(self.database.clone(), now - LIFETIME));
        }
        let mut slot = slot.lock().await;
        let earlier = match &*slot {
            Slot::Unused => None,
            Slot::Held(attempt) => Some(attempt.clone()),
            Slot::Stored => table::read(&self.database, &key).await.map_err(unreadable)?,
        };
        if let Some(earlier) = earlier {
            return repeat(earlier, &fingerprint);
        }

        let mut attempt = Attempt { fingerprint, answer: None };
        *slot = Slot::Held(attempt.clone());
        let save = |attempt| briefly(table::write(self.database.clone(), key.clone(), now, attempt));
        if !is_secret {
            save(attempt.clone()).await;
        }
        let (head, body) = command.await.into_parts();
        let body = to_bytes(body, usize::MAX).await.map_err(internal)?;
        if matches!(head.status.as_u16(), 408 | 429 | 503) {
            // The caller is told to try again, so the key must let it.
            briefly(table::remove(self.database.clone(), key.clone())).await;
            *slot = Slot::Unused;
        } else {
            attempt.answer =
                Some(Answer { status: head.status, headers: head.headers.clone(), body: body.clone() });
            *slot =
                if !is_secret && save(attempt.clone()).await { Slot::Stored } else { Slot::Held(attempt) };
        }
        Ok(Response::from_parts(head, body.into()))
    }
}

/// Middleware, for behind the check of the caller's rights.
pub(crate) async fn once(State(keys): State<Arc<Keys>>, request: Request, next: Next) -> Response {
    let Some(caller) = request.extensions().get::<Caller>() else { return next.run(request).await };
    let (name, organisations) = (caller.name().to_owned(), caller.organisations().map(|it| it.to_column()));
    once_for(keys, name, organisations.unwrap_or_default(), request, next).await.into_response()
}

async fn once_for(
    keys: Arc<Keys>,
    caller: String,
    organisations: String,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let uri = request.extensions().get::<OriginalUri>().map_or(request.uri(), |original| &original.0);
    let is_command = !request.method().is_safe() && covers(uri.path());
    let Some(header) = request.headers().get("idempotency-key").filter(|_| is_command) else {
        return Ok(next.run(request).await);
    };
    let key = Key { caller, name: parse(header)? };
    // With the organisations in it, a caller who has lost one cannot read its objects from an old answer.
    let hash = Sha256::new_with_prefix(format!("{} {uri} {organisations}\n", request.method()));
    let is_secret = SECRET_ROUTES.iter().any(|route| request.uri().path().starts_with(route));

    let (head, body) = request.into_parts();
    let body = Bytes::from_request(Request::from_parts(head.clone(), body), &()).await;
    let body = body.map_err(|error| Problem::new(error.status(), error.body_text()))?;
    let fingerprint = hash.chain_update(&body).finalize().to_vec();
    let command = next.run(Request::from_parts(head, body.into()));
    // A task of its own, because a caller that hangs up is the very one that will ask again.
    tokio::spawn(async move { keys.run(key, fingerprint, is_secret, command).await })
        .await
        .map_err(internal)?
}

fn parse(header: &HeaderValue) -> Result<String, Problem> {
    let is_key =
        |key: &&str| (1..=LONGEST_KEY).contains(&key.len()) && key.bytes().all(|it| it.is_ascii_graphic());
    header.to_str().ok().filter(is_key).map(str::to_owned).ok_or_else(|| {
        let detail = format!("Idempotency-Key must be 1 to {LONGEST_KEY} ASCII characters, without spaces");
        Problem::new(StatusCode::BAD_REQUEST, detail)
    })
}

fn repeat(earlier: Attempt, fingerprint: &[u8]) -> Result<Response, Problem> {
    let conflict = |code: &str, detail: &str| Problem::new(StatusCode::CONFLICT, detail).with("code", code);
    if earlier.fingerprint != fingerprint {
        return Err(conflict("key_reused", "this Idempotency-Key was used for another request"));
    }
    let Some(Answer { status, headers, body }) = earlier.answer else {
        let detail =
            "the first request with this Idempotency-Key was cut short, and may have been carried out";
        return Err(conflict("outcome_unknown", detail));
    };
    Ok((status, headers, [("idempotent-replayed", "true")], axum::body::Body::from(body)).into_response())
}

/// Whether the write was done in time. If not, it goes on by itself.
async fn briefly(write: impl Future<Output = r6dc_store::Result<()>> + Send + 'static) -> bool {
    matches!(tokio::time::timeout(PATIENCE, tokio::spawn(write)).await, Ok(Ok(Ok(()))))
}

fn unreadable(error: r6dc_store::Error) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, format!("cannot look up this Idempotency-Key: {error}"))
}

fn internal(cause: impl ToString) -> Problem {
    Problem::new(StatusCode::INTERNAL_SERVER_ERROR, cause)
}
