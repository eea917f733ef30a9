//! What the radios say on a channel.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Channel, Fabric};
use crate::Source;
use crate::floor::{Press, Spoken, Stamp, Trace};
use crate::patch::Inlet;

/// How long after RD has dropped an overtaken frame may still come.
const STRAGGLER_WAIT: Duration = Duration::from_millis(60);
/// How far a talker's name may run ahead of the voice.
const NAME_LEAD: Duration = Duration::from_secs(2);

/// One radio transmission, from its first frame.
#[derive(Debug)]
pub(crate) struct Reception {
    pub passage: u64,
    pub trace: Trace,
    pub inlet: Inlet,
    last_frame: Instant,
}

impl Channel {
    /// Whether the gate signals RD.
    pub fn is_receiving(&self, fabric: &Fabric) -> bool {
        self.line.is_some_and(|line| fabric.lines[line].gate_signals().squelch)
    }

    pub fn name_talker(&mut self, now: Instant, address: Arc<str>, fabric: &mut Fabric) {
        let receiving = self.is_receiving(fabric);
        match &mut self.reception {
            Some(reception)
                if receiving || reception.trace.address().is_none_or(|known| *known == address) =>
            {
                reception.trace.name(&address, &mut fabric.out);
            }
            _ => self.next_talker = Some((address, now + NAME_LEAD)),
        }
    }

    /// Plays this tick's frame from the gate. True when the reception is over, and is to be ended.
    pub fn receive(&mut self, now: Instant, fabric: &mut Fabric) -> bool {
        let Some(frame) = self.jitter.play(now) else { return self.finish_if_over(now, fabric) };
        let reception = self.reception.get_or_insert_with(|| {
            let mut trace = Trace::default();
            if let Some((address, _)) = self.next_talker.take().filter(|(_, until)| now < *until) {
                trace.name(&address, &mut fabric.out);
            }
            let inlet = Inlet::new(self.sent.suspect(now, fabric.settings.echo_window.get()));
            Reception { passage: fabric.serials.take(), trace, inlet, last_frame: now }
        });
        reception.last_frame = now;
        reception.trace.frame(&self.id, &Source::Radio, &frame, &mut fabric.serials, &mut fabric.out);
        let stamp = self.bridge.map(|_| Stamp {
            passage: reception.passage,
            serial: fabric.serials.take(),
            by: None,
        });
        if let Some(stamp) = stamp {
            reception.inlet.push(Spoken { stamp, frame }, &self.sent);
        }
        self.sound(&frame, stamp, fabric);
        false
    }

    pub fn end_reception(&mut self, fabric: &mut Fabric) {
        if let Some(mut reception) = self.reception.take() {
            reception.trace.end(&mut fabric.out);
        }
    }

    fn finish_if_over(&mut self, now: Instant, fabric: &Fabric) -> bool {
        let goes_on = self.is_receiving(fabric) && !self.presses.front().is_some_and(Press::is_granted);
        let wait = if goes_on { fabric.settings.talker_timeout.get() } else { STRAGGLER_WAIT };
        let over = |reception: &&mut Reception| self.jitter.is_empty() && now >= reception.last_frame + wait;
        self.reception.as_mut().filter(over).map(|reception| reception.inlet.finish()).is_some()
    }
}
