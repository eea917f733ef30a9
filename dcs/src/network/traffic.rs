//! Activations, talkers and transmissions (5.10).

use r6dc_r6::i3::{CallReference, DacMessage, GateId, Reception};

use super::{Network, gate::Task};
use crate::{ChannelId, Traffic, context::Context};

impl Traffic {
    pub(crate) fn fall_silent(&mut self) {
        *self = Self { encrypted: self.encrypted, ..Self::default() };
    }
}

impl Network {
    /// An indication that the DCS has no use for is ignored (5.3).
    pub(super) fn indicated(&mut self, cx: &Context, message: DacMessage) {
        match message {
            DacMessage::AhActivationInd { handler, call, active, encrypted } => {
                let Some(channel) = self.channels.edit(&ChannelId::of(&self.config.id, call)) else { return };
                if active {
                    channel.active_at.insert(handler);
                    channel.traffic.encrypted = encrypted;
                } else {
                    channel.active_at.remove(&handler);
                }
            }
            DacMessage::AgActivationInd { gate, reference, active, encrypted, failure, .. } => {
                let Some(Task::Group(id)) = self.task_of(gate, reference) else { return };
                let Some(channel) = self.channels.edit(&id) else { return };
                channel.active_at_gate = active && failure.is_none();
                if channel.active_at_gate {
                    channel.traffic.encrypted = encrypted;
                } else {
                    channel.traffic.fall_silent();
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
            DacMessage::CipheringMode { gate, reference, encrypted, .. } => {
                if let Some(traffic) = self.traffic(gate, reference) {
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
            channel.traffic.fall_silent();
        }
        self.calls.edit_all().for_each(|call| call.view.traffic.fall_silent());
    }

    fn traffic(&mut self, gate: GateId, reference: CallReference) -> Option<&mut Traffic> {
        match self.task_of(gate, reference)? {
            Task::Group(id) => Some(&mut self.channels.edit(&id)?.traffic),
            Task::Private(id) => Some(&mut self.calls.edit(&id)?.view.traffic),
            _ => None,
        }
    }
}
