//! Who is calling, and whether they may.

mod access;
mod caller;

use std::sync::Arc;

use axum::{extract::Request, middleware::Next, response::Response};
use r6dc_accounts::Grant;
use tokio_util::sync::CancellationToken;

pub(crate) use caller::Caller;
pub(crate) use r6dc_accounts::{Right, Scope};

/// Behind the check of the configured token, the caller is its holder.
pub(crate) async fn identify(mut request: Request, next: Next) -> Response {
    let caller = Caller::new("centre".into(), Arc::new(Grant::everything()), CancellationToken::new());
    request.extensions_mut().insert(caller);
    next.run(request).await
}
