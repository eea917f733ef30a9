//! Routes each request of the DCS, and answers those that fail (5.3, 5.8.1.4.2.2).

use std::time::Instant;

use r6dc_r6::i3::{BadMessage, Cause, DacMessage, DcsMessage, GateId};
use tracing::warn;

use super::Dac;

impl Dac {
    /// A frame on the link held no usable message. The DCS gets an error, and the link stays up.
    pub fn handle_bad_message(&mut self, now: Instant, bad: &BadMessage) {
        if let Some(total) = self.bad_messages.count(now) {
            warn!(total, "refused a message from the DCS: {bad}");
        }
        let cause = bad.cause();
        self.out.send(match bad.name {
            Some("DCS_CONFIGURATION_REQ") => DacMessage::ConfigurationAck { cause },
            Some("DCS_SORTED_LIST_REQ") => {
                DacMessage::SortedListAck { trunk: None, class: None, failure: Some(cause) }
            }
            name => refusal(bad.gate, name, cause),
        });
    }

    pub(super) fn handle_request(&mut self, now: Instant, request: DcsMessage) {
        let (name, gate) = (request.name(), request.gate());
        let answer = match (request, gate) {
            (DcsMessage::ConfigurationReq { query }, _) => self.answer_query(query),
            (DcsMessage::SortedListReq { trunk, class }, _) => match self.trunks.get(&trunk) {
                Some(trunk) => trunk.list(class),
                None => DacMessage::SortedListAck {
                    trunk: Some(trunk),
                    class: Some(class),
                    failure: Some(Cause::UnknownObject),
                },
            },
            (request, Some(id)) => match self.with_gate(now, id, |gate, cx| gate.handle_request(cx, request))
            {
                Some(Ok(())) => return,
                Some(Err(cause)) => refusal(gate, Some(name), cause),
                None => refusal(gate, Some(name), Cause::UnknownObject),
            },
            (_, None) => refusal(None, Some(name), Cause::RequestNotSupported),
        };
        self.out.send(answer);
    }
}

/// It has no reference, so the gate's transaction, if there is one, goes on (5.8.1.3).
fn refusal(gate: Option<GateId>, request: Option<&str>, cause: Cause) -> DacMessage {
    DacMessage::End { gate, reference: None, cause, request: request.map(str::to_owned) }
}
