//! The authenticated caller of a route.

use std::sync::Arc;

use axum::{
    extract::FromRequestParts,
    http::{StatusCode, request::Parts},
};
use r6dc_accounts::{Grant, Right, Scope};
use r6dc_service::http::Problem;
use tokio_util::sync::CancellationToken;

/// The right in the route's row of the access table has been checked before a handler gets this.
#[derive(Debug, Clone)]
pub(crate) struct Caller {
    name: Arc<str>,
    grant: Arc<Grant>,
    revoked: CancellationToken,
}

impl Caller {
    pub(super) fn new(name: Arc<str>, grant: Arc<Grant>, revoked: CancellationToken) -> Self {
        Self { name, grant, revoked }
    }

    /// Unique among users and tokens.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn has(&self, right: Right) -> bool {
        self.grant.rights.contains(&right)
    }

    pub fn require(&self, right: Right) -> Result<(), Problem> {
        if self.has(right) {
            return Ok(());
        }
        let detail = format!("this needs the right {right}, which {} does not have", self.name);
        Err(Problem::new(StatusCode::FORBIDDEN, detail).with("code", "forbidden"))
    }

    /// What the caller does not see must be answered as if it did not exist.
    pub fn sees(&self, scope: &Scope) -> bool {
        self.grant.organisations.sees(scope)
    }

    /// The caller's organisations, for a query. `None` means all.
    pub fn organisations(&self) -> Option<&Scope> {
        self.grant.organisations.only()
    }

    /// Completes when the caller's access ends or changes. A socket or a stream must then close.
    pub fn revoked(&self) -> impl Future<Output = ()> + Send + use<> {
        self.revoked.clone().cancelled_owned()
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let caller = parts.extensions.get().cloned();
        caller.ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, "this route needs a session or a token"))
    }
}
