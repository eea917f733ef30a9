//! The gate's presence in the network (5.5.3.3, 6.1.5), what it learns there (5.7.5, 5.10.3.1), and its
//! reset (5.6.1).

use r6dc_air::message::Cause as AirCause;
use r6dc_r6::{
    i1::Circuit,
    i3::{Cause, ConfigObject, DacMessage},
};
use r6dc_tetrapol::GroupCall;
use tracing::{debug, warn};

use super::{Context, Gate};
use crate::outbox::Event;

impl Gate {
    pub(super) fn on_registration(&mut self, cx: &mut Context, registered: bool) {
        debug!(gate = %self.info.id, registered, "registration changed");
        if !registered {
            // The gate comes back free. The DCS puts its groups where it then wants them.
            self.default_call = None;
            self.suspend_group(cx, Cause::LinkFailure);
            for (call, encrypted) in std::mem::take(&mut self.activations) {
                cx.handler.count_activity(cx.out, call, false, encrypted);
            }
        }
        self.registration_refusal = None;
        self.info.registered = registered;
        let objects = vec![ConfigObject::Gate(self.info.clone())];
        cx.out.send(DacMessage::ConfigurationInd { query: None, objects });
        self.update_lists(cx);
    }

    pub(super) fn on_registration_refused(&mut self, cause: AirCause) {
        if self.registration_refusal.replace(cause) != Some(cause) {
            let (gate, address) = (self.info.id, self.info.address);
            warn!(%gate, "the network refuses to register {address} ({cause}); check that it has this subscriber");
        }
    }

    pub(super) fn update_lists(&mut self, cx: &mut Context) {
        cx.trunk.update_lists(cx.out, &mut self.listed, self.terminal.directory());
    }

    pub(super) fn on_cell_activity(
        &mut self,
        cx: &mut Context,
        call: GroupCall,
        active: bool,
        encrypted: bool,
    ) {
        let changed = if active {
            cx.trunk.check_access(call).is_ok() && self.activations.insert(call, encrypted).is_none()
        } else {
            self.activations.remove(&call).is_some()
        };
        if changed {
            cx.handler.count_activity(cx.out, call, active, encrypted);
        }
    }

    /// Loses the calls, the registration and the circuit. The terminal keeps its settings, and references go
    /// on counting, so that a late request cannot meet a new call.
    pub(super) fn reset(&mut self, cx: &mut Context) {
        self.default_call = None;
        self.withdraw(cx);
        self.terminal.handle_link_down(cx.now);
        cx.out.events.push_back(Event::RestartLine(self.info.id));
        self.ssrc = self.ssrc.wrapping_add(1);
        self.circuit = Circuit::new(cx.now, self.ssrc);
    }
}
