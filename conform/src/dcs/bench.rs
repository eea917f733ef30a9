//! What a case works on: the scripted DAC and its connection. The DAC answers during every wait.

mod dispatcher;

use std::{future::pending, net::UdpSocket, pin::pin, time::Duration};

use r6dc_r6::i3::{DacCodec, DcsMessage, GateId, LinkTimers};
use r6dc_service::net::bind_udp;
use serde_json::Value;
use tokio::{
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};

use super::{
    centre::{Api, Position},
    dac::Dac,
    region, require,
};
use crate::{
    RunError,
    case::{self, Outcome, Stop, same},
    peer::{Message, Peer, WireLog},
};

/// How long a case watches for a message that must not come.
const QUIET: Duration = Duration::from_millis(400);
/// A DCS that sends this many messages in one case is in a loop.
const MOST_HEARD: usize = 10_000;

pub(crate) struct Bench {
    pub dac: Dac,
    pub timers: LinkTimers,
    /// How long any one wait lasts.
    pub patience: Duration,
    /// Requests that no expectation has claimed yet, answered or not.
    pub heard: Vec<DcsMessage>,
    /// What `patience` is when a case starts.
    usual_patience: Duration,
    listener: TcpListener,
    /// Accepted, and not yet used.
    waiting: Option<TcpStream>,
    link: Option<Peer<DacCodec>>,
    log: WireLog,
    /// The gates' ends of R6-I1. They are held so that the centre's packets go to nobody else.
    circuits: Vec<UdpSocket>,
    api: Option<Api>,
    position: Option<Position>,
    /// The centre's id for the scripted network, once it is known.
    network: Value,
}

impl Bench {
    pub fn new(
        listener: TcpListener,
        api: Option<Api>,
        timers: LinkTimers,
        patience: Duration,
    ) -> Result<Self, RunError> {
        let mut address = listener.local_addr().map_err(|error| RunError::Setup(error.to_string()))?;
        address.set_port(0);
        let circuits =
            region::GATES.iter().map(|_| bind_udp("a gate's circuit", address).map(|(socket, _)| socket));
        Ok(Self {
            dac: Dac::new([]),
            timers,
            patience,
            usual_patience: patience,
            heard: Vec::new(),
            listener,
            waiting: None,
            link: None,
            log: WireLog::default(),
            circuits: circuits
                .collect::<Result<_, _>>()
                .map_err(|error| RunError::Setup(error.to_string()))?,
            api,
            position: None,
            network: Value::Null,
        })
    }

    /// Waits until a connection is there for the first case.
    pub async fn await_peer(&mut self, limit: Duration) -> bool {
        self.waiting = self.next_connection(limit).await;
        self.waiting.is_some()
    }

    async fn next_connection(&mut self, limit: Duration) -> Option<TcpStream> {
        match self.waiting.take() {
            Some(stream) => Some(stream),
            None => Some(timeout(limit, self.listener.accept()).await.ok()?.ok()?.0),
        }
    }

    /// Closes the connection. The gates keep their calls (6.1.2).
    pub fn cut(&mut self) {
        self.link = None;
        self.dac.version = None;
        self.dac.outbox.clear();
        self.heard.clear();
    }

    /// Takes a new connection, in place of any other.
    pub async fn accept(&mut self) -> Outcome {
        self.cut();
        let stream = self.next_connection(self.patience).await;
        let stream = stream.ok_or_else(|| self.overdue("a connection from the DCS (5.4.2)"))?;
        self.link = Some(Peer::new(stream, &self.log, self.patience));
        Ok(())
    }

    /// Takes a new connection, and waits for the version to be agreed.
    pub async fn negotiate(&mut self) -> Outcome {
        self.accept().await?;
        self.take("DCS_INTERFACE_REQ").await.map(drop)
    }

    /// Before the link is up: these gates are in service, and no others.
    pub fn with_gates(&mut self, gates: &[GateId]) -> &mut Self {
        gates.iter().for_each(|&gate| self.dac.gate(gate).info.registered = true);
        self
    }

    pub fn link(&self) -> Outcome<&Peer<DacCodec>> {
        self.link.as_ref().ok_or_else(|| Stop::Fail("there is no connection".into()))
    }

    pub async fn flush(&mut self) -> Outcome {
        while let Some(message) = self.dac.outbox.pop_front() {
            self.link()?.send(message).await?;
        }
        Ok(())
    }

    /// Answers one request, or gives the result of `work` if that comes first.
    async fn serve_one<T>(&mut self, work: impl Future<Output = T>) -> Outcome<Option<T>> {
        self.flush().await?;
        let next = async {
            let Some(link) = &self.link else { return pending().await };
            loop {
                match link.within(self.patience, |request| Some(request.clone())).await? {
                    Some(request) => return Ok(request),
                    None if link.is_closed() => return Err(link.missing("the connection to stay")),
                    None => {}
                }
            }
        };
        let request = tokio::select! {
            biased;
            result = work => return Ok(Some(result)),
            request = next => request?,
        };
        require!(self.heard.len() < MOST_HEARD, "the DCS keeps sending {}", request.name());
        self.dac.handle(&request)?;
        self.heard.push(request);
        self.flush().await.map(|()| None)
    }

