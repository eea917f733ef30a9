//! Learning the objects of the interface, and following their changes (5.5.3).

use std::collections::{BTreeSet, VecDeque};

use r6dc_r6::i3::{
    Cause, CauseFamily, ConfigObject, ConfigQuery, DacMessage, DcOrganisationId, DcsMessage, GateId,
    GateInfo, HandlerId, ObjectClass, TrunkId,
};

use super::{
    Network,
    gate::{Gate, Task},
    timers::{PAUSE, Timer},
};
use crate::{Refusal, context::Context};

const THE_DAC: u16 = 1;

/// Past this many held messages the link is released, since none may be dropped.
const MOST_HELD: usize = 16_384;

/// A walk down the hierarchy. The first query is the one in progress.
#[derive(Debug, Default)]
pub(super) struct Walk {
    queries: VecDeque<ConfigQuery>,
    handlers: BTreeSet<HandlerId>,
    organisations: BTreeSet<DcOrganisationId>,
    trunks: BTreeSet<TrunkId>,
    gates: BTreeSet<GateId>,
    /// Calls may come before their gate is learnt (5.8.2.2).
    held: Vec<DacMessage>,
}

impl Walk {
    fn plan(&mut self, parent_class: ObjectClass, parent: u16, class: ObjectClass) {
        self.queries.push_back(ConfigQuery { parent_class, parent, class });
    }
}

impl Network {
    pub(super) fn start_walk(&mut self, cx: &mut Context) {
        let walk = self.walk.insert(Walk::default());
        for class in [ObjectClass::Dac, ObjectClass::Handler, ObjectClass::Organisation] {
            walk.plan(ObjectClass::Dac, THE_DAC, class);
        }
        self.continue_walk(cx);
    }

    pub(super) fn configured(
        &mut self,
        cx: &mut Context,
        query: Option<ConfigQuery>,
        objects: Vec<ConfigObject>,
    ) {
        let answer =
            query.is_some() && self.walk.as_ref().and_then(|walk| walk.queries.front()) == query.as_ref();
        let mut gates = Vec::new();
        for object in objects {
            match (object, &mut self.walk) {
                // Every trunk has one organisation, so this branch alone reaches them all.
                (ConfigObject::Organisation(organisation), walk) => {
                    if let Some(walk) = walk
                        && walk.organisations.insert(organisation.id)
                    {
                        walk.plan(ObjectClass::Organisation, organisation.id.get(), ObjectClass::Trunk);
                    }
                    self.organisations.insert(organisation.id, organisation);
                    self.changes.network = true;
                }
                (ConfigObject::Handler(handler), walk) => {
                    walk.iter_mut().for_each(|walk| walk.handlers.extend([handler.id]));
                    self.learn_handler(handler);
                }
                (ConfigObject::Trunk(trunk), walk) => {
                    let id = trunk.id;
                    if let Some(walk) = walk
                        && walk.trunks.insert(id)
                    {
                        walk.plan(ObjectClass::Trunk, id.get(), ObjectClass::Gate);
                    }
                    self.learn_trunk(trunk);
                }
                (ConfigObject::Gate(gate), _) => gates.extend(self.learn_gate(cx, gate)),
                _ => {}
            }
        }
        for message in self.walk.as_mut().map(|walk| std::mem::take(&mut walk.held)).unwrap_or_default() {
            self.dispatch(cx, message);
        }
        for gate in gates {
            self.recover(cx, gate);
        }
        if answer {
            self.answered(cx);
        } else if query.is_some() && self.walk.is_none() {
            self.moved(Ok(()));
        }
    }

    pub(super) fn configuration_refused(&mut self, cx: &mut Context, cause: Cause) {
        let query = self.walk.as_ref().and_then(|walk| walk.queries.front());
        tracing::warn!(network = %self.config.id, ?query, %cause, "the DAC refused a configuration request");
        if self.walk.is_none() {
            self.moved(Err(Refusal::Network(cause)));
        } else if cause.family() == CauseFamily::Temporary {
            self.timers.start(Timer::WalkAgain, cx.now + PAUSE);
        } else {
            self.answered(cx);
        }
    }

