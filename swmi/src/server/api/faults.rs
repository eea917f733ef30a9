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
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Api, Page, page};
use crate::{ActiveFault, Fault, FaultError, FaultId};

pub(super) fn routes() -> OpenApiRouter<Api> {
    OpenApiRouter::new().routes(routes!(list_faults, start, end_all)).routes(routes!(end))
}

#[derive(Deserialize, ToSchema)]
struct FaultBody {
    #[schema(value_type = f64)]
    seconds: Seconds,
    #[serde(flatten)]
    fault: Fault,
}

/// Start a fault
#[utoipa::path(post, path = "/faults", request_body = FaultBody, responses((status = 202, body = ActiveFault)))]
async fn start(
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

/// List the faults in force
#[utoipa::path(get, path = "/faults", responses((status = 200, body = Page<ActiveFault>)))]
async fn list_faults(State(api): State<Api>) -> Result<Json<Page<ActiveFault>>, Problem> {
    Ok(page(api.simulator.ask(|simulator, now| simulator.faults(now).collect()).await?))
}

/// End a fault
#[utoipa::path(delete, path = "/faults/{id}", responses((status = 204)))]
async fn end(State(api): State<Api>, Path(id): Path<FaultId>) -> Result<StatusCode, Problem> {
    api.simulator.ask(move |simulator, now| simulator.end_fault(now, id)).await??;
    Ok(StatusCode::NO_CONTENT)
}

/// End every fault
#[utoipa::path(delete, path = "/faults", responses((status = 204)))]
async fn end_all(State(api): State<Api>) -> Result<StatusCode, Problem> {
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
