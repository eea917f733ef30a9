//! From the moment an event is handed to the DCS until each subscriber has read it from its socket.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use r6dc_dcs::DcsHandle;
use reqwest::{Client, Response};
use serde_json::json;
use tokio::task::JoinSet;

const SUBSCRIBERS: usize = 500;
const EVENTS: usize = 200;
const INTERVAL: Duration = Duration::from_millis(50);

pub async fn measure(client: &Client, api: &str, dcs: &DcsHandle) -> Result<()> {
    let mut subscribers = JoinSet::new();
    for _ in 0..SUBSCRIBERS {
        let stream = client.get(format!("{api}/events?types=bench")).bearer_auth(crate::TOKEN).send().await?;
        subscribers.spawn(arrivals(stream.error_for_status()?));
    }
    let mut sent = Vec::new();
    for _ in 0..EVENTS {
        tokio::time::sleep(INTERVAL).await;
        sent.push(Instant::now());
        // As long as the event of a call.
        dcs.publish("bench.sent", None, json!({ "padding": "x".repeat(400), "mark": "~" })).await;
    }
    let mut delays = Vec::new();
    for arrivals in tokio::time::timeout(Duration::from_secs(20), subscribers.join_all()).await? {
        delays.extend(arrivals?.into_iter().zip(&sent).map(|(arrived, sent)| arrived - *sent));
    }
    crate::report(&format!("An event to each of {SUBSCRIBERS} subscribers"), delays, 20.0);
    Ok(())
}

async fn arrivals(mut stream: Response) -> Result<Vec<Instant>> {
    let mut times = Vec::new();
    while times.len() < EVENTS {
        let chunk = stream.chunk().await?.context("the stream ended")?;
        times.extend(chunk.iter().filter(|&&byte| byte == b'~').map(|_| Instant::now()));
    }
    ensure!(times.len() == EVENTS, "an event was repeated");
    Ok(times)
}
