//! The audit entry of one request.

use std::sync::{Arc, Mutex, PoisonError};

use axum::{
    body::Body,
    extract::Request,
    http::{HeaderValue, StatusCode},
};
use futures_util::TryStreamExt;
use r6dc_accounts::{Action, AuditWriter};
use r6dc_service::http::parse_json;
use serde_json::{Value, json};

use super::Caller;

/// That of a JSON request. Of a file, the log keeps nothing.
const LARGEST_BODY: usize = 64 * 1024;
/// So that refusals cannot fill the disk.
const LARGEST_REFUSED: usize = 2048;
const SECRETS: [&str; 4] = ["password", "current", "token", "secret"];
const ROUTES_WITH_SECRETS: [&str; 4] = ["/session", "/password", "/users", "/webhooks"];

/// It is written even if it is dropped, because a command goes on when its caller hangs up.
pub(super) struct Record {
    writer: AuditWriter,
    action: Option<Action>,
    body: Arc<Mutex<Vec<u8>>>,
    has_secrets: bool,
}

impl Record {
    /// Copies the body as the handler reads it.
    pub fn begin(writer: &AuditWriter, caller: &Caller, request: &mut Request) -> Self {
        let body = Arc::<Mutex<Vec<u8>>>::default();
        let copy = body.clone();
        let stream = std::mem::take(request.body_mut()).into_data_stream().inspect_ok(move |chunk| {
            let mut copy = copy.lock().unwrap_or_else(PoisonError::into_inner);
            let room = LARGEST_BODY - copy.len();
            copy.extend(chunk.iter().take(room));
        });
        *request.body_mut() = Body::from_stream(stream);
        let target = request.uri().path_and_query().map_or("", |it| it.as_str());
        let action =
            format!("{} {}", request.method(), &target[..target.floor_char_boundary(LARGEST_REFUSED)]);
        let has_secrets = ROUTES_WITH_SECRETS.iter().any(|route| target.starts_with(route));
        Self { writer: writer.clone(), action: Some(caller.action(action, json!({}))), body, has_secrets }
    }

    pub async fn finish(mut self, status: StatusCode, location: Option<&HeaderValue>) {
        let Some(mut action) = self.take(Some(status)) else { return };
        action
            .details
            .extend(location.and_then(|it| Some(("location".to_owned(), it.to_str().ok()?.into()))));
        self.writer.record(action).await;
    }

    fn take(&mut self, status: Option<StatusCode>) -> Option<Action> {
        let mut action = self.action.take()?;
        action.details.insert("status".into(), status.map(|it| it.as_u16()).into());
        let body = self.body.lock().unwrap_or_else(PoisonError::into_inner);
        // A body that was not accepted may hold a password under a misspelt name.
        let keep = match status {
            Some(status) if status.is_success() => true,
            _ if self.has_secrets => false,
            Some(status) => !status.is_client_error() || body.len() <= LARGEST_REFUSED,
            None => true,
        };
        if keep && let Ok(Value::Object(mut fields)) = parse_json(&body) {
            fields
                .iter_mut()
                .filter(|(name, _)| SECRETS.contains(&name.as_str()))
                .for_each(|it| *it.1 = "hidden".into());
            action.details.insert("body".into(), fields.into());
        }
        Some(action)
    }
}

impl Drop for Record {
    fn drop(&mut self) {
        if let Some(action) = self.take(None) {
            drop(self.writer.record(action));
        }
    }
}
