//! Puts what the gates of a handler report, in any order, into the sequences of figures 65 to 67 (6.2).

use std::time::Instant;

use r6dc_r6::i3::{GateId, HandlerId};
use r6dc_tetrapol::SystemMode;

use super::Dac;
use crate::{gate::Gate, handler::Stage};

impl Dac {
    pub(super) fn advance_change(&mut self, now: Instant, id: HandlerId) {
        while let Some(stage) = self.handlers.get(&id).and_then(|handler| handler.finished_stage(now)) {
            match stage {
                Stage::Emptying => self.finish_emptying(now, id),
                Stage::Filling => self.finish_filling(id),
            }
        }
        if self.handlers.get(&id).is_some_and(|handler| handler.is_changing()) {
            self.changing.insert(id);
        } else {
            self.changing.remove(&id);
        }
    }

    fn finish_emptying(&mut self, now: Instant, id: HandlerId) {
        // A gate that has still not heard of the change has a line that cannot be trusted.
        for gate in
            self.handlers.get(&id).into_iter().flat_map(|handler| handler.present()).collect::<Vec<_>>()
        {
            self.act_on_gate(now, gate, Gate::restart_line);
        }
        let Some(handler) = self.handlers.get_mut(&id) else { return };
        handler.begin_filling(now);
        let mut gates = Vec::<GateId>::new();
        for trunk in &handler.trunks {
            let Some(trunk) = self.trunks.get_mut(trunk) else { continue };
            // In FBM32 they are empty already.
            if handler.info.mode != SystemMode::Fbm32 {
                trunk.send_call_lists(&mut self.out);
            }
            gates.extend(&trunk.gates);
        }
        // Those that registered early are reported now.
        for gate in gates {
            self.act_on_gate(now, gate, |_, _| ());
        }
    }

    fn finish_filling(&mut self, id: HandlerId) {
        let Some(handler) = self.handlers.get_mut(&id) else { return };
        let mode = handler.present().next().and_then(|gate| self.gates.get(&gate)).map(Gate::mode);
        handler.end_change(&mut self.out, mode);
        for trunk in &handler.trunks {
            let Some(trunk) = self.trunks.get_mut(trunk) else { continue };
            if handler.info.mode != SystemMode::Fbm32 {
                trunk.send_call_lists(&mut self.out);
            }
            trunk.send_changed_lists(&mut self.out);
        }
    }
}
