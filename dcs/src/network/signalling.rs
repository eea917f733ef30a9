//! What the network tells unasked about radios: overload, emergencies, statuses and call-back requests.

use std::collections::{BTreeSet, VecDeque};

use r6dc_r6::i3::{DacMessage, Serial, Signalling, StatusContent};
use r6dc_tetrapol::{Address, CallPriority, GroupCall};

use super::{Network, emergency::Alarm};
use crate::{
    CallId, CallbackId, CallbackReason, CallbackView, Dial, Direction, EmergencyKind, Event, MessageId,
    MessageState, MessageView, Refusal, context::Context,
};

/// When this many radios wait, the oldest of the least urgent makes room. Its status or call stays in the history.
const MOST_CALLBACKS: usize = 4096;
const SERIALS_KEPT: usize = 65_536;

/// The latest serials. The DAC repeats what it cannot be sure has arrived.
#[derive(Debug, Default)]
pub(super) struct Serials {
    seen: BTreeSet<Serial>,
    order: VecDeque<Serial>,
}

impl Serials {
    pub fn is_new(&mut self, serial: Option<Serial>) -> bool {
        let Some(serial) = serial else { return true };
        if !self.seen.insert(serial) {
            return false;
        }
        self.order.push_back(serial);
        if self.order.len() > SERIALS_KEPT
            && let Some(oldest) = self.order.pop_front()
        {
            self.seen.remove(&oldest);
        }
        true
    }
}

impl Network {
    pub(super) fn signalled(&mut self, cx: &mut Context, message: DacMessage) {
        match message {
            DacMessage::SignallingInd { serial, .. } | DacMessage::StatusInd { serial, .. }
                if !self.serials.is_new(serial) => {}
            DacMessage::SignallingInd {
                signalling,
                address,
                cell,
                organisation,
                priority,
                needs_reply,
                ..
            } => {
                let kind = match signalling {
                    Signalling::Overload => EmergencyKind::Call,
                    Signalling::EmergencyChannel => EmergencyKind::SingleSite,
                    Signalling::CrisisChannel => EmergencyKind::Crisis,
                    _ => EmergencyKind::Alert,
                };
                if kind == EmergencyKind::Call {
                    self.missed_call(cx, address, priority);
                    self.request_callback(cx, address, priority, CallbackReason::Overload);
                }
                if kind != EmergencyKind::Call || priority == CallPriority::Emergency {
                    let alarm = Alarm { address, kind, cell: Some(cell), organisation: Some(organisation) };
                    self.raise(cx, alarm, needs_reply && kind != EmergencyKind::Call);
                }
            }
            DacMessage::EmergencyNotification { cell, address, .. } => {
                let alarm =
                    Alarm { address, kind: EmergencyKind::SingleSite, cell: Some(cell), organisation: None };
                self.notified(cx, alarm, GroupCall::Emergency(cell));
            }
            DacMessage::CrisisNotification { channel, address, organisation, .. } => {
                let alarm = Alarm {
                    address,
                    kind: EmergencyKind::Crisis,
                    cell: None,
                    organisation: Some(organisation),
                };
                self.notified(cx, alarm, GroupCall::OpenChannel(channel));
            }
            DacMessage::StatusInd { from, cell, application, content, priority, serial, .. } => {
                let (text, status) = match content {
                    StatusContent::Text(text) => (Some(text), None),
                    StatusContent::Code(code) => (None, Some(code)),
                };
                let message = MessageView {
                    id: MessageId(cx.new_number()),
                    network: self.config.id.clone(),
                    direction: Direction::In,
                    from,
                    to: None,
                    alias: cx.directory.alias(from),
                    cell,
                    text,
                    status,
                    priority,
                    application,
                    encrypt: false,
                    state: MessageState::Received,
                    cause: None,
                    time: cx.wall_time(),
                    serial,
                };
                cx.events.push_back(Event::MessageUpdated { message });
                if let Some(address) = from.filter(|_| status == Some(self.config.callback_status)) {
                    self.request_callback(cx, address, priority, CallbackReason::Status);
                }
            }
            other => self.indicated(cx, other),
        }
    }

    pub fn callback(&self, id: CallbackId) -> Option<&CallbackView> {
        self.callbacks.values().find(|callback| callback.id == id)
    }

    /// A radio that asks again keeps its place, and its highest priority.
    fn request_callback(
        &mut self,
        cx: &mut Context,
        address: Address,
        priority: CallPriority,
        reason: CallbackReason,
    ) {
        if self.callbacks.len() >= MOST_CALLBACKS
            && let Some(least) =
                self.callbacks.values().min_by_key(|it| (it.priority, it.id)).map(|it| it.address)
        {
            self.drop_callback(cx, least);
        }
        let callback = self.callbacks.entry(address).or_insert_with(|| CallbackView {
            id: CallbackId(cx.new_number()),
            network: self.config.id.clone(),
            address,
            alias: cx.directory.alias(Some(address)),
            priority,
            reason,
            time: cx.wall_time(),
        });
        callback.priority = callback.priority.max(priority);
        cx.events.push_back(Event::CallbackUpdated { callback: callback.clone() });
    }

    pub(super) fn call_back(&mut self, cx: &mut Context, id: CallbackId) -> Result<CallId, Refusal> {
        let callback = self.callback(id).ok_or(Refusal::UnknownCallback(id))?;
        let priority = Some(callback.priority).filter(|it| it.suits_private_call()).unwrap_or_default();
        self.dial(cx, Dial { to: vec![callback.address], priority, ..Dial::default() })
    }

    pub(super) fn dismiss_callback(&mut self, cx: &mut Context, id: CallbackId) -> Result<(), Refusal> {
        let address = self.callback(id).ok_or(Refusal::UnknownCallback(id))?.address;
        self.drop_callback(cx, address);
        Ok(())
    }

    pub(super) fn drop_callback(&mut self, cx: &mut Context, address: Address) {
        if let Some(callback) = self.callbacks.remove(&address) {
            cx.events.push_back(Event::CallbackRemoved { id: callback.id });
        }
    }
}
