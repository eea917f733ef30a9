//! Janus AudioBridge, as the system has it installed, with plain RTP participants on loopback.

use std::{
    fs,
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::process::{Process, free_tcp_port};

const PLUGIN: &str = "plugins/libjanus_audiobridge.so";
const TRANSPORT: &str = "transports/libjanus_http.so";
/// The least with which it loses no audio.
const PREBUFFERED_PACKETS: u8 = 2;

/// The folder of its modules.
pub fn installed() -> Option<PathBuf> {
    let multiarch = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    let folders =
        [&multiarch, "/usr/lib", "/usr/lib64", "/usr/local/lib"].map(|it| Path::new(it).join("janus"));
    folders.into_iter().find(|folder| folder.join(PLUGIN).exists())
}

pub struct Janus {
    pub process: Process,
    client: reqwest::Client,
    url: String,
}

impl Janus {
    pub async fn start() -> Result<Self> {
        let (modules, folder, http) =
            (installed().context("Janus is missing")?, TempDir::new()?, free_tcp_port()?);
        for name in ["plugins", "transports", "none"] {
            fs::create_dir(folder.path().join(name))?;
        }
        for module in [PLUGIN, TRANSPORT] {
            fs::copy(modules.join(module), folder.path().join(module))?;
        }
        let core = r#"plugins_folder = "plugins"; transports_folder = "transports"; events_folder = "none";
            loggers_folder = "none"; interface = "127.0.0.1"; session_timeout = 0; debug_level = 3"#;
        let transport =
            format!(r#"http = true; ip = "127.0.0.1"; port = {}; base_path = "/janus""#, http.port());
        let bridge = r#"local_ip = "127.0.0.1"; rtp_port_range = "26000-27999""#;
        for (name, settings) in [("", core), (".transport.http", &transport), (".plugin.audiobridge", bridge)]
        {
            fs::write(
                folder.path().join(format!("janus{name}.jcfg")),
                format!("general: {{ {settings} }}\n"),
            )?;
        }
        let mut process = Process::start(folder, "janus", &["-F", ".", "-C", "janus.jcfg", "-o"])?;
        let (client, url) = (reqwest::Client::builder().no_proxy().build()?, format!("http://{http}/janus"));
        process.until(async || Ok(client.get(format!("{url}/info")).send().await?)).await?;
        Ok(Self { process, client, url })
    }

    pub async fn create_room(&self, room: usize) -> Result<()> {
        let body = json!({"request": "create", "room": room, "sampling_rate": 8000,
            "allow_rtp_participants": true, "default_prebuffering": PREBUFFERED_PACKETS});
        self.tell_bridge(body).await.map(drop)
    }

    /// Gives the address to which the participant must send.
    pub async fn join(&self, room: usize, from: SocketAddr, muted: bool) -> Result<SocketAddr> {
        let rtp = json!({"ip": from.ip(), "port": from.port(), "payload_type": 8});
        let body = json!({"request": "join", "room": room, "codec": "pcma", "muted": muted, "rtp": rtp});
        let session = self.tell_bridge(body).await?;
        let event: Value = self.client.get(format!("{}{session}", self.url)).send().await?.json().await?;
        let port = event["plugindata"]["data"]["rtp"]["port"].as_u64();
        Ok((Ipv4Addr::LOCALHOST, port.with_context(|| format!("Janus said {event}"))?.try_into()?).into())
    }

    /// In a new session, whose path it gives.
    async fn tell_bridge(&self, body: Value) -> Result<String> {
        let session = format!("/{}", self.post("", json!({"janus": "create"})).await?);
        let handle =
            self.post(&session, json!({"janus": "attach", "plugin": "janus.plugin.audiobridge"})).await?;
        self.post(&format!("{session}/{handle}"), json!({"janus": "message", "body": body})).await?;
        Ok(session)
    }

    /// Gives the id of what was made.
    async fn post(&self, path: &str, mut request: Value) -> Result<Value> {
        request["transaction"] = "bench".into();
        let mut answer: Value =
            self.client.post(format!("{}{path}", self.url)).json(&request).send().await?.json().await?;
        ensure!(answer["janus"] != "error", "Janus said {answer}");
        Ok(answer["data"]["id"].take())
    }
}
