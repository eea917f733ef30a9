//! Routes each request of the DCS, and answers those that fail (5.3, 5.8.1.4.2.2).

use std::time::Instant;

use r6dc_air::terminal::MessagePolicy;
use r6dc_r6::i3::{BadMessage, Cause, DacMessage, DcsMessage, GateId, ListClass, MessageReference, TrunkId};
use r6dc_tetrapol::GroupId;
use tracing::warn;

use super::Dac;
use crate::{
    cause,
    gate::{Gate, Reservation},
    outbox::refusal,
};

/// What the refusal of a request repeats from it.
#[derive(Debug, Clone, Copy, Default)]
struct Echo {
    name: Option<&'static str>,
    gate: Option<GateId>,
    list: Option<(TrunkId, ListClass)>,
    message: Option<MessageReference>,
}

impl Dac {
    /// A frame on the link held no usable message. The DCS gets an error, and the link stays up.
    pub fn handle_bad_message(&mut self, now: Instant, bad: &BadMessage) {
        if let Some(total) = self.bad_messages.count(now) {
            warn!(total, "refused a message from the DCS: {bad}");
        }
        self.refuse(Echo { name: bad.name, gate: bad.gate, ..Echo::default() }, bad.cause());
    }

    pub(super) fn handle_request(&mut self, now: Instant, request: DcsMessage) {
        let mut echo = Echo { name: Some(request.name()), gate: request.gate(), ..Echo::default() };
        match request {
            DcsMessage::SortedListReq { trunk, class } => echo.list = Some((trunk, class)),
            DcsMessage::SortedListInd { trunk, .. } => echo.list = Some((trunk, ListClass::Group)),
            DcsMessage::StatusReq { message, .. } if self.out.carries_messages() => {
                echo.message = Some(message)
            }
            DcsMessage::StatusReq { .. } => return self.refuse(echo, Cause::RequestNotSupported),
            _ => {}
        }
        if let Err(cause) = self.route(now, request) {
            self.refuse(echo, cause);
        }
    }

    fn route(&mut self, now: Instant, request: DcsMessage) -> Result<(), Cause> {
        if self.link_faults.is_refusing(now) {
            return Err(Cause::TemporaryProblem);
        }
        match request {
            DcsMessage::ConfigurationReq { query } => self.answer_query(query),
            DcsMessage::ConfigurationUpdateReq { trunk, gates } => self.move_gates(now, trunk, gates),
            DcsMessage::SortedListReq { trunk, class } => {
                let entries = self.trunks.get(&trunk).ok_or(Cause::UnknownObject)?.entries(class);
                self.out.send(DacMessage::SortedListInd { trunk, class, entries });
                Ok(())
            }
            DcsMessage::SortedListInd { trunk, groups } => self.grant_groups(now, trunk, groups),
            DcsMessage::Config { gate, trunk, monitoring, incoming_calls: calls, incoming_sms } => {
                let messages = incoming_sms.map(|allowed| match allowed {
                    false => MessagePolicy::Barred,
                    // One gate asks for every message (5.6.2); of a trunk, any one gate will do.
                    true if gate.is_some() => MessagePolicy::Requested,
                    true => MessagePolicy::Allowed,
                });
                self.reserve(now, gate, trunk, Reservation { monitoring, calls, messages })
            }
            request => {
                let id = request.gate().ok_or(Cause::RequestNotSupported)?;
                self.with_gate(now, id, |gate, cx| gate.handle_request(cx, request))
                    .ok_or(Cause::UnknownObject)?
            }
        }
    }

    /// 5.7.6
    fn grant_groups(&mut self, now: Instant, id: TrunkId, groups: Vec<GroupId>) -> Result<(), Cause> {
        let trunk = self.trunks.get_mut(&id).ok_or(Cause::UnknownObject)?;
        self.out.send(DacMessage::SortedListAck {
            trunk: Some(id),
            class: Some(ListClass::Group),
            failure: None,
        });
        if trunk.set_external_groups(groups) {
            for gate in trunk.gates.clone() {
                self.with_gate(now, gate, Gate::take_external_groups);
            }
        }
        Ok(())
    }

    /// The gates that can be reached take it, whatever becomes of the others (5.6.3).
    fn reserve(
        &mut self,
        now: Instant,
        gate: Option<GateId>,
        trunk: Option<TrunkId>,
        reservation: Reservation,
    ) -> Result<(), Cause> {
        let gates = match (gate, trunk) {
            (Some(gate), None) => [gate].into(),
            (None, Some(trunk)) if reservation.monitoring != Some(true) => {
                self.trunks.get(&trunk).ok_or(Cause::UnknownObject)?.gates.clone()
            }
            _ => return Err(Cause::BadParameter),
        };
        let mut outcome = Ok(());
        for id in gates {
            let taken = self.with_gate(now, id, |gate, cx| gate.reserve(cx, reservation));
            outcome = outcome.and(taken.unwrap_or(Err(Cause::UnknownObject)));
        }
        outcome
    }

    /// A procedure that has an answer of its own is refused with that; any other with DAC_END.
    fn refuse(&mut self, Echo { name, gate, list, message }: Echo, cause: Cause) {
        let failure = Some(cause);
        self.out.send(match (name, gate, message) {
            (Some("DCS_CONFIGURATION_REQ" | "DCS_CONFIGURATION_UPDATE_REQ"), ..) => {
                DacMessage::ConfigurationAck { cause }
            }
            (Some("DCS_SORTED_LIST_REQ" | "DCS_SORTED_LIST_IND"), ..) => {
                let (trunk, class) = list.unzip();
                DacMessage::SortedListAck { trunk, class, failure }
            }
            (Some("DCS_FORWARD_REQ"), Some(gate), _) => {
                let host = self.gates.get(&gate).and_then(|gate| gate.info().forwarded_to);
                DacMessage::ForwardState { gate, host, failure }
            }
            (_, Some(gate), Some(message)) => {
                DacMessage::StatusConf { gate, message, failure: failure.map(cause::for_message) }
            }
            _ => refusal(gate, name, cause),
        });
    }
}
