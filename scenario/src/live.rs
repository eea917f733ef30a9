//! Serves R6 in real time to any centre: I3 on a TCP port, and each gate's voice on a UDP port.

use std::{
    collections::BTreeMap,
    io::{self, ErrorKind::WouldBlock, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream, UdpSocket},
    time::{Duration, Instant},
};

use bytes::{Buf, BytesMut};
use r6dc_dac::GateId;
use r6dc_r6::i3::DacCodec;
use serde_json::Value;
use tokio_util::codec::{Decoder, Encoder};

use crate::{
    Progress, Report, Scenario, ScenarioError,
    run::{Centre, Tap, run},
    world::World,
};

/// The sockets are read this often.
const POLLING: Duration = Duration::from_millis(4);
/// A centre that leaves this many bytes unread is disconnected.
const LONGEST_BACKLOG: usize = 16 << 20;
/// Read from one socket at a time, so that a flood cannot stop the clock.
const MOST_PACKETS: usize = 16;

struct Live {
    listener: TcpListener,
    link: Option<Connection>,
    /// It replaces the link once its first message is accepted.
    candidate: Option<Connection>,
    circuits: BTreeMap<GateId, UdpSocket>,
    is_due: bool,
}

struct Connection {
    stream: TcpStream,
    peer: SocketAddr,
    incoming: BytesMut,
    outgoing: BytesMut,
}

impl Scenario {
    /// Waits up to `patience` for a centre to connect to `listen`, and then runs the scenario in real time.
    pub fn run_live(
        &self,
        listen: SocketAddr,
        patience: Duration,
        mut progress: impl FnMut(Progress),
    ) -> Result<Report, ScenarioError> {
        let failed = |error: io::Error| ScenarioError::Run(format!("cannot listen on {listen}: {error}"));
        let live = Live::bind(listen, &self.dac).map_err(failed)?;
        progress(Progress::Listening(live.listener.local_addr().map_err(failed)?));
        let circuit =
            |gate| live.circuits.get(&gate).and_then(|socket| socket.local_addr().ok()).unwrap_or(listen);
        let now = Instant::now();
        let world = World::new(now, self, circuit);
        run(self, now, patience, world, live, progress)
    }
}

impl Live {
    fn bind(listen: SocketAddr, dac: &r6dc_dac::Config) -> io::Result<Self> {
        let listener = TcpListener::bind(listen)?;
        listener.set_nonblocking(true)?;
        let mut circuits = BTreeMap::new();
        let gates = dac
            .gates
            .iter()
            .flat_map(|run| (run.first_id.get()..).take(run.count.into()))
            .filter_map(GateId::new);
        for (gate, offset) in gates.zip(0..) {
            let socket = UdpSocket::bind((
                listen.ip(),
                dac.rtp.first_port.map_or(0, |first| first.saturating_add(offset)),
            ))?;
            socket.set_nonblocking(true)?;
            circuits.insert(gate, socket);
        }
        Ok(Self { listener, link: None, candidate: None, circuits, is_due: true })
    }

    fn receive(&mut self, now: Instant, world: &mut World, tap: &mut Tap) {
        if let Ok((stream, peer)) = self.listener.accept()
            && stream.set_nonblocking(true).and_then(|()| stream.set_nodelay(true)).is_ok()
        {
            self.candidate =
                Some(Connection { stream, peer, incoming: BytesMut::new(), outgoing: BytesMut::new() });
        }
        if let Some(mut candidate) = self.candidate.take() {
            match candidate.read().ok().and_then(|()| DacCodec.decode(&mut candidate.incoming).ok()) {
                Some(None) => self.candidate = Some(candidate),
                Some(Some(Ok(first))) => {
                    tap.see(first.name(), &first);
                    if world.dac.handle_connect(now, candidate.peer.ip(), first).is_ok() {
                        self.link = Some(candidate);
                    }
                }
                _ => {}
            }
        }
        if self.link.take_if(|link| link.take_messages(now, world, tap).is_err()).is_some() {
            world.dac.handle_disconnect(now);
        }
        let mut packet = [0; 1024];
        for (gate, socket) in &self.circuits {
            for _ in 0..MOST_PACKETS {
                let Ok((length, from)) = socket.recv_from(&mut packet) else { break };
                world.dac.handle_datagram(now, *gate, from, &packet[..length]);
            }
        }
    }
}

impl Connection {
    fn read(&mut self) -> io::Result<()> {
        let mut buffer = [0; 16 * 1024];
        match self.stream.read(&mut buffer) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(length) => self.incoming.extend_from_slice(&buffer[..length]),
            Err(error) if error.kind() == WouldBlock => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn take_messages(&mut self, now: Instant, world: &mut World, tap: &mut Tap) -> io::Result<()> {
        self.read()?;
        while let Some(message) = DacCodec.decode(&mut self.incoming).map_err(io::Error::other)? {
            match message {
                Ok(message) => {
                    tap.see(message.name(), &message);
                    world.dac.handle_message(now, message);
                }
                Err(bad) => world.dac.handle_bad_message(now, &bad),
            }
        }
        Ok(())
    }

    fn write(&mut self) -> io::Result<()> {
        while !self.outgoing.is_empty() {
            match self.stream.write(&self.outgoing) {
                Ok(length) => self.outgoing.advance(length),
                Err(error) if error.kind() == WouldBlock && self.outgoing.len() < LONGEST_BACKLOG => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Centre for Live {
    fn wait(&mut self, deadline: Instant) -> Instant {
        std::thread::sleep(deadline.saturating_duration_since(Instant::now()).min(POLLING));
        self.is_due = true;
        Instant::now()
    }

    fn exchange(&mut self, now: Instant, world: &mut World, tap: &mut Tap) -> bool {
        if std::mem::take(&mut world.link_is_over) {
            self.link = None;
        }
        let has_read = std::mem::take(&mut self.is_due);
        if has_read {
            self.receive(now, world, tap);
        }
        while let Some(message) = world.dac.poll_message() {
            tap.see(message.name(), &message);
            self.link
                .take_if(|link| DacCodec.encode(message, &mut link.outgoing).is_err())
                .into_iter()
                .for_each(|_| world.dac.handle_disconnect(now));
        }
        if self.link.take_if(|link| link.write().is_err()).is_some() {
            world.dac.handle_disconnect(now);
        }
        while let Some(datagram) = world.dac.poll_datagram() {
            // Voice that cannot go at once is lost.
            let _ =
                self.circuits.get(&datagram.gate).map(|socket| socket.send_to(datagram.bytes(), datagram.to));
        }
        has_read
    }

    fn is_connected(&self) -> bool {
        self.link.is_some()
    }

    fn state(&self) -> Option<Value> {
        None
    }
}
