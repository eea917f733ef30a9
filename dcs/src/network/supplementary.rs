//! Supplementary services of private calls (5.8.2.3, 5.8.2.9 to 5.8.2.13).

use r6dc_r6::i3::{CallReference, DcsMessage, GateId, Service, Tone};
use r6dc_tetrapol::{Address, CallPriority};

use super::{Network, errand::Request, jobs::Urgency, private::Call, timers::RINGING};
use crate::{CallId, Dial, Direction, Refusal, Ticket, Transfer, context::Context};

impl Network {
    pub(super) fn intrude(&mut self, cx: &mut Context, caller: Address) -> Result<CallId, Refusal> {
        let id =
            self.dial(cx, Dial { to: vec![caller], priority: CallPriority::Routine, ..Dial::default() })?;
        if let Some(call) = self.calls.edit(&id) {
            call.view.intrusion = true;
        }
        Ok(id)
    }

    pub(super) fn clear_call(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        caller: Address,
    ) -> Result<(), Refusal> {
        let trunks = self.trunks_for(Service::Private, |_| true);
        self.start_errand(cx, Some(ticket), Request::ClearCall(caller), trunks, Urgency::Routine)
    }

    pub(super) fn play_tone(&mut self, id: CallId, tone: Tone) -> Result<(), Refusal> {
        let (call, gate, reference) = self.call_in_hand(id)?;
        if call.is_connected() && tone != Tone::Off {
            return Err(Refusal::Conflict("tones are played only while a call is being set up"));
        }
        self.send(DcsMessage::Tone { gate, reference, tone });
        if let Some(call) = self.calls.edit(&id) {
            call.toned |= tone != Tone::Off;
        }
        Ok(())
    }

    /// The network drops a wrong request without a word (5.8.2.10), so all is checked here.
    pub(super) fn listen(&mut self, id: CallId, seconds: u8) -> Result<(), Refusal> {
        if seconds == 0 {
            return Err(Refusal::Invalid("ambience listening lasts from 1 to 255 seconds"));
        }
        let (call, gate, reference) = self.call_in_hand(id)?;
        let target = call.peer.filter(|_| call.is_connected() && !call.view.pabx && !call.view.intrusion);
        let target =
            target.ok_or(Refusal::Conflict("ambience listening needs a connected call with one radio"))?;
        self.send(DcsMessage::RemotePttReq { gate, reference, target, seconds });
        Ok(())
    }

    pub(super) fn transfer(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        id: CallId,
        transfer: Transfer,
    ) -> Result<(), Refusal> {
        let (call, gate, reference) = self.call_in_hand(id)?;
        if !call.is_connected() || call.view.direction != Direction::In {
            return Err(Refusal::Conflict("only an incoming call that has been answered can be transferred"));
        }
        if self.gates.get(&gate).is_some_and(|gate| gate.asked.is_some()) {
            return Err(Refusal::NotNow("this call already waits for an answer from the network"));
        }
        if let Some(call) = self.calls.edit(&id) {
            call.transfer = Some(ticket);
        }
        self.hold(cx, Some(ticket));
        let Transfer { to, subaddress } = transfer;
        self.ask(cx, gate, DcsMessage::Transfer { gate, reference, to, subaddress }, RINGING);
        Ok(())
    }

    /// The transfer has failed, and the call goes on. False if there was none.
    pub(super) fn transfer_failed(&mut self, id: CallId, refusal: Refusal) -> bool {
        let Some(call) = self.calls.edit(&id).filter(|call| call.transfer.is_some()) else { return false };
        let (ticket, gate) = (call.transfer.take(), call.gate);
        gate.into_iter().for_each(|gate| self.stop_waiting(gate));
        self.finish(ticket, Err(refusal));
        true
    }

    fn call_in_hand(&self, id: CallId) -> Result<(&Call, GateId, CallReference), Refusal> {
        let call = self.calls.get(&id).ok_or(Refusal::UnknownCall(id))?;
        self.require_link()?;
        let (gate, reference) = self
            .transaction_of(call.gate)
            .ok_or(Refusal::NotNow("the call has not reached the network yet"))?;
        Ok((call, gate, reference))
    }
}
