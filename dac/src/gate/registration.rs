//! The gate's presence in the network (5.5.3.3, 6.1.5), what it learns there (5.7.5, 5.10.3.1), and its
//! reset (5.6.1).

use r6dc_air::{message::Cause as AirCause, terminal::Command};
use r6dc_r6::{
    i1::Circuit,
    i3::{Cause, ConfigObject, DacMessage},
};
use r6dc_tetrapol::{GroupCall, SystemMode};
use tracing::{debug, warn};

use super::{Admission, Context, Gate, Isolation};

impl Gate {
    /// The mode that the gate is registered in.
    pub fn mode(&self) -> SystemMode {
        self.mode
    }

    /// The gate comes back free. The DCS puts its groups where it then wants them.
    pub(super) fn on_unregistered(&mut self, cx: &mut Context) {
        self.installed = None;
        self.command(cx, Command::Deselect);
        self.end(cx, Self::loss_cause(cx));
        self.report_registration(cx, false);
    }

    /// Why a transaction ends with the registration.
    pub(super) fn loss_cause(cx: &Context) -> Cause {
        if cx.handler.is_emptying() { Cause::TemporaryProblem } else { Cause::LinkFailure }
    }

    pub(super) fn on_reselecting(&self, cx: &mut Context) {
        if self.info.registered {
            cx.handler.begin_change(cx.now, cx.out, self.mode);
        }
    }

    /// Brings what the DCS knows of the gate and its handler into line with the terminal.
    pub(super) fn follow_registration(&mut self, cx: &mut Context) {
        let usable = self.terminal.is_registered() && !self.isolations.holds(Isolation::Dac);
        // In 6.2 every gate leaves before any returns.
        self.report_registration(cx, usable && (self.info.registered || !cx.handler.is_emptying()));
        if self.info.registered {
            self.mode = self.terminal.mode();
            cx.handler.follow_gate(cx.out, self.info.id, self.mode, || {
                self.mode == SystemMode::Fbm32 || self.terminal.directory().talkgroups().next().is_some()
            });
        }
    }

    fn report_registration(&mut self, cx: &mut Context, registered: bool) {
        if self.info.registered == registered {
            return;
        }
        debug!(gate = %self.info.id, registered, "registration changed");
        self.info.registered = registered;
        // The DCS now picks another gate for monitoring, and cannot reach this one to free it (5.6.2).
        self.admission.monitoring &= registered;
        cx.handler.set_present(self.info.id, registered);
        let objects = vec![ConfigObject::Gate(self.info.clone())];
        cx.out.send(DacMessage::ConfigurationInd { query: None, objects });
        self.share_directory(cx);
    }

    pub(super) fn on_registration_refused(&mut self, cause: AirCause) {
        if self.registration_refusal.replace(cause) != Some(cause) {
            let (gate, address) = (self.info.id, self.info.address);
            warn!(%gate, "the network refuses to register {address} ({cause}); check that it has this subscriber");
        }
    }

    pub(super) fn share_directory(&mut self, cx: &mut Context) {
        cx.trunk.update_lists(&mut self.listed, self.info.registered.then(|| self.terminal.directory()));
        if !cx.handler.is_changing() {
            cx.trunk.send_changed_lists(cx.out);
        }
        let known = self.activations.keys().copied();
        let calls: Vec<_> = known.chain(self.terminal.active_groups().map(|(call, _)| call)).collect();
        calls.into_iter().for_each(|call| self.share_activity(cx, call));
    }

    pub(super) fn share_activity(&mut self, cx: &mut Context, call: GroupCall) {
        let is_counted = self.info.registered && cx.trunk.check_access(call).is_ok();
        match self.terminal.active_group(call).filter(|_| is_counted) {
            Some(encrypted) => {
                if self.activations.insert(call, encrypted).is_none() {
                    cx.handler.count_activity(cx.out, call, true, encrypted);
                }
            }
            None => {
                if let Some(encrypted) = self.activations.remove(&call) {
                    cx.handler.count_activity(cx.out, call, false, encrypted);
                }
            }
        }
    }

    /// Loses the calls, the registration, the circuit and what DCS_CONFIG set. References go on counting, so
    /// that a late request cannot meet a new call.
    pub(super) fn reset(&mut self, cx: &mut Context) {
        self.installed = None;
        self.withdraw(cx);
        self.key(cx, false);
        self.admission = Admission::default();
        self.restart_line(cx);
        self.ssrc = self.ssrc.wrapping_add(1);
        self.circuit = Circuit::new(cx.now, self.ssrc);
        self.early.clear();
    }
}
