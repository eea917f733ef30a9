//! The dispatcher's side of the centre under test: its HTTP API and its position socket.

use std::{net::SocketAddr, time::Duration};

use futures_util::{SinkExt, StreamExt, stream::SplitSink};
use r6dc_r6::i3::LinkTimers;
use r6dc_service::Token;
use reqwest::{Method, StatusCode, Url};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::{net::TcpStream, task::JoinHandle};
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream,
    tungstenite::{Message, client::IntoClientRequest},
};
use tokio_util::{
    sync::{CancellationToken, DropGuard},
    task::AbortOnDropHandle,
};

use crate::case::{Outcome, Stop};

/// Longer than any command waits for the network.
const LONGEST_REQUEST: Duration = Duration::from_secs(60);

type Fault = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone)]
pub struct Api {
    client: reqwest::Client,
    /// Ends with `/api/v1/`.
    pub root: String,
    pub token: String,
}

impl Api {
    pub fn new(url: &str, token: &str) -> Result<Self, String> {
        let parsed = Url::parse(url.trim()).ok().filter(|url| url.scheme() == "http");
        let Some(mut root) = parsed else {
            return Err(format!("{url:?} is not an http URL, such as http://127.0.0.1:8080"));
        };
        // A sign-in link, or the API's own root, will do too.
        root.set_fragment(None);
        root.set_query(None);
        let root = format!("{}/api/v1/", root.as_str().trim_end_matches('/').trim_end_matches("/api/v1"));
        let client = reqwest::Client::builder().no_proxy().timeout(LONGEST_REQUEST).build();
        Ok(Self { client: client.map_err(|error| error.to_string())?, root, token: token.trim().into() })
    }

    /// A null `body` is not sent.
    pub async fn request(self, method: Method, path: String, body: Value) -> Outcome<(StatusCode, Value)> {
        let url = format!("{}{path}", self.root);
        let request = self.client.request(method, &url).bearer_auth(&self.token);
        let request = if body.is_null() { request } else { request.json(&body) };
        let response = request.send().await.map_err(|error| {
            let causes =
                std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
            Stop::Fail(format!("no answer from {url}: {}", causes.last().unwrap_or(&error)))
        })?;
        Ok((response.status(), response.json().await.unwrap_or_default()))
    }

    pub async fn position(self) -> Outcome<Position> {
        let opening = async {
            let mut request =
                format!("{}position", self.root.replacen("http", "ws", 1)).into_client_request()?;
            request.headers_mut().insert("authorization", format!("Bearer {}", self.token).parse()?);
            Ok::<_, Fault>(
                tokio::time::timeout(LONGEST_REQUEST, tokio_tungstenite::connect_async(request)).await??.0,
            )
        };
        let (sink, stream) =
            opening.await.map_err(|fault| Stop::mismatch("a position socket", fault))?.split();
        // Reading answers the centre's pings. What it says is checked in its state.
        let reading = tokio::spawn(stream.for_each(|_| async {}));
        Ok(Position { sink, _reading: AbortOnDropHandle::new(reading) })
    }
}

pub struct Position {
    sink: SplitSink<WebSocketStream<MaybeTlsStream<TcpStream>>, Message>,
    _reading: AbortOnDropHandle<()>,
}

impl Position {
    pub async fn monitor(&mut self, channel: &str, on: bool) -> Outcome {
        let request = json!({"type": "monitor", "channel": channel, "on": on});
        let sent = self.sink.send(Message::text(request.to_string())).await;
        sent.map_err(|error| Stop::mismatch("an open position socket", error))
    }
}

/// Whether `value` holds all that `pattern` does. Each item of a list in the pattern must match some item.
pub fn holds(value: &Value, pattern: &Value) -> bool {
    match (value, pattern) {
        (Value::Object(_), Value::Object(fields)) => {
            fields.iter().all(|(key, field)| holds(&value[key], field))
        }
        (Value::Array(items), Value::Array(wanted)) if !wanted.is_empty() => {
            wanted.iter().all(|wanted| items.iter().any(|item| holds(item, wanted)))
        }
        _ => value == pattern,
    }
}

/// Our own centre on loopback, with an empty database.
pub struct OwnCentre {
    pub api: Api,
    stop: DropGuard,
    running: JoinHandle<Result<(), r6dc_api::ServerError>>,
    _folder: TempDir,
}

impl OwnCentre {
    pub async fn start(dac: SocketAddr, timers: LinkTimers) -> Result<Self, Fault> {
        let (folder, token) = (tempfile::tempdir()?, Token::generate()?);
        let text = format!(
            "listen = '127.0.0.1:0'\ntoken = '{}'\n[[network]]\nid = 'scripted'\ndac = '{dac}'",
            token.expose()
        );
        let mut config: r6dc_api::Config = r6dc_service::config::parse(text.as_bytes())?;
        config.data_dir = folder.path().into();
        config.networks[0].timers = timers;
        let server = r6dc_api::Server::bind(config).await?;
        let api = Api::new(&format!("http://{}", server.address()), token.expose())?;
        let stop = CancellationToken::new();
        let running = tokio::spawn(server.run(stop.clone()));
        Ok(Self { api, stop: stop.drop_guard(), running, _folder: folder })
    }

    pub async fn stop(self) -> Result<(), Fault> {
        drop(self.stop);
        Ok(self.running.await??)
    }
}
