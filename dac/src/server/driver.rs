//! The task that owns the [`Dac`].

use std::{
    collections::BTreeMap,
    net::SocketAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use r6dc_air::bearer::Downlink;
use r6dc_r6::i3::{BadMessage, DacMessage, DcsMessage, GateId};
use r6dc_service::sleep_until;
use tokio::{
    net::UdpSocket,
    sync::{
        mpsc::{self, error::TrySendError},
        oneshot, watch,
    },
};
use tokio_util::task::AbortOnDropHandle;
use tracing::{info, warn};

use super::{
    control::{Connection, turn_away},
    line::Line,
    pump::pump,
};
use crate::{ConnectError, Dac, Event, Fault, FaultError, State, throttle::Throttle};

/// Inputs taken from one queue before the other has its turn.
const BATCH: usize = 128;
/// Messages that wait for the DCS. One that falls further behind loses the link, and starts afresh (5.5.2).
const LINK_QUEUE: usize = 1 << 16;

/// Tells a link's input from what a former link left in the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LinkNumber(u64);

pub(super) enum Input {
    Candidate { peer: SocketAddr, connection: Box<Connection>, first: DcsMessage },
    Rejected { peer: SocketAddr, cause: String },
    Message { link: LinkNumber, message: Result<DcsMessage, BadMessage> },
    LinkClosed { link: LinkNumber, cause: String },
    LineUp { gate: GateId, line: Line },
    Downlink { gate: GateId, downlink: Downlink },
    LineDown { gate: GateId, fault: Option<String> },
    Datagram { gate: GateId, from: SocketAddr, bytes: Vec<u8> },
    Fault { fault: Fault, duration: Duration, outcome: oneshot::Sender<Result<(), FaultError>> },
}

struct Link {
    number: LinkNumber,
    messages: mpsc::Sender<DacMessage>,
    task: AbortOnDropHandle<()>,
}

pub(super) struct Driver {
    dac: Dac,
    link: Option<Link>,
    links_opened: u64,
    to_control: mpsc::Sender<Input>,
    to_file: watch::Sender<State>,
    lines: BTreeMap<GateId, Line>,
    sockets: BTreeMap<GateId, Arc<UdpSocket>>,
    rejections: Throttle,
    line_faults: Throttle,
    send_faults: Throttle,
}

impl Driver {
    pub fn new(
        dac: Dac,
        sockets: BTreeMap<GateId, Arc<UdpSocket>>,
        to_control: mpsc::Sender<Input>,
        to_file: watch::Sender<State>,
    ) -> Self {
        Self {
            dac,
            link: None,
            links_opened: 0,
            to_control,
            to_file,
            lines: BTreeMap::new(),
            sockets,
            rejections: Throttle::default(),
            line_faults: Throttle::default(),
            send_faults: Throttle::default(),
        }
    }

    pub async fn run(&mut self, mut control: mpsc::Receiver<Input>, mut media: mpsc::Receiver<Input>) {
        let (mut requests, mut voice) = (Vec::new(), Vec::new());
        loop {
            tokio::select! {
                1.. = media.recv_many(&mut voice, BATCH) => {}
                1.. = control.recv_many(&mut requests, BATCH) => {}
                () = sleep_until(self.dac.poll_timeout()) => {}
            }
            let now = Instant::now();
            for input in voice.drain(..).chain(requests.drain(..)) {
                self.handle(now, input);
                self.flush(now);
            }
            self.dac.handle_timeout(now);
            self.flush(now);
            if let Some(state) = self.dac.poll_state() {
                self.to_file.send_replace(state);
            }
        }
    }

    pub async fn shut_down(self) {
        if let Some(Link { task, .. }) = self.link {
            task.abort();
            let _ = task.await;
        }
    }

    fn handle(&mut self, now: Instant, input: Input) {
        let current = self.link.as_ref().map(|link| link.number);
        match input {
            Input::Candidate { peer, connection, first } => {
                match self.dac.handle_connect(now, peer.ip(), first) {
                    Ok(version) => {
                        if current.is_some() {
                            warn!(%peer, "a DCS with a higher epoch takes the I3 link");
                        }
                        info!(%peer, %version, "the I3 link is up");
                        self.open_link(*connection);
                    }
                    Err(cause) => {
                        if let ConnectError::Outranked { version, epoch, .. } = cause {
                            tokio::spawn(turn_away(
                                *connection,
                                DacMessage::InterfaceInd { version, epoch: Some(epoch) },
                            ));
                        }
                        self.reject(now, peer, &cause.to_string());
                    }
                }
            }
            Input::Rejected { peer, cause } => self.reject(now, peer, &cause),
            Input::Message { link, .. } | Input::LinkClosed { link, .. } if Some(link) != current => {}
            Input::Message { message: Ok(message), .. } => self.dac.handle_message(now, message),
            Input::Message { message: Err(bad), .. } => self.dac.handle_bad_message(now, &bad),
            Input::LinkClosed { cause, .. } => self.close_link(now, &cause),
            Input::LineUp { gate, line } => {
                self.lines.insert(gate, line);
                self.dac.handle_line_up(now, gate);
            }
            Input::Downlink { gate, downlink } => self.dac.handle_downlink(now, gate, downlink),
            Input::LineDown { gate, fault } => self.close_line(now, gate, fault.as_deref()),
            Input::Datagram { gate, from, bytes } => self.dac.handle_datagram(now, gate, from, &bytes),
            Input::Fault { fault, duration, outcome } => {
                // Whoever asked may have stopped waiting.
                let _ = outcome.send(self.dac.cause_fault(now, fault, duration));
            }
        }
    }

    /// Hands on all output. Closing a connection makes more, hence the single loop.
    fn flush(&mut self, now: Instant) {
        loop {
            if let Some(datagram) = self.dac.poll_datagram() {
                // Voice that cannot leave at once is dropped.
                if let Some(socket) = self.sockets.get(&datagram.gate)
                    && let Err(error) = socket.try_send_to(datagram.bytes(), datagram.to)
                    && let Some(total) = self.send_faults.count(now)
                {
                    warn!(total, "cannot send RTP to the DPS at {}: {error}; check rtp.ip", datagram.to);
                }
            } else if let Some((gate, uplink)) = self.dac.poll_uplink() {
                if self.lines.get(&gate).is_some_and(|line| overflows(&line.uplink, uplink)) {
                    self.close_line(now, gate, Some("the network does not read its line"));
                }
            } else if let Some(message) = self.dac.poll_message() {
                if self.link.as_ref().is_some_and(|link| overflows(&link.messages, message)) {
                    self.close_link(now, "the DCS does not read its messages");
                }
            } else {
                match self.dac.poll_event() {
                    Some(Event::LinkReleased(reason)) => self.close_link(now, &reason.to_string()),
                    Some(Event::LinkCut) => self.close_link(now, "it has been cut on purpose"),
                    Some(Event::RestartLine(gate)) => self.close_line(now, gate, None),
                    None => return,
                }
            }
        }
    }

    fn open_link(&mut self, connection: Connection) {
        self.links_opened += 1;
        let link = LinkNumber(self.links_opened);
        let (messages, outgoing) = mpsc::channel(LINK_QUEUE);
        let inbox = self.to_control.clone();
        let task = tokio::spawn(async move {
            let cause = pump(connection, outgoing, &inbox, |message| Input::Message { link, message }).await;
            // It fails only when the DAC is stopping.
            let _ = inbox.send(Input::LinkClosed { link, cause }).await;
        });
        self.link = Some(Link { number: link, messages, task: AbortOnDropHandle::new(task) });
    }

    fn close_link(&mut self, now: Instant, cause: &str) {
        warn!("the I3 link is down: {cause}");
        self.link = None;
        self.dac.handle_disconnect(now);
    }

    fn close_line(&mut self, now: Instant, gate: GateId, fault: Option<&str>) {
        if let Some(fault) = fault
            && let Some(total) = self.line_faults.count(now)
        {
            warn!(%gate, total, "{fault}; trying again");
        }
        self.lines.remove(&gate);
        self.dac.handle_line_down(now, gate);
    }

    fn reject(&mut self, now: Instant, peer: SocketAddr, cause: &str) {
        if let Some(total) = self.rejections.count(now) {
            warn!(%peer, total, "closed an I3 connection: {cause}");
        }
    }
}

/// Queues `item`, or says that there is no room. A connection that has closed reports that by itself.
fn overflows<T>(queue: &mpsc::Sender<T>, item: T) -> bool {
    matches!(queue.try_send(item), Err(TrySendError::Full(_)))
}
