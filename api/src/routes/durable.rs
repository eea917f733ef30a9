//! Holds back the answer to a command until its effect is on disk.

use std::time::Duration;

use axum::{
    extract::{Request, State},
    http::HeaderValue,
    middleware::Next,
    response::Response,
};
use r6dc_dcs::Store;

/// The command is done by now. A database that hangs must not make a dispatcher doubt it.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) async fn await_disk(State(store): State<Store>, request: Request, next: Next) -> Response {
    let is_command = !request.method().is_safe();
    let mut response = next.run(request).await;
    if is_command && response.status().is_success() {
        let stored = matches!(tokio::time::timeout(PATIENCE, store.flush()).await, Ok(Ok(())));
        if !stored {
            response.headers_mut().insert("r6dc-stored", HeaderValue::from_static("false"));
        }
    }
    response
}
