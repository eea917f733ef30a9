//! Our end of an R6-I3 connection. It records what crosses, and lets a case wait for what it expects.

use std::{
    collections::VecDeque,
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use bytes::BytesMut;
use futures_util::StreamExt;
use r6dc_r6::i3::{BadMessage, DacCodec, DacMessage, DcsCodec, DcsMessage, FrameError};
use serde::Serialize;
use tokio::{
    io::AsyncWriteExt,
    net::{TcpStream, tcp::OwnedWriteHalf},
    sync::Notify,
    time::{Instant, sleep, timeout, timeout_at},
};
use tokio_util::{
    codec::{Decoder, Encoder, FramedRead},
    task::AbortOnDropHandle,
};

use crate::case::{Outcome, Stop};

/// The most messages that wait for a case, or that a log holds. Beyond it the oldest go.
const KEPT: usize = 16_384;
/// The most messages that a failure quotes.
const QUOTED: usize = 8;

/// A message of either direction.
pub(crate) trait Message: Serialize + Send + 'static {
    fn label(&self) -> &'static str;

    fn describe(&self) -> String {
        let text = format!("{} {}", self.label(), serde_json::to_string(self).unwrap_or_default());
        text.char_indices().nth(300).map_or_else(|| text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
    }
}

impl Message for DacMessage {
    fn label(&self) -> &'static str {
        self.name()
    }
}

impl Message for DcsMessage {
    fn label(&self) -> &'static str {
        self.name()
    }
}

/// The side that we play, named by its codec.
pub(crate) trait Side:
    Decoder<Item = Result<Self::In, BadMessage>, Error = FrameError>
    + Encoder<Self::Out, Error = FrameError>
    + Default
    + Send
    + 'static
{
    type In: Message;
    type Out: Message;
}

impl Side for DcsCodec {
    type In = DacMessage;
    type Out = DcsMessage;
}

impl Side for DacCodec {
    type In = DcsMessage;
    type Out = DacMessage;
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn push_bounded<T>(queue: &mut VecDeque<T>, item: T) {
    if queue.len() == KEPT {
        queue.pop_front();
    }
    queue.push_back(item);
}

/// The names of the messages that crossed, on any number of connections.
#[derive(Debug, Clone, Default)]
pub(crate) struct WireLog(Arc<Mutex<VecDeque<&'static str>>>);

impl WireLog {
    pub fn take(&self) -> Vec<&'static str> {
        lock(&self.0).drain(..).collect()
    }

    fn note(&self, name: &'static str) {
        push_bounded(&mut lock(&self.0), name);
    }
}

/// Sees each message first. `Some(replies)` sends those and hides the message from the case.
type Responder<S> = Box<dyn FnMut(&<S as Side>::In) -> Option<Vec<<S as Side>::Out>> + Send>;

struct Inbox<S: Side> {
    waiting: VecDeque<S::In>,
    responder: Option<Responder<S>>,
    /// A frame that held no valid message. It fails the next wait.
    malformed: Option<BadMessage>,
    closed: Option<String>,
}

struct Shared<S: Side> {
    inbox: Mutex<Inbox<S>>,
    changed: Notify,
    writer: tokio::sync::Mutex<OwnedWriteHalf>,
    log: WireLog,
}

impl<S: Side> Shared<S> {
    async fn send(&self, message: S::Out) -> Result<(), FrameError> {
        let (name, mut bytes) = (message.label(), BytesMut::new());
        S::default().encode(message, &mut bytes)?;
        let mut writer = self.writer.lock().await;
        self.log.note(name);
        Ok(writer.write_all(&bytes).await?)
    }

    async fn receive(&self, frame: Result<S::In, BadMessage>) {
        let mut replies = Vec::new();
        match frame {
            Ok(message) => {
                self.log.note(message.label());
                let mut inbox = lock(&self.inbox);
                match inbox.responder.as_mut().and_then(|respond| respond(&message)) {
                    Some(given) => replies = given,
                    None => push_bounded(&mut inbox.waiting, message),
                }
            }
            // 5.3: it may belong to a later version.
            Err(bad) if bad.is_unknown() => {}
            Err(bad) => lock(&self.inbox).malformed = Some(bad),
        }
        for reply in replies {
            self.send(reply).await.ok();
        }
        self.changed.notify_one();
    }
}

/// Dropping it closes the connection.
pub(crate) struct Peer<S: Side> {
    shared: Arc<Shared<S>>,
    /// How long a wait lasts.
    pub patience: Duration,
    tasks: Vec<AbortOnDropHandle<()>>,
}

impl<S: Side> Peer<S> {
    pub fn new(stream: TcpStream, log: &WireLog, patience: Duration) -> Self {
        Self::responding(stream, log, patience, |_| None)
    }

