//! The media thread, with a gate on a loopback socket.

use std::time::{Duration, Instant};

use r6dc_dps_media::{Dps, FloorState, Notice, Order, Output, PositionOutput, Request, Settings};
use r6dc_r6::i1::FRAME_PERIOD;
use tokio::net::UdpSocket;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;

use crate::room::{Gate, speech};

const PATIENCE: Duration = Duration::from_secs(60);

struct Rig {
    dps: Dps,
    shutdown: CancellationToken,
    gate: Gate,
    socket: UdpSocket,
}

impl Rig {
    async fn start() -> std::io::Result<Self> {
        let (centre, socket) =
            (std::net::UdpSocket::bind("127.0.0.1:0")?, UdpSocket::bind("127.0.0.1:0").await?);
        socket.connect(centre.local_addr()?).await?;
        let shutdown = CancellationToken::new();
        let dps = Dps::start(centre, Settings::default(), Default::default(), shutdown.clone())?;
        let gate = Gate::new(Instant::now(), socket.local_addr()?);
        dps.order(Order::Route { channel: "fire".into(), gate: gate.address, call: None })
            .await
            .map_err(std::io::Error::other)?;
        Ok(Self { dps, shutdown, gate, socket })
    }

    async fn play_gate_until(&mut self, done: impl Fn(&Gate) -> bool) {
        let (deadline, mut buffer) = (Instant::now() + PATIENCE, [0; 256]);
        while !done(&self.gate) {
            assert!(Instant::now() < deadline);
            if let Some(datagram) = self.gate.keep_alive(Instant::now()) {
                let _ = self.socket.send(&datagram).await;
            }
            if let Ok(Ok(length)) = timeout(FRAME_PERIOD, self.socket.recv(&mut buffer)).await {
                self.gate.receive(Instant::now(), &buffer[..length]);
            }
        }
    }
}

/// Everything up to the end of the output.
async fn rest_of(mut output: PositionOutput) -> Vec<Output> {
    let mut rest = Vec::new();
    while let Some(next) = timeout(PATIENCE, output.next()).await.unwrap() {
        rest.push(next);
    }
    rest
}

fn ptt(on: bool) -> Request {
    Request::Ptt { channel: "fire".into(), on }
}

#[tokio::test]
async fn a_stalled_position_loses_its_oldest_audio_no_notice_and_delays_nobody() {
    let (mut rig, words) = (Rig::start().await.unwrap(), speech(0, 80));
    let (talker, _output) = rig.dps.open_position("desk".into()).await.unwrap();
    let (stalled, mut unread) = rig.dps.open_position("desk".into()).await.unwrap();
    let (watcher, mut watched) = rig.dps.open_position("desk".into()).await.unwrap();
    for position in [&stalled, &watcher] {
        position.request(Request::Select { channels: vec!["fire".into()] }).await.unwrap();
    }
    talker.request(ptt(true)).await.unwrap();
    for frame in &words {
        talker.speak(*frame).await.unwrap();
    }
    talker.request(ptt(false)).await.unwrap();
    rig.play_gate_until(|gate| !gate.transmitted.is_empty() && !gate.is_keyed()).await;
    assert_eq!(rig.gate.transmitted, words);
    // The gate is released before the positions are told. The thread answers only when it has told them all.
    while !matches!(
        timeout(PATIENCE, watched.next()).await.unwrap().unwrap(),
        Output::Notice(Notice::Colleague { on: false, .. })
    ) {}
    rig.dps.open_position("desk".into()).await.unwrap();

    assert!(matches!(unread.next().await, Some(Output::Notice(Notice::Wanted { on: true, .. }))));
    assert!(matches!(unread.next().await, Some(Output::Notice(Notice::Monitoring { on: true, .. }))));
    for on in [true, false] {
        let colleague = Notice::Colleague { channel: "fire".into(), name: "desk".into(), on };
        assert!(matches!(unread.next().await, Some(Output::Notice(notice)) if notice == colleague));
    }
    for (counter, expected) in (0..).zip(&words).skip(16) {
        let Some(Output::Audio(frame)) = unread.next().await else { panic!("no frame {counter}") };
        assert_eq!((frame.counter, &frame.left), (counter, expected));
    }
}

#[tokio::test]
async fn a_position_that_reads_no_notices_is_closed_rather_than_left_with_a_gap() {
    let rig = Rig::start().await.unwrap();
    let (position, unread) = rig.dps.open_position("desk".into()).await.unwrap();
    for n in 0..3000 {
        position.request(Request::Monitor { channel: n.to_string().into(), on: false }).await.unwrap();
    }
    rig.dps.statistics().await.unwrap();
    let kept = rest_of(unread).await;
    assert!((1..3000).contains(&kept.len()));
    for (n, output) in kept.iter().enumerate() {
        assert!(
            matches!(output, Output::Notice(Notice::Monitoring { channel, .. }) if **channel == n.to_string())
        );
    }
}

#[tokio::test]
async fn stopping_drops_ptt_and_tells_the_talker() {
    let mut rig = Rig::start().await.unwrap();
    let (talker, output) = rig.dps.open_position("desk".into()).await.unwrap();
    talker.request(ptt(true)).await.unwrap();
    rig.play_gate_until(Gate::is_keyed).await;
    rig.shutdown.cancel();
    rig.dps.stopped().await;
    rig.play_gate_until(|gate| !gate.is_keyed()).await;
    let last = rest_of(output).await.pop();
    assert!(
        matches!(last, Some(Output::Notice(Notice::Floor { state: FloorState::Denied, .. }))),
        "{last:?}"
    );
}

#[tokio::test]
async fn a_forward_that_cannot_be_sent_holds_back_no_other() {
    let (mut rig, words) = (Rig::start().await.unwrap(), speech(0, 3));
    let mut receivers = Vec::new();
    // More than one batch. The system refuses port 0.
    for n in 0..80 {
        let receiver = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let mut to = receiver.local_addr().unwrap();
        if n % 70 == 0 {
            to.set_port(0)
        } else {
            receivers.push(receiver)
        }
        let order = Order::Forward { id: n.to_string().into(), channel: "fire".into(), to: Some(to) };
        rig.dps.order(order).await.unwrap();
    }
    let (talker, _output) = rig.dps.open_position("desk".into()).await.unwrap();
    talker.request(ptt(true)).await.unwrap();
    for frame in &words {
        talker.speak(*frame).await.unwrap();
    }
    rig.play_gate_until(|gate| gate.transmitted == words).await;
    for receiver in receivers {
        let (mut heard, mut packet) = (Vec::new(), [0; 172]);
        while heard.len() < words.len() {
            timeout(PATIENCE, receiver.recv(&mut packet)).await.unwrap().unwrap();
            let frame = r6dc_r6::i1::decode(packet[12..].try_into().unwrap());
            heard.extend(Some(frame).filter(|frame| frame.iter().any(|sample| sample.abs() > 8)));
        }
        assert_eq!(heard, words);
    }
}
