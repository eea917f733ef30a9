//! What the gate takes from the network: monitoring (5.6.2), barring (5.6.3, 6.1.1) and pre-emption
//! (5.8.1.2.1).

use r6dc_air::terminal::{Availability, MessagePolicy};
use r6dc_r6::i3::{Access, Cause, Service, TrunkKind};
use r6dc_tetrapol::CallPriority;

use super::{Context, Gate, transaction::Procedure};

/// What DCS_CONFIG has set. A reset loses it.
#[derive(Debug, Default)]
pub(super) struct Admission {
    pub monitoring: bool,
    calls_barred: bool,
    messages: MessagePolicy,
}

/// One DCS_CONFIG. An absent setting stays as it is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reservation {
    pub monitoring: Option<bool>,
    pub calls: Option<bool>,
    pub messages: Option<MessagePolicy>,
}

impl Gate {
    pub fn reserve(&mut self, cx: &Context, reservation: Reservation) -> Result<(), Cause> {
        self.check_registered()?;
        if reservation.monitoring == Some(true) && cx.handler.info.access != Access::Radio {
            return Err(Cause::ForbiddenService);
        }
        let admission = &mut self.admission;
        admission.monitoring = reservation.monitoring.unwrap_or(admission.monitoring);
        admission.calls_barred = reservation.calls.map_or(admission.calls_barred, |allowed| !allowed);
        admission.messages = reservation.messages.unwrap_or(admission.messages);
        Ok(())
    }

    /// Whether the configuration and the DCS let private calls come to this gate.
    pub(super) fn admits_calls(&self, cx: &Context) -> bool {
        cx.trunk.carries(Service::Private) && !self.admission.monitoring && !self.admission.calls_barred
    }

    pub(super) fn availability(&self, cx: &Context) -> Availability {
        let presentable = self.info.registered && self.reaches_dcs(cx);
        let group =
            self.transaction.filter(|open| matches!(open.procedure, Procedure::Group | Procedure::Fallback));
        let mut availability = Availability::default();
        // The terminal itself weighs a call against a private one in progress.
        availability.implicit_calls =
            presentable && self.admits_calls(cx) && self.info.forwarded_to.is_none() && group.is_none();
        availability.explicit_calls = match group {
            _ if cx.trunk.info.kind != TrunkKind::Terminal || !self.admits_calls(cx) => None,
            // A call that nobody can answer must not end speech in progress (6.1.2).
            _ if !presentable && self.transaction.is_some() => None,
            Some(open) if open.priority < CallPriority::Flash => Some(CallPriority::Flash),
            Some(_) => Some(CallPriority::Emergency),
            None => Some(CallPriority::Routine),
        };
        // The network keeps a message for as long as the DCS could not be given it.
        availability.messages = if presentable && cx.out.carries_messages() && cx.trunk.carries(Service::Sms)
        {
            self.admission.messages
        } else {
            MessagePolicy::Barred
        };
        availability
    }
}
