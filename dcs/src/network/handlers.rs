//! Access handlers: their fallback modes (5.8.8, 6.2) and their monitoring gates (5.6.2).

use r6dc_r6::i3::{Access, Cause, GateId, HandlerId, HandlerInfo, TrunkId};
use r6dc_tetrapol::SystemMode;

use super::{
    Network,
    channel::{Channel, Subject},
    gate::{Gate, Task},
    jobs::{Job, Urgency},
};
use crate::{ChannelId, context::Context};

impl Network {
    pub(super) fn handler_of(&self, trunk: TrunkId) -> Option<&HandlerInfo> {
        self.handlers.get(&self.trunks.get(&trunk)?.info.handler)
    }

    pub(super) fn mode_of(&self, trunk: TrunkId) -> SystemMode {
        self.handler_of(trunk).map_or(SystemMode::Normal, |handler| handler.mode)
    }

    pub(super) fn is_in_fbm32(&self, id: HandlerId) -> bool {
        self.handlers.get(&id).is_some_and(|handler| handler.mode == SystemMode::Fbm32)
    }

    /// The fallback channel exists, and is wanted, for as long as FBM32 lasts.
    pub(super) fn learn_handler(&mut self, handler: HandlerInfo) {
        let id = handler.id;
        if self.handlers.insert(id, handler.clone()).as_ref() == Some(&handler) {
            return;
        }
        if handler.mode == SystemMode::Fbm32 {
            let channel = ChannelId::from(format!("{}-fb-{id}", self.config.id));
            self.channels.edit_or_insert(channel, || Channel::new(Subject::Fallback(id)));
        }
        self.channels.edit_where(
            |channel| channel.active_at.contains(&id),
            |channel| {
                channel.active_at.remove(&id);
            },
        );
        self.changes.network = true;
        self.changes.lists = true;
        self.changes.monitors = true;
    }

    /// A radio handler keeps the gates that were chosen by hand, or else one of the DCS's choice.
    pub(super) fn review_monitors(&mut self, cx: &Context) {
        let radio = self.handlers.values().filter(|handler| handler.access == Access::Radio);
        for handler in radio.map(|handler| handler.id).collect::<Vec<_>>() {
            let is_its = |gate: &&Gate| self.handler_of(gate.info.trunk).is_some_and(|it| it.id == handler);
            let gates: Vec<_> = self.gates.values().filter(is_its).collect();
            let registered = || gates.iter().filter(|gate| gate.info.registered);
            let choice = |gate: &Gate| self.gate_settings(gate.info.id).monitoring;
            // The last gate of a cell in FBM32 is better spent on the fallback channel.
            let spare = if self.is_in_fbm32(handler) { registered().count() } else { gates.len() } > 1;
            let automatic = self.config.monitor_radio_handlers
                && spare
                && !registered().any(|gate| choice(gate) == Some(true));
            let kept = registered().find(|gate| automatic && gate.monitoring && choice(gate).is_none());
            let kept = kept.map(|gate| gate.info.id);
            let turns: Vec<_> = (gates.iter())
                .map(|gate| {
                    let chosen = gate.info.registered && choice(gate) == Some(true);
                    (gate.info.id, gate.monitoring, chosen || kept == Some(gate.info.id))
                })
                .collect();
            for (gate, _, on) in turns.into_iter().filter(|(_, before, on)| before != on) {
                self.set_monitoring(cx, gate, on);
            }
            if automatic && kept.is_none() {
                self.jobs.push(Job::Watch(handler), Urgency::Particular);
            } else {
                self.jobs.remove(&Job::Watch(handler));
            }
        }
    }

    pub(super) fn set_monitoring(&mut self, cx: &Context, id: GateId, on: bool) {
        let Some(gate) = self.gates.edit(&id) else { return };
        gate.monitoring = on;
        self.pool.file(gate);
        if on && matches!(gate.task, Task::Group(..)) {
            self.evict(cx, id, Cause::PriorityApplication);
        }
        self.send_config(cx, id);
    }
}
