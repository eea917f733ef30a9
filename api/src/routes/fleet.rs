//! What the routes of the directory, the status tables and the units share.

use axum::http::StatusCode;
use r6dc_fleet::{Error, Roster, Within};
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;
use serde_json::json;

use super::{Centre, problems::not_found};
use crate::auth::Caller;

pub(super) fn within(caller: &Caller) -> Within {
    Within(caller.organisations().cloned())
}

/// An address from a path. One of the wrong form names nothing.
pub(super) fn parse_address(text: &str) -> Result<Address, Problem> {
    text.parse().map_err(not_found)
}

pub(super) fn problem(error: Error) -> Problem {
    let with = |status| Problem::new(status, &error);
    match &error {
        Error::Invalid(_) => with(StatusCode::UNPROCESSABLE_ENTITY),
        Error::NotFound(_) => with(StatusCode::NOT_FOUND),
        Error::Forbidden(_) => with(StatusCode::FORBIDDEN).with("code", "forbidden"),
        Error::File(bad) => {
            with(StatusCode::UNPROCESSABLE_ENTITY).with("code", "bad_file").with("faults", json!(bad.faults))
        }
        Error::Database(_) => with(StatusCode::SERVICE_UNAVAILABLE),
    }
}

impl Centre {
    pub(super) async fn edit_roster<T: Send + 'static>(
        &self,
        caller: &Caller,
        change: impl Fn(&mut Roster, &Within) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Problem> {
        let within = within(caller);
        self.fleet.edit(move |roster| change(roster, &within)).await.map_err(problem)
    }
}
