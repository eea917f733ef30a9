//! The media thread. It owns the socket, the clock and the switch, and waits for no other part of the centre.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use tokio::net::UdpSocket;
use tokio::sync::{broadcast, mpsc};
use tokio_util::sync::CancellationToken;

use crate::handle::{Input, Outlet};
use crate::{Event, Notice, PositionId, Report, Settings, Switch, TapSender};

/// The most datagrams, or inputs, taken in one go: a flood cannot hold up the tick.
const BATCH: usize = 1024;
/// More than any circuit packet, so that an oversized one is seen as such.
const RECEIVE_BUFFER: usize = 2048;
const COMPLAINT_PERIOD: Duration = Duration::from_secs(5);

pub(crate) fn spawn(
    socket: std::net::UdpSocket,
    settings: Settings,
    taps: TapSender,
    reports: broadcast::Sender<Report>,
    mut inputs: mpsc::Receiver<Input>,
    shutdown: CancellationToken,
) -> io::Result<()> {
    socket.set_nonblocking(true)?;
    let sender = socket.try_clone()?;
    let (report, started) = std::sync::mpsc::sync_channel(1);
    std::thread::Builder::new().name("dps-media".into()).spawn(move || {
        let serve = async {
            let driver = Driver::new(UdpSocket::from_std(socket)?, sender, settings, taps, reports);
            let _ = report.send(Ok(()));
            driver.run(&mut inputs, shutdown).await;
            Ok(())
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        if let Err(error) = runtime.and_then(|runtime| runtime.block_on(serve)) {
            let _ = report.send(Err(error));
        }
    })?;
    started.recv().map_err(io::Error::other)?
}

/// Logs one kind of fault at a bounded rate.
#[derive(Default)]
struct Complaints {
    quiet_until: Option<Instant>,
    unlogged: u64,
}

impl Complaints {
    fn log(&mut self, now: Instant, what: std::fmt::Arguments) {
        if self.quiet_until.is_some_and(|until| now < until) {
            self.unlogged += 1;
            return;
        }
        tracing::warn!(unlogged = std::mem::take(&mut self.unlogged), "{what}");
        self.quiet_until = Some(now + COMPLAINT_PERIOD);
    }
}

struct Driver {
    switch: Switch,
    taps: TapSender,
    reports: broadcast::Sender<Report>,
    receiver: UdpSocket,
    /// The same socket, outside the runtime: a packet goes at once or not at all.
    sender: std::net::UdpSocket,
    /// By position slot.
    outlets: Vec<Option<(PositionId, Outlet)>>,
    foreign: Complaints,
    malformed: Complaints,
    socket_errors: Complaints,
}

impl Driver {
    fn new(
        receiver: UdpSocket,
        sender: std::net::UdpSocket,
        settings: Settings,
        taps: TapSender,
        reports: broadcast::Sender<Report>,
    ) -> Self {
        let now = Instant::now();
        let random_ssrc = RandomState::new().hash_one(now) as u32;
        Self {
            switch: Switch::new(now, settings, random_ssrc),
            taps,
            reports,
            receiver,
            sender,
            outlets: Vec::new(),
            foreign: Complaints::default(),
            malformed: Complaints::default(),
            socket_errors: Complaints::default(),
        }
    }

    async fn run(mut self, inputs: &mut mpsc::Receiver<Input>, shutdown: CancellationToken) {
        let mut batch = Vec::with_capacity(BATCH);
        let mut tick = std::pin::pin!(tokio::time::sleep_until(self.switch.poll_timeout().into()));
        let mut cancelled = std::pin::pin!(shutdown.cancelled());
        loop {
            tokio::select! {
                () = &mut cancelled => break,
                () = &mut tick => {
                    // After a stall, what has arrived meanwhile counts before any timer.
                    self.receive();
                    self.tick();
                    tick.as_mut().reset(self.switch.poll_timeout().into());
                }
                _ = self.receiver.readable() => self.receive(),
                count = inputs.recv_many(&mut batch, BATCH) => {
                    if count == 0 {
                        break;
                    }
                    let now = Instant::now();
                    batch.drain(..).for_each(|input| self.handle(now, input));
                }
            }
            // Waiting for `readable` never yields by itself, and the runtime must see its timer during a flood.
            tokio::task::coop::consume_budget().await;
        }
        let now = Instant::now();
        self.switch.shut_down(now);
        self.flush(now);
    }

    fn receive(&mut self) {
        let now = Instant::now();
        let mut buffer = [0; RECEIVE_BUFFER];
        for _ in 0..BATCH {
            match self.receiver.try_recv_from(&mut buffer) {
                Ok((length, from)) => self.handle_datagram(now, from, &buffer[..length]),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => break,
                Err(error) => self.socket_errors.log(now, format_args!("cannot receive voice: {error}")),
            }
        }
        self.flush(now);
    }

    fn handle_datagram(&mut self, now: Instant, mut from: SocketAddr, datagram: &[u8]) {
        // A dual-stack socket shows an IPv4 gate under a mapped address.
        from.set_ip(from.ip().to_canonical());
        if let Err(cause) = self.switch.handle_datagram(now, from, datagram) {
            let foreign = matches!(cause, crate::Dropped::UnknownSource);
            let complaints = if foreign { &mut self.foreign } else { &mut self.malformed };
            complaints.log(now, format_args!("dropped a voice packet from {from}: {cause}"));
        }
    }

    fn tick(&mut self) {
        let now = Instant::now();
        for entry in &mut self.outlets {
            if let Some((position, _)) = entry.take_if(|(_, outlet)| outlet.notices.is_closed()) {
                self.switch.close_position(now, position);
            }
        }
        self.switch.handle_timeout(now);
        self.flush(now);
    }

    fn handle(&mut self, now: Instant, input: Input) {
        match input {
            Input::Order(order) => self.switch.handle_order(now, order),
            Input::Open(name, outlet, reply) => {
                let position = self.switch.open_position(name);
                self.outlets.resize_with(self.outlets.len().max(position.slot + 1), || None);
                self.outlets[position.slot] = Some((position, outlet));
                // If the asker has gone, the next tick finds its outlet closed.
                let _ = reply.send(position);
            }
            Input::Request(position, request) => self.switch.handle_request(now, position, request),
            Input::Speech(position, frame) => self.switch.handle_speech(now, position, &frame),
            Input::Close(position) => self.switch.close_position(now, position),
            Input::Statistics(reply) => drop(reply.send(self.switch.statistics())),
        }
        self.flush(now);
    }

    fn flush(&mut self, now: Instant) {
        while let Some((position, frame)) = self.switch.poll_audio() {
            if let Some((_, outlet)) = &self.outlets[position.slot] {
                let _ = outlet.audio.send(frame);
            }
        }
        while let Some(event) = self.switch.poll_event() {
            match event {
                Event::Notice { position, notice } => self.notify(now, position, notice),
                Event::PositionGone { position } => self.outlets[position.slot] = None,
                Event::Circuit { gate, alive } => {
                    if alive {
                        tracing::debug!(%gate, "voice circuit up");
                    } else {
                        tracing::warn!(%gate, "voice circuit down: the gate is silent");
                    }
                    let _ = self.reports.send(Report::Circuit { gate, alive });
                }
                Event::Floor { channel, talker } => {
                    drop(self.reports.send(Report::Floor { channel, talker }))
                }
            }
        }
        while let Some(tap) = self.switch.poll_tap() {
            self.taps.send(tap);
        }
        while let Some(datagram) = self.switch.poll_transmit() {
            if let Err(error) = self.sender.send_to(datagram.bytes(), datagram.to) {
                self.socket_errors.log(now, format_args!("cannot send voice to {}: {error}", datagram.to));
            }
        }
    }

    fn notify(&mut self, now: Instant, position: PositionId, notice: Notice) {
        let entry = &mut self.outlets[position.slot];
        if entry.take_if(|(_, outlet)| outlet.notices.try_send(notice).is_err()).is_some() {
            self.switch.close_position(now, position);
        }
    }
}
