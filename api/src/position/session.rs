//! One position's socket. Reading, writing and call control run side by side, so that none holds up another.

use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use r6dc_dcs::UserId;
use r6dc_dps_media::{ChannelId, MOST_CHANNELS, Notice, Output, Position, PositionOutput, Request};
use tokio::sync::{mpsc, watch};
use tokio::time::{MissedTickBehavior, interval, timeout};
use tokio_tungstenite::tungstenite::protocol::CloseFrame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::CloseCode;
use tokio_tungstenite::tungstenite::{self, Message};

use super::upgrade::Socket;
use super::wire::{self, BadMessage, ServerText};
use super::{CUT_OFF, CallControl};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A WebSocket ping, which a browser answers even for a hidden page.
const PROBE_PERIOD: Duration = Duration::from_secs(5);
/// A peer that sends nothing for this long, not even a pong, is dropped. Its floor was freed long before.
const PEER_TIMEOUT: Duration = Duration::from_secs(30);
const FAREWELL_TIMEOUT: Duration = Duration::from_secs(1);
const REVOKED: &str = "the access of this position has ended or changed";

type Sink = SplitSink<Socket, Message>;
/// Whether the position needs a gate in a channel.
type Want = (ChannelId, bool);

/// Why the server ends a socket.
struct Ending {
    code: CloseCode,
    detail: String,
}

impl Ending {
    fn new(code: CloseCode, detail: impl ToString) -> Self {
        Self { code, detail: detail.to_string() }
    }
}

pub async fn run(
    socket: Socket,
    position: Position,
    mut output: PositionOutput,
    dcs: impl CallControl,
    user: UserId,
    name: Arc<str>,
    mut cut: watch::Receiver<bool>,
) {
    dcs.attend(user, &name).await;
    let (mut sink, stream) = socket.split();
    // If this fails, so will the first read.
    let _ = sink.send(ServerText::Hello { position: user.into(), name }.message()).await;
    // When either queue is full, this position alone waits.
    let (wants, pending_wants) = mpsc::channel(2 * MOST_CHANNELS);
    let (errors, pending_errors) = mpsc::channel(MOST_CHANNELS);
    let (position, errors, dcs) = (&position, &errors, &dcs);
    let converse = async move {
        let ending = tokio::select! {
            ending = read(stream, position, dcs, errors) => ending,
            () = dcs.supervise(position) => Some(Ending::new(CloseCode::Policy, REVOKED)),
            ending = write(&mut sink, &mut output, pending_errors, &wants) => ending,
            true = async { cut.wait_for(|cut| *cut).await.is_ok() } => Some(Ending::new(CloseCode::Again, CUT_OFF)),
        };
        position.close().await;
        // The peer may be gone, or not reading.
        let _ = timeout(FAREWELL_TIMEOUT, say_farewell(sink, ending)).await;
        // The gates stay until the last speech has been sent.
        while let Some(output) = output.next().await {
            if let Output::Notice(notice) = output {
                sort_notice(notice, &wants).await;
            }
        }
    };
    tokio::join!(converse, control(pending_wants, dcs, user, position, errors));
    dcs.forget(user).await;
}

async fn read(
    mut stream: SplitStream<Socket>,
    position: &Position,
    dcs: &impl CallControl,
    errors: &mpsc::Sender<ServerText>,
) -> Option<Ending> {
    let mut refusals = Vec::new();
    loop {
        let message = match timeout(PEER_TIMEOUT, stream.next()).await {
            Ok(Some(Ok(message))) => message,
            Ok(Some(Err(error))) => {
                return Some(Ending::new(CloseCode::Policy, format!("cannot read the message: {error}")));
            }
            Ok(None) => return None,
            Err(_) => {
                return Some(Ending::new(CloseCode::Policy, "the position has stopped answering pings"));
            }
        };
        let fault = match message {
            Message::Text(text) => match wire::parse_request(&text) {
                Ok(request) => match dcs.vet(request, &mut refusals).await {
                    Some(request) => position.request(request).await.err().map(ServerText::error),
                    None => None,
                },
                Err(fault) => Some(ServerText::error(fault)),
            },
            Message::Binary(bytes) => match wire::parse_speech(&bytes) {
                Ok(frame) => position.speak(frame).await.err().map(ServerText::error),
                Err(fault) => Some(ServerText::error(fault)),
            },
            Message::Ping(_) | Message::Pong(_) | Message::Frame(_) => None,
            Message::Close(_) => return None,
        };
        for fault in refusals.drain(..).chain(fault) {
            if errors.send_timeout(fault, PEER_TIMEOUT).await.is_err() {
                return Some(Ending::new(CloseCode::Policy, "the position has stopped reading"));
            }
        }
    }
}