    pub async fn during<T>(&mut self, work: impl Future<Output = T>) -> Outcome<T> {
        let mut work = pin!(work);
        loop {
            if let Some(result) = self.serve_one(&mut work).await? {
                return Ok(result);
            }
        }
    }

    /// Gives `None` if `limit` passes before `found` finds something.
    async fn within<T>(
        &mut self,
        limit: Duration,
        mut found: impl FnMut(&mut Self) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let mut deadline = pin!(sleep(limit));
        loop {
            if let Some(value) = found(self) {
                return self.flush().await.map(|()| Some(value));
            }
            if self.serve_one(&mut deadline).await?.is_some() {
                return Ok(None);
            }
        }
    }

    fn overdue(&self, what: &str) -> Stop {
        let others =
            self.heard.iter().rev().filter(|request| !matches!(request, DcsMessage::InterfaceReq { .. }));
        let others: String =
            others.take(6).map(|request| format!("\n  heard: {}", request.describe())).collect();
        Stop::mismatch(what, format_args!("nothing of the kind in time{others}"))
    }

    /// Waits for the DCS to bring the DAC to a state, by whatever messages it likes.
    pub async fn until<T>(&mut self, what: &str, found: impl Fn(&Dac) -> Option<T>) -> Outcome<T> {
        self.within(self.patience, |bench| found(&bench.dac)).await?.ok_or_else(|| self.overdue(what))
    }

    /// Claims the oldest request that `wanted` accepts, if one comes within `limit`.
    pub async fn claim(
        &mut self,
        limit: Duration,
        wanted: impl Fn(&DcsMessage) -> bool,
    ) -> Outcome<Option<DcsMessage>> {
        self.within(limit, |bench| Some(bench.heard.remove(bench.heard.iter().position(&wanted)?))).await
    }

    pub async fn take(&mut self, name: &str) -> Outcome<DcsMessage> {
        self.claim(self.patience, |request| request.name() == name).await?.ok_or_else(|| self.overdue(name))
    }

    /// Waits for exactly this request.
    pub async fn expect(&mut self, wanted: DcsMessage) -> Outcome {
        let came = self.claim(self.patience, |request| *request == wanted).await?;
        came.map(drop).ok_or_else(|| self.overdue(&wanted.describe()))
    }

    /// Checks the next request of a kind for which the DCS chooses the gate, and gives the gate.
    pub async fn expect_at_a_gate(&mut self, wanted: impl Fn(GateId) -> DcsMessage) -> Outcome<GateId> {
        let came = self.take(wanted(GateId::MIN).name()).await?;
        let gate = came.gate().unwrap_or(GateId::MIN);
        same("the request", came.describe(), wanted(gate).describe()).map(|()| gate)
    }

    /// Fails if a request with one of these names is unclaimed, or comes soon.
    pub async fn expect_no(&mut self, names: &[&str]) -> Outcome {
        let came = self.claim(QUIET, |request| names.contains(&request.name())).await?;
        came.map_or(Ok(()), |came| {
            Err(Stop::mismatch(format_args!("no {} now", came.name()), came.describe()))
        })
    }

    /// Fails unless the DCS keeps the link past its next keep-alive.
    pub async fn expect_link_to_last(&mut self) -> Outcome {
        self.during(sleep(QUIET)).await?;
        self.heard.retain(|request| !matches!(request, DcsMessage::InterfaceReq { .. }));
        let limit = self.timers.t100.get() + self.timers.t101.get();
        let came = self.claim(limit, |request| matches!(request, DcsMessage::InterfaceReq { .. })).await?;
        came.map(drop)
            .ok_or_else(|| self.overdue(&format!("DCS_INTERFACE_REQ within T100 + T101, {limit:?}")))
    }

    /// Answers nothing more, and waits for the DCS to release the connection.
    pub async fn expect_release(&mut self, why: &str) -> Outcome {
        let limit = self.timers.t102.get() + self.patience;
        self.link()?.expect_close(&format!("a release of the connection {why}"), limit).await
    }
}

impl case::Bench for Bench {
    async fn prepare(&mut self) -> Outcome {
        self.patience = self.usual_patience;
        self.dac = Dac::new(self.circuits.iter().filter_map(|socket| socket.local_addr().ok()));
        Ok(())
    }

    async fn tidy(&mut self) -> Outcome {
        self.position = None;
        // The next case fails, and says why, if the centre is left unfit for it.
        self.clear_desk().await.ok();
        self.cut();
        Ok(())
    }

    fn take_messages(&mut self) -> Vec<&'static str> {
        self.log.take()
    }
}
