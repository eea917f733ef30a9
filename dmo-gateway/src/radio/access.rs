//! Getting at the channel: the wait for a free one, and random access to a busy one (8.4.2.2.3, 8.5.7, 8.5.8).

use std::mem::{Discriminant, discriminant};

use super::{Radio, Step, survey::State};
use crate::{
    Burst, DataFailure, Frames, Link, LinkAddress, Multiframes, Tick,
    burst::Pdu,
    mac::Manner,
    message::{
        GTxRequest, Message, PerceivedState, Preempt, PreemptionType, Priority, Purpose, ReleaseCause,
    },
    turn::Rule,
};

const PREEMPTION_FRAMES: [u8; 6] = [2, 5, 8, 11, 14, 17];
/// In the order of the requests bitmap.
const BITMAP_FRAMES: [u8; 8] = [1, 4, 7, 9, 10, 13, 15, 16];
/// Our own bound on the doubling of the back-off.
const WIDEST_BACKOFF: u8 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    Talk,
    Call,
    Leave,
    Data,
    Register,
}

#[derive(Debug)]
pub(super) struct Access {
    pub task: Task,
    request: Pdu,
    /// The request is for the channel as it was then.
    situation: (Discriminant<State>, LinkAddress),
    /// Valid slots that are let pass before the next try.
    skip: u32,
    tries: u8,
    most_tries: u8,
    answer_by: Tick,
    until: Tick,
}

impl Radio {
    pub(super) fn setup_rule(&self) -> Rule {
        let timers = &self.config.timers;
        Rule { wait: [timers.dn204, timers.dn205], windows: [timers.dt205, timers.dt206] }
    }

    /// Whether a sequence may begin on a free channel in the next slot.
    pub(super) fn may_begin(&mut self, link: Link, rule: Rule) -> bool {
        self.survey.state == State::Free
            && self.mac.is_idle()
            && self.turn.is_due(self.mac.now, rule)
            && self.mac.is_before_frame(link)
    }

    pub(super) fn access_time(&self, priority: Priority) -> Multiframes {
        if priority == Priority::Emergency { self.config.timers.dt215 } else { self.config.timers.dt213 }
    }

    /// Asks the master to end its call, if the priority allows that (6.2.6).
    pub(super) fn preempt_for_new_call(&mut self, task: Task, priority: Priority) {
        let is_open = match self.survey.state {
            State::Free | State::Foreign => false,
            State::Reserved { requests, .. } => requests.is_some(),
            State::Transaction { has_fragments, .. } => has_fragments,
            State::Occupied | State::Registration(_) => self.survey.master != LinkAddress::Absent,
        };
        if is_open && priority.preempts(self.survey.priority) {
            let kind = if task == Task::Data { PreemptionType::ShortData } else { PreemptionType::Circuit };
            self.preempt(task, priority, Purpose { is_new_call: true, kind });
        }
    }

    pub(super) fn preempt(&mut self, task: Task, priority: Priority, purpose: Purpose) {
        let request = Message::Preempt(Preempt { perceived: self.perceived(), priority, purpose });
        self.begin_access(task, priority, self.pdu(self.survey.master, request));
    }

    fn perceived(&self) -> PerceivedState {
        match self.survey.state {
            State::Reserved { .. } => PerceivedState::Reservation,
            State::Transaction { .. } => PerceivedState::ShortData,
            State::Registration(_) => PerceivedState::Registration,
            _ => PerceivedState::Occupation,
        }
    }

    pub(super) fn begin_access(&mut self, task: Task, priority: Priority, request: Pdu) {
        let timers = &self.config.timers;
        let (most_tries, time, skip) = match self.survey.state {
            State::Registration(access) if task == Task::Register => {
                (timers.dn239, timers.dt237, self.turn.below(1 << access.get()))
            }
            _ if priority == Priority::Emergency => (timers.dn215, timers.dt215, 0),
            _ => (timers.dn213, timers.dt213, 0),
        };
        let (situation, now) = (self.situation(), self.mac.now);
        self.step = Step::Access(Access {
            task,
            request,
            situation,
            skip,
            tries: 0,
            most_tries: most_tries.0,
            answer_by: now,
            until: now + time,
        });
    }

