//! A direct-mode radio's buttons and settings.

use std::time::Instant;

use r6dc_air::terminal::{CallRequest, Refusal};
use r6dc_dmo_gateway::{self as dmo, Dial, Tick, message::ReleaseCause};
use r6dc_tetrapol::{CallPriority, Recipient, StatusContent};

use super::{Alarm, Handset, Leg, mapping};
use crate::{
    Action, CallState, CallStatus, RadioError, Selection,
    radio::{MOST_UNSENT, MOST_UTTERANCES, Radio},
};

impl Handset {
    pub fn handle_action(
        &mut self,
        now: Instant,
        action: Action,
        proxy: &mut Radio,
    ) -> Result<(), RadioError> {
        match action {
            Action::Power(on) => self.switch(now, on),
            Action::Channel(quality) => self.path.set(quality),
            Action::ChangeChannel(change) => self.path.set(change.applied_to(self.path.quality())),
            Action::AutoAnswer(_) => proxy.handle_action(now, action)?,
            _ if !self.power => return Err(RadioError::Off),
            Action::Talk(_) | Action::TalkCoded(_)
                if self.call.is_none() && self.radio.config().group.is_none() =>
            {
                return Err(RadioError::NobodyListens);
            }
            Action::Talk(_) | Action::TalkCoded(_) if self.talker.queued() >= MOST_UTTERANCES => {
                return Err(RadioError::QueueFull);
            }
            Action::Talk(speech) => self.talker.enqueue(speech),
            Action::TalkCoded(speech) => self.talker.enqueue_coded(speech),
            Action::Call(request) => self.dial(&request, proxy)?,
            Action::Answer => proxy.handle_action(now, action)?,
            Action::HangUp => self.hang_up(now, proxy)?,
            Action::Message { to, content, priority } => self.send(to, &content, priority, proxy)?,
            Action::CallBack => {
                self.send(None, &StatusContent::Code(self.callback_status), CallPriority::Routine, proxy)?;
            }
            Action::Emergency => {
                if !proxy.is_in_emergency() {
                    self.talker.forget();
                }
                self.alarm.get_or_insert(Alarm::Due);
            }
            Action::Select(Selection::Group(group)) => {
                proxy.offered_talkgroup(group).ok_or(RadioError::NotOffered)?;
                let group = Some(mapping::group_ssi(group));
                if self.call.is_none() && self.radio.config().group != group {
                    self.talker.forget();
                }
                self.radio.select(group);
            }
            _ => return Err(RadioError::NotInDirectMode),
        }
        self.advance(now, proxy);
        Ok(())
    }

    /// It forgets its call and its registration, and tells nobody.
    fn switch(&mut self, now: Instant, on: bool) {
        if std::mem::replace(&mut self.power, on) == on {
            return;
        }
        self.radio = dmo::Radio::new(self.radio.config().clone(), Tick(0));
        (self.leg, self.call, self.alarm, self.reception) = (Leg::Absent, None, None, None);
        self.talker.forget();
        self.packer.flush();
        self.loudspeaker.end_transmission();
        self.outbox.on_outcome(now, false);
    }

    fn dial(&mut self, request: &CallRequest, proxy: &Radio) -> Result<(), RadioError> {
        let &CallRequest { ref called, priority, .. } = request;
        if called.len() > 1 || request.subaddress.is_some() || request.silent {
            return Err(RadioError::NotInDirectMode);
        }
        if self.call.is_some() || self.leg != Leg::Absent {
            return Err(Refusal::Busy.into());
        }
        let to = called.first().copied();
        let called = self.names.identity(to);
        self.radio.dial(Dial { called, external: None, priority: mapping::direct_priority(priority) });
        self.talker.forget();
        self.leg = Leg::Dialling;
        self.call = Some(CallStatus {
            state: CallState::Calling,
            peer: to.unwrap_or(proxy.centre()),
            priority,
            subaddress: None,
            silent: false,
            hidden: false,
        });
        Ok(())
    }

    fn hang_up(&mut self, now: Instant, proxy: &mut Radio) -> Result<(), RadioError> {
        self.call.take().ok_or(Refusal::NoCall)?;
        self.left_call = proxy.call().map(|(serial, _)| serial);
        self.last_release = Some(mapping::explain(ReleaseCause::ByUser));
        self.talker.forget();
        self.radio.hang_up();
        // Direct mode has no ringing, so a call that is not yet through is turned down at the proxy.
        if self.leg == Leg::Absent {
            proxy.hang_up(now, None);
        }
        Ok(())
    }

    fn send(
        &mut self,
        to: Option<Recipient>,
        content: &StatusContent,
        priority: CallPriority,
        proxy: &Radio,
    ) -> Result<(), RadioError> {
        let to = self.names.destination(to).ok_or(RadioError::NotInDirectMode)?;
        if !content.fits() {
            return Err(RadioError::TextTooLong);
        }
        if self.outbox.len() + proxy.unsent() >= MOST_UNSENT {
            return Err(RadioError::OutboxFull);
        }
        self.outbox.push((to, mapping::direct_priority(priority)), content);
        Ok(())
    }
}
