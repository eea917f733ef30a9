//! Our own DAC and the demo region, on loopback, with short timers and without the delays of the air.

use std::{
    fmt::Display,
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use r6dc_dac::{Fault, Faults};
use r6dc_r6::i3::GateId;
use r6dc_service::{Seconds, Token, config};
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tokio_util::sync::{CancellationToken, DropGuard};

use super::{Simulator, bench::Bench};
use crate::RunError;

const LONGEST_START: Duration = Duration::from_secs(60);
/// The simulator times each fault, so the DAC holds it until it is told.
const UNTIL_LIFTED: Duration = Duration::from_secs(3600);

/// Dropping it stops both servers.
pub struct OwnDac {
    pub address: SocketAddr,
    pub simulator: Simulator,
    _stop: DropGuard,
}

fn not_started(cause: impl Display) -> RunError {
    RunError::Setup(format!("cannot start our own DAC and network: {cause}"))
}

impl OwnDac {
    pub async fn start() -> Result<Self, RunError> {
        let any_port = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
        let token = Token::generate().map_err(not_started)?;
        let mut network = r6dc_swmi::Config::example(&token).map_err(not_started)?;
        (network.line_listen, network.control_listen) = (any_port, any_port);
        network.traffic.enabled = false;
        network.radios.iter_mut().for_each(|radio| radio.bearer = r6dc_swmi::Bearer::Line);
        network.answer.after = Seconds::from_millis(50);
        network.network.timers.t610 = Seconds::from_millis(400);
        network.network.timers.t713 = Seconds::from_secs(3);
        network.network.timers.dispatcher_reply = Seconds::from_secs(3);
        let mut network = r6dc_swmi::Server::bind(network).await.map_err(not_started)?;

        let mut dac: r6dc_dac::Config = config::parse(r6dc_dac::EXAMPLE.as_bytes()).map_err(not_started)?;
        (dac.listen, dac.network, dac.state_file) = (any_port, network.line_address(), None);
        (dac.timers.t100, dac.timers.t101) = (Seconds::from_secs(1), Seconds::from_secs(2));
        dac.handlers.iter_mut().for_each(|handler| handler.wired = true);
        let dac = r6dc_dac::Server::bind(dac).await.map_err(not_started)?;

        let stop = CancellationToken::new();
        let url = format!("http://{}", network.control_address());
        let simulator = Simulator { url, token: token.expose().to_owned() };
        let this = Self { address: dac.address(), simulator, _stop: stop.clone().drop_guard() };
        let (radios, gates) = (network.handle(), dac.circuits().map(|(gate, _)| gate.get()).collect());
        tokio::spawn(relay_faults(network.delegate_faults(gates), dac.faults()));
        tokio::spawn(network.run(stop.clone()));
        tokio::spawn(dac.run(stop));
        timeout(LONGEST_START, radios.ready()).await.map_err(not_started)?.map_err(not_started)?;
        Ok(this)
    }
}

/// Hands the faults of single gates from the simulator's `/faults` to the DAC.
async fn relay_faults(mut asked: watch::Receiver<Vec<r6dc_swmi::Fault>>, dac: Faults) {
    let mut in_force = Vec::new();
    while asked.changed().await.is_ok() {
        let wanted: Vec<_> = asked.borrow().iter().filter_map(|&fault| of_a_gate(fault)).collect();
        for &lifted in in_force.iter().filter(|fault| !wanted.contains(fault)) {
            dac.cause(lifted, Duration::ZERO).await.ok();
        }
        for &fault in &wanted {
            dac.cause(fault, UNTIL_LIFTED).await.ok();
        }
        in_force = wanted;
    }
}

fn of_a_gate(fault: r6dc_swmi::Fault) -> Option<Fault> {
    let gate = Some(GateId::new(fault.gate()?)?);
    match fault {
        r6dc_swmi::Fault::GateDacDown { .. } => Some(Fault::GateIsolated(gate)),
        r6dc_swmi::Fault::GateDpsDown { .. } => Some(Fault::CircuitCut(gate)),
        _ => Some(Fault::LineCut(gate)),
    }
}

/// A DAC that has just started may take connections before its gates have their groups.
pub async fn wait_for_gates(bench: &Bench) -> Result<(), RunError> {
    let ready = async {
        while bench.walk().await.is_ok() {
            let site = bench.site.borrow().clone();
            if site.gates.values().all(|gate| gate.registered && !site.talkgroups(gate.trunk).is_empty()) {
                break;
            }
            sleep(Duration::from_millis(50)).await;
        }
    };
    timeout(LONGEST_START, ready).await.map_err(|_| not_started("the gates did not register"))
}
