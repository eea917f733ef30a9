//! The socket over loopback, with the real DPS, a gate that grants every press, and a recorded DCS.

use std::time::{Duration, Instant};

use futures_util::{SinkExt, StreamExt};
use r6dc_dcs::{ChannelId, MediaOrder, Refusal, UserId};
use r6dc_dps_media::{Dps, Settings};
use r6dc_r6::i1::{self, Circuit, FRAME_PERIOD, Frame, PACKET_LEN, Packet};
use serde_json::{Value, json};
use tokio::net::UdpSocket;
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::{WebSocketStream, client_async};
use tokio_util::sync::CancellationToken;

use super::CallControl;
use crate::edge::testing::Port;

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, PartialEq)]
enum Seen {
    Want(bool),
    Forget,
    Voice(Box<Frame>),
}

#[derive(Clone)]
struct Recorder(mpsc::UnboundedSender<Seen>);

impl CallControl for Recorder {
    fn usual_name(&self) -> Option<&str> {
        None
    }

    async fn vet(
        &self,
        request: r6dc_dps_media::Request,
        _: &mut Vec<super::ServerText>,
    ) -> Option<r6dc_dps_media::Request> {
        Some(request)
    }

    async fn supervise(&self, _: &r6dc_dps_media::Position) {
        std::future::pending().await
    }

    async fn attend(&self, _: UserId, _: &str) {}

    async fn want(&self, _: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        if channel.as_str() != "fire" {
            return Err(Refusal::UnknownChannel(channel));
        }
        self.0.send(Seen::Want(on)).map_err(|_| Refusal::Stopped)
    }

    async fn forget(&self, _: UserId) {
        let _ = self.0.send(Seen::Forget);
    }
}

async fn play_gate(socket: UdpSocket, voice: mpsc::UnboundedSender<Seen>) {
    let (mut circuit, mut buffer) = (Circuit::new(Instant::now(), 1), [0; PACKET_LEN]);
    loop {
        if let Ok(Ok(length)) = timeout(FRAME_PERIOD, socket.recv(&mut buffer)).await {
            let packet = Packet::parse(&buffer[..length]).unwrap();
            circuit.handle_packet(Instant::now(), &packet);
            circuit.set_signals(Instant::now(), circuit.peer_signals());
            let _ = packet.voice.map(|frame| voice.send(Seen::Voice(i1::decode(frame).into())));
        }
        if let Some(keep_alive) = circuit.poll_keep_alive(Instant::now(), &mut buffer) {
            let _ = socket.send(keep_alive).await;
        }
    }
}

struct Centre {
    port: Port,
    shutdown: CancellationToken,
    control: mpsc::UnboundedReceiver<Seen>,
    air: mpsc::UnboundedReceiver<Seen>,
}

impl Centre {
    async fn start() -> Self {
        Self::start_over(false).await
    }

    async fn start_over(tls: bool) -> Self {
        let (circuits, shutdown) =
            (std::net::UdpSocket::bind("127.0.0.1:0").unwrap(), CancellationToken::new());
        let gate = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        gate.connect(circuits.local_addr().unwrap()).await.unwrap();
        let dps = Dps::start(circuits, Settings::default(), Default::default(), shutdown.clone()).unwrap();
        let (orders, pending) = mpsc::channel(1);
        orders
            .try_send(MediaOrder::Route {
                channel: "fire".into(),
                circuit: gate.local_addr().unwrap(),
                call: None,
            })
            .unwrap();
        drop(orders);
        crate::media::feed(pending, dps.clone()).await;

        let ((dcs, control), (voice, air)) = (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        tokio::spawn(play_gate(gate, voice));
        let router = axum::Router::new().route(
            "/",
            super::route(move |_| Ok(Recorder(dcs.clone())), dps, tokio::sync::watch::channel(false).1),
        );
        let port = Port::serve(router, tls, Default::default()).await;
        Self { port, shutdown, control, air }
    }

    async fn connect(&self) -> Client {
        let mut client =
            Client(client_async("ws://localhost/", self.port.connect().await).await.unwrap().0, Value::Null);
        let hello = client.text().await;
        assert!(hello["type"] == "hello" && hello["position"].is_string(), "{hello}");
        client.1 = hello["position"].clone();
        client
    }
}

/// With the id of its position.
struct Client(WebSocketStream<r6dc_service::tls::Stream>, Value);

impl Client {
    async fn send(&mut self, message: Value) {
        self.0.send(Message::text(message.to_string())).await.unwrap();
    }

