//! The names of the messages that a radio sends and receives.

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Uplink},
    message::Tsdu,
};

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub names: Vec<&'static str>,
    /// On it, the codop of U_CALL_CONNECT is U_CALL_SWITCH.
    switching: Option<ConnectionRef>,
}

impl Trace {
    pub fn note_uplink(&mut self, uplink: &Uplink) {
        self.names.extend(match uplink {
            Uplink::Connection(reference, Tpdu::Data(Tsdu::UCallConnect { .. }))
                if self.switching.take() == Some(*reference) =>
            {
                Some("U_CALL_SWITCH")
            }
            Uplink::Connection(_, tpdu) => name(tpdu, "U_ACK"),
            Uplink::Short(tsdu) => Some(tsdu.name()),
            _ => None,
        });
    }

    pub fn note_downlink(&mut self, downlink: &Downlink) {
        if let Downlink::Connection(reference, Tpdu::Request { tsdu: Tsdu::DCallSwitch { .. }, .. }) =
            downlink
        {
            self.switching = Some(*reference);
        }
        self.names.extend(match downlink {
            Downlink::Connection(_, tpdu) => name(tpdu, "D_ACK"),
            Downlink::Control(tsdu) | Downlink::Repeated(tsdu) | Downlink::Signalling(_, tsdu) => {
                Some(tsdu.name())
            }
            _ => None,
        });
    }
}

fn name(tpdu: &Tpdu, confirmation: &'static str) -> Option<&'static str> {
    match tpdu {
        Tpdu::Request { tsdu, .. } | Tpdu::Data(tsdu) | Tpdu::Disconnect(Some(tsdu)) => Some(tsdu.name()),
        Tpdu::Confirm => Some(confirmation),
        Tpdu::Disconnect(None) => Some("X_EMPTY"),
        Tpdu::Unreadable(_) => None,
    }
}
