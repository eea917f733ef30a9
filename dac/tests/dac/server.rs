//! The server's own work: the state file, and faults on real sockets.

use std::{net::SocketAddr, path::Path, time::Duration};

use futures_util::{SinkExt, StreamExt};
use r6dc_dac::{Config, FaultError, Faults, Server, StartError};
use r6dc_service::config::parse;
use tokio::{
    net::{TcpListener, TcpStream},
    task::JoinHandle,
};
use tokio_util::{codec::Framed, sync::CancellationToken};

use crate::script::*;

struct Running {
    link: Framed<TcpStream, DcsCodec>,
    faults: Faults,
    stop: CancellationToken,
    task: JoinHandle<()>,
    _network: TcpListener,
}

async fn bind(folder: &Path) -> Result<(Server, TcpListener), StartError> {
    let any_port: SocketAddr = "127.0.0.1:0".parse().unwrap();
    let network = TcpListener::bind(any_port).await.unwrap();
    let mut config: Config = parse(EXAMPLE.replace("t101 = 3", "t101 = 300").as_bytes()).unwrap();
    (config.listen, config.network) = (any_port, network.local_addr().unwrap());
    config.resolve_paths(folder);
    Ok((Server::bind(config).await?, network))
}

impl Running {
    async fn start(folder: &Path) -> Self {
        let (server, _network) = bind(folder).await.unwrap();
        let link = Framed::new(TcpStream::connect(server.address()).await.unwrap(), DcsCodec);
        let (faults, stop) = (server.faults(), CancellationToken::new());
        let mut running = Self { link, faults, task: tokio::spawn(server.run(stop.clone())), stop, _network };
        running.ask(Dcs::InterfaceReq { version: Version::LATEST, circuits: None, epoch: None }).await;
        running
    }

    async fn ask(&mut self, request: Dcs) -> Dac {
        self.link.send(request).await.unwrap();
        self.link.next().await.unwrap().unwrap().unwrap()
    }

    async fn stop(self) {
        self.stop.cancel();
        self.task.await.unwrap();
    }
}

#[tokio::test]
async fn c5_5_3_2_a_move_reaches_the_next_start_through_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut dac = Running::start(folder.path()).await;
    let moved = dac.ask(Dcs::ConfigurationUpdateReq { trunk: trunk(4), gates: vec![R1] }).await;
    let Dac::ConfigurationInd { query: Some(query), .. } = moved else { panic!("{moved:?}") };
    dac.stop().await;
    assert_eq!(folder.path().read_dir().unwrap().count(), 1, "no temporary file is left");

    let mut dac = Running::start(folder.path()).await;
    let answer = dac.ask(Dcs::ConfigurationReq { query }).await;
    let Dac::ConfigurationInd { objects, .. } = answer else { panic!("{answer:?}") };
    assert!(matches!(objects[..], [ConfigObject::Gate(GateInfo { id: R1, .. })]));
    dac.stop().await;
}

#[tokio::test]
async fn a_state_file_that_cannot_be_used_stops_the_start_and_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dac-state.json");
    for (file, expected) in [
        ("", "damaged"),
        ("{\"version\":1,\"gates\":{\"21\":{\"tru", "damaged"),
        ("{\"version\":1,\"gates\":{\"1\":{\"ptt_priority\":16}}}", "from 0 to 15"),
        ("{\"version\":2,\"other\":[]}", "version 2"),
    ] {
        std::fs::write(&path, file).unwrap();
        let error = bind(folder.path()).await.unwrap_err().to_string();
        assert!(error.contains(expected) && error.contains("dac-state.json"), "{error}");
        assert_eq!(std::fs::read_to_string(&path).unwrap(), file);
    }
    std::fs::write(&path, "\u{feff}{\r\n\"version\": 1, \"gates\": {\"999\": {\"trunk\": 7}}}\r\n").unwrap();
    bind(folder.path()).await.unwrap();
}

#[tokio::test]
async fn c6_1_2_the_handle_cuts_the_link() {
    let folder = tempfile::tempdir().unwrap();
    let mut dac = Running::start(folder.path()).await;
    let (faults, time) = (dac.faults.clone(), Duration::MAX);
    assert_eq!(
        faults.cause(Fault::LineCut(Some(GateId::MAX)), time).await,
        Err(FaultError::UnknownGate(GateId::MAX))
    );
    faults.cause(Fault::I3Down, time).await.unwrap();
    assert!(!matches!(dac.link.next().await, Some(Ok(_))));
    dac.stop().await;
    assert_eq!(faults.cause(Fault::I3Down, time).await, Err(FaultError::Stopped));
}
