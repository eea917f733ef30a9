//! A terminal that acts for a direct-mode radio: the bridge takes the place of its user.

use std::{collections::VecDeque, time::Instant};

use r6dc_air::{VoiceFrame, message::Cause, terminal::Command};
use r6dc_tetrapol::{Address, GroupCall, GroupId, StatusContent, Talkgroup};

use super::{CallStatus, EmergencyState, Live, Radio, Reception};

/// Half a second. A late entry begins this far back.
const KEPT_FRAMES: usize = 25;

/// Tells a call or a reception from the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Serial(u64);

#[derive(Debug, Default)]
pub(super) struct Proxy {
    call: Serial,
    last_cause: Option<Cause>,
    reception: Serial,
    received: VecDeque<Option<VoiceFrame>>,
}

impl Proxy {
    pub fn on_call_changed(&mut self) {
        self.call.0 += 1;
    }

    pub fn on_released(&mut self, cause: Cause) {
        self.last_cause = Some(cause);
    }

    pub fn on_reception_started(&mut self) {
        self.reception.0 += 1;
        self.received.clear();
    }

    pub fn on_voice(&mut self, frame: Option<VoiceFrame>) {
        self.received.drain(..(self.received.len() + 1).saturating_sub(KEPT_FRAMES));
        self.received.push_back(frame);
    }
}

impl Radio {
    pub fn centre(&self) -> Address {
        self.centre
    }

    pub fn unsent(&self) -> usize {
        self.requests.unsent()
    }

    pub fn answers_by_itself(&self) -> bool {
        self.auto_answer
    }

    /// Its talkgroup, also while it is on an emergency channel.
    pub fn home_group(&self) -> Option<GroupId> {
        self.talkgroup.map(|talkgroup| talkgroup.group)
    }

    pub fn offered_talkgroup(&self, group: GroupId) -> Option<Talkgroup> {
        let directory = self.terminal.directory();
        directory.talkgroups().find(|it| it.group == group && directory.offers(GroupCall::Talkgroup(*it)))
    }

    pub fn is_on_emergency_channel(&self) -> bool {
        matches!(self.selected(), Some(GroupCall::Emergency(_)))
            || self.terminal.emergency_channel().is_some()
    }

    pub fn is_in_emergency(&self) -> bool {
        use EmergencyState::{Active, Signalling, Waiting};
        matches!(self.requests.emergency(), Some(Signalling | Waiting | Active))
    }

    pub fn call(&self) -> Option<(Serial, &CallStatus)> {
        Some((self.proxy.as_ref()?.call, self.call.as_ref()?))
    }

    pub fn last_cause(&self) -> Option<Cause> {
        self.proxy.as_ref()?.last_cause
    }

    /// Does nothing without a call.
    pub fn hang_up(&mut self, now: Instant, cause: Option<Cause>) {
        let _ = self.terminal.handle_command(now, cause.map_or(Command::HangUp, Command::HangUpFor));
        self.advance(now);
    }

    pub fn reception(&self) -> Option<(Serial, &Reception)> {
        Some((self.last_reception(), self.reception.as_ref()?))
    }

    pub fn last_reception(&self) -> Serial {
        self.proxy.as_ref().map(|proxy| proxy.reception).unwrap_or_default()
    }

    /// The frames of the last reception that have not been taken.
    pub fn take_received(&mut self) -> impl Iterator<Item = Option<VoiceFrame>> {
        self.proxy.iter_mut().flat_map(|proxy| proxy.received.drain(..))
    }

    /// The oldest, with its sender.
    pub fn take_message(&mut self) -> Option<(Option<Address>, StatusContent)> {
        let message = self.inbox.pop_front()?;
        Some((
            message.from,
            message.text.map(StatusContent::Text).or(message.status.map(StatusContent::Code))?,
        ))
    }

    /// Asks for the floor, for speech that is yet to come.
    pub fn open_relay(&mut self, now: Instant) {
        self.talker.open_live();
        self.advance(now);
    }

    pub fn relay(&mut self, frame: VoiceFrame) {
        self.talker.feed_live(frame);
    }

    pub fn close_relay(&mut self, now: Instant) {
        self.talker.close_live();
        self.advance(now);
    }

    /// `None` once the floor is lost or given up.
    pub fn relay_state(&self) -> Option<Live> {
        self.talker.live()
    }

    pub fn is_relaying(&self) -> bool {
        self.talker.queued() > 0
    }
}
