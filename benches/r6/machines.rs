//! The DCS on one thread; the DAC, its gates, the network and its radios on another; R6-I3 on TCP between them.

use std::{
    collections::{BTreeMap, HashMap},
    io::{ErrorKind, Read, Write},
    iter,
    net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bytes::BytesMut;
use r6dc_air::bearer::Tti;
use r6dc_dac::Dac;
use r6dc_dcs::{Dcs, NetworkId, Transmit};
use r6dc_r6::i3::{BadMessage, DacCodec, DcsCodec, FrameError, GateId};
use r6dc_swmi::Simulator;
use tokio_util::codec::{Decoder, Encoder};

use crate::{
    Cost, PATIENCE, Stopwatch,
    load::{Load, Step},
    region::{self, GATES, NETWORK},
};

/// A socket's timeout is too coarse for a deadline nearer than a tick, so the thread then naps between reads.
const TICK: Duration = Duration::from_millis(5);
const NAP: Duration = Duration::from_micros(200);
/// Well under a round of all calls, so that both ends have work at once rather than in turn.
const READ_SIZE: usize = 512;

struct Link {
    socket: TcpStream,
    input: BytesMut,
    output: BytesMut,
}

impl Link {
    fn new(socket: TcpStream) -> Result<Self> {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(TICK))?;
        Ok(Self { socket, input: BytesMut::new(), output: BytesMut::new() })
    }

    /// Writes what waits, then reads what comes by `deadline`. False when the peer has closed.
    fn exchange(&mut self, deadline: Option<Instant>) -> Result<bool> {
        let mut bytes = [0; READ_SIZE];
        let soon = deadline.filter(|&deadline| deadline < Instant::now() + TICK);
        self.socket.set_nonblocking(false)?;
        let written = self.socket.write_all(&self.output.split());
        self.socket.set_nonblocking(soon.is_some())?;
        match written.and_then(|()| self.socket.read(&mut bytes)) {
            Ok(0) => return Ok(false),
            Ok(length) => self.input.extend_from_slice(&bytes[..length]),
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => {
                    let left = soon.map(|deadline| deadline.saturating_duration_since(Instant::now()));
                    thread::sleep(left.unwrap_or_default().min(NAP));
                }
                ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => return Ok(false),
                _ => return Err(error.into()),
            },
        }
        Ok(true)
    }

    fn next<M>(
        &mut self,
        mut codec: impl Decoder<Item = Result<M, BadMessage>, Error = FrameError>,
    ) -> Result<Option<M>> {
        Ok(codec.decode(&mut self.input)?.transpose()?)
    }
}

/// A DAC whose gates reach the network by function calls.
struct NetworkSide {
    dac: Dac,
    simulator: Simulator,
    lines: HashMap<GateId, Tti>,
    gates: HashMap<Tti, GateId>,
}

impl NetworkSide {
    fn new(gates: u16) -> Result<Self> {
        let now = Instant::now();
        let mut simulator = Simulator::new(now, &region::network(gates)?);
        let dac = Dac::new(now, &region::dac(gates)?, 0, |gate| (Ipv4Addr::LOCALHOST, gate.get()).into());
        let lines: Option<HashMap<_, _>> =
            dac.gates().map(|gate| Some((gate, simulator.open_line()?))).collect();
        let lines = lines.context("the network has too few lines")?;
        let mut side =
            Self { dac, simulator, gates: lines.iter().map(|(&gate, &line)| (line, gate)).collect(), lines };
        side.lines.keys().for_each(|&gate| side.dac.handle_line_up(now, gate));
        side.carry_lines(now)?;
        Ok(side)
    }

    fn carry_lines(&mut self, now: Instant) -> Result<()> {
        loop {
            while let Some((line, downlink)) = self.simulator.poll_transmit() {
                self.dac.handle_downlink(now, self.gates[&line], downlink);
            }
            let Some((gate, uplink)) = self.dac.poll_uplink() else { return Ok(()) };
            self.simulator.handle_uplink(now, self.lines[&gate], uplink)?;
        }
    }

