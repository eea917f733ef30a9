//! Turning changes of state into events and media orders, so that no procedure can forget one.

use std::{collections::BTreeMap, net::SocketAddr};

use r6dc_r6::i3::GateId;
use r6dc_tetrapol::Scope;

use super::Network;
use crate::{
    CallId, CallState, CallView, ChannelId, ChannelView, EmergencyId, EmergencyView, Event, GateView,
    MediaOrder, State, context::Context,
};

/// What users and the DPS were last told.
#[derive(Debug, Default)]
pub(super) struct Published {
    up: bool,
    gates: BTreeMap<GateId, GateView>,
    circuits: BTreeMap<GateId, SocketAddr>,
    pub channels: BTreeMap<ChannelId, ChannelView>,
    /// All who have ever seen a channel must learn of its end.
    audiences: BTreeMap<ChannelId, Scope>,
    calls: BTreeMap<CallId, CallView>,
    emergencies: BTreeMap<EmergencyId, EmergencyView>,
    merges: BTreeMap<ChannelId, ChannelId>,
    routes: BTreeMap<ChannelId, SocketAddr>,
}

/// Orders that must follow every `Unroute` of the same change.
#[derive(Default)]
struct Later {
    orders: Vec<MediaOrder>,
    closing: Vec<SocketAddr>,
}

/// Records a view, and tells whether it is news.
fn differs<K: Ord, V: PartialEq + Clone>(told: &mut BTreeMap<K, V>, key: K, view: &V) -> bool {
    told.insert(key, view.clone()).as_ref() != Some(view)
}

impl Network {
    pub fn describe(&self, state: &mut State) {
        state.networks.push(self.view());
        state.channels.extend(self.published.channels.values().cloned());
        state.calls.extend(self.published.calls.values().cloned());
        state.emergencies.extend(self.emergencies.values().cloned());
        state.callbacks.extend(self.callbacks.values().cloned());
    }

    pub(super) fn publish(&mut self, cx: &mut Context) {
        let mut later = Later::default();
        self.publish_gates(cx, &mut later);
        for id in self.channels.take_touched() {
            self.publish_channel(cx, &mut later, id);
        }
        for id in self.calls.take_touched() {
            self.publish_call(cx, &mut later, id);
        }
        self.publish_outcomes(cx);
        self.publish_emergencies(cx);
        self.outbox.publish(cx);
        cx.orders.extend(later.orders);
        later.closing.into_iter().for_each(|circuit| cx.close_circuit(circuit));
    }

    fn publish_emergencies(&mut self, cx: &mut Context) {
        for id in self.emergencies.take_touched() {
            let Some(emergency) = self.emergencies.get(&id).cloned() else { continue };
            let news = differs(&mut self.published.emergencies, id, &emergency);
            if !emergency.is_open() {
                self.emergencies.remove(&id);
                self.published.emergencies.remove(&id);
            }
            if news {
                cx.events.push_back(Event::EmergencyUpdated { emergency });
            }
        }
    }

    fn publish_gates(&mut self, cx: &mut Context, later: &mut Later) {
        let up = self.is_up();
        let mut whole_network = std::mem::replace(&mut self.published.up, up) != up;
        if whole_network {
            self.publish_link_alarm(cx);
        }
        // A walk ends with the whole network anyway.
        whole_network |= std::mem::take(&mut self.changes.network) && self.walk.is_none();
        let mut events = Vec::new();
        for id in self.gates.take_touched() {
            self.publish_circuit_alarm(cx, id);
            let Some(gate) = self.gates.get(&id) else {
                later.closing.extend(self.published.circuits.remove(&id));
                whole_network |= self.published.gates.remove(&id).is_some();
                continue;
            };
            let before = self.published.circuits.insert(id, gate.info.circuit);
            if before != Some(gate.info.circuit) {
                cx.open_circuit(gate.info.circuit);
                later.closing.extend(before);
            }
            let gate = self.gate_view(gate);
            if differs(&mut self.published.gates, id, &gate) {
                events.push(Event::GateUpdated { network: self.config.id.clone(), gate });
            }
        }
        if whole_network {
            cx.events.push_back(Event::NetworkUpdated { network: self.view() });
        } else {
            cx.events.extend(events);
        }
    }

    fn publish_channel(&mut self, cx: &mut Context, later: &mut Later, id: ChannelId) {
        let gate = self.channels.get(&id).filter(|channel| channel.joined).and_then(|channel| channel.gate);
        self.route(cx, later, id.clone(), gate);
        let into = self.channels.get(&id).and_then(|channel| channel.merged_into.clone());
        let before = match &into {
            Some(into) => self.published.merges.insert(id.clone(), into.clone()),
            None => self.published.merges.remove(&id),
        };
        if before != into {
            cx.orders.push_back(MediaOrder::Merge { channel: id.clone(), into });
        }
        if let Some(channel) = self.channels.get(&id) {
            let channel = self.channel_view(cx, &id, channel);
            if differs(&mut self.published.channels, id.clone(), &channel) {
                let audience = self.published.audiences.entry(id).or_default();
                *audience = audience.union(&channel.organisations);
                cx.events.push_back(Event::ChannelUpdated { channel });
            }
        } else if self.published.channels.remove(&id).is_some() {
            later.orders.push(MediaOrder::Remove { channel: id.clone() });
            let organisations = self.published.audiences.remove(&id).unwrap_or_default();
            cx.events.push_back(Event::ChannelRemoved { id, organisations });
        }
    }

    fn publish_call(&mut self, cx: &mut Context, later: &mut Later, id: CallId) {
        let Some(call) = self.calls.edit_untracked(&id) else { return };
        match call.view.state {
            CallState::Connected if call.view.connected.is_none() => {
                call.view.connected = Some(cx.wall_time())
            }
            CallState::Ended => call.view.ended = Some(cx.wall_time()),
            _ => {}
        }
        let gate = call.gate.filter(|_| call.is_connected() || call.toned);
        let (peer, call) = (call.peer, call.view.clone());
        self.route(cx, later, id.into(), gate);
        let news = differs(&mut self.published.calls, id, &call);
        if call.state == CallState::Ended {
            self.calls.remove(&id);
            self.keep_missed_emergency(cx, &call, peer);
            self.published.calls.remove(&id);
            later.orders.push(MediaOrder::Remove { channel: id.into() });
        }
        if news {
            cx.events.push_back(Event::CallUpdated { call });
        }
    }

    fn route(&mut self, cx: &mut Context, later: &mut Later, channel: ChannelId, gate: Option<GateId>) {
        let gate = gate.and_then(|gate| self.gates.get(&gate));
        let (circuit, call) = (gate.map(|gate| gate.info.circuit), gate.and_then(|gate| gate.reference));
        if self.published.routes.get(&channel) == circuit.as_ref() {
            return;
        }
        if self.published.routes.remove(&channel).is_some() {
            cx.orders.push_back(MediaOrder::Unroute { channel: channel.clone() });
        }
        if let Some(circuit) = circuit {
            self.published.routes.insert(channel.clone(), circuit);
            later.orders.push(MediaOrder::Route { channel, circuit, call });
        }
    }
}
