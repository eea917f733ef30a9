//! The DAC as a state machine: it routes every input to one gate, and keeps the gates' deadlines in order.

mod configuration;
mod link;
mod requests;

use std::{
    collections::{BTreeMap, BTreeSet},
    net::SocketAddr,
    time::Instant,
};

use r6dc_air::bearer::{Downlink, Uplink};
use r6dc_r6::{
    i1::Packet,
    i3::{DacInfo, DacMessage, GateId, HandlerId, LinkTimers, OrganisationInfo, TrunkId},
};
use r6dc_service::earliest;
use tracing::warn;

pub use self::link::ConnectError;
use self::link::Link;
use crate::{
    config::{Config, OrganisationConfig},
    gate::{Context, Gate},
    model::{Handler, Trunk},
    outbox::{Datagram, Event, Outbox},
    throttle::Throttle,
};

/// A DAC with its gates, without I/O. After any `handle_*`, drain every `poll_*`.
///
/// It has three kinds of peer: the DCS on R6-I3, the DPS on each gate's R6-I1 circuit, and the network on
/// each gate's line. Input for a gate that does not exist is ignored.
#[derive(Debug)]
pub struct Dac {
    info: DacInfo,
    timers: LinkTimers,
    link: Option<Link>,
    handlers: BTreeMap<HandlerId, Handler>,
    organisations: Vec<OrganisationInfo>,
    trunks: BTreeMap<TrunkId, Trunk>,
    gates: BTreeMap<GateId, Gate>,
    /// One entry for each gate.
    deadlines: BTreeSet<(Instant, GateId)>,
    out: Outbox,
    bad_messages: Throttle,
    bad_packets: Throttle,
}

impl Dac {
    /// `config` must have passed validation. `circuit` gives the address of each gate's RTP port. `seed`
    /// numbers the RTP streams, and should differ at each start.
    pub fn new(now: Instant, config: &Config, seed: u32, circuit: impl Fn(GateId) -> SocketAddr) -> Self {
        let organisations = config.organisations.iter().cloned();
        let mut dac = Self {
            info: DacInfo { name: config.name.clone() },
            timers: config.timers,
            link: None,
            handlers: config.handlers.iter().map(|handler| (handler.id, Handler::new(handler))).collect(),
            organisations: organisations
                .map(|OrganisationConfig { id, name, serves }| OrganisationInfo { id, name, serves })
                .collect(),
            trunks: config.trunks.iter().map(|trunk| (trunk.id, Trunk::new(trunk))).collect(),
            gates: BTreeMap::new(),
            deadlines: BTreeSet::new(),
            out: Outbox::default(),
            bad_messages: Throttle::default(),
            bad_packets: Throttle::default(),
        };
        for entry in config.each_gate() {
            let Some(trunk) = dac.trunks.get_mut(&entry.trunk) else { continue };
            let Some(handler) = dac.handlers.get(&trunk.info.handler) else { continue };
            let ssrc = seed.wrapping_add(u32::from(entry.id.get()) << 16);
            let gate = Gate::new(now, entry, handler.info.cell, circuit(entry.id), ssrc);
            trunk.gates.insert(entry.id);
            dac.deadlines.insert((gate.deadline(), entry.id));
            dac.gates.insert(entry.id, gate);
        }
        dac
    }

    pub fn gates(&self) -> impl Iterator<Item = GateId> {
        self.gates.keys().copied()
    }

    /// The gate's line to the network has opened.
    pub fn handle_line_up(&mut self, now: Instant, gate: GateId) {
        self.with_gate(now, gate, |gate, cx| gate.terminal().handle_link_up(cx.now));
    }

    pub fn handle_line_down(&mut self, now: Instant, gate: GateId) {
        self.with_gate(now, gate, |gate, cx| gate.terminal().handle_link_down(cx.now));
    }

    pub fn handle_downlink(&mut self, now: Instant, gate: GateId, downlink: Downlink) {
        self.with_gate(now, gate, |gate, cx| gate.terminal().handle_downlink(cx.now, downlink));
    }

    /// A datagram reached the RTP port of `gate`. Only well-formed packets from the DPS count.
    pub fn handle_datagram(&mut self, now: Instant, gate: GateId, from: SocketAddr, datagram: &[u8]) {
        let from = SocketAddr::new(from.ip().to_canonical(), from.port());
        match self.out.dps {
            None => self.drop_packet(now, gate, from, format_args!("no DCS has named its DPS yet")),
            Some(dps) if dps != from => {
                self.drop_packet(now, gate, from, format_args!("the DPS is at {dps}"))
            }
            Some(_) => match Packet::parse(datagram) {
                Ok(packet) => {
                    self.with_gate(now, gate, |gate, cx| gate.handle_packet(cx, &packet));
                }
                Err(error) => self.drop_packet(now, gate, from, format_args!("{error}")),
            },
        }
    }

    /// How many datagrams were malformed or came from a stranger.
    pub fn dropped_packets(&self) -> u64 {
        self.bad_packets.total()
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.link_timeout(now);
        let due: Vec<_> = self.deadlines.range(..=(now, GateId::MAX)).map(|&(_, gate)| gate).collect();
        for gate in due {
            self.with_gate(now, gate, Gate::handle_timeout);
        }
    }

    /// The next message for the DCS.
    pub fn poll_message(&mut self) -> Option<DacMessage> {
        self.out.messages.pop_front()
    }

    /// The next thing to send on a gate's line.
    pub fn poll_uplink(&mut self) -> Option<(GateId, Uplink)> {
        self.out.uplinks.pop_front()
    }

    /// The next packet for the DPS.
    pub fn poll_datagram(&mut self) -> Option<Datagram> {
        self.out.datagrams.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.out.events.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.link.as_ref().and_then(Link::deadline), self.deadlines.first().map(|&(due, _)| due)])
    }

    /// Every change to a gate goes through here, so that its output and its deadline are never missed.
    fn with_gate<T>(
        &mut self,
        now: Instant,
        id: GateId,
        act: impl FnOnce(&mut Gate, &mut Context) -> T,
    ) -> Option<T> {
        let gate = self.gates.get_mut(&id)?;
        let trunk = self.trunks.get_mut(&gate.info().trunk)?;
        let handler = self.handlers.get_mut(&trunk.info.handler)?;
        let mut cx = Context { now, out: &mut self.out, trunk, handler };
        let before = gate.deadline();
        let result = act(gate, &mut cx);
        gate.settle(&mut cx);
        let after = gate.deadline();
        if after != before {
            self.deadlines.remove(&(before, id));
            self.deadlines.insert((after, id));
        }
        Some(result)
    }

    fn drop_packet(&mut self, now: Instant, gate: GateId, from: SocketAddr, cause: std::fmt::Arguments) {
        if let Some(total) = self.bad_packets.count(now) {
            warn!(%gate, %from, total, "dropped an RTP packet: {cause}");
        }
    }
}
