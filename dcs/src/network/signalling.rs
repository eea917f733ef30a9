//! What the network tells unasked about radios: overload, emergencies and statuses.

use std::collections::{BTreeSet, VecDeque};

use r6dc_r6::i3::{DacMessage, Serial, Signalling, StatusContent};
use r6dc_tetrapol::{CallPriority, GroupCall};

use super::{Network, emergency::Alarm};
use crate::{
    CallbackReason, Direction, EmergencyKind, Event, MessageId, MessageState, MessageView, context::Context,
};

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
                serial,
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
                    self.raise(cx, alarm, needs_reply && kind != EmergencyKind::Call, serial);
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
                    organisations: self.owners_of_call(from.as_slice(), priority),
                };
                cx.events.push_back(Event::MessageUpdated { message });
                // PAS 0001-3-1, 5.7.2: some radios signal an emergency in no other way.
                if let Some(address) =
                    from.filter(|_| status.is_some() && priority == CallPriority::Emergency)
                {
                    let alarm = Alarm { address, kind: EmergencyKind::Alert, cell, organisation: None };
                    self.raise(cx, alarm, false, serial);
                }
                if let Some((address, code)) = from.zip(status)
                    && self.is_request_to_talk(cx, address, code)
                {
                    self.request_callback(cx, address, priority, CallbackReason::Status);
                }
            }
            other => self.indicated(cx, other),
        }
    }
}
