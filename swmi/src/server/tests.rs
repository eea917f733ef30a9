//! A running server, through its control API and its lines.

use axum::{
    Router,
    body::{Body, to_bytes},
    http::Request,
};
use futures_util::{SinkExt, StreamExt};
use r6dc_air::{
    bearer::line::TerminalCodec,
    terminal::{Terminal, TerminalConfig},
};
use r6dc_tetrapol::CellId;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    task::JoinHandle,
    time::{sleep, timeout},
};
use tokio_util::codec::Framed;
use tower::ServiceExt;

use super::*;
use crate::{
    simulator::tests::{coded_length, is_same_speech, phrase, silent_config},
    wav,
};

const LIMIT: Duration = Duration::from_secs(60);

struct Running {
    config: Config,
    handle: Handle,
    api: Router,
    stop: CancellationToken,
    task: JoinHandle<()>,
}

impl Running {
    async fn start() -> Self {
        let mut config = silent_config();
        config.line_listen.set_port(0);
        config.control_listen.set_port(0);
        config.answer.automatic = false;
        let server = Server::bind(config).await.unwrap();
        let (config, handle, stop) = (server.config.clone(), server.handle(), CancellationToken::new());
        let task = tokio::spawn(server.run(stop.clone()));
        timeout(LIMIT, handle.ready()).await.unwrap().unwrap();
        Self { api: api::router(handle.clone(), config.token.clone(), None), config, handle, stop, task }
    }

    async fn send(&self, method: &str, path: &str, body: impl Into<Body>) -> (u16, Vec<u8>) {
        let is_of_a_radio = !["/faults", "/operations", "/subscribers", "/cells", "/openapi.json"]
            .iter()
            .any(|root| path.starts_with(root));
        let root = if is_of_a_radio { "/radios" } else { "" };
        let request = Request::builder().method(method).uri(format!("{root}{path}"));
        let request = request.header("authorization", format!("Bearer {}", self.config.token.expose()));
        let response = self.api.clone().oneshot(request.body(body.into()).unwrap()).await.unwrap();
        (response.status().as_u16(), to_bytes(response.into_body(), usize::MAX).await.unwrap().into())
    }

    async fn get(&self, path: &str) -> Value {
        serde_json::from_slice(&self.send("GET", path, "").await.1).unwrap()
    }

    async fn wait_for_call(&self, radio: &str, state: Option<&str>) {
        let wait = async {
            while self.get(radio).await["call"]["state"].as_str() != state {
                sleep(Duration::from_millis(20)).await;
            }
        };
        timeout(LIMIT, wait).await.unwrap();
    }

    async fn assert_speech_passes(&self, talker: &str, listener: &str) {
        let spoken = phrase(2);
        assert_eq!(self.send("POST", &format!("{talker}/talk"), wav::write(&spoken).unwrap()).await.0, 202);
        let mut heard = Vec::new();
        let listen = async {
            while heard.len() < coded_length(&spoken) {
                sleep(Duration::from_millis(700)).await;
                let (_, file) = self.send("GET", &format!("{listener}/heard"), "").await;
                heard.extend(hound::WavReader::new(&file[..]).unwrap().into_samples::<i16>().flatten());
            }
        };
        timeout(LIMIT, listen).await.unwrap();
        assert!(is_same_speech(&spoken, &heard));
    }
}

#[tokio::test]
async fn radios_are_listed_and_talk_on_their_group() {
    let server = Running::start().await;
    let list = server.get("").await;
    assert_eq!(list["items"].as_array().unwrap().len(), 34);
    assert_eq!(list["items"][0], server.get("/101.5.10.001").await);
    assert_eq!(list["items"][0]["talkgroup"]["group"], 101);
    server.assert_speech_passes("/101510001", "/101510004").await;
}

