//! What a console holds open: a position's socket, and the event stream that follows its snapshot.

use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use futures_util::{
    SinkExt, StreamExt,
    stream::{SplitSink, SplitStream},
};
use reqwest::{Method, Response};
use serde::Deserialize;
use serde_json::Value;
use tokio::{net::TcpStream, sync::mpsc, task::JoinSet};
use tokio_tungstenite::{WebSocketStream, client_async_with_config, tungstenite::Message};

use crate::shared::{
    api::{Api, send, socket_config, text},
    syllables::Ear,
};

type Socket = WebSocketStream<TcpStream>;

#[derive(Deserialize)]
struct Snapshot {
    seq: u64,
}

pub enum Notice {
    /// A syllable begins on the selected channel.
    Onset(Instant),
    /// A `floor` or `monitoring` message.
    Said(Value),
    /// An event holds the words that the console watches for.
    Mentioned,
}

/// Dropping it cuts both connections without a farewell.
pub struct Console {
    socket: SplitSink<Socket, Message>,
    notices: mpsc::UnboundedReceiver<Notice>,
    readers: JoinSet<Result<()>>,
}

impl Console {
    pub async fn open(centre: &Api, watched: String) -> Result<Self> {
        let Snapshot { seq } = send(centre.request(Method::GET, "state")).await?.json().await?;
        let events = send(centre.request(Method::GET, &format!("events?after={seq}"))).await?;
        let stream = TcpStream::connect(centre.address).await?;
        stream.set_nodelay(true)?;
        let (socket, _) =
            client_async_with_config(centre.position_request()?, stream, socket_config()).await?;
        let ((socket, incoming), (notify, notices)) = (socket.split(), mpsc::unbounded_channel());
        let mut readers = JoinSet::new();
        readers.spawn(read_position(incoming, notify.clone()));
        readers.spawn(read_events(events, watched, notify));
        Ok(Self { socket, notices, readers })
    }

    pub async fn say(&mut self, message: Value) -> Result<()> {
        Ok(self.socket.send(text(message)).await?)
    }

    pub async fn send_audio(&mut self, counter: u32, frame: &[i16]) -> Result<()> {
        let bytes = counter.to_le_bytes().into_iter().chain(frame.iter().flat_map(|it| it.to_le_bytes()));
        Ok(self.socket.send(Message::binary(bytes.collect::<Vec<_>>())).await?)
    }

    /// Skips notices until `wanted` takes one.
    pub async fn next<T>(&mut self, wanted: impl Fn(Notice) -> Option<T>) -> Result<T> {
        loop {
            tokio::select! {
                Some(ended) = self.readers.join_next() => {
                    ended??;
                    bail!("the centre closed a connection");
                }
                notice = self.notices.recv() => if let Some(found) = wanted(notice.context("it is closed")?) {
                    return Ok(found);
                },
            }
        }
    }
}

async fn read_position(mut socket: SplitStream<Socket>, notify: mpsc::UnboundedSender<Notice>) -> Result<()> {
    let mut ear = Ear::default();
    while let Some(message) = socket.next().await {
        match message? {
            Message::Binary(bytes) => {
                let pairs = bytes.as_chunks::<4>().0.iter().skip(1);
                let left = pairs.map(|&[low, high, ..]| f32::from(i16::from_le_bytes([low, high])));
                ear.onsets(left).into_iter().try_for_each(|onset| notify.send(Notice::Onset(onset)))?;
            }
            Message::Text(message) => {
                let message: Value = message.parse()?;
                ensure!(
                    message["type"] != "error" && message["state"] != "denied",
                    "the centre said {message}"
                );
                if message["type"] == "floor" || message["type"] == "monitoring" {
                    notify.send(Notice::Said(message))?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// Searches the text, since parsing each event for each console would cost more than the centre does.
async fn read_events(
    mut events: Response,
    watched: String,
    notify: mpsc::UnboundedSender<Notice>,
) -> Result<()> {
    let mut unread = Vec::new();
    while let Some(chunk) = events.chunk().await? {
        unread.extend_from_slice(&chunk);
        let whole = unread.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let lines = str::from_utf8(&unread[..whole])?;
        ensure!(!lines.contains("\"resync\""), "the event stream fell behind");
        if lines.contains(&watched) {
            notify.send(Notice::Mentioned)?;
        }
        unread.drain(..whole);
    }
    Ok(())
}
