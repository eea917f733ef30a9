//! The media thread. It owns the socket, the clock and the switch, and waits for no other part of the centre.

mod udp;

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use tokio::sync::{broadcast, mpsc};
use tokio_util::sync::CancellationToken;

use self::udp::Sockets;
use crate::handle::Input;
use crate::outlet::Outlet;
use crate::{Datagram, Event, Notice, PositionId, Report, Settings, Switch, TapSender};

/// The most datagrams, or inputs, taken in one go: a flood cannot hold up the tick.
const BATCH: usize = 1024;
/// The socket is read this often, in step with the tick. Waking for each packet would cost more than its mixing.
const READ_PERIOD: Duration = Duration::from_millis(5);
/// More than any circuit packet, so that an oversized one is seen as such.
const RECEIVE_BUFFER: usize = 2048;
const COMPLAINT_PERIOD: Duration = Duration::from_secs(5);

pub(crate) fn spawn(
    socket: UdpSocket,
    settings: Settings,
    taps: TapSender,
    reports: broadcast::Sender<Report>,
    mut inputs: mpsc::Receiver<Input>,
    shutdown: CancellationToken,
) -> io::Result<()> {
    let now = Instant::now();
    let random_ssrc = RandomState::new().hash_one(now) as u32;
    let driver = Driver {
        switch: Switch::new(now, settings, random_ssrc),
        taps,
        reports,
        sockets: Sockets::new(socket)?,
        outgoing: Vec::new(),
        outlets: Vec::new(),
        foreign: Complaints::default(),
        malformed: Complaints::default(),
        socket_errors: Complaints::default(),
        forward_errors: Complaints::default(),
    };
    // The inputs close last: that is how the handles learn that all is over.
    thread::Builder::new().name("dps-media".into()).spawn(move || driver.run(&mut inputs, &shutdown))?;
    Ok(())
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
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
    sockets: Sockets,
    /// Scratch space for a batch.
    outgoing: Vec<Datagram>,
    /// By position slot.
    outlets: Vec<Option<(PositionId, Outlet)>>,
    foreign: Complaints,
    malformed: Complaints,
    socket_errors: Complaints,
    forward_errors: Complaints,
}

impl Driver {
    fn run(mut self, inputs: &mut mpsc::Receiver<Input>, shutdown: &CancellationToken) {
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        let mut batch = Vec::with_capacity(BATCH);
        let mut next_read = Instant::now();
        while !shutdown.is_cancelled() {
            let now = Instant::now();
            match inputs.poll_recv_many(&mut Context::from_waker(&waker), &mut batch, BATCH) {
                Poll::Ready(0) => break,
                Poll::Ready(_) => {
                    // The order that ends a call must not overtake the call's last words.
                    if batch.iter().any(|input| matches!(input, Input::Order(_))) {
                        self.receive(now);
                    }
                    batch.drain(..).for_each(|input| self.handle(now, input));
                }
                Poll::Pending if now < next_read => thread::park_timeout(next_read - now),
                Poll::Pending => {}
            }
            let now = Instant::now();
            if now >= next_read {
                // After a stall, what has arrived meanwhile counts before any timer.
                let drained = self.receive(now);
                if now >= self.switch.poll_timeout() {
                    self.tick(now);
                }
                self.flush(now);
                next_read = if drained { self.read_after(now) } else { now };
            }
        }
        let now = Instant::now();
        self.switch.shut_down(now);
        self.flush(now);
    }

    /// The next tick, less a whole number of read periods.
    fn read_after(&self, now: Instant) -> Instant {
        let mut read = self.switch.poll_timeout();
        while read > now + READ_PERIOD {
            read -= READ_PERIOD;
        }
        read
    }

    /// False if more is waiting.
    fn receive(&mut self, now: Instant) -> bool {
        let mut buffer = [0; RECEIVE_BUFFER];
        for _ in 0..BATCH {
            match self.sockets.circuits.recv_from(&mut buffer) {
                Ok((length, from)) => self.handle_datagram(now, from, &buffer[..length]),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return true,
                Err(error) => self.socket_errors.log(now, format_args!("cannot receive voice: {error}")),
            }
        }
        false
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

    fn tick(&mut self, now: Instant) {
        for entry in &mut self.outlets {
            if let Some((position, _)) = entry.take_if(|(_, outlet)| outlet.is_closed()) {
                self.switch.close_position(now, position);
            }
        }
        self.switch.handle_timeout(now);
    }

    fn handle(&mut self, now: Instant, input: Input) {
        match input {
            Input::Order(order) => self.switch.handle_order(now, order),
            Input::Permit(permit) => self.sockets.permit = permit,
            Input::Open(name, outlet, reply) => {
                let position = self.switch.open_position(name);
                self.outlets.resize_with(self.outlets.len().max(position.slot + 1), || None);
                self.outlets[position.slot] = Some((position, outlet));
                // If the asker has gone, the next tick finds its outlet closed.
                let _ = reply.send(position);
            }
            Input::Request(position, request) => self.switch.handle_request(now, position, request),
            Input::Speech(position, frame) => self.switch.handle_speech(now, position, &frame),
            Input::Direct(position, direct) => {
                if let Some(outlet) = outlet_of(&mut self.outlets, position) {
                    outlet.direct = Some(direct);
                }
            }
            Input::Close(position) => self.switch.close_position(now, position),
            Input::Statistics(reply) => drop(reply.send(self.switch.statistics())),
        }
        self.flush(now);
    }

    fn flush(&mut self, now: Instant) {
        // The gates first: a tick's worth of positions can take milliseconds.
        self.send_to_gates(now);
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
        // Closing a position above may have dropped a PTT.
        self.send_to_gates(now);
        while let Some((position, counter, pcm)) = self.switch.poll_pcm() {
            if let Some(outlet) = outlet_of(&mut self.outlets, position) {
                outlet.play(counter, pcm);
            }
        }
        self.outgoing.extend(std::iter::from_fn(|| self.switch.poll_forward()));
        self.sockets.send_outside(&self.outgoing, |to, error| {
            self.forward_errors.log(now, format_args!("cannot forward voice to {to}: {error}"));
        });
        self.outgoing.clear();
    }

    fn send_to_gates(&mut self, now: Instant) {
        self.outgoing.extend(std::iter::from_fn(|| self.switch.poll_transmit()));
        self.sockets.send_to_gates(&self.outgoing, |to, error| {
            self.socket_errors.log(now, format_args!("cannot send voice to {to}: {error}"));
        });
        self.outgoing.clear();
    }

    fn notify(&mut self, now: Instant, position: PositionId, notice: Notice) {
        let entry = &mut self.outlets[position.slot];
        if entry.take_if(|(_, outlet)| !outlet.notify(notice)).is_some() {
            self.switch.close_position(now, position);
        }
    }
}

fn outlet_of(outlets: &mut [Option<(PositionId, Outlet)>], position: PositionId) -> Option<&mut Outlet> {
    outlets.get_mut(position.slot)?.as_mut().filter(|(id, _)| *id == position).map(|(_, outlet)| outlet)
}