#[tokio::test]
async fn the_operator_disables_a_radio_and_is_told_what_is_wrong_with_an_order() {
    let server = Running::start().await;
    let order =
        |address, standing| format!(r#"{{"kind":"standing","address":"{address}","standing":"{standing}"}}"#);
    assert_eq!(server.send("POST", "/operations", order("101510001", "access_disabled")).await.0, 204);
    let disabled = async {
        while server.get("/101510001").await["standing"] != "access_disabled" {
            sleep(Duration::from_millis(20)).await;
        }
    };
    timeout(LIMIT, disabled).await.unwrap();
    assert_eq!(server.get("/subscribers/101510001").await["standing"], "access_disabled");
    assert_eq!(server.get("/cells").await["items"][0]["mode"], "normal");
    for (body, status, cause) in [
        (order("101510001", "enabled"), 409, "for good"),
        (order("101519999", "enabled"), 404, "101519999"),
        (order("101510002", "asleep"), 422, "asleep"),
    ] {
        let (got, problem) = server.send("POST", "/operations", body).await;
        let problem = String::from_utf8(problem).unwrap();
        assert!(got == status && problem.contains(cause), "{got} {problem}");
    }
}

#[tokio::test]
async fn the_document_defines_every_schema_and_path_parameter_that_it_names() {
    let document = Running::start().await.get("/openapi.json").await;
    for rest in document.to_string().split("\"#/components/schemas/").skip(1) {
        let name = rest.split('"').next().unwrap();
        assert!(document["components"]["schemas"][name].is_object(), "{name}");
    }
    let paths = document["paths"].as_object().unwrap();
    assert!(
        ["/operations", "/radios/{address}/move", "/faults/{id}"]
            .iter()
            .all(|path| paths.contains_key(*path))
    );
    for (path, item) in paths {
        assert_eq!(path.contains('{'), item.to_string().contains(r#""in":"path""#), "{path}");
    }
}

#[tokio::test]
async fn the_buttons_place_answer_and_end_a_call() {
    let server = Running::start().await;
    let (caller, called) = ("/101510001", "/101730001");
    let body = r#"{"to":"101 730 001","priority":"flash"}"#;
    assert_eq!(server.send("POST", &format!("{caller}/call"), body).await.0, 202);
    server.wait_for_call(called, Some("ringing")).await;
    assert_eq!(server.send("POST", &format!("{called}/answer"), "").await.0, 202);
    server.wait_for_call(caller, Some("connected")).await;
    server.assert_speech_passes(called, caller).await;
    assert_eq!(server.send("POST", &format!("{caller}/hangup"), "").await.0, 202);
    server.wait_for_call(called, None).await;
}

#[tokio::test]
async fn a_setting_stays_until_it_is_named_again() {
    let server = Running::start().await;
    for (change, key) in
        [(r#"{"manual_key":5}"#, Some(5)), (r#"{"hidden":true}"#, Some(5)), (r#"{"manual_key":null}"#, None)]
    {
        assert_eq!(server.send("PATCH", "/101510001", change).await.0, 200);
        assert_eq!(server.get("/101510001").await["manual_key"].as_u64(), key);
    }
    assert_eq!(server.get("/101510001").await["hidden"], true);
}

#[tokio::test]
async fn a_change_of_channel_leaves_the_other_keys() {
    let server = Running::start().await;
    for (change, fade_every) in [
        (r#"{"channel":{"bit_error_rate":0.01,"fade_every":2}}"#, Some(2.0)),
        (r#"{"channel":{"coverage":true}}"#, Some(2.0)),
        (r#"{"channel":{"fade_every":null}}"#, None),
    ] {
        assert_eq!(server.send("PATCH", "/101510001", change).await.0, 200);
        assert_eq!(
            server.get("/101510001").await["channel"],
            json!({ "bit_error_rate": 0.01, "fade_every": fade_every, "fade_length": 0.1, "coverage": true })
        );
    }
}

#[tokio::test]
async fn bad_requests_get_problems_that_name_the_cause() {
    let server = Running::start().await;
    for (method, path, body, status, cause) in [
        ("POST", "/101510099/talk", vec![], 404, "no simulated radio 101510099"),
        ("GET", "/1015/heard", vec![], 400, "nine digits"),
        ("POST", "/101510001/talk", b"hello".to_vec(), 400, "not a WAV"),
        ("POST", "/101510001/talk", vec![0; (64 << 20) + 1], 413, "at most 64 MiB"),
        ("POST", "/101510001/call", br#"{"too":"101510002"}"#.to_vec(), 422, "unknown field `too`"),
        ("POST", "/101510001/call", br#"{"priority":"broadcast"}"#.to_vec(), 422, "private call"),
        ("POST", "/101510001/call", br#"{"to":["12"]}"#.to_vec(), 422, "nine digits"),
        ("POST", "/101510001/message", vec![], 422, "`text` or `status`"),
        (
            "POST",
            "/101510001/message",
            format!(r#"{{"text":"{}"}}"#, "é".repeat(501)).into(),
            422,
            "1000 bytes",
        ),
        ("PATCH", "/101510001", br#"{"channel":{"bit_error_rate":2}}"#.to_vec(), 422, "0 to 0.5"),
        ("PATCH", "/101510001", br#"{"channel":{"ber":0.1}}"#.to_vec(), 422, "unknown field `ber`"),
        ("PATCH", "/101800001", br#"{"channel":{"coverage":false}}"#.to_vec(), 409, "on a line"),
        ("POST", "/101510001/select", vec![], 422, "give one of"),
        ("POST", "/101510001/select", br#"{"group":301}"#.to_vec(), 409, "no right"),
        ("POST", "/faults", br#"{"kind":"i3_down","seconds":1}"#.to_vec(), 409, "r6dc demo"),
        ("POST", "/faults", br#"{"kind":"i3_down","seconds":1,"cell":1}"#.to_vec(), 422, "`cell`"),
        ("POST", "/faults", br#"{"kind":"i3_down","seconds":1e30}"#.to_vec(), 422, "a duration"),
        ("POST", "/faults", br#"{"kind":"fallback","mode":"normal","seconds":1}"#.to_vec(), 422, "fbm1"),
        (
            "POST",
            "/faults",
            br#"{"kind":"fallback","mode":"fbm2","cell":9,"seconds":1}"#.to_vec(),
            422,
            "no cell 9",
        ),
        ("DELETE", "/faults/7", vec![], 404, "no fault 7"),
        ("POST", "/101510001/answer", vec![], 409, "no such call"),
        ("POST", "/101510001/hangup", vec![], 409, "no such call"),
    ] {
        let (answered, problem) = server.send(method, path, body).await;
        let problem: Value = serde_json::from_slice(&problem).unwrap();
        assert!(answered == status && problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}

/// Sends `bytes`, and reads until the server closes the connection.
async fn exchange(address: SocketAddr, bytes: &[u8]) -> Vec<u8> {
    let mut stream = TcpStream::connect(address).await.unwrap();
    stream.write_all(bytes).await.unwrap();
    let mut answer = Vec::new();
    timeout(LIMIT, stream.read_to_end(&mut answer)).await.unwrap().unwrap();
    answer
}

#[tokio::test]
async fn the_control_port_needs_the_token() {
    let server = Running::start().await;
    let answer = exchange(server.config.control_listen, b"GET /radios HTTP/1.0\r\n\r\n").await;
    assert!(answer.starts_with(b"HTTP/1.0 401"));
}

#[tokio::test]
async fn bad_peers_are_dropped_while_a_good_line_registers_and_stopping_closes_it() {
    let server = Running::start().await;
    let address = server.config.line_listen;
    let mut line = Framed::new(TcpStream::connect(address).await.unwrap(), TerminalCodec);
    let mut gate = Terminal::new(TerminalConfig::new("101900001".parse().unwrap(), CellId::new(16).unwrap()));
    gate.handle_link_up(Instant::now());
    line.send(gate.poll_transmit().unwrap()).await.unwrap();

    let (unknown_kind, unknown_cell, unattached) = ([0, 1, 0xff], [0, 3, 1, 0, 99], [0, 1, 2]);
    for bad in [&b"GET / HTTP/1.0\r\n\r\n"[..], &unknown_kind, &unknown_cell, &unattached] {
        assert_eq!(exchange(address, bad).await, b"");
    }
    while !gate.is_registered() {
        let downlink = timeout(LIMIT, line.next()).await.unwrap().unwrap().unwrap();
        gate.handle_downlink(Instant::now(), downlink);
        while let Some(uplink) = gate.poll_transmit() {
            line.send(uplink).await.unwrap();
        }
    }

    server.stop.cancel();
    timeout(LIMIT, server.task).await.unwrap().unwrap();
    timeout(LIMIT, line.count()).await.unwrap();
    assert_eq!(server.handle.radios().await, Err(Stopped));
}
