//! `/faults`.

use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use r6dc_service::{
    Seconds,
    http::{JsonBody, Problem},
};
use serde::Deserialize;
use serde_json::Value;

use super::{Api, page};
use crate::{ActiveFault, Fault, FaultError, FaultId};

#[derive(Deserialize)]
pub(super) struct FaultBody {
    seconds: Seconds,
    #[serde(flatten)]
    fault: Fault,
}

pub(super) async fn start(
    State(api): State<Api>,
    JsonBody(FaultBody { seconds, fault }): JsonBody<FaultBody>,
) -> Result<(StatusCode, Json<ActiveFault>), Problem> {
    if fault.is_beyond_network() {
        let gates = api.gates.as_ref().ok_or(FaultError::OutOfReach)?;
        if let Some(gate) = fault.gate().filter(|gate| !gates.contains(gate)) {
            return Err(FaultError::UnknownGate(gate).into());
        }
    }
    let started = api.simulator.ask(move |simulator, now| simulator.start_fault(now, fault, seconds.get()));
    Ok((StatusCode::ACCEPTED, Json(started.await??)))
}

pub(super) async fn list(State(api): State<Api>) -> Result<Json<Value>, Problem> {
    Ok(page(api.simulator.ask(|simulator, now| simulator.faults(now).collect()).await?))
}

pub(super) async fn end(State(api): State<Api>, Path(id): Path<FaultId>) -> Result<StatusCode, Problem> {
    api.simulator.ask(move |simulator, now| simulator.end_fault(now, id)).await??;
    Ok(StatusCode::NO_CONTENT)
}

pub(super) async fn end_all(State(api): State<Api>) -> Result<StatusCode, Problem> {
    api.simulator.ask(|simulator, now| simulator.end_faults(now)).await?;
    Ok(StatusCode::NO_CONTENT)
}

impl From<FaultError> for Problem {
    fn from(error: FaultError) -> Self {
        let status = match error {
            FaultError::Unknown(_) => StatusCode::NOT_FOUND,
            FaultError::OutOfReach => StatusCode::CONFLICT,
            FaultError::TooMany => StatusCode::TOO_MANY_REQUESTS,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self::new(status, error)
    }
}
