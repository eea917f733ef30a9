//! A radio as master of the channel (6.2.4.1, 8.4.2.3).

use std::collections::VecDeque;

use super::{Event, Radio, Step};
use crate::{
    Burst, Link, Tick, Traffic,
    burst::{self, Pdu},
    frame::FRAME,
    mac::Manner,
    message::*,
};

/// Bursts that may wait for their slot: three seconds.
const MOST_BURSTS: usize = 51;

#[derive(Debug)]
pub(super) struct Master {
    pub is_released: bool,
    occupied: Pdu,
    priority: Priority,
    speech: VecDeque<Traffic>,
    dt226: Tick,
    dt311: Tick,
}

impl Radio {
    /// Dropped unless it is master.
    pub fn speak(&mut self, traffic: Traffic) {
        if let Step::Master(master) = &mut self.step
            && !master.is_released
            && master.speech.len() < MOST_BURSTS
        {
            master.speech.push_back(traffic);
        }
    }

    pub(super) fn become_master(&mut self, circuit: CircuitMode) {
        let (Some(call), link, timers) = (self.call, self.config.kind.master_link(), self.config.timers)
        else {
            return;
        };
        let priority = self.press.unwrap_or_default().max(call.priority);
        let announcement = Announcement {
            may_linearize: true,
            may_preempt: true,
            circuit,
            priority,
            is_group: call.is_group,
            ..Announcement::default()
        };
        let end = self.mac.send(
            Manner::radio_setup(link),
            &self.pdu(call.destination, Message::Setup(announcement.clone())),
        );
        if link == Link::Master {
            // The repeater sends it again before the traffic begins.
            self.mac.busy_until = end + self.mac.repeated_frames[0] * FRAME;
        }
        self.end_reception();
        self.events.extend(self.press.map(|_| Event::Granted));
        self.step = Step::Master(Master {
            is_released: self.press.take().is_none(),
            occupied: self.pdu(call.destination, Message::Occupied(announcement)),
            priority,
            speech: VecDeque::new(),
            dt226: end + timers.dt226,
            dt311: end + timers.dt311,
        });
    }

    pub(super) fn occupy(&mut self) -> Option<Burst> {
        let (link, colour) = (self.link(), self.colour_of(self.address));
        let Step::Master(master) = &mut self.step else { return None };
        match self.mac.here(link) {
            _ if self.mac.now < self.mac.busy_until => None,
            position if position.tells_of_occupation() => Some(self.mac.single(link, &master.occupied)),
            position if position.carries_traffic() => {
                let traffic = master.speech.pop_front();
                Some(traffic.map_or_else(
                    || burst::stolen(Countdown::default(), &[]),
                    |it| Burst::Traffic(colour, it),
                ))
            }
            _ => None,
        }
    }

    pub(super) fn advance_master(&mut self) {
        let (Step::Master(master), now) = (&self.step, self.mac.now) else { return };
        if master.is_released && master.speech.is_empty() {
            self.cease(CeaseCause::Normal, None);
        } else if now >= master.dt311 {
            self.cease(CeaseCause::TimeLimit, None);
        } else if now >= master.dt226 {
            self.release_call(ReleaseCause::LinkFailed, None);
        } else if !self.is_permitted() {
            self.release_call(ReleaseCause::NotAuthorized, None);
        }
    }

    pub(super) fn on_presence_as_master(&mut self, state: ChannelState) {
        match (&mut self.step, state) {
            (Step::Master(master), ChannelState::Occupied(_)) => {
                master.dt226 = self.mac.now + self.config.timers.dt226
            }
            (Step::Master(_), ChannelState::Reserved(_)) => self.cease(CeaseCause::Unknown, None),
            (Step::Master(_), _) => self.release_call(ReleaseCause::LinkFailed, None),
            _ => {}
        }
    }

    pub(super) fn on_pdu_as_master(&mut self, Pdu { route, message }: &Pdu) {
        let Step::Master(Master { priority, .. }) = self.step else { return };
        match message {
            Message::Reserved(_) => self.cease(CeaseCause::Unknown, None),
            _ if !self.is_own(route.destination) => {}
            Message::GRelease(GatewayReleaseCause::Unknown) => self.release_call(ReleaseCause::Unknown, None),
            Message::GRelease(_) => self.release_call(ReleaseCause::ResourceLost, None),
            Message::Preempt(request) if route.is_from_gateway || request.priority.preempts(priority) => {
                let acceptance = Some(self.pdu(route.source, Message::PreAccept(request.purpose.clone())));
                match request.purpose {
                    Purpose { is_new_call: true, .. } => {
                        self.release_call(ReleaseCause::Preempted, acceptance)
                    }
                    Purpose { kind, .. } => self.cease(cause_of(kind), acceptance),
                }
            }
            Message::Preempt(_) => {
                self.mac.steal(
                    self.link(),
                    1,
                    &[self.pdu(route.source, Message::Reject(RejectCause::PriorityTooLow))],
                );
            }
            _ => {}
        }
    }

    fn cease(&mut self, cause: CeaseCause, acceptance: Option<Pdu>) {
        self.stop_occupying(Message::TxCeased(TxCeased { cause, ..TxCeased::default() }), cause, acceptance);
        self.assume_reservation();
        self.survey.call = self.call.map(|call| call.address).unwrap_or_default();
    }

    pub(super) fn release_call(&mut self, cause: ReleaseCause, acceptance: Option<Pdu>) {
        let is_preempted = acceptance.is_some();
        let why = if is_preempted { CeaseCause::Preempted } else { CeaseCause::Unknown };
        self.stop_occupying(Message::Release(cause), why, acceptance);
        self.leave_call(cause);
        self.note_free(self.mac.busy_until + self.config.kind.master_link().lead());
        if is_preempted {
            self.turn.note_preemption(self.mac.busy_until);
        }
    }

    fn stop_occupying(&mut self, last_word: Message, cause: CeaseCause, acceptance: Option<Pdu>) {
        let link = self.link();
        let Step::Master(master) = std::mem::replace(&mut self.step, Step::Idle) else { return };
        let last_word = Pdu { message: last_word, ..master.occupied };
        self.mac.steal(link, 2, &acceptance.into_iter().chain([last_word]).collect::<Vec<_>>());
        self.events.extend((!master.is_released).then_some(Event::Ceased(cause)));
    }
}

/// Tables 24 and 26.
fn cause_of(kind: PreemptionType) -> CeaseCause {
    match kind {
        PreemptionType::TrunkedTransaction => CeaseCause::TrunkedTransaction,
        PreemptionType::Wait => CeaseCause::Wait,
        PreemptionType::Break => CeaseCause::Break,
        PreemptionType::TimingChange => CeaseCause::TimingChange,
        PreemptionType::TransactionTimer => CeaseCause::TransactionTimer,
        _ => CeaseCause::Preempted,
    }
}
