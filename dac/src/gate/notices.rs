//! What a gate passes on whatever it is doing: signalling (5.8.1.2.1.1, 5.8.4.2.1) and messages (5.9.2).

use std::hash::{DefaultHasher, Hash, Hasher};

use r6dc_air::message::{ShortMessage, Situation, SituationKind};
use r6dc_r6::i3::{DacMessage, Signalling, StatusContent};
use r6dc_tetrapol::{Address, CellId, GroupCall, OpenChannelId, OrganisationId};

use super::{Context, Gate, Isolation};
use crate::notices::{Subject, Witness};

impl Gate {
    pub(super) fn on_message(&self, cx: &mut Context, message: ShortMessage) {
        let ShortMessage { id, application, priority, cell, content, from } = message;
        // A network that has restarted may use an identity again.
        let mut digest = DefaultHasher::new();
        match &content {
            StatusContent::Code(code) => (from, code).hash(&mut digest),
            StatusContent::Text(text) => (from, text).hash(&mut digest),
        }
        let (trunk, cell) = (self.info.trunk, from.and(Some(cell)));
        let message =
            DacMessage::StatusInd { trunk, from, cell, application, content, priority, serial: None };
        self.notify(cx, Subject::Message(id, digest.finish()), message);
    }

    pub(super) fn on_situation(&self, cx: &mut Context, situation: Situation) {
        let Situation { id, kind, needs_reply, priority, cell, organisation, address } = situation;
        let signalling = match kind {
            SituationKind::Overload => Signalling::Overload,
            SituationKind::EmergencyChannel => Signalling::EmergencyChannel,
            SituationKind::CrisisChannel => Signalling::CrisisChannel,
            SituationKind::EmergencyOnly => Signalling::EmergencyOnly,
        };
        let message = DacMessage::SignallingInd {
            trunk: self.info.trunk,
            signalling,
            address,
            cell,
            organisation,
            priority,
            needs_reply,
            serial: None,
        };
        self.notify(cx, Subject::Situation(id, address), message);
    }

    pub(super) fn on_emergency_opened(&self, cx: &mut Context, cell: CellId, address: Address) {
        let handler = cx.handler.info.id;
        let subject = Subject::Opened(handler, GroupCall::Emergency(cell), address);
        self.notify(cx, subject, DacMessage::EmergencyNotification { handler, cell, address });
    }

    pub(super) fn on_crisis_opened(
        &self,
        cx: &mut Context,
        channel: OpenChannelId,
        address: Address,
        organisation: OrganisationId,
    ) {
        let handler = cx.handler.info.id;
        let subject = Subject::Opened(handler, GroupCall::OpenChannel(channel), address);
        self.notify(cx, subject, DacMessage::CrisisNotification { handler, channel, address, organisation });
    }

    fn notify(&self, cx: &mut Context, subject: Subject, message: DacMessage) {
        let witness = Witness { gate: self.info.id, isolated: self.isolations.holds(Isolation::Dac) };
        cx.notices.hear(cx.now, cx.out, witness, subject, message);
    }
}
