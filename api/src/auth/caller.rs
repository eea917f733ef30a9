//! The authenticated caller of a route.

use std::net::IpAddr;

use axum::{
    extract::FromRequestParts,
    http::{Extensions, StatusCode, request::Parts},
};
use r6dc_accounts::{Action, Grant, Identity, Right, Scope};
use r6dc_service::http::Problem;
use serde_json::Value;

use super::forbidden;
use crate::routes::Centre;

/// The right in the route's row of the access table has been checked before a handler gets this.
#[derive(Debug, Clone)]
pub(crate) struct Caller {
    identity: Identity,
    address: IpAddr,
}

impl Caller {
    pub fn new(identity: Identity, address: IpAddr) -> Self {
        Self { identity, address }
    }

    pub fn of(request: &Extensions) -> Result<Self, Problem> {
        let caller = request.get().cloned();
        caller.ok_or_else(|| Problem::new(StatusCode::UNAUTHORIZED, "this route needs a session or a token"))
    }

    /// Unique among users and tokens.
    pub fn name(&self) -> &str {
        self.identity.name()
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn grant(&self) -> &Grant {
        self.identity.grant()
    }

    pub fn has(&self, right: Right) -> bool {
        self.grant().rights.contains(&right)
    }

    pub fn require(&self, right: Right) -> Result<(), Problem> {
        if self.has(right) { Ok(()) } else { Err(forbidden(self.lacks(right))) }
    }

    pub fn lacks(&self, right: Right) -> String {
        format!("this needs the right {right}, which {} does not have", self.name())
    }

    /// An entry for the audit log.
    pub fn action(&self, action: impl Into<String>, details: Value) -> Action {
        let organisations = self.organisations().cloned().unwrap_or_default();
        Action {
            by: Some(self.name().to_owned()),
            from: Some(self.address),
            organisations,
            ..Action::new(action, details)
        }
    }

    /// What the caller does not see must be answered as if it did not exist.
    pub fn sees(&self, scope: &Scope) -> bool {
        self.grant().organisations.sees(scope)
    }

    /// The caller's organisations, for a query. `None` means all.
    pub fn organisations(&self) -> Option<&Scope> {
        self.grant().organisations.only()
    }

    /// Completes when the caller's access ends or changes. A socket or a stream must then close.
    pub fn revoked(&self) -> impl Future<Output = ()> + Send + use<> {
        self.identity.revoked()
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Self::of(&parts.extensions)
    }
}

/// As an extractor, the centre that the caller may see. `State<Centre>` is the whole of it.
impl FromRequestParts<Centre> for Centre {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, centre: &Centre) -> Result<Self, Problem> {
        let own = Caller::from_request_parts(parts, centre).await?.organisations().cloned();
        let (dcs, recordings) = (centre.dcs.confined_to(own.clone()), centre.recordings.confined_to(own));
        Ok(Self { dcs, recordings, ..centre.clone() })
    }
}
