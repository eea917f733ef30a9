//! Manual keying (5.6.5).
//!
//! The modifier is kept. Its use ends with the communication, since the next one on a pooled gate, perhaps
//! an emergency, would be mute under it.

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{Cause, DacMessage};

use super::{Context, Gate, transaction::Phase};

impl Gate {
    pub(super) fn set_key_modifier(&mut self, cx: &mut Context, modifier: u32) -> Result<(), Cause> {
        self.check_served()?;
        self.key_modifier = Some(modifier);
        self.key(cx, self.keyed);
        cx.memory.update(self.info.id, |kept| kept.key_modifier = Some(modifier));
        Ok(())
    }

    pub(super) fn use_manual_key(&mut self, cx: &mut Context, on: bool) -> Result<(), Cause> {
        self.check_served()?;
        if on && self.key_modifier.is_none() {
            return Err(Cause::BadParameter);
        }
        self.key(cx, on);
        if let Some(open) = self.transaction.filter(|open| open.phase == Phase::Connected) {
            let (gate, reference, encrypted) = (self.info.id, open.reference, open.encrypted || on);
            self.tell(cx, DacMessage::CipheringMode { gate, reference, encrypted, manual_key: on });
        }
        Ok(())
    }

    pub(super) fn key(&mut self, cx: &Context, on: bool) {
        self.keyed = on;
        self.command(cx, Command::SetManualKey(self.key_modifier.filter(|_| on)));
    }
}
