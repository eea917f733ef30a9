//! The DAC as a state machine: it routes every input to one gate, and keeps the gates' deadlines in order.

mod configuration;
mod fallback;
mod faults;
mod link;
mod requests;

use std::{
    collections::{BTreeMap, BTreeSet},
    net::SocketAddr,
    time::Instant,
};

use r6dc_air::{
    bearer::{Downlink, Uplink},
    vocoder::Codec,
};
use r6dc_r6::{
    i1::Packet,
    i3::{DacInfo, DacMessage, GateId, HandlerId, LinkTimers, OrganisationInfo, TrunkId},
};
use r6dc_service::earliest;
use tracing::warn;

use self::{faults::LinkFaults, link::Link};
pub use self::{
    faults::{Fault, FaultError},
    link::ConnectError,
};
use crate::{
    config::{Config, OrganisationConfig},
    gate::{Context, Gate, Occupation},
    handler::Handler,
    notices::Notices,
    outbox::{Datagram, Event, Outbox},
    state::{Memory, State},
    throttle::Throttle,
    trunk::Trunk,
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
    link_faults: LinkFaults,
    handlers: BTreeMap<HandlerId, Handler>,
    /// The handlers that are between two modes.
    changing: BTreeSet<HandlerId>,
    organisations: Vec<OrganisationInfo>,
    trunks: BTreeMap<TrunkId, Trunk>,
    gates: BTreeMap<GateId, Gate>,
    /// One entry for each gate.
    deadlines: BTreeSet<(Instant, GateId)>,
    notices: Notices,
    memory: Memory,
    out: Outbox,
    bad_messages: Throttle,
    bad_packets: Throttle,
}

impl Dac {
    /// `config` must have passed validation. `circuit` gives the address of each gate's RTP port. `seed`
    /// numbers the RTP streams and the serials, and should differ at each start.
    pub fn new(now: Instant, config: &Config, seed: u32, circuit: impl Fn(GateId) -> SocketAddr) -> Self {
        Self::restore(now, config, State::default(), seed, circuit)
    }

    /// Like [`Self::new`], with what [`Self::poll_state`] last gave in an earlier run.
    pub fn restore(
        now: Instant,
        config: &Config,
        state: State,
        seed: u32,
        circuit: impl Fn(GateId) -> SocketAddr,
    ) -> Self {
        let organisations = config.organisations.iter().cloned();
        let entries = state.place_gates(config);
        let mut dac = Self {
            info: DacInfo { name: config.name.clone() },
            timers: config.timers,
            link: None,
            link_faults: LinkFaults::default(),
            handlers: config.handlers.iter().map(|handler| (handler.id, Handler::new(handler))).collect(),
            changing: BTreeSet::new(),
            organisations: organisations
                .map(|OrganisationConfig { id, name, serves }| OrganisationInfo { id, name, serves })
                .collect(),
            trunks: config.trunks.iter().map(|trunk| (trunk.id, Trunk::new(trunk))).collect(),
            gates: BTreeMap::new(),
            deadlines: BTreeSet::new(),
            notices: Notices::new(seed, state.notices()),
            memory: Memory::new(state),
            out: Outbox::default(),
            bad_messages: Throttle::default(),
            bad_packets: Throttle::default(),
        };
        for trunk in &config.trunks {
            dac.handlers.entry(trunk.handler).and_modify(|handler| handler.trunks.push(trunk.id));
        }
        for (entry, kept) in entries {
            let Some(trunk) = dac.trunks.get_mut(&entry.trunk) else { continue };
            let Some(handler) = dac.handlers.get(&trunk.info.handler) else { continue };
            let ssrc = seed.wrapping_add(u32::from(entry.id.get()) << 16);
            let gate = Gate::new(now, entry, kept, handler, circuit(entry.id), ssrc);
            trunk.gates.insert(entry.id);
            dac.deadlines.insert((gate.deadline(), entry.id));
            dac.gates.insert(entry.id, gate);
        }
        dac
    }

    pub fn gates(&self) -> impl Iterator<Item = GateId> {
        self.gates.keys().copied()
    }

    pub fn occupation(&self, gate: GateId) -> Option<Occupation> {
        self.gates.get(&gate).map(Gate::occupation)
    }

    /// It holds from each gate's next transmission.
    pub fn set_codec(&mut self, codec: Codec) {
        self.gates.values_mut().for_each(|gate| gate.codec = codec);
    }

    /// The gate's line to the network has opened.
    pub fn handle_line_up(&mut self, now: Instant, gate: GateId) {
        self.with_gate(now, gate, Gate::handle_line_up);
    }

    pub fn handle_line_down(&mut self, now: Instant, gate: GateId) {
        self.with_gate(now, gate, Gate::handle_line_down);
    }

    pub fn handle_downlink(&mut self, now: Instant, gate: GateId, downlink: Downlink) {
        self.with_gate(now, gate, |gate, cx| gate.handle_downlink(cx, downlink));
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
        for handler in self.changing.clone() {
            self.advance_change(now, handler);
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

    /// What must outlast a restart, if it has changed since the last call.
    pub fn poll_state(&mut self) -> Option<State> {
        self.notices.poll_kept().into_iter().for_each(|notices| self.memory.keep_notices(notices));
        self.memory.poll()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let changes = self.changing.iter().map(|handler| self.handlers.get(handler)?.deadline());
        let gates = self.deadlines.first().map(|&(due, _)| due);
        earliest(changes.chain([self.link.as_ref().and_then(Link::deadline), gates]))
    }

    /// Acts on a gate, then takes its handler's change of mode as far as it can go.
    fn with_gate<T>(
        &mut self,
        now: Instant,
        id: GateId,
        act: impl FnOnce(&mut Gate, &mut Context) -> T,
    ) -> Option<T> {
        let (result, changing) = self.act_on_gate(now, id, act)?;
        if let Some(handler) = changing {
            self.advance_change(now, handler);
        }
        Some(result)
    }

    /// Every change to a gate goes through here, so that its output and its deadline are never missed. It also
    /// gives the gate's handler, if that is changing mode.
    fn act_on_gate<T>(
        &mut self,
        now: Instant,
        id: GateId,
        act: impl FnOnce(&mut Gate, &mut Context) -> T,
    ) -> Option<(T, Option<HandlerId>)> {
        let gate = self.gates.get_mut(&id)?;
        let trunk = self.trunks.get_mut(&gate.info().trunk)?;
        let handler = self.handlers.get_mut(&trunk.info.handler)?;
        let mut cx = Context {
            now,
            out: &mut self.out,
            trunk,
            handler,
            notices: &mut self.notices,
            memory: &mut self.memory,
        };
        let before = gate.deadline();
        let result = act(gate, &mut cx);
        gate.settle(&mut cx);
        let after = gate.deadline();
        if after != before {
            self.deadlines.remove(&(before, id));
            self.deadlines.insert((after, id));
        }
        Some((result, cx.handler.is_changing().then_some(cx.handler.info.id)))
    }

    fn drop_packet(&mut self, now: Instant, gate: GateId, from: SocketAddr, cause: std::fmt::Arguments) {
        if let Some(total) = self.bad_packets.count(now) {
            warn!(%gate, %from, total, "dropped an RTP packet: {cause}");
        }
    }
}
