//! `r6dc demo`: the three parts in one process, joined only by their sockets.

mod faults;
mod folder;

use std::{
    net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr},
    time::Duration,
};

use anyhow::{Context, Result, bail};
use r6dc_dcs::{DcsHandle, LinkState, State};
use r6dc_service::{Token, config};
use r6dc_swmi::RadioStatus;
use tokio::{task::JoinSet, time};
use tokio_util::sync::CancellationToken;

use self::{
    faults::Relay,
    folder::{Folder, Manifest, Radio},
};
use crate::{cli::DemoArguments, daemons::Daemon, say, shutdown};

const ANY_PORT: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 0);
const LONGEST_START: Duration = Duration::from_secs(60);
const READINESS_POLL: Duration = Duration::from_millis(20);

pub async fn run(arguments: DemoArguments) -> Result<()> {
    let stop = shutdown::on_signal()?;
    let folder = Folder::open(&arguments.data_dir)?;
    let token = folder.token()?;
    let (network, dac, centre) = bind(&arguments, &token).await?;

    let (simulator, dcs) = (network.handle(), centre.dcs());
    let mut manifest = Manifest {
        url: url(centre.address()),
        token: token.expose().to_owned(),
        sim_url: url(network.control_address()),
        dac: dac.address(),
        radios: Vec::new(),
    };
    let announce = async {
        manifest.radios = time::timeout(LONGEST_START, ready(&simulator, &dcs))
            .await
            .context("the radios and gates did not register; `--log debug` shows how far they came")??;
        let path = folder.publish(&manifest)?;
        say(format_args!(
            "The demo is ready: {} simulated radios, with synthetic voices. Open the console at\n\n  \
             {}/#token={}\n\nScripts find its addresses in {}. Ctrl-C stops it.",
            manifest.radios.len(),
            manifest.url,
            manifest.token,
            path.display(),
        ));
        stop.cancelled().await;
        Ok(())
    };

    let mut parts = start(network, dac, centre, stop.clone());
    let mut outcome = tokio::select! {
        biased;
        () = stop.cancelled() => Ok(()),
        result = announce => result,
        Some(ended) = parts.join_next() => ended?,
    };
    stop.cancel();
    while let Some(ended) = parts.join_next().await {
        outcome = outcome.and(ended?);
    }
    outcome
}

/// Opens each part's ports, and points the next part at them.
async fn bind(
    arguments: &DemoArguments,
    token: &Token,
) -> Result<(r6dc_swmi::Server, r6dc_dac::Server, r6dc_api::Server)> {
    let mut network: r6dc_swmi::Config = example(token)?;
    (network.line_listen, network.control_listen) = (ANY_PORT, ANY_PORT);
    network.traffic.enabled = !arguments.silent;
    let network = r6dc_swmi::Server::bind(network).await?;

    let mut dac: r6dc_dac::Config = example(token)?;
    (dac.listen, dac.network) = (ANY_PORT, network.line_address());
    dac.resolve_paths(&arguments.data_dir);
    let dac = r6dc_dac::Server::bind(dac).await?;

    let mut centre: r6dc_api::Config = example(token)?;
    (centre.listen, centre.rtp, centre.data_dir) = (arguments.listen, ANY_PORT, arguments.data_dir.clone());
    centre.simulator = Some(r6dc_api::Simulator::new(network.control_address(), token.clone()));
    let [interface] = &mut centre.networks[..] else { bail!("the demo's centre must have one network") };
    interface.dac = dac.address().to_string();
    Ok((network, dac, r6dc_api::Server::bind(centre).await?))
}

fn example<D: Daemon>(token: &Token) -> Result<D> {
    config::parse(D::example_text(token).as_bytes()).with_context(|| format!("the demo's {}", D::FILE))
}

/// Each part stops after the one that uses it, so that none sees its server vanish.
fn start(
    mut network: r6dc_swmi::Server,
    dac: r6dc_dac::Server,
    centre: r6dc_api::Server,
    stop: CancellationToken,
) -> JoinSet<Result<()>> {
    let (stop_dac, stop_network) = (CancellationToken::new(), CancellationToken::new());
    let (after_centre, after_dac) = (stop_dac.clone().drop_guard(), stop_network.clone().drop_guard());
    let mut parts = JoinSet::new();
    let (relay, stop_relay) = (Relay::new(&mut network, &dac, &centre), stop.clone());
    parts.spawn(async move { stop_relay.run_until_cancelled(relay.run()).await.unwrap_or(Ok(())) });
    parts.spawn(async move {
        network.run(stop_network).await;
        Ok(())
    });
    parts.spawn(async move {
        dac.run(stop_dac).await;
        drop(after_dac);
        Ok(())
    });
    parts.spawn(async move {
        centre.run(stop).await?;
        drop(after_centre);
        Ok(())
    });
    parts
}

async fn ready(simulator: &r6dc_swmi::Handle, dcs: &DcsHandle) -> Result<Vec<Radio>> {
    let radios = simulator.ready().await?;
    loop {
        if let Some(radios) = as_the_centre_sees(&radios, &dcs.snapshot().await?.state) {
            return Ok(radios);
        }
        time::sleep(READINESS_POLL).await;
    }
}

/// The radios with their channels, once every gate is registered and every channel listed.
fn as_the_centre_sees(radios: &[RadioStatus], state: &State) -> Option<Vec<Radio>> {
    let network = state.networks.first()?;
    if network.link != LinkState::Up || !network.gates.iter().all(|gate| gate.registered) {
        return None;
    }
    let with_channel = |radio: &RadioStatus| {
        let group = radio.talkgroup?.group;
        let channel =
            state.channels.iter().find(|channel| channel.available && channel.group == Some(group))?;
        let mode = if radio.gateway.is_some() { "direct" } else { "trunked" };
        Some(Radio { address: radio.address, channel: channel.id.clone(), mode })
    };
    radios.iter().filter(|radio| !radio.pabx).map(with_channel).collect()
}

/// A browser cannot open the unspecified address, so it gets loopback instead.
fn url(mut address: SocketAddr) -> String {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    format!("http://{address}")
}