    fn serve(mut self, listener: &TcpListener) -> Result<()> {
        let (socket, peer) = listener.accept()?;
        let (mut link, mut negotiated) = (Link::new(socket)?, false);
        while link.exchange(self.simulator.poll_timeout())? {
            let now = Instant::now();
            while let Some(message) = link.next(DacCodec)? {
                if negotiated {
                    self.dac.handle_message(now, message);
                } else {
                    self.dac.handle_connect(now, peer.ip(), message)?;
                    negotiated = true;
                }
                self.carry_lines(now)?;
            }
            self.simulator.handle_timeout(now);
            self.carry_lines(now)?;
            self.dac.handle_timeout(now);
            self.carry_lines(now)?;
            while let Some(message) = self.dac.poll_message() {
                DacCodec.encode(message, &mut link.output)?;
            }
            iter::from_fn(|| self.dac.poll_datagram()).for_each(drop);
            iter::from_fn(|| self.dac.poll_event()).for_each(drop);
        }
        Ok(())
    }
}

/// Serves one connection, with its gates already registered.
pub struct DacThread {
    pub address: SocketAddr,
    thread: JoinHandle<Result<()>>,
}

impl DacThread {
    pub fn start(gates: u16) -> Result<Self> {
        let (side, listener) = (NetworkSide::new(gates)?, TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?);
        Ok(Self { address: listener.local_addr()?, thread: thread::spawn(move || side.serve(&listener)) })
    }

    pub fn join(self) -> Result<()> {
        self.thread.join().map_err(|_| anyhow!("the DAC's thread panicked"))?
    }
}

struct CentreSide {
    dcs: Dcs,
    network: NetworkId,
    link: Link,
    /// How many of each message came from the DAC.
    received: BTreeMap<&'static str, u32>,
}

impl CentreSide {
    /// Runs until the load is done and every gate is free.
    fn carry(&mut self, mut load: Load) -> Result<()> {
        let limit = Instant::now() + PATIENCE;
        loop {
            let now = Instant::now();
            ensure!(now < limit, "the run is stuck, after {:?}", self.received);
            while let Some(message) = self.link.next(DcsCodec)? {
                *self.received.entry(message.name()).or_default() += 1;
                self.dcs.handle_message(now, &self.network, message);
            }
            self.dcs.handle_timeout(now);
            loop {
                while let Some(event) = self.dcs.poll_event() {
                    load.handle_event(&event)?;
                }
                match load.poll_step() {
                    Some(Step::Dial(dial)) => _ = self.dcs.dial(now, dial)?,
                    Some(Step::HangUp(call)) => self.dcs.hang_up(now, call)?,
                    None => break,
                }
            }
            iter::from_fn(|| self.dcs.poll_media()).for_each(drop);
            while let Some((_, transmit)) = self.dcs.poll_transmit() {
                let Transmit::Message(message) = transmit else { bail!("the DCS gave up: {transmit:?}") };
                DcsCodec.encode(message, &mut self.link.output)?;
            }
            if load.is_done() && region::is_idle(&self.dcs.state(), GATES) {
                return Ok(());
            }
            ensure!(self.link.exchange(None)?, "the DAC closed the link");
        }
    }
}

pub fn place_calls(calls: u32) -> Result<Cost> {
    let dac = DacThread::start(GATES)?;
    let mut centre = CentreSide {
        dcs: Dcs::new(Instant::now(), jiff::Timestamp::now(), region::centre(dac.address), 0),
        network: NETWORK.into(),
        link: Link::new(TcpStream::connect(dac.address)?)?,
        received: BTreeMap::new(),
    };
    centre.dcs.handle_connected(Instant::now(), &centre.network, dac.address.ip());
    let measure = |mut centre: CentreSide| {
        centre.carry(Load::new(0))?;
        centre.received.clear();
        let stopwatch = Stopwatch::start();
        centre.carry(Load::new(calls))?;
        let cost = stopwatch.read();
        for name in ["DAC_CALL_REFERENCE", "DAC_ALERTING", "DAC_CONNECT", "DAC_END"] {
            ensure!(centre.received.get(name) == Some(&calls), "{calls} calls, but {:?}", centre.received);
        }
        Ok(cost)
    };
    let cost = measure(centre);
    dac.join().and(cost)
}
