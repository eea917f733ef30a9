//! How soon an event reaches 500 subscribers, and how fast a million calls are searched, both over HTTP on loopback.
//!
//! `cargo bench --bench store` uses SQLite, or the PostgreSQL server in `R6DC_TEST_POSTGRES`.

mod events;
mod search;

use std::time::Duration;

use anyhow::Result;
use r6dc_api::{Config, Server};
use r6dc_store::{Database, Location};
use tokio_util::sync::CancellationToken;

const TOKEN: &str = "a-secret-for-this-benchmark";

#[tokio::main]
async fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let url = Location::postgres_for_tests().await.map(|url| format!("database = {url:?}"));
    // It never answers, so the link stays down.
    let dac = std::net::TcpListener::bind("127.0.0.1:0")?;
    let text = format!(
        "listen = '127.0.0.1:0'\ntoken = '{TOKEN}'\ndata_dir = {:?}\n{}\n[[network]]\nid = 'main'\ndac = '{}'",
        folder.path(),
        url.unwrap_or_default(),
        dac.local_addr()?,
    );
    let config: Config = r6dc_service::config::parse(text.as_bytes())?;
    let database = Database::open(config.database()).await?;
    search::fill(&database).await?;

    let (server, stop) = (Server::bind(config).await?, CancellationToken::new());
    let (api, dcs) = (format!("http://{}/api/v1", server.address()), server.dcs());
    let running = tokio::spawn(server.run(stop.clone()));
    let client = reqwest::Client::builder().no_proxy().build()?;
    println!(
        "| On {:?} | Samples | Median, ms | p99, ms | Target, ms | |\n|---|--:|--:|--:|--:|---|",
        database.engine()
    );
    events::measure(&client, &api, &dcs).await?;
    search::measure(&client, &api).await?;
    stop.cancel();
    Ok(running.await??)
}

fn report(what: &str, mut times: Vec<Duration>, target: f64) {
    times.sort();
    let at = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1000.0;
    let verdict = if at(99) <= target { "met" } else { "MISSED" };
    println!("| {what} | {} | {:.1} | {:.1} | {target} | {verdict} |", times.len(), at(50), at(99));
}
