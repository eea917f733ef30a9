//! The centre over real sockets, with a DAC that the test plays.

use std::{path::Path, time::Duration};

use futures_util::{SinkExt, StreamExt};
use r6dc_r6::i3::*;
use r6dc_tetrapol::{CallPriority, OrganisationId};
use reqwest::{Method, Response};
use serde_json::{Value, json};
use tokio::{net::TcpListener, task::JoinHandle};
use tokio_util::{codec::Framed, sync::CancellationToken};

use super::{Server, ServerError};
use crate::{Config, EXAMPLE, PLACEHOLDER_TOKEN};

const TOKEN: &str = "a-secret-for-this-test";

struct Centre {
    url: String,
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
            running: tokio::spawn(server.run(stop.clone())),
            stop,
        }
    }

    async fn request(&self, method: Method, path: &str, token: &str, body: &str) -> Response {
        let client = reqwest::Client::builder().no_proxy().timeout(Duration::from_secs(60)).build().unwrap();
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

    async fn stop(self) {
        self.stop.cancel();
        self.running.await.unwrap().unwrap();
    }
}

async fn read_until(events: &mut Response, wanted: &str) {
    let mut text = String::new();
    while !text.contains(wanted) {
        text += str::from_utf8(&events.chunk().await.unwrap().unwrap()).unwrap();
    }
}

/// One gate, whose calls are answered at once.
fn answers(request: DcsMessage) -> Vec<DacMessage> {
    let (gate, trunk, reference) = (GateId::MIN, TrunkId::MIN, CallReference::MIN);
    let (name, organisation) = (String::new(), DcOrganisationId::MIN);
    let end =
        |reference| DacMessage::End { gate: Some(gate), reference, cause: Cause::CallOver, request: None };
    match request {
        DcsMessage::InterfaceReq { version, circuits: Some(_) } => vec![DacMessage::InterfaceInd { version }],
        DcsMessage::ConfigurationReq { query } => {
            let object = match query.class {
                ObjectClass::Organisation => ConfigObject::Organisation(OrganisationInfo {
                    id: organisation,
                    name,
                    serves: OrganisationId::MIN,
                }),
                ObjectClass::Trunk => ConfigObject::Trunk(TrunkInfo {
                    id: trunk,
                    name,
                    handler: HandlerId::MIN,
                    organisation,
                    kind: TrunkKind::Trunk,
                    services: vec![Service::Private],
                }),
                _ => return vec![DacMessage::ConfigurationInd { query: Some(query), objects: vec![] }],
            };
            vec![DacMessage::ConfigurationInd { query: Some(query), objects: vec![object] }]
        }
        DcsMessage::DefaultCallWithdrawal { .. } => vec![end(None)],
        DcsMessage::Withdrawal { .. } => vec![end(Some(reference))],
        DcsMessage::OutgoingSetup { .. } => vec![
            DacMessage::CallReference { gate, reference, reference_type: ReferenceType::New },
            DacMessage::Connect { gate, reference, priority: CallPriority::Routine, encrypted: false },
        ],
        _ => vec![],
    }
}

async fn play_dac(listener: &TcpListener) -> JoinHandle<()> {
    let mut link = Framed::new(listener.accept().await.unwrap().0, DacCodec);
    let circuit = tokio::net::UdpSocket::bind("127.0.0.1:0").await.unwrap();
    tokio::spawn(async move {
        while let Some(Ok(request)) = link.next().await {
            for mut answer in answers(request.unwrap()) {
                if let DacMessage::ConfigurationInd { query: Some(query), objects } = &mut answer
                    && query.class == ObjectClass::Gate
                {
                    objects.push(ConfigObject::Gate(GateInfo {
                        id: GateId::MIN,
                        trunk: TrunkId::MIN,
                        address: "101900001".parse().unwrap(),
                        registered: true,
                        forwarded_to: None,
                        circuit: circuit.local_addr().unwrap(),
                    }));
                }
                link.send(answer).await.unwrap();
            }
        }
    })
}

#[tokio::test]
async fn a_call_is_placed_followed_ended_and_remembered_after_a_restart() {
    let (folder, dac) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap());
    let centre = Centre::start(folder.path(), &dac).await;
    let from_start = format!("/api/v1/events?after={}", centre.api(Method::GET, "state", "").await.1["seq"]);
    let mut events = centre.request(Method::GET, &from_start, TOKEN, "").await;
    drop(dac.accept().await.unwrap());
    let peer = play_dac(&dac).await;
    read_until(&mut events, r#""link":"up""#).await;

    let (status, call) = centre.api(Method::POST, "calls", r#"{"to":["101 5 10 002"]}"#).await;
    assert_eq!((status, &call["alias"]), (201, &json!("Engine 2")));
    read_until(&mut events, r#""state":"connected""#).await;
    let path = format!("calls/{}", call["id"].as_str().unwrap());
    assert_eq!(centre.api(Method::DELETE, &path, "").await.0, 204);
    assert_eq!(centre.api(Method::POST, &format!("{path}/answer"), "").await.0, 409);
    let (_, ended) = centre.api(Method::GET, &path, "").await;
    assert_eq!(ended["cause"]["code"], "call_over");
    centre.stop().await;
    events.text().await.unwrap();
    peer.await.unwrap();

    let centre = Centre::start(folder.path(), &dac).await;
    assert_eq!(centre.api(Method::GET, "calls", "").await.1, json!({ "items": [ended], "next": null }));
    read_until(&mut centre.request(Method::GET, &from_start, TOKEN, "").await, "resync").await;
    centre.stop().await;
}

#[tokio::test]
async fn bad_requests_get_problems_and_only_the_console_is_open() {
    let (folder, dac) = (tempfile::tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").await.unwrap());
    let centre = Centre::start(folder.path(), &dac).await;
    for (method, path, body, status, named) in [
        (Method::POST, "calls", "{", 400, "not JSON"),
        (Method::POST, "calls", r#"{"to":["12"]}"#, 422, "nine digits"),
        (Method::POST, "calls", r#"{"to":[]}"#, 422, "one address"),
        (Method::POST, "calls", r#"{"to":["101510001"]}"#, 503, "link"),
        (Method::POST, "calls", &" ".repeat(66_000), 413, "limit"),
        (Method::GET, "calls/x", "", 404, "no call"),
        (Method::GET, "calls?cursor=x", "", 400, "cursor"),
        (Method::GET, "events?after=x", "", 400, "after"),
        (Method::PUT, "state", "", 405, "PUT"),
        (Method::GET, "nothing", "", 404, "no route"),
    ] {
        let (got, problem) = centre.api(method, path, body).await;
        assert!(got == status && problem["detail"].as_str().unwrap().contains(named), "{path}: {problem}");
    }
    for path in ["state", "events", "calls", "calls/x", "calls/x/answer", "directory", "position"] {
        assert_eq!(centre.request(Method::GET, &format!("/api/v1/{path}"), "wrong", "").await.status(), 401);
    }
    for path in ["/", "/healthz"] {
        let response = centre.request(Method::GET, path, "wrong", "").await;
        assert!(response.status().is_success() && response.headers().contains_key("content-security-policy"));
    }
    let (_, page) = centre.api(Method::GET, "directory?limit=1&cursor=101510010", "").await;
    assert_eq!(
        page,
        json!({ "items": [{ "address": "101620001", "alias": "Medic 1" }], "next": "101620001" })
    );
    centre.stop().await;
}
