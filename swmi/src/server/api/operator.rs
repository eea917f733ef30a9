//! The routes of the network's operator.

use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
};
use r6dc_service::http::{JsonBody, Problem};
use r6dc_tetrapol::Address;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Api, Page, page};
use crate::network::{CellStatus, DataRecord, Operation, OperationError, SubscriberStatus};

pub(super) fn routes() -> OpenApiRouter<Api> {
    OpenApiRouter::new()
        .routes(routes!(operate))
        .routes(routes!(subscribers))
        .routes(routes!(subscriber))
        .routes(routes!(cells))
        .routes(routes!(data))
}

/// Act as the network's operator
///
/// The subscriber's `pending` shows what has yet to reach a terminal.
#[utoipa::path(post, path = "/operations", request_body = Operation, responses((status = 204)))]
async fn operate(
    State(api): State<Api>,
    JsonBody(operation): JsonBody<Operation>,
) -> Result<StatusCode, Problem> {
    api.simulator.ask(move |simulator, now| simulator.operate(now, operation)).await??;
    Ok(StatusCode::NO_CONTENT)
}

/// List the subscribers, with their locations and polled positions
#[utoipa::path(get, path = "/subscribers", responses((status = 200, body = Page<SubscriberStatus>)))]
async fn subscribers(State(api): State<Api>) -> Result<Json<Page<SubscriberStatus>>, Problem> {
    let all = api.simulator.ask(|simulator, _| {
        simulator.network().addresses().filter_map(|it| simulator.subscriber(it)).collect()
    });
    Ok(page(all.await?))
}

/// Read one subscriber
#[utoipa::path(get, path = "/subscribers/{address}", responses((status = 200, body = SubscriberStatus)))]
async fn subscriber(
    State(api): State<Api>,
    Path(address): Path<Address>,
) -> Result<Json<SubscriberStatus>, Problem> {
    let found = api.simulator.ask(move |simulator, _| simulator.subscriber(address)).await?;
    Ok(Json(found.ok_or_else(|| OperationError::Unknown(format!("subscriber {address}")))?))
}

/// List the cells, with the use of their channels
#[utoipa::path(get, path = "/cells", responses((status = 200, body = Page<CellStatus>)))]
async fn cells(State(api): State<Api>) -> Result<Json<Page<CellStatus>>, Problem> {
    Ok(page(api.simulator.ask(|simulator, _| simulator.network().cell_statuses().collect()).await?))
}

/// List the last 1,000 packets, datagrams and reports that terminals have sent
#[utoipa::path(get, path = "/data", responses((status = 200, body = Page<DataRecord>)))]
async fn data(State(api): State<Api>) -> Result<Json<Page<DataRecord>>, Problem> {
    Ok(page(api.simulator.ask(|simulator, _| simulator.network().data().cloned().collect()).await?))
}

impl From<OperationError> for Problem {
    fn from(error: OperationError) -> Self {
        let status = match error {
            OperationError::Unknown(_) => StatusCode::NOT_FOUND,
            OperationError::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
            OperationError::Destroyed => StatusCode::CONFLICT,
            OperationError::TooManyPackets => StatusCode::TOO_MANY_REQUESTS,
        };
        Self::new(status, error)
    }
}
