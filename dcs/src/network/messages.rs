//! Sending statuses and texts (5.9.3). One whose confirmation is lost is sent again: twice is better than never.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use r6dc_r6::i3::{
    Cause, CauseFamily, DcsMessage, GateId, MessageReference, Service, StatusContent, Version,
};
use r6dc_tetrapol::{CallPriority, SystemMode};

use super::{Network, gate::Task, pool::Carries, timers::Timer};
use crate::{
    Destination, Direction, Event, MessageId, MessageState, MessageView, NewMessage, Refusal,
    context::Context, tracked::Tracked,
};

/// Past this, a new message is refused.
const MOST_QUEUED: usize = 10_000;
/// So that a burst leaves gates for calls.
const MOST_AT_ONCE: usize = 4;
/// How far past messages for a recipient that is being served the queue is searched.
const LOOK_AHEAD: usize = 64;
/// The pause before a retry doubles from one second up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// About a day of retries.
const MOST_ATTEMPTS: u32 = 3000;

#[derive(Debug)]
struct Letter {
    view: MessageView,
    reference: Option<MessageReference>,
    attempts: u32,
}

#[derive(Debug)]
pub(super) struct Outbox {
    letters: Tracked<MessageId, Letter>,
    ready: BTreeSet<(Reverse<CallPriority>, MessageId)>,
    /// One at a time to each recipient, which keeps their order.
    sending: BTreeMap<MessageId, Option<Destination>>,
    references: BTreeMap<MessageReference, MessageId>,
    last_reference: u16,
}

impl Outbox {
    pub fn new() -> Self {
        let (ready, sending, references) = Default::default();
        Self { letters: Tracked::new(), ready, sending, references, last_reference: 0 }
    }

    pub fn view(&self, id: MessageId) -> Option<&MessageView> {
        self.letters.get(&id).map(|letter| &letter.view)
    }

    pub fn add(&mut self, view: MessageView) {
        let (id, view) = (view.id, MessageView { state: MessageState::Queued, ..view });
        self.letters.edit_or_insert(id, || Letter { view, reference: None, attempts: 0 });
        self.queue(id);
    }

    pub fn queue(&mut self, id: MessageId) {
        if let Some(view) = self.view(id).filter(|view| view.state == MessageState::Queued) {
            self.ready.insert((Reverse(view.priority), id));
        }
    }

    pub fn publish(&mut self, cx: &mut Context) {
        for id in self.letters.take_touched() {
            let Some(letter) = self.letters.get(&id) else { continue };
            cx.events.push_back(Event::MessageUpdated { message: letter.view.clone() });
            if !letter.view.is_open() {
                self.references.retain(|_, other| *other != id);
                self.letters.remove(&id);
            }
        }
    }

    fn set_state(&mut self, id: MessageId, state: MessageState, cause: Option<Cause>) -> Option<&mut Letter> {
        let letter = self.letters.edit(&id).filter(|letter| letter.view.is_open())?;
        self.ready.remove(&(Reverse(letter.view.priority), id));
        self.sending.remove(&id);
        letter.view.state = state;
        letter.view.cause = cause.map(Into::into);
        Some(letter)
    }

    fn next(&self) -> Option<&MessageView> {
        let mut ready = self.ready.iter().take(LOOK_AHEAD).filter_map(|&(_, id)| self.view(id));
        ready
            .find(|view| self.sending.len() < MOST_AT_ONCE && !self.sending.values().any(|to| *to == view.to))
    }

    /// A message keeps its reference, so that a late confirmation still counts.
    fn start(&mut self, id: MessageId, gate: GateId) -> Option<DcsMessage> {
        let mut reference = self.letters.get(&id)?.reference;
        while reference.is_none() {
            self.last_reference = self.last_reference.wrapping_add(1);
            reference =
                MessageReference::new(self.last_reference).filter(|it| !self.references.contains_key(it));
        }
        let letter = self.set_state(id, MessageState::Sending, None)?;
        letter.reference = reference;
        let MessageView { to, text, status, priority, application, encrypt, .. } = letter.view.clone();
        let content = text.map(StatusContent::Text).or(status.map(StatusContent::Code))?;
        let (message, recipient) = (reference?, to?.into());
        self.references.insert(message, id);
        self.sending.insert(id, to);
        Some(DcsMessage::StatusReq {
            gate,
            message,
            application,
            to: recipient,
            content,
            priority,
            must_encrypt: encrypt,
        })
    }
}