    /// The next message that is no heartbeat.
    async fn next(&mut self) -> Message {
        let heartbeat = Message::text(r#"{"type":"ping"}"#);
        let mut messages = (&mut self.0)
            .map(Result::unwrap)
            .filter(|it| std::future::ready(!it.is_ping() && *it != heartbeat));
        timeout(PATIENCE, messages.next()).await.unwrap().unwrap()
    }

    async fn text(&mut self) -> Value {
        self.next().await.to_text().unwrap().parse().unwrap()
    }

    /// The next audio message.
    async fn audio(&mut self) -> Vec<u8> {
        loop {
            if let Message::Binary(bytes) = self.next().await {
                return bytes.into();
            }
        }
    }

    async fn select_fire(&mut self) {
        self.send(json!({"type": "select", "channels": ["fire"]})).await;
        assert_eq!(self.text().await, json!({"type": "monitoring", "channel": "fire", "on": true}));
    }

    /// Sends a whole utterance at once.
    async fn say(&mut self, words: &[Frame]) {
        self.send(json!({"type": "ptt", "channel": "fire", "on": true})).await;
        for frame in words {
            let samples = frame.iter().flat_map(|sample| sample.to_le_bytes());
            self.0
                .send(Message::binary([0; 4].into_iter().chain(samples).collect::<Vec<_>>()))
                .await
                .unwrap();
        }
        self.send(json!({"type": "ptt", "channel": "fire", "on": false})).await;
    }

    async fn error(&mut self) -> String {
        self.text().await["detail"].as_str().unwrap().to_owned()
    }
}

async fn seen(record: &mut mpsc::UnboundedReceiver<Seen>) -> Seen {
    timeout(PATIENCE, record.recv()).await.unwrap().unwrap()
}

#[tokio::test]
async fn an_utterance_reaches_the_gate_and_a_colleague_though_its_socket_closes_at_once() {
    let mut centre = Centre::start().await;
    let (mut talker, mut colleague) = (centre.connect().await, centre.connect().await);
    colleague.select_fire().await;

    let words: Vec<Frame> = (0..20).map(|code| i1::decode(&[code; 160])).collect();
    talker.send(json!({"type": "ptt", "channel": "fire", "on": true})).await;
    assert_eq!(talker.text().await["type"], "monitoring");
    for state in ["waiting", "granted"] {
        assert_eq!(talker.text().await, json!({"type": "floor", "channel": "fire", "state": state}));
    }
    for frame in &words {
        talker
            .0
            .send(Message::binary([vec![0; 4], frame[0].to_le_bytes().repeat(160)].concat()))
            .await
            .unwrap();
    }
    talker.send(json!({"type": "ptt", "channel": "fire", "on": false})).await;
    talker.0.close(None).await.unwrap();

    assert_ne!(talker.1, colleague.1);
    let notice = json!({"type": "colleague", "channel": "fire", "name": talker.1, "on": true});
    assert_eq!(colleague.text().await, notice);
    for frame in words {
        assert_eq!(seen(&mut centre.air).await, Seen::Voice(frame.into()));
        let [low, high] = frame[0].to_le_bytes();
        assert_eq!(colleague.audio().await[4..], [low, high, 0, 0].repeat(160));
    }
    for expected in [Seen::Want(true), Seen::Want(true), Seen::Want(false), Seen::Forget] {
        assert_eq!(seen(&mut centre.control).await, expected);
    }
}

fn left_only(counter: u32, sample: i16) -> Vec<u8> {
    [counter.to_le_bytes().to_vec(), [sample.to_le_bytes(), [0; 2]].concat().repeat(160)].concat()
}

#[tokio::test]
async fn volume_and_an_expiring_mute_work_with_and_without_tls() {
    for centre in [Centre::start().await, Centre::start_over(true).await] {
        let (mut talker, mut listener) = (centre.connect().await, centre.connect().await);
        listener.send(json!({"type": "volume", "channel": "fire", "gain_db": -20})).await;
        listener.send(json!({"type": "mute_others", "seconds": 1})).await;
        listener.select_fire().await;
        assert_eq!(listener.text().await, json!({"type": "mute_expired"}));
        talker.say(&[[2240; 160]; 3]).await;
        for counter in 0..3 {
            assert_eq!(listener.audio().await, left_only(counter, 224));
        }
    }
}

#[tokio::test]
async fn a_position_whose_socket_is_full_holds_up_nobody_and_then_gets_the_newest_audio() {
    let centre = Centre::start().await;
    let (mut talker, mut listener, mut stalled) =
        (centre.connect().await, centre.connect().await, centre.connect().await);
    listener.select_fire().await;
    stalled.select_fire().await;
    // Each comes back in an error message, and together they are more than the connection holds.
    for _ in 0..100 {
        stalled.send(json!({"type": "a".repeat(60_000)})).await;
    }
    let words: Vec<Frame> = (0..80).map(|code| i1::decode(&[code; 160])).collect();
    talker.say(&words).await;
    for (counter, frame) in (0..).zip(&words) {
        assert_eq!(listener.audio().await, left_only(counter, frame[0]));
    }
    let mut late = Vec::new();
    while late.last() != Some(&left_only(79, words[79][0])) {
        late.push(stalled.audio().await);
    }
    assert!(late.len() < words.len(), "the socket never stalled");
    assert!(late.ends_with(&(16..80).map(|n| left_only(n, words[n as usize][0])).collect::<Vec<_>>()));
}

#[tokio::test]
async fn a_position_may_name_itself_but_not_with_just_anything() {
    let centre = Centre::start().await;
    let connect = async |name: &str| {
        client_async(format!("ws://localhost/?name={name}"), centre.port.connect().await).await
    };
    let mut client = Client(connect("Pupitre%20%C3%A9st").await.unwrap().0, Value::Null);
    assert_eq!(
        client.text().await,
        json!({"type": "hello", "position": "position-1", "name": "Pupitre ést"})
    );
    for name in ["a%0Ab", &"a".repeat(65)] {
        assert!(connect(name).await.unwrap_err().to_string().contains("400"));
    }
}

#[tokio::test]
async fn bad_messages_get_their_cause_and_the_socket_stays_open() {
    let centre = Centre::start().await;
    let mut client = centre.connect().await;
    client.send(json!({"type": "shout"})).await;
    assert!(client.error().await.contains("shout"));
    client.0.send(Message::binary(vec![0; 7])).await.unwrap();
    assert!(client.error().await.ends_with("not 7"));

    client.send(json!({"type": "ptt", "channel": "nowhere", "on": true})).await;
    let mut answers = Vec::new();
    for _ in 0..4 {
        answers.push(client.text().await);
    }
    assert!(answers.contains(&json!({"type": "error", "detail": "there is no channel nowhere"})));
    assert!(answers.contains(&json!({"type": "floor", "channel": "nowhere", "state": "waiting"})));
    assert!(answers.iter().any(|answer| answer["state"] == "denied" && answer["reason"].is_string()));
    assert!(answers.contains(&json!({"type": "monitoring", "channel": "nowhere", "on": false})));
}

#[tokio::test]
async fn an_oversized_message_ends_the_socket_with_the_cause() {
    let mut centre = Centre::start().await;
    let mut client = centre.connect().await;
    client.0.send(Message::binary(vec![0; super::wire::LONGEST_MESSAGE + 1])).await.unwrap();
    assert!(client.error().await.contains("too long"));
    assert!(client.next().await.is_close());
    assert_eq!(seen(&mut centre.control).await, Seen::Forget);
}

#[tokio::test]
async fn a_quiet_socket_has_a_heartbeat_and_closes_when_the_centre_stops() {
    let centre = Centre::start().await;
    let mut client = centre.connect().await;
    let mut texts = (&mut client.0).map(Result::unwrap).filter(|it| std::future::ready(it.is_text()));
    assert_eq!(timeout(PATIENCE, texts.next()).await.unwrap(), Some(Message::text(r#"{"type":"ping"}"#)));
    centre.shutdown.cancel();
    assert!(client.error().await.contains("stopping"));
    assert!(client.next().await.is_close());
}
