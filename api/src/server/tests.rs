//! The centre over real sockets, with a DAC that the test plays.

mod dac;
mod fleet;
mod operation;
mod procedures;
mod refusals;

use std::{path::Path, time::Duration};

use reqwest::{Method, Response};
use serde_json::{Value, json};
use tokio::{net::TcpListener, sync::watch, task::JoinHandle};
use tokio_util::sync::CancellationToken;

use self::dac::Dac;
use super::{Server, ServerError};
use crate::{Config, EXAMPLE, PLACEHOLDER_TOKEN};

const TOKEN: &str = "a-secret-for-this-test";
const PATIENCE: Duration = Duration::from_secs(60);

struct Centre {
    url: String,
    position_cut: watch::Sender<bool>,
    stop: CancellationToken,
    running: JoinHandle<Result<(), ServerError>>,
}

impl Centre {
    async fn start(folder: &Path, dac: &TcpListener) -> Self {
        let text = EXAMPLE.replace(PLACEHOLDER_TOKEN, TOKEN);
        let mut config: Config = r6dc_service::config::parse(text.as_bytes()).unwrap();
        config.listen.set_port(0);
        config.data_dir = folder.to_owned();
        config.networks[0].dac = dac.local_addr().unwrap().to_string();
        let server = Server::bind(config).await.unwrap();
        let stop = CancellationToken::new();
        Self {
            url: format!("http://{}", server.address()),
            position_cut: server.position_cut(),
            running: tokio::spawn(server.run(stop.clone())),
            stop,
        }
    }

    async fn request(&self, method: Method, path: &str, token: &str, body: &str) -> Response {
        let client = reqwest::Client::builder().no_proxy().timeout(PATIENCE).build().unwrap();
        let request = client.request(method, format!("{}{path}", self.url));
        request.bearer_auth(token).body(body.to_owned()).send().await.unwrap()
    }

    async fn api(&self, method: Method, path: &str, body: &str) -> (u16, Value) {
        let response = self.request(method, &format!("/api/v1/{path}"), TOKEN, body).await;
        if !response.status().is_success() {
            assert_eq!(response.headers()["content-type"], "application/problem+json");
        }
        (response.status().as_u16(), response.json().await.unwrap_or_default())
    }

    /// A request written as `METHOD PATH BODY`.
    async fn ask(&self, request: &str) -> (u16, Value) {
        let mut parts = request.splitn(3, ' ');
        let mut part = || parts.next().unwrap_or_default();
        self.api(part().parse().unwrap(), part(), part()).await
    }

    async fn expect(&self, status: u16, request: &str) -> Value {
        let (got, body) = self.ask(request).await;
        assert_eq!(got, status, "{request}: {body}");
        body
    }

    async fn stream(&self, path: &str) -> Response {
        self.request(Method::GET, &format!("/api/v1/{path}"), TOKEN, "").await
    }

    /// Plays the DAC, and waits until the link is up. The events are those from there on.
    async fn connect(&self, listener: &TcpListener) -> (Dac, Response) {
        let mut events = self.stream("events").await;
        let dac = Dac::accept(listener).await;
        read_until(&mut events, r#""link":"up""#).await;
        (dac, events)
    }

    async fn stop(self) {
        self.stop.cancel();
        self.running.await.unwrap().unwrap();
    }
}

async fn surroundings() -> (tempfile::TempDir, TcpListener) {
    (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap())
}

/// The data of every event read, up to one that holds `wanted`.
async fn read_until(events: &mut Response, wanted: &str) -> Vec<Value> {
    let mut text = String::new();
    while !(text.contains(wanted) && text.ends_with("\n\n")) {
        let chunk = events.chunk().await.unwrap_or_else(|error| panic!("no {wanted} in {text}: {error}"));
        text += str::from_utf8(&chunk.unwrap()).unwrap();
    }
    text.lines().filter_map(|line| line.strip_prefix("data: ")).map(|data| data.parse().unwrap()).collect()
}

fn id_of(object: &Value) -> &str {
    object["id"].as_str().unwrap()
}

#[tokio::test]
async fn a_call_is_placed_followed_ended_and_remembered_after_a_restart() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let from_start = format!("events?after={}", centre.expect(200, "GET state").await["seq"]);
    drop(listener.accept().await.unwrap());
    let (dac, mut events) = centre.connect(&listener).await;

    let call = centre.expect(201, r#"POST calls {"to":["101 5 10 002"]}"#).await;
    assert_eq!(call["alias"], "Engine 2");
    read_until(&mut events, r#""state":"connected""#).await;
    let path = format!("calls/{}", id_of(&call));
    for _ in 0..2 {
        centre.expect(204, &format!("DELETE {path}")).await;
    }
    for action in
        ["answer", r#"listen {"seconds":5}"#, r#"tone {"tone":"busy"}"#, r#"transfer {"to":"101510001"}"#]
    {
        assert_eq!(centre.expect(409, &format!("POST {path}/{action}")).await["detail"], "the call is over");
    }
    let ended = centre.expect(200, &format!("GET {path}")).await;
    assert_eq!(ended["cause"]["code"], "call_over");
    centre.stop().await;
    events.text().await.unwrap();
    dac.closed().await;

    let centre = Centre::start(folder.path(), &listener).await;
    assert_eq!(centre.expect(200, "GET calls").await, json!({ "items": [ended], "next": null }));
    read_until(&mut centre.stream(&from_start).await, "resync").await;
    centre.stop().await;
}

#[tokio::test]
async fn the_trace_shows_both_directions_of_one_gate() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let mut trace = centre.stream("trace?network=main&gate=1").await;
    let _dac = centre.connect(&listener).await;
    centre.expect(201, r#"POST calls {"to":["101510002"]}"#).await;
    let entries = read_until(&mut trace, "DAC_CONNECT").await;
    assert!(entries.iter().all(|entry| entry["gate"] == "1" && entry["network"] == "main"), "{entries:?}");
    let entry = |name: &str| entries.iter().find(|entry| entry["message"] == name).unwrap();
    let setup = entry("DCS_OUTGOING_SETUP");
    assert_eq!((&setup["direction"], &setup["fields"]["called"]), (&json!("out"), &json!(["101510002"])));
    assert_eq!(entry("DAC_CONNECT")["direction"], "in");
    setup["time"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap();

    for on in [true, false] {
        centre.expect(200, &format!(r#"PUT networks/main/trace {{"on":{on}}}"#)).await;
        assert_eq!(centre.expect(200, "GET networks/main/trace").await["on"], on);
    }
    centre.stop().await;
    trace.text().await.unwrap();
}

#[tokio::test]
async fn positions_are_closed_and_refused_while_they_are_cut_off() {
    use futures_util::StreamExt;
    use tokio_tungstenite::tungstenite::{Error, client::IntoClientRequest};

    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let mut request =
        format!("{}/api/v1/position", centre.url.replace("http", "ws")).into_client_request().unwrap();
    request.headers_mut().insert("authorization", format!("Bearer {TOKEN}").parse().unwrap());
    let open = || tokio_tungstenite::connect_async(request.clone());
    let socket = open().await.unwrap().0;
    centre.position_cut.send_replace(true);
    let closed = socket.any(async |message| message.is_ok_and(|message| message.is_close()));
    assert!(tokio::time::timeout(PATIENCE, closed).await.unwrap());
    assert!(matches!(open().await, Err(Error::Http(response)) if response.status() == 503));
    centre.position_cut.send_replace(false);
    open().await.unwrap();
    centre.stop().await;
}
