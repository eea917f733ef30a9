//! Passes requests on to an attached simulator, which the console cannot reach by itself.

use std::{net::SocketAddr, time::Duration};

use axum::{
    Json,
    body::Bytes,
    extract::Path,
    http::{HeaderMap, Method, StatusCode, header::CONTENT_TYPE},
    response::{IntoResponse, Response},
};
use r6dc_service::{Token, http::Problem};
use r6dc_tetrapol::Address;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::Centre;

const PATIENCE: Duration = Duration::from_secs(10);

/// The `[simulator]` table: the control API of `r6dc swmi`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Simulator {
    pub address: SocketAddr,
    pub token: Token,
}

impl Simulator {
    pub fn new(address: SocketAddr, token: Token) -> Self {
        Self { address, token }
    }

    async fn ask(&self, method: Method, path: &str, body: Bytes) -> reqwest::Result<reqwest::Response> {
        let client = reqwest::Client::builder().no_proxy().redirect(reqwest::redirect::Policy::none());
        let request =
            client.timeout(PATIENCE).build()?.request(method, format!("http://{}{path}", self.address));
        request.bearer_auth(self.token.expose()).body(body).send().await
    }

    async fn list(&self, path: &str) -> reqwest::Result<Vec<Value>> {
        #[derive(Deserialize)]
        struct List {
            items: Vec<Value>,
        }
        Ok(self.ask(Method::GET, path, Bytes::new()).await?.error_for_status()?.json::<List>().await?.items)
    }
}

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(show))
        .routes(routes!(press))
        .routes(routes!(heard))
        .routes(routes!(messages))
        .routes(routes!(start_fault, end_faults))
}

/// The radios and faults are the simulator's own objects.
#[derive(Default, Serialize, ToSchema)]
struct Simulation {
    attached: bool,
    radios: Vec<Value>,
    faults: Vec<Value>,
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum RadioButton {
    Talk,
    Call,
    Answer,
    Hangup,
    Message,
    Callback,
    Emergency,
}

fn out_of_reach(error: reqwest::Error) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, format!("cannot use the simulator: {error}"))
}

async fn relay(centre: &Centre, method: Method, path: &str, body: Bytes) -> Result<Response, Problem> {
    let unattached = || Problem::new(StatusCode::NOT_FOUND, "no simulator is attached to this centre");
    let simulator = centre.simulator.as_ref().ok_or_else(unattached)?;
    let answer = simulator.ask(method, path, body).await.map_err(out_of_reach)?;
    // That would tell the console that its own session is over.
    if answer.status() == StatusCode::UNAUTHORIZED {
        return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the simulator refuses simulator.token"));
    }
    let headers: HeaderMap =
        answer.headers().get(CONTENT_TYPE).map(|it| (CONTENT_TYPE, it.clone())).into_iter().collect();
    Ok((answer.status(), headers, answer.bytes().await.map_err(out_of_reach)?).into_response())
}

/// Read the simulator's radios and faults
#[utoipa::path(get, path = "/simulator", tag = "Simulator", responses((status = 200, body = Simulation)))]
async fn show(centre: Centre) -> Result<Json<Simulation>, Problem> {
    let Some(simulator) = &centre.simulator else { return Ok(Json(Simulation::default())) };
    let lists = tokio::try_join!(simulator.list("/radios"), simulator.list("/faults"));
    let (radios, faults) = lists.map_err(out_of_reach)?;
    Ok(Json(Simulation { attached: true, radios, faults }))
}

/// Press a simulated radio's button
///
/// The body is that of the simulator's own route: a WAV for `talk`, otherwise JSON or nothing.
#[utoipa::path(
    post, path = "/simulator/radios/{address}/{button}", tag = "Simulator",
    params(("address" = Address, Path), ("button" = inline(RadioButton), Path)),
    request_body(content = Option<Value>),
    responses((status = 202, body = Value)),
)]
async fn press(
    centre: Centre,
    Path((address, button)): Path<(Address, RadioButton)>,
    body: Bytes,
) -> Result<Response, Problem> {
    let button = serde_json::json!(button);
    relay(&centre, Method::POST, &format!("/radios/{address}/{}", button.as_str().unwrap_or_default()), body)
        .await
}

/// Fetch what a simulated radio has played since the last such request
#[utoipa::path(
    get, path = "/simulator/radios/{address}/heard", tag = "Simulator",
    responses((status = 200, content_type = "audio/wav")),
)]
async fn heard(centre: Centre, Path(address): Path<Address>) -> Result<Response, Problem> {
    relay(&centre, Method::GET, &format!("/radios/{address}/heard"), Bytes::new()).await
}

/// List the messages that a simulated radio has received
#[utoipa::path(
    get, path = "/simulator/radios/{address}/messages", tag = "Simulator",
    responses((status = 200, body = Value)),
)]
async fn messages(centre: Centre, Path(address): Path<Address>) -> Result<Response, Problem> {
    relay(&centre, Method::GET, &format!("/radios/{address}/messages"), Bytes::new()).await
}

/// Start a fault in the simulator
#[utoipa::path(
    post, path = "/simulator/faults", tag = "Simulator",
    request_body = Value,
    responses((status = 202, body = Value)),
)]
async fn start_fault(centre: Centre, body: Bytes) -> Result<Response, Problem> {
    relay(&centre, Method::POST, "/faults", body).await
}

/// End every fault in the simulator
#[utoipa::path(delete, path = "/simulator/faults", tag = "Simulator", responses((status = 204)))]
async fn end_faults(centre: Centre) -> Result<Response, Problem> {
    relay(&centre, Method::DELETE, "/faults", Bytes::new()).await
}