async fn write(
    sink: &mut Sink,
    output: &mut PositionOutput,
    mut errors: mpsc::Receiver<ServerText>,
    wants: &mpsc::Sender<Want>,
) -> Option<Ending> {
    let [mut heartbeat, mut probe] = [HEARTBEAT, PROBE_PERIOD].map(|period| {
        let mut timer = interval(period);
        timer.set_missed_tick_behavior(MissedTickBehavior::Delay);
        timer.reset();
        timer
    });
    loop {
        let message = tokio::select! {
            output = output.next() => match output {
                Some(Output::Audio(frame)) => wire::audio_message(frame.counter, &frame.pcm()),
                Some(Output::Notice(notice)) => match sort_notice(notice, wants).await {
                    Some(text) => text.message(),
                    None => continue,
                },
                None => {
                    let detail = "the centre is stopping, or the position left too many messages unread";
                    return Some(Ending::new(CloseCode::Away, detail));
                }
            },
            Some(error) = errors.recv() => error.message(),
            _ = heartbeat.tick() => ServerText::Ping.message(),
            _ = probe.tick() => Message::Ping(Default::default()),
        };
        if sink.send(message).await.is_err() {
            // The reader meets the same end, once it has taken the peer's last words.
            return std::future::pending().await;
        }
    }
}

/// Passes a notice to call control, or gives it back as a message for the client.
async fn sort_notice(notice: Notice, wants: &mpsc::Sender<Want>) -> Option<ServerText> {
    match notice {
        Notice::Wanted { channel, on } => wants.send((channel, on)).await.err().map(ServerText::error),
        Notice::Monitoring { channel, on } => Some(ServerText::Monitoring { channel, on }),
        Notice::Floor { channel, state, reason } => {
            Some(ServerText::Floor { channel, state, reason: reason.map(|reason| reason.to_string()) })
        }
        Notice::Colleague { channel, name, on } => Some(ServerText::Colleague { channel, name, on }),
        Notice::MuteExpired => Some(ServerText::MuteExpired),
        Notice::Levels(levels) => Some(ServerText::Levels { channels: levels.into_iter().collect() }),
        Notice::TooManyChannels { channel } => {
            Some(ServerText::error(format!("cannot add {channel}: {}", BadMessage::TooManyChannels)))
        }
    }
}

/// Tells the DCS what the position wants, in order.
async fn control(
    mut wants: mpsc::Receiver<Want>,
    dcs: &impl CallControl,
    user: UserId,
    position: &Position,
    errors: &mpsc::Sender<ServerText>,
) {
    while let Some((channel, on)) = wants.recv().await {
        if let Err(refusal) = dcs.want(user, (*channel).into(), on).await
            && on
        {
            // Waiting for room could deadlock with the writer. `monitoring` off tells the client in any case.
            let _ = errors.try_send(ServerText::error(refusal));
            let _ = position.request(Request::Abandon { channel }).await;
        }
    }
}

async fn say_farewell(mut sink: Sink, ending: Option<Ending>) -> Result<(), tungstenite::Error> {
    if let Some(Ending { code, detail }) = ending {
        tracing::debug!("closing a position: {detail}");
        sink.feed(ServerText::Error { detail }.message()).await?;
        sink.feed(Message::Close(Some(CloseFrame { code, reason: Default::default() }))).await?;
    }
    sink.close().await
}
