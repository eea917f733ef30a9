//! The HTTP status of each failure.

use axum::http::StatusCode;
use r6dc_dcs::{CauseView, Refusal, StoreError};
use r6dc_service::http::Problem;

pub(super) fn refused(refusal: Refusal) -> Problem {
    let status = match refusal {
        Refusal::UnknownChannel(_) | Refusal::UnknownCall(_) => StatusCode::NOT_FOUND,
        Refusal::UnknownNetwork(_) | Refusal::Invalid(_) => StatusCode::UNPROCESSABLE_ENTITY,
        Refusal::LinkDown(_) | Refusal::NoGate(_) | Refusal::Stopped => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::CONFLICT,
    };
    let problem = Problem::new(status, &refusal);
    match refusal.cause().map(CauseView::from) {
        Some(cause) => problem.with("code", cause.code).with("retry", cause.retry),
        None => problem,
    }
}

pub(super) fn store_failed(error: StoreError) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, error)
}
