//! Carrying out commands, and giving each exactly one outcome.

use r6dc_r6::i3::{GateId, TrunkId};

use super::{
    Network,
    timers::{COMMAND, Timer},
};
use crate::{CallId, ChannelId, Command, EmergencyId, MessageId, Outcome, Refusal, Ticket, context::Context};

/// The object that an outcome shows. It is looked at only once the command has had its effects.
#[derive(Debug, Default)]
pub(super) enum About {
    #[default]
    Nothing,
    Call(CallId),
    Callback(crate::CallbackId),
    Channel(ChannelId),
    Emergency(EmergencyId),
    Message(MessageId),
    Gate(GateId),
    Trunk(TrunkId),
}

/// A command that waits for the network.
#[derive(Debug, Default)]
pub(super) struct Wait {
    answers_due: usize,
    about: About,
}

impl Network {
    pub fn execute(&mut self, cx: &mut Context, ticket: Ticket, command: Command) {
        let done = |()| About::Nothing;
        let result = match command {
            Command::Dial(dial) => self.dial(cx, dial).map(About::Call),
            Command::Answer(id) => self.answer(cx, id).map(|()| About::Call(id)),
            Command::HangUp(id) => {
                self.hang_up(cx, id);
                Ok(About::Nothing)
            }
            Command::Transfer(id, transfer) => self.transfer(cx, ticket, id, transfer).map(done),
            Command::Listen(id, listen) => self.listen(id, listen.seconds).map(done),
            Command::Tone(id, tone) => self.play_tone(id, tone).map(done),
            Command::Intrude(call) => self.intrude(cx, call.caller).map(About::Call),
            Command::ClearCall(call) => self.clear_call(cx, ticket, call.caller).map(done),
            Command::Callback(id, action, by) => self.act_on_callback(cx, id, action, by),
            Command::OpenChannel(new) => self.open_channel(cx, ticket, new),
            Command::Merge(new) => self.merge(cx, ticket, new),
            Command::OpenEmergencyChannel(new) => self.open_emergency_channel(cx, ticket, new.cell),
            Command::Scan(new) => self.scan(cx, new),
            Command::UpdateScan(id, list) => self.update_scan(id, &list.channels),
            Command::ResumeScan(id) => self.resume_scan(&id).map(done),
            Command::Release(id) => self.release_channel(cx, ticket, &id).map(done),
            Command::ManualKey(id, key) => self.set_manual_key(&id, key.modifier).map(done),
            Command::Emergency(id, action, dispatcher) => {
                self.act_on(cx, ticket, id, action, dispatcher).map(|()| About::Emergency(id))
            }
            Command::Send(new) => self.accept_message(cx, new).map(About::Message),
            Command::ResetGate(_, gate) => self.reset_on_request(cx, gate).map(done),
            Command::SetGate(_, id, change) => {
                self.set_gate(cx, ticket, id, change).map(|()| About::Gate(id))
            }
            Command::SetTrunk(_, id, change) => {
                self.set_trunk(cx, ticket, id, change).map(|()| About::Trunk(id))
            }
        };
        match (result, self.waits.get_mut(&ticket)) {
            (Ok(about), Some(wait)) => wait.about = about,
            (Err(refusal), Some(_)) => self.finish(Some(ticket), Err(refusal)),
            (result, None) => self.finished.push((ticket, result)),
        }
    }

    /// The command awaits one more answer.
    pub(super) fn hold(&mut self, cx: &Context, ticket: Option<Ticket>) {
        if let Some(ticket) = ticket {
            self.waits.entry(ticket).or_default().answers_due += 1;
            self.timers.start(Timer::Wait(ticket), cx.now + COMMAND);
        }
    }

    /// One answer has come. The first failure ends the command.
    pub(super) fn finish(&mut self, ticket: Option<Ticket>, result: Result<(), Refusal>) {
        let Some((ticket, wait)) = ticket.and_then(|ticket| Some((ticket, self.waits.get_mut(&ticket)?)))
        else {
            return;
        };
        wait.answers_due -= 1;
        if wait.answers_due == 0 || result.is_err() {
            self.finished.push((ticket, result.map(|()| std::mem::take(&mut wait.about))));
            self.waits.remove(&ticket);
            self.set_ups.remove(&ticket);
            self.timers.stop(Timer::Wait(ticket));
        }
    }

    pub(super) fn waited_in_vain(&mut self, ticket: Ticket) {
        let problem = if self.set_ups.contains_key(&ticket) {
            "the network took the request, but does not offer the channel to this centre"
        } else {
            "the network did not answer in time"
        };
        self.finish(Some(ticket), Err(Refusal::NotNow(problem)));
    }

    pub(super) fn fail_commands(&mut self, cx: &Context, refusal: &Refusal) {
        for id in self.errands.keys().copied().collect::<Vec<_>>() {
            self.end_errand(cx, id, Err(refusal.clone()));
        }
        for ticket in self.waits.keys().copied().collect::<Vec<_>>() {
            self.finish(Some(ticket), Err(refusal.clone()));
        }
    }

    pub(super) fn publish_outcomes(&mut self, cx: &mut Context) {
        for (ticket, result) in std::mem::take(&mut self.finished) {
            cx.outcomes
                .push_back((ticket, result.map(|about| self.outcome(cx, about).unwrap_or(Outcome::Done))));
        }
    }

    fn outcome(&self, cx: &Context, about: About) -> Option<Outcome> {
        Some(match about {
            About::Nothing => Outcome::Done,
            About::Call(id) => Outcome::Call(self.call(id)?.clone()),
            About::Callback(id) => Outcome::Callback(self.callback(id)?.clone()),
            About::Channel(id) => Outcome::Channel(self.channel_view(cx, &id, self.channels.get(&id)?)),
            About::Emergency(id) => Outcome::Emergency(self.emergencies.get(&id)?.clone()),
            About::Message(id) => Outcome::Message(self.outbox.view(id)?.clone()),
            About::Gate(id) => Outcome::Gate(self.gate_view(self.gates.get(&id)?)),
            About::Trunk(id) => Outcome::Trunk(self.trunk_view(self.trunks.get(&id)?)),
        })
    }

    pub(super) fn require_link(&self) -> Result<(), Refusal> {
        if self.is_up() { Ok(()) } else { Err(Refusal::LinkDown(self.config.id.clone())) }
    }

    pub(super) fn no_gate(&self) -> Refusal {
        Refusal::NoGate(self.config.id.clone())
    }
}
