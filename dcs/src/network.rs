//! One R6 interface. Each procedure has its own module; clause numbers are those of PAS 0001-5-4.
//!
//! A procedure only changes state and sends messages. After every input, [`Network::settle`] hands free gates to
//! the jobs that wait, and turns what changed into events and media orders.

mod configuration;
mod gate;
mod group;
mod jobs;
mod link;
mod lists;
mod private;
mod publish;
mod recovery;
mod timers;
mod traffic;
mod transaction;

use std::{
    collections::{BTreeMap, VecDeque},
    net::SocketAddr,
    time::Instant,
};

use r6dc_r6::i3::{DacMessage, DcsMessage, GateId, TrunkId, TrunkInfo};
use r6dc_service::earliest;
use r6dc_tetrapol::Address;

use self::{
    configuration::Walk,
    gate::Gate,
    group::Channel,
    jobs::JobQueue,
    link::Connection,
    private::Call,
    publish::Published,
    timers::{Timer, Timers},
};
use crate::{CallId, ChannelId, NetworkConfig, NetworkId, Transmit, context::Context, tracked::Tracked};

#[derive(Debug)]
pub(crate) struct Network {
    config: NetworkConfig,
    circuits: Option<SocketAddr>,
    connection: Option<Connection>,
    /// Present while the configuration is being learnt.
    walk: Option<Walk>,
    trunks: BTreeMap<TrunkId, TrunkInfo>,
    gates: Tracked<GateId, Gate>,
    channels: Tracked<ChannelId, Channel>,
    calls: Tracked<CallId, Call>,
    jobs: JobQueue,
    timers: Timers,
    transmits: VecDeque<Transmit>,
    published: Published,
}

impl Network {
    pub fn new(config: NetworkConfig, circuits: Option<SocketAddr>) -> Self {
        Self {
            config,
            circuits,
            connection: None,
            walk: None,
            trunks: BTreeMap::new(),
            gates: Tracked::new(),
            channels: Tracked::new(),
            calls: Tracked::new(),
            jobs: JobQueue::default(),
            timers: Timers::default(),
            transmits: VecDeque::new(),
            published: Published::default(),
        }
    }

    pub fn id(&self) -> &NetworkId {
        &self.config.id
    }

    pub fn is_up(&self) -> bool {
        self.version().is_some() && self.walk.is_none()
    }

    pub fn is_home_of(&self, address: Address) -> bool {
        self.gates.values().any(|gate| gate.info.address.base_network() == address.base_network())
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        self.link_timeout(cx);
        while let Some(timer) = self.timers.pop_expired(cx.now) {
            match timer {
                Timer::Walk => self.release(cx, "the DAC did not answer a configuration request"),
                Timer::Gate(gate) => self.guard_expired(cx, gate),
                Timer::Rejoin(channel) => self.rejoin(&channel),
                Timer::Queued(call) => self.found_no_gate(call),
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.link_deadline(), self.timers.next()])
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    pub fn settle(&mut self, cx: &mut Context) {
        self.review_channels(cx);
        self.run_jobs(cx);
        self.publish(cx);
    }

    /// Nothing is kept for a link that is down: recovery starts from what is wanted, not from old requests.
    fn send(&mut self, message: DcsMessage) {
        if self.connection.is_some() {
            self.transmits.push_back(Transmit::Message(message));
        }
    }

    fn dispatch(&mut self, cx: &mut Context, message: DacMessage) {
        let Some(message) = self.hold_until_gate_is_learnt(cx, message) else { return };
        match message {
            DacMessage::ConfigurationInd { query, objects } => self.configured(cx, query, objects),
            DacMessage::ConfigurationAck { cause } => self.configuration_refused(cx, cause),
            DacMessage::SortedListInd { trunk, class, entries } => self.listed(trunk, class, &entries),
            DacMessage::CallReference { gate, reference, reference_type } => {
                self.referenced(cx, gate, reference, reference_type);
            }
            DacMessage::Connect { gate, reference, encrypted, .. } => {
                self.call_connected(gate, reference, encrypted);
            }
            DacMessage::End { gate: Some(gate), reference: Some(_), cause, .. } => {
                self.ended(cx, gate, cause)
            }
            DacMessage::End { gate: Some(gate), reference: None, cause, request } => {
                self.refused(cx, gate, cause, request.as_deref());
            }
            DacMessage::Alerting { gate, reference } => self.alerting(cx, gate, reference),
            DacMessage::IncomingSetup { gate, reference, caller, display, priority, .. } => {
                self.incoming(cx, gate, reference, display.then_some(caller), priority);
            }
            DacMessage::DefaultCallInd { gate, reference, call } => self.offered(cx, gate, reference, &call),
            other => self.indicated(cx, other),
        }
    }
}