    fn situation(&self) -> (Discriminant<State>, LinkAddress) {
        (discriminant(&self.survey.state), self.survey.master)
    }

    pub(super) fn try_access(&mut self) -> Option<Burst> {
        let (now, position, timers) = (self.mac.now, self.mac.here(Link::Slave), self.config.timers);
        let is_valid = match self.survey.state {
            State::Registration(_) => position.slot() == 3 && !position.is_slot_3_of(&[3, 6, 12, 18]),
            State::Reserved { requests: None, .. } => false,
            State::Reserved { requests: Some(bitmap), .. } => {
                let mut invited =
                    BITMAP_FRAMES.iter().zip((0..8).rev()).filter(|(_, bit)| bitmap.get() >> bit & 1 == 1);
                position.is_slot_3_of(&PREEMPTION_FRAMES)
                    || invited.any(|(frame, _)| position.is_slot_3_of(&[*frame]))
            }
            _ => position.is_slot_3_of(&PREEMPTION_FRAMES),
        };
        let Step::Access(access) = &mut self.step else { return None };
        let is_fresh = now < self.survey.heard + timers.dt214;
        if !is_valid
            || !is_fresh
            || now < self.mac.countdown_end
            || now < access.answer_by
            || access.tries >= access.most_tries
        {
            return None;
        }
        if let Some(fewer) = access.skip.checked_sub(1) {
            access.skip = fewer;
            return None;
        }
        access.tries += 1;
        let (wait, window) = match self.survey.state {
            State::Registration(window) if access.task == Task::Register => (timers.dt236, window.get()),
            State::Registration(_) => (timers.dt238, access.tries.min(WIDEST_BACKOFF).into()),
            State::Transaction { .. } => (timers.dt212, access.tries.min(WIDEST_BACKOFF).into()),
            _ => (timers.dt211, access.tries.min(WIDEST_BACKOFF).into()),
        };
        let detour = if self.config.kind.repeats() && !self.survey.is_gateway_master { 2 } else { 0 };
        (access.answer_by, access.skip) = (now + wait + Frames(detour), self.turn.below(1 << window));
        Some(self.mac.single(Link::Slave, &access.request))
    }

    pub(super) fn advance_access(&mut self) {
        let (Step::Access(access), now) = (&self.step, self.mac.now) else { return };
        if access.situation != self.situation() {
            self.step = Step::Idle;
        } else if now >= access.answer_by && (now >= access.until || access.tries >= access.most_tries) {
            self.fail(access.task);
        }
    }

    fn fail(&mut self, task: Task) {
        self.step = Step::Idle;
        match task {
            Task::Talk => self.give_up_press(),
            Task::Call => self.fail_setup(ReleaseCause::Busy),
            Task::Data => self.fail_first_parcel(DataFailure::Busy),
            Task::Register => self.defer_registration(),
            Task::Leave => {}
        }
    }

    pub(super) fn on_access_answer(&mut self, Pdu { message, .. }: &Pdu) {
        let Step::Access(Access { task, .. }) = self.step else { return };
        self.step = Step::Idle;
        match (task, message, self.press) {
            (_, Message::Reject(_), _) => self.fail(task),
            (_, Message::PreAccept(Purpose { is_new_call: true, .. }), _) => {}
            (Task::Data, ..) => self.send_first_parcel(true),
            // 6.2.4.2: a radio has given way, and the gateway has yet to be asked.
            (Task::Talk, _, Some(priority)) => {
                let request = GTxRequest { follows_preemption: true, demand: self.demand(priority) };
                let end =
                    self.mac.send(Manner::twice(Link::Slave), &self.to_gateway(Message::GTxRequest(request)));
                self.step = Step::Queued { until: end + self.config.timers.dt301 };
            }
            _ => {}
        }
    }
}
