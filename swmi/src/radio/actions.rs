//! A radio's buttons and settings.

use std::time::Instant;

use r6dc_air::{
    message::Standing,
    terminal::{CallRequest, Command, OutgoingMessage, Refusal},
};
use r6dc_tetrapol::{CallPriority, GroupCall, Recipient, StatusContent, Talkgroup};

use super::{Action, CallState, CallStatus, Radio, RadioError, Selection, talker::MOST_UTTERANCES};

impl Radio {
    pub fn handle_action(&mut self, now: Instant, action: Action) -> Result<(), RadioError> {
        let is_key = matches!(
            action,
            Action::Talk(_)
                | Action::TalkCoded(_)
                | Action::Message { .. }
                | Action::CallBack
                | Action::Select(_)
        );
        if self.talker.is_keypad_locked() && (is_key || matches!(action, Action::Call(_) | Action::HangUp)) {
            return Err(RadioError::KeypadLocked);
        }
        if is_key {
            self.talker.on_key();
            self.advance(now);
        }
        match action {
            Action::Power(on) => self.switch(now, on),
            Action::Channel(quality) if self.is_on_air() || quality.is_perfect() => self.channel = quality,
            Action::Channel(_) | Action::Move { .. } => return Err(RadioError::OnLine),
            Action::ChangeChannel(change) => {
                return self.handle_action(now, Action::Channel(change.applied_to(self.channel)));
            }
            Action::DataTerminal(on) => {
                self.terminal.handle_command(now, Command::ConnectDataTerminal(on))?
            }
            Action::Polling(rate) => self.terminal.handle_command(now, Command::SetPolling(rate))?,
            Action::AutoAnswer(on) => {
                self.auto_answer = on;
                let rings = on && self.call_state() == Some(CallState::Ringing);
                self.answer_at = rings.then(|| self.answer_at.unwrap_or(now));
            }
            Action::HideIdentity(hidden) => {
                self.terminal.handle_command(now, Command::HideIdentity(hidden))?;
                self.hidden = hidden;
            }
            Action::ManualKey(modifier) => {
                self.terminal.handle_command(now, Command::SetManualKey(modifier))?;
                self.manual_key = modifier;
            }
            _ if !self.power => return Err(RadioError::Off),
            Action::Command(Command::Request(request)) | Action::Request(request) => {
                self.terminal.handle_command(now, Command::Request(request))?;
                self.requests.on_started();
            }
            Action::Command(command) => self.terminal.handle_command(now, command)?,
            _ if self.terminal.standing() != Standing::Enabled => return Err(Refusal::Disabled.into()),
            Action::Talk(_) | Action::TalkCoded(_)
                if self.call.is_none() && self.talkgroup.is_none() && !self.has_audience() =>
            {
                return Err(RadioError::NobodyListens);
            }
            Action::Talk(_) | Action::TalkCoded(_) if self.talker.queued() >= MOST_UTTERANCES => {
                return Err(RadioError::QueueFull);
            }
            Action::Talk(speech) => self.talker.enqueue(speech),
            Action::TalkCoded(speech) => self.talker.enqueue_coded(speech),
            Action::Call(request) => self.place_call(now, request)?,
            Action::Answer
                if matches!(self.call_state(), Some(CallState::Answered | CallState::Connected)) => {}
            Action::Answer => {
                self.terminal.handle_command(now, Command::Answer)?;
                self.set_call_state(CallState::Answered);
            }
            Action::HangUp => self.terminal.handle_command(now, Command::HangUp)?,
            Action::Message { to, content, priority } => self.send(to, content, priority)?,
            Action::CallBack => {
                self.send(None, StatusContent::Code(self.callback_status), CallPriority::Routine)?;
            }
            Action::Emergency => {
                if self.terminal.emergency_channel().is_none() {
                    self.talker.forget();
                }
                self.requests.raise_emergency();
            }
            Action::Select(selection) => self.select(now, selection)?,
        }
        self.advance(now);
        Ok(())
    }

    pub(super) fn switch(&mut self, now: Instant, on: bool) {
        self.requests.leave_direct_mode();
        self.power = on;
        if !on {
            self.has_link = false;
            self.talker.forget();
            self.requests.switch_off();
            self.terminal.handle_link_down(now);
            if self.terminal.emergency_channel().is_some() {
                self.restore_selection(now);
            }
        }
    }

    fn place_call(&mut self, now: Instant, mut request: CallRequest) -> Result<(), RadioError> {
        let peer = request.called.first().copied().unwrap_or(self.centre);
        if request.called.is_empty() {
            request.called.push(peer);
        }
        let call = CallStatus {
            state: CallState::Calling,
            peer,
            priority: request.priority,
            subaddress: request.subaddress.clone(),
            silent: request.silent,
            hidden: self.hidden,
        };
        self.terminal.handle_command(now, Command::Call(request))?;
        self.set_call(Some(call));
        Ok(())
    }

    fn send(
        &mut self,
        to: Option<Recipient>,
        content: StatusContent,
        priority: CallPriority,
    ) -> Result<(), RadioError> {
        let mut message = OutgoingMessage::new(to.unwrap_or(Recipient::Address(self.centre)), content);
        message.priority = priority;
        self.requests.enqueue(message)
    }

    fn select(&mut self, now: Instant, selection: Selection) -> Result<(), RadioError> {
        if let Selection::Object(number) = selection {
            self.terminal.handle_command(now, Command::SetExternalGroups(vec![number]))?;
        }
        let directory = self.terminal.directory();
        let call = match selection {
            Selection::Group(group) => {
                directory.talkgroups().find(|talkgroup| talkgroup.group == group).map(GroupCall::Talkgroup)
            }
            Selection::Object(group) => {
                self.talkgroup.map(|home| GroupCall::Talkgroup(Talkgroup { group, ..home }))
            }
            Selection::OpenChannel(id) => Some(GroupCall::OpenChannel(id)),
            Selection::EmergencyCell(cell) => Some(GroupCall::Emergency(cell)),
        };
        let call = call.filter(|call| directory.offers(*call)).ok_or(RadioError::NotOffered)?;
        if self.selected() == Some(call) {
            return Ok(());
        }
        self.terminal.handle_command(now, Command::Select(call))?;
        match call {
            GroupCall::Talkgroup(talkgroup) => (self.talkgroup, self.visited) = (Some(talkgroup), None),
            channel => self.visited = Some(channel),
        }
        if self.call.is_none() {
            self.talker.forget();
        }
        Ok(())
    }
}
