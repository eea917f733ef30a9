//! What a node answers while it is not the active one.

use axum::{
    Json, Router,
    extract::{Request, State},
    http::{Method, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Redirect, Response},
};
use r6dc_service::http::Problem;
use r6dc_store::{Outlook, Tenure};
use serde_json::json;
use tokio::sync::watch;

use super::Peer;

pub(super) fn router(peer: Option<Peer>, outlook: watch::Receiver<Option<Outlook>>) -> Router {
    Router::new().fallback(async move |request: Request| {
        let outlook = outlook.borrow().clone();
        let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
        match (request.uri().path(), &peer) {
            ("/healthz", _) if is_read => Json(json!({"status": "standby"})).into_response(),
            // Only to a node that is known to be active, so that two standbys cannot send a browser in a circle.
            ("/", Some(peer)) if is_read && outlook == Some(Outlook::Held) => {
                Redirect::temporary(&format!("{peer}/")).into_response()
            }
            _ => refusal(peer.as_ref(), outlook.as_ref()),
        }
    })
}

/// Middleware of the active node. One that wakes from a freeze must not take a command that it cannot carry out.
pub(crate) async fn hold_while_in_doubt(
    State((tenure, peer)): State<(Tenure, Option<Peer>)>,
    request: Request,
    next: Next,
) -> Response {
    if tenure.confirmed().await {
        next.run(request).await
    } else {
        refusal(peer.as_ref(), Some(&Outlook::Held))
    }
}

/// It needs no token, so it does not say why the database fails.
fn refusal(peer: Option<&Peer>, outlook: Option<&Outlook>) -> Response {
    let place = peer.map(|peer| format!(" at {peer}")).unwrap_or_default();
    let detail = match outlook {
        Some(Outlook::Held) => format!("this node is the standby; use the active one{place}"),
        Some(Outlook::NoDatabase(_)) => {
            format!("this node is the standby, and cannot reach the database; try the other one{place}")
        }
        _ => format!(
            "this node is the standby, and may be about to take over; try again, or the other one{place}"
        ),
    };
    let mut problem =
        Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail).with("code", "standby").with("retry", true);
    if let Some(peer) = peer {
        problem = problem.with("peer", peer.to_string());
    }
    ([(header::RETRY_AFTER, "1")], problem).into_response()
}
