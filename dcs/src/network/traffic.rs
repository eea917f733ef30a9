//! Activations, talkers and transmissions (5.10).

use r6dc_r6::i3::{CallReference, DacMessage, GateId, Reception};

use super::{Network, gate::Task};
use crate::{Traffic, context::Context};

impl Traffic {
    pub(crate) fn fall_silent(&mut self) {
        *self = Self { encrypted: self.encrypted, manual_key: self.manual_key, ..Self::default() };
    }
}

impl Network {
    /// An indication that the DCS has no use for is ignored (5.3).
    pub(super) fn indicated(&mut self, cx: &Context, message: DacMessage) {
        match message {
            DacMessage::AhActivationInd { handler, call, active, encrypted } => {
                let Some(channel) = self.channels.edit(&self.id_of(call)) else { return };
                if active {
                    channel.active_at.insert(handler);
                    channel.traffic.encrypted = encrypted;
                } else if channel.active_at.remove(&handler) && !channel.is_active() {
                    self.activation_ended(cx, Some(call));
                }
            }
            DacMessage::AgActivationInd { gate, reference, call, active, encrypted, failure } => {
                let Some(Task::Group(id, _)) = self.task_of(gate, reference) else { return };
                let Some(channel) = self.channels.edit(&id) else { return };
                // A scan may tell the end of one activation after the start of the next.
                if !active
                    && failure.is_none()
                    && channel.hearing.is_some()
                    && call.is_some()
                    && call != channel.hearing
                {
                    return;
                }
                let was_active = std::mem::replace(&mut channel.active_at_gate, active && failure.is_none());
                channel.hearing = call.filter(|_| channel.active_at_gate);
                channel.failure = failure;
                if channel.active_at_gate {
                    channel.traffic.encrypted = encrypted;
                } else {
                    channel.traffic.fall_silent();
                    let ended = channel.call().filter(|_| was_active);
                    self.activation_ended(cx, ended);
                }
            }
            DacMessage::TalkingPartyId { gate, reference, reception, address, display } => {
                if let Some(traffic) = self.traffic(gate, reference) {
                    traffic.receiving = reception != Reception::End;
                    let shown = address.filter(|_| display && traffic.receiving);
                    traffic.talker = shown.map(|address| cx.directory.party(address));
                }
            }
            DacMessage::TransmitInd { gate, reference, transmitting } => {
                if let Some(traffic) = self.traffic(gate, reference) {
                    traffic.transmitting = transmitting;
                }
            }
            DacMessage::CipheringMode { gate, reference, encrypted, manual_key } => {
                if let Some(traffic) = self.traffic(gate, reference) {
                    traffic.manual_key = manual_key;
                    traffic.encrypted = encrypted;
                }
            }
            other => tracing::trace!(network = %self.config.id, message = other.name(), "ignored"),
        }
    }

    /// Without the link, nothing would tell us of the end of what is shown.
    pub(super) fn forget_traffic(&mut self) {
        for channel in self.channels.edit_all() {
            channel.active_at.clear();
            channel.active_at_gate = false;
            channel.hearing = None;
            channel.traffic.fall_silent();
        }
        self.calls.edit_all().for_each(|call| call.view.traffic.fall_silent());
    }

    fn traffic(&mut self, gate: GateId, reference: CallReference) -> Option<&mut Traffic> {
        match self.task_of(gate, reference)? {
            Task::Group(id, _) => Some(&mut self.channels.edit(&id)?.traffic),
            Task::Private(id) => Some(&mut self.calls.edit(&id)?.view.traffic),
            _ => None,
        }
    }
}
