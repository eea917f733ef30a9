//! From a command's outcome to a response of a known type.

use std::str::FromStr;

use axum::{
    Json,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use r6dc_dcs::{
    CallView, CallbackView, ChannelView, Command, EmergencyView, GateView, MessageView, NotAnId, Outcome,
    State, TrunkView,
};
use r6dc_service::http::Problem;
use serde::Serialize;

use super::{
    Centre,
    problems::{not_found, refused},
};

/// An object that a command gives.
pub(super) trait Given: Sized {
    fn from_outcome(outcome: Outcome) -> Result<Self, Problem>;
}

macro_rules! given {
    ($($variant:ident($view:ident)),*) => {$(
        impl Given for $view {
            fn from_outcome(outcome: Outcome) -> Result<Self, Problem> {
                match outcome {
                    Outcome::$variant(view) => Ok(view),
                    other => Err(Problem::new(StatusCode::INTERNAL_SERVER_ERROR, format!("the command gave {other:?}"))),
                }
            }
        }
    )*};
}

given!(
    Call(CallView),
    Callback(CallbackView),
    Channel(ChannelView),
    Emergency(EmergencyView),
    Message(MessageView),
    Gate(GateView),
    Trunk(TrunkView)
);

impl Centre {
    pub(super) async fn obtain<T: Given>(&self, command: Command) -> Result<T, Problem> {
        T::from_outcome(self.dcs.submit(command).await.map_err(refused)?)
    }

    /// For a command that is answered with 204.
    pub(super) async fn perform(&self, command: Command) -> Result<StatusCode, Problem> {
        self.dcs.submit(command).await.map(|_| StatusCode::NO_CONTENT).map_err(refused)
    }

    pub(super) async fn state(&self) -> Result<State, Problem> {
        Ok(self.dcs.snapshot().await.map_err(refused)?.state)
    }
}

/// An id from a path. One of the wrong form names nothing.
pub(super) fn parse_id<Id: FromStr<Err = NotAnId>>(text: &str) -> Result<Id, Problem> {
    text.parse().map_err(not_found)
}

/// A new object, and where to find it.
pub(super) struct Created<T> {
    /// Relative to the request, so that it holds behind a proxy that adds a prefix.
    pub location: String,
    pub object: T,
}

impl<T: Serialize> IntoResponse for Created<T> {
    fn into_response(self) -> Response {
        (StatusCode::CREATED, [(header::LOCATION, self.location)], Json(self.object)).into_response()
    }
}