impl Network {
    pub(super) fn accept_message(&mut self, cx: &mut Context, new: NewMessage) -> Result<MessageId, Refusal> {
        match (&new.text, new.status) {
            (Some(text), None) if (1..=StatusContent::LONGEST_TEXT).contains(&text.len()) => {}
            (Some(_), None) => return Err(Refusal::Invalid("a text holds 1 to 1000 bytes of UTF-8")),
            (None, Some(_)) => {}
            _ => return Err(Refusal::Invalid("a message has either \"text\" or \"status\"")),
        }
        if matches!(new.priority, CallPriority::Broadcast | CallPriority::Crisis) {
            return Err(Refusal::Invalid("the priority of a message is routine, urgent, flash or emergency"));
        }
        if self.version().unwrap_or(self.config.version) < Version::WITH_SMS {
            return Err(Refusal::Conflict(
                "messages need version 3 of the interface, and this network has an older one",
            ));
        }
        if self.outbox.letters.len() >= MOST_QUEUED {
            return Err(Refusal::NotNow("too many messages are waiting to be sent"));
        }
        let id = MessageId(cx.new_number());
        self.outbox.add(MessageView {
            id,
            network: self.config.id.clone(),
            direction: Direction::Out,
            from: None,
            to: Some(new.to),
            alias: cx.directory.alias(if let Destination::Address(address) = new.to {
                Some(address)
            } else {
                None
            }),
            cell: None,
            text: new.text,
            status: new.status,
            priority: new.priority,
            application: new.application,
            encrypt: new.encrypt,
            state: MessageState::Queued,
            cause: None,
            time: cx.wall_time(),
            serial: None,
            organisations: self.config.owners_of_destination(new.to),
        });
        Ok(id)
    }

    pub(super) fn send_messages(&mut self, cx: &Context) {
        while let Some(&MessageView { id, to, .. }) = self.outbox.next() {
            if self.version() < Some(Version::WITH_SMS) {
                self.outbox.set_state(id, MessageState::Failed, Some(Cause::RequestNotSupported));
                continue;
            }
            if !self.trunks.values().any(|trunk| trunk.info.services.contains(&Service::Sms)) {
                self.outbox.set_state(id, MessageState::Failed, Some(Cause::CallNotSupportedByTrunk));
                continue;
            }
            let trunks = self.trunks_for(Service::Sms, |trunk| match to {
                Some(Destination::Group { group }) => {
                    self.trunks.get(&trunk).is_some_and(|it| it.groups.contains(&group))
                }
                _ => true,
            });
            let Some(gate) =
                self.best_free_gate(Carries::Signalling, |trunk| trunks.contains(&trunk), |_| true)
            else {
                return;
            };
            if let Some(request) = self.outbox.start(id, gate) {
                self.assign(gate, Task::Message(id), None);
                self.ask(cx, gate, request, self.config.guards.setup.get());
            } else {
                self.outbox.set_state(id, MessageState::Failed, Some(Cause::BadParameter));
            }
        }
    }

    /// DAC_STATUS_CONF
    pub(super) fn confirmed(
        &mut self,
        cx: &Context,
        gate: GateId,
        reference: MessageReference,
        failure: Option<Cause>,
    ) {
        let Some(&id) = self.outbox.references.get(&reference) else { return };
        if failure.is_none() {
            self.outbox.set_state(id, MessageState::Sent, None);
        }
        let Some(sender) = self.gates.get(&gate).filter(|it| it.task == Task::Message(id)) else { return };
        match failure {
            Some(Cause::GateBusy) => {
                self.vacate(cx, gate, Task::Unknown, Cause::GateBusy);
                self.clear_busy(cx, gate);
            }
            Some(cause)
                if cause.family() == CauseFamily::Persistent
                    && self.mode_of(sender.info.trunk) != SystemMode::Normal =>
            {
                self.vacate(cx, gate, Task::Free, Cause::TemporaryProblem);
            }
            _ => self.vacate(cx, gate, Task::Free, failure.unwrap_or(Cause::CallOver)),
        }
    }

    /// The gate is done with a message that may not have gone. A fault of one gate or link is worth a retry.
    pub(super) fn message_returned(&mut self, cx: &Context, id: MessageId, cause: Cause) {
        let passing = matches!(cause.family(), CauseFamily::Temporary | CauseFamily::Normal)
            || matches!(cause, Cause::GateDefective | Cause::LinkFailure);
        let Some(letter) = self.outbox.set_state(id, MessageState::Queued, Some(cause)) else { return };
        let pause = Duration::from_secs(1 << letter.attempts.min(8)).min(LONGEST_PAUSE);
        letter.attempts += 1;
        if passing && letter.attempts < MOST_ATTEMPTS {
            self.timers.start(Timer::Resend(id), cx.now + pause);
        } else {
            letter.view.state = MessageState::Failed;
        }
    }
}
