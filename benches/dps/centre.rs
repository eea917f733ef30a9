//! The built `r6dc serve`, used through its API alone.

use std::net::{SocketAddr, TcpStream};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;
use tokio_tungstenite::tungstenite::{WebSocket, client::client_with_config};

use crate::{
    PATIENCE,
    api::{Api, TOKEN, items, socket_config, text},
    process::{Process, free_tcp_port},
    region::channel,
};

pub struct Centre {
    pub process: Process,
    api: Api,
}

impl Centre {
    /// Waits until it knows `channels` talkgroups, and as many registered gates.
    pub async fn start(dac: SocketAddr, rtp: SocketAddr, channels: usize, recording: bool) -> Result<Self> {
        let address = free_tcp_port()?;
        let file = format!(
            r#"
            listen = "{address}"
            token = "{TOKEN}"
            rtp = "{rtp}"
            recording = {{ enabled = {recording} }}
            network = [{{ id = "bench", name = "Benchmark", dac = "{dac}", reserve = 0 }}]"#
        );
        let (mut process, api) = (Process::daemon("serve", &file)?, Api::centre(address)?);
        let ready = async || {
            let state = api.get("state").await?;
            let gates =
                items(&state["networks"][0]["gates"]).iter().filter(|gate| gate["registered"] == true);
            let known = (gates.count(), items(&state["channels"]).len());
            ensure!(
                known.0 == channels && known.1 >= channels,
                "the centre has {known:?} gates and channels"
            );
            Ok(())
        };
        process.until(ready).await?;
        Ok(Self { process, api })
    }

    pub async fn forward(&self, index: usize, to: SocketAddr) -> Result<()> {
        self.api.post("forwards", json!({"channel": channel(index), "to": to})).await.map(drop)
    }

    pub fn position(&self, selected: &[usize], monitored: &[usize]) -> Result<WebSocket<TcpStream>> {
        let request = self.api.position_request()?;
        let stream = TcpStream::connect(self.api.address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let (mut socket, _) = client_with_config(request, stream, socket_config())
            .map_err(|error| anyhow!("no position: {error}"))?;
        for &index in monitored {
            socket.write(text(json!({"type": "monitor", "channel": channel(index), "on": true})))?;
        }
        let channels: Vec<_> = selected.iter().copied().map(channel).collect();
        socket.send(text(json!({"type": "select", "channels": channels})))?;
        Ok(socket)
    }

    /// Waits until every channel is joined, and gives the index of each one's gate.
    pub async fn gates(&mut self, channels: usize) -> Result<Vec<usize>> {
        let joined = async || {
            let state = self.api.get("state").await?;
            let joined = items(&state["channels"]).iter().filter(|it| it["joined"] == true).count();
            ensure!(joined == channels, "{joined} of {channels} channels are joined");
            let gate_of = |name: String| {
                let gate = items(&state["networks"][0]["gates"]).iter().find(|gate| gate["channel"] == *name);
                let id = gate
                    .and_then(|gate| gate["id"].as_str())
                    .with_context(|| format!("{name} has no gate"))?;
                Ok(id.parse::<usize>()? - 1)
            };
            (0..channels).map(channel).map(gate_of).collect()
        };
        self.process.until(joined).await
    }
}
