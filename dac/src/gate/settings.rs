//! What the DCS sets in a gate's terminal: PTT priority (5.6.4), external groups (5.7.6) and its cell (5.5.3.2).

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{Access, Cause, TrunkId};
use r6dc_tetrapol::TransmitPriority;

use super::{Context, Gate, new_terminal};

impl Gate {
    pub(super) fn set_ptt_priority(
        &mut self,
        cx: &mut Context,
        priority: TransmitPriority,
    ) -> Result<(), Cause> {
        if cx.handler.info.access != Access::Line {
            return Err(Cause::ForbiddenService);
        }
        self.check_registered()?;
        self.request(cx, Command::SetTransmitPriority(priority))?;
        self.ptt_priority = priority;
        cx.memory.update(self.info.id, |kept| kept.ptt_priority = Some(priority));
        Ok(())
    }

    pub fn take_external_groups(&mut self, cx: &mut Context) {
        self.command(cx, Command::SetExternalGroups(cx.trunk.external_groups().collect()));
    }

    /// The first half of a move, among the old trunk and handler. The default call is kept.
    pub fn leave_for(&mut self, cx: &mut Context, trunk: TrunkId) {
        self.suspend_group(cx, Cause::CallOver);
        let installed = self.installed.take();
        self.info.trunk = trunk;
        cx.trunk.gates.remove(&self.info.id);
        self.restart_line(cx);
        self.follow_terminal(cx);
        self.installed = installed;
    }

    /// The second half, among the new ones.
    pub fn arrive(&mut self, cx: &mut Context) {
        cx.trunk.gates.insert(self.info.id);
        self.terminal = new_terminal(&self.info, cx.handler, self.ptt_priority);
        self.take_external_groups(cx);
        self.key(cx, false);
        self.installed.take_if(|installed| !cx.trunk.carries_default_call(&installed.call));
    }
}