    /// Gives the message back, unless it must wait.
    pub(super) fn hold_until_gate_is_learnt(
        &mut self,
        cx: &mut Context,
        message: DacMessage,
    ) -> Option<DacMessage> {
        match (&mut self.walk, gate_of(&message)) {
            (Some(walk), _) if walk.held.len() >= MOST_HELD => {
                self.release(cx, "the DAC sent too many messages about gates that it has not described");
            }
            (Some(walk), Some(gate)) if !walk.gates.contains(&gate) => walk.held.push(message),
            _ => return Some(message),
        }
        None
    }

    /// Gives the gate's id if it is registered.
    fn learn_gate(&mut self, cx: &mut Context, mut info: GateInfo) -> Option<GateId> {
        let id = info.id;
        if info.circuit.ip().is_unspecified() {
            info.circuit.set_ip(self.connection.as_ref()?.peer);
        }
        if let Some(walk) = &mut self.walk {
            walk.gates.insert(id);
        }
        let gate = self.gates.edit_or_insert(id, || Gate::new(info.clone()));
        let before = std::mem::replace(&mut gate.info, info.clone());
        gate.configured &= info.registered && before.trunk == info.trunk;
        gate.monitoring &= info.registered && before.trunk == info.trunk;
        self.pool.file(gate);
        self.changes.monitors |= self.is_radio(info.trunk);
        self.base_networks.insert(info.address.base_network());
        cx.gate_addresses.insert(info.address);
        if before.circuit != info.circuit || before.trunk != info.trunk {
            self.vacate(cx, id, Task::Unknown, Cause::GateDefective);
        } else if !info.registered {
            self.gate_lost(cx, id);
        }
        self.review_circuit(cx, id);
        info.registered.then_some(id)
    }

    fn answered(&mut self, cx: &mut Context) {
        if let Some(walk) = &mut self.walk {
            walk.queries.pop_front();
            self.continue_walk(cx);
        }
    }

    pub(super) fn continue_walk(&mut self, cx: &mut Context) {
        if let Some(&query) = self.walk.as_ref().and_then(|walk| walk.queries.front()) {
            self.send(DcsMessage::ConfigurationReq { query });
            self.timers.start(Timer::Walk, cx.now + self.config.guards.reply.get());
        } else if let Some(walk) = self.walk.take() {
            self.timers.stop(Timer::Walk);
            self.drop_what_is_gone(cx, &walk);
            self.restore_lasting_settings(cx);
            tracing::info!(network = %self.config.id, gates = self.gates.len(), "the R6 link is up");
        }
    }

    fn drop_what_is_gone(&mut self, cx: &Context, walk: &Walk) {
        let gone: Vec<_> = self.gates.keys().copied().filter(|id| !walk.gates.contains(id)).collect();
        for id in gone {
            self.vacate(cx, id, Task::Unknown, Cause::GateDefective);
            self.gates.remove(&id);
            self.pool.remove(id);
        }
        self.handlers.retain(|id, _| walk.handlers.contains(id));
        self.organisations.retain(|id, _| walk.organisations.contains(id));
        self.changes.lists = true;
        self.trunks.retain(|id, _| walk.trunks.contains(id));
        for channel in self.channels.edit_all() {
            channel.trunks.retain(|id, _| walk.trunks.contains(id));
        }
    }
}

fn gate_of(message: &DacMessage) -> Option<GateId> {
    match *message {
        DacMessage::End { gate, .. } => gate,
        DacMessage::CallReference { gate, .. }
        | DacMessage::Connect { gate, .. }
        | DacMessage::IncomingSetup { gate, .. }
        | DacMessage::DefaultCallInd { gate, .. } => Some(gate),
        _ => None,
    }
}