    /// `responder` sees each message as it arrives. When it gives `Some(replies)`, those are sent, and the
    /// case never sees the message.
    pub fn responding(
        stream: TcpStream,
        log: &WireLog,
        patience: Duration,
        responder: impl FnMut(&S::In) -> Option<Vec<S::Out>> + Send + 'static,
    ) -> Self {
        stream.set_nodelay(true).ok();
        let (reader, writer) = stream.into_split();
        let responder: Option<Responder<S>> = Some(Box::new(responder));
        let shared = Arc::new(Shared::<S> {
            inbox: Mutex::new(Inbox { waiting: VecDeque::new(), responder, malformed: None, closed: None }),
            changed: Notify::new(),
            writer: writer.into(),
            log: log.clone(),
        });
        let reading = shared.clone();
        let task = tokio::spawn(async move {
            let mut frames = FramedRead::new(reader, S::default());
            let why = loop {
                match frames.next().await {
                    Some(Ok(frame)) => reading.receive(frame).await,
                    Some(Err(error)) => break format!("the connection ended: {error}"),
                    None => break "the peer closed the connection".to_owned(),
                }
            };
            lock(&reading.inbox).closed = Some(why);
            reading.changed.notify_one();
        });
        Self { shared, patience, tasks: vec![AbortOnDropHandle::new(task)] }
    }

    /// Sends `make()` after every `period`, for as long as the connection lasts.
    pub fn repeat(&mut self, period: Duration, mut make: impl FnMut() -> S::Out + Send + 'static) {
        let shared = self.shared.clone();
        self.tasks.push(AbortOnDropHandle::new(tokio::spawn(async move {
            sleep(period).await;
            while shared.send(make()).await.is_ok() {
                sleep(period).await;
            }
        })));
    }

    pub async fn send(&self, message: S::Out) -> Outcome {
        let name = message.label();
        self.write(name, self.shared.send(message)).await
    }

    /// Sends a frame that the codec would never make: `body` is its code and elements.
    pub async fn send_frame(&self, body: &[u8]) -> Outcome {
        let frame = [&(body.len() as u32).to_be_bytes(), body].concat();
        self.write("a frame", async { Ok(self.shared.writer.lock().await.write_all(&frame).await?) }).await
    }

    /// Takes the oldest message that `pick` accepts, waiting for one if need be. The others stay.
    pub async fn expect<T>(&self, what: &str, pick: impl FnMut(&S::In) -> Option<T>) -> Outcome<T> {
        self.within(self.patience, pick).await?.ok_or_else(|| self.missing(what))
    }

    /// Fails if a message that `unwanted` accepts is waiting, or comes within `period`.
    pub async fn expect_none(
        &self,
        what: &str,
        period: Duration,
        mut unwanted: impl FnMut(&S::In) -> bool,
    ) -> Outcome {
        match self.within(period, |message| unwanted(message).then(|| message.describe())).await? {
            Some(came) => Err(Stop::mismatch(what, came)),
            None if self.is_closed() => Err(self.missing(what)),
            None => Ok(()),
        }
    }

    /// Waits for the peer to release the connection.
    pub async fn expect_close(&self, what: &str, limit: Duration) -> Outcome {
        self.within(limit, |_| None::<()>).await?;
        if self.is_closed() {
            return Ok(());
        }
        Err(Stop::mismatch(what, format_args!("the connection was still open after {limit:?}")))
    }

    /// As [`Self::expect`], but gives `None` when `limit` passes or the connection ends.
    pub async fn within<T>(
        &self,
        limit: Duration,
        mut pick: impl FnMut(&S::In) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let deadline = Instant::now() + limit;
        loop {
            {
                let mut inbox = lock(&self.shared.inbox);
                if let Some(bad) = inbox.malformed.take() {
                    return Err(Stop::mismatch("a well-formed message", bad));
                }
                let found = inbox.waiting.iter().enumerate().find_map(|(at, m)| Some((at, pick(m)?)));
                if let Some((at, value)) = found {
                    inbox.waiting.remove(at);
                    return Ok(Some(value));
                }
                if inbox.closed.is_some() {
                    return Ok(None);
                }
            }
            if timeout_at(deadline, self.shared.changed.notified()).await.is_err() {
                return Ok(None);
            }
        }
    }

    /// Takes every message that waits.
    pub fn drain(&self) -> Vec<S::In> {
        lock(&self.shared.inbox).waiting.drain(..).collect()
    }

    pub fn is_closed(&self) -> bool {
        lock(&self.shared.inbox).closed.is_some()
    }

    /// The failure for `what` not having come, with the last messages that came instead.
    pub fn missing(&self, what: impl fmt::Display) -> Stop {
        let inbox = lock(&self.shared.inbox);
        let mut came =
            inbox.closed.clone().unwrap_or_else(|| format!("no such message in {:?}", self.patience));
        for message in inbox.waiting.iter().skip(inbox.waiting.len().saturating_sub(QUOTED)) {
            came += &format!("\n  instead: {}", message.describe());
        }
        Stop::mismatch(what, came)
    }

    async fn write(&self, name: &str, writing: impl Future<Output = Result<(), FrameError>>) -> Outcome {
        let fault = match timeout(self.patience, writing).await {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => error.to_string(),
            Err(_) => "it has stopped reading".to_owned(),
        };
        Err(Stop::mismatch(format_args!("the peer to take {name}"), fault))
    }
}
