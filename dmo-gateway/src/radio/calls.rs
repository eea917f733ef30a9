//! Setting calls up, taking part in them, and asking for the floor (6.2).

use super::{Dial, Event, Radio, Step, access::Task, survey::State};
use crate::{
    Link, LinkAddress, Ssi, Tick, Tsi,
    burst::{Pdu, Route},
    mac::Manner,
    message::*,
};

#[derive(Debug, Clone, Copy)]
pub(super) struct Membership {
    /// The group, or the radio's own address.
    pub address: LinkAddress,
    pub is_group: bool,
    /// What its own transmissions are addressed to.
    pub destination: LinkAddress,
    pub priority: Priority,
}

#[derive(Debug)]
pub(super) struct Setup {
    dial: Dial,
    is_group: bool,
    /// Tries that had no answer, and those that had DM-GACK.
    tries: [u8; 2],
    not_before: Tick,
    /// The end of the wait for a busy channel.
    until: Tick,
}

impl Radio {
    /// Asks for the floor of its call, or else calls its group. It gives `Granted` or `Refused`.
    pub fn press(&mut self, priority: Priority) {
        self.press = Some(priority);
    }

    /// What has been spoken is still sent.
    pub fn release(&mut self) {
        self.press = None;
        if let Step::Master(master) = &mut self.step {
            master.is_released = true;
        } else if !matches!(self.step, Step::Calling { .. }) {
            self.setup.take_if(|setup| setup.is_group);
        }
    }

    /// It gives `Released` in the end, and before that `Connected` if the call goes through.
    pub fn dial(&mut self, dial: Dial) {
        self.hang_up();
        self.begin_setup(dial, false);
    }

    /// Ends the individual call, or its set-up.
    pub fn hang_up(&mut self) {
        let is_calling = self.setup.take_if(|setup| !setup.is_group).is_some();
        let is_connected = self.call.is_some_and(|call| !call.is_group);
        if is_connected && matches!(self.step, Step::Master(_)) {
            return self.release_call(ReleaseCause::ByUser, None);
        }
        if is_connected || is_calling {
            self.is_leaving = is_connected || matches!(self.step, Step::Calling { .. });
            self.stop_asking();
            self.end_reception();
            self.call.take_if(|call| !call.is_group);
            self.events.push_back(Event::Released(ReleaseCause::ByUser));
        }
    }

    /// It registers for the group anew.
    pub fn select(&mut self, group: Option<Ssi>) {
        if std::mem::replace(&mut self.config.group, group) != group {
            self.registrar.forget();
            if self.call.take_if(|call| call.is_group && !matches!(self.step, Step::Master(_))).is_some() {
                self.end_reception();
            }
        }
    }

    pub fn accept_calls(&mut self, accepts: bool) {
        self.config.accepts_calls = accepts;
    }

    pub(super) fn stop_asking(&mut self) {
        if matches!(
            self.step,
            Step::Calling { .. } | Step::Answering { .. } | Step::Access(_) | Step::Queued { .. }
        ) {
            self.step = Step::Idle;
        }
    }

    fn begin_setup(&mut self, dial: Dial, is_group: bool) {
        self.label = RequestLabel::new(self.label.get() + 1);
        let (not_before, until) = (self.mac.now, self.mac.now + self.access_time(dial.priority));
        self.setup = Some(Setup { dial, is_group, tries: [0; 2], not_before, until });
    }

    pub(super) fn seek_floor(&mut self) {
        let wants_new_call = self.setup.as_ref().is_some_and(|setup| !setup.is_group);
        match (self.press, self.call, self.config.group) {
            (Some(priority), Some(_), _) if !wants_new_call => {
                self.setup = None;
                self.continue_call(priority);
            }
            _ if self.setup.is_some() => self.seek_new_call(),
            (Some(priority), _, Some(ssi)) => {
                self.begin_setup(
                    Dial { called: Tsi { ssi, ..self.config.identity }, external: None, priority },
                    true,
                );
                self.seek_new_call();
            }
            _ => self.refuse_press(ReleaseCause::UnknownIdentity),
        }
    }

    /// 6.2.1.1
    fn seek_new_call(&mut self) {
        let Some(&Setup { dial: Dial { priority, .. }, not_before, until, .. }) = self.setup.as_ref() else {
            return;
        };
        if !self.may_call() {
            self.fail_setup(ReleaseCause::NotAuthorized);
        } else if self.mac.now >= not_before && self.may_begin(Link::Slave, self.setup_rule()) {
            self.send_setup();
        } else if self.mac.now >= until && self.survey.state != State::Free {
            self.fail_setup(ReleaseCause::Busy);
        } else {
            self.preempt_for_new_call(Task::Call, priority);
        }
    }

    fn send_setup(&mut self) {
        let Some(Setup { dial, is_group, .. }) = &self.setup else { return };
        let calling = self.calling();
        let has_mni = calling.is_some() || dial.called.mni != self.config.identity.mni;
        let setup = GSetup {
            circuit: self.config.circuit,
            priority: dial.priority,
            is_group: *is_group,
            label: self.label,
            called: CalledParty { ssi: dial.called.ssi, mni: has_mni.then_some(dial.called.mni) },
            addressing: Addressing { calling, routing: dial.external.clone().map(Routing::External) },
            ..GSetup::default()
        };
        let end = self.mac.send(Manner::radio_setup(Link::Slave), &self.to_gateway(Message::GSetup(setup)));
        self.step = Step::Calling { until: end + self.config.timers.dt301, is_acknowledged: false };
    }

    pub(super) fn on_setup_timeout(&mut self, was_acknowledged: bool) {
        self.step = Step::Idle;
        let (Some(setup), timers) = (&mut self.setup, &self.config.timers) else { return };
        setup.tries[usize::from(was_acknowledged)] += 1;
        setup.not_before = self.mac.now + self.turn.draw([timers.dn206, timers.dn207]);
        if setup.tries[0] >= timers.dn301.0 || setup.tries[1] >= timers.dn302.0 {
            self.is_leaving = was_acknowledged;
            self.fail_setup(ReleaseCause::LinkFailed);
        } else if setup.is_group && self.press.is_none() {
            self.setup = None;
        }
    }

    pub(super) fn fail_setup(&mut self, cause: ReleaseCause) {
        self.stop_asking();
        match self.setup.take() {
            Some(Setup { is_group: true, .. }) => self.refuse_press(cause),
            Some(_) => self.events.push_back(Event::Released(cause)),
            None => {}
        }
    }

    /// 6.2.4.2, 6.2.5.2. Otherwise the press is held until the talker has finished.
    fn continue_call(&mut self, priority: Priority) {
        let demand = self.demand(priority);
        match self.survey.state {
            _ if !self.may_call() => self.refuse_press(ReleaseCause::NotAuthorized),
            State::Reserved { requests: Some(_), invites_changeover: true } => {
                let request = GTxRequest { follows_preemption: false, demand };
                self.begin_access(Task::Talk, priority, self.to_gateway(Message::GTxRequest(request)));
            }
            State::Occupied
                if self.survey.master == LinkAddress::Absent || !priority.preempts(self.survey.priority) => {}
            State::Occupied if self.survey.is_gateway_master => {
                let request = GPreempt { perceived: PerceivedState::Occupation, demand };
                self.begin_access(Task::Talk, priority, self.to_gateway(Message::GPreempt(request)));
            }
            State::Occupied => self.preempt(
                Task::Talk,
                priority,
                Purpose { is_new_call: false, kind: PreemptionType::Circuit },
            ),
            _ => {}
        }
    }

    pub(super) fn demand(&self, priority: Priority) -> Demand {
        let is_group = self.call.is_some_and(|call| call.is_group);
        Demand {
            circuit: self.config.circuit,
            priority,
            is_encrypted: false,
            is_group,
            calling: self.calling(),
        }
    }

    pub(super) fn give_up_press(&mut self) {
        self.step = Step::Idle;
        self.refuse_press(ReleaseCause::Busy);
    }

    fn refuse_press(&mut self, cause: ReleaseCause) {
        self.events.extend(self.press.take().map(|_| Event::Refused(cause)));
    }

    pub(super) fn seek_to_leave(&mut self) {
        match self.survey.state {
            State::Free if self.mac.now < self.mac.busy_until + self.config.timers.dt301 => {}
            _ if !self.is_own(self.survey.call) => self.is_leaving = false,
            State::Occupied | State::Reserved { requests: Some(_), .. } => {
                self.begin_access(
                    Task::Leave,
                    Priority::Normal,
                    self.pdu(self.survey.master, Message::Disconnect),
                );
            }
            _ => {}
        }
    }

    pub(super) fn on_call_message(&mut self, Pdu { route, message }: &Pdu) {
        let is_for_me = self.is_own(route.destination);
        let is_asking = matches!(&self.step, Step::Queued { .. })
            || matches!(&self.step, Step::Access(it) if it.task == Task::Talk);
        let is_calling = matches!(self.step, Step::Calling { .. });
        match message {
            Message::Setup(call) | Message::Occupied(call) | Message::ConnectAck(call) => {
                self.on_occupation(*route, call, !matches!(message, Message::Occupied(_)));
            }
            Message::Reserved(reservation) if !reservation.is_for_setup => {
                _ = self.join(route.destination, None, reservation.priority)
            }
            Message::TxCeased(_) | Message::PreAccept(_) => self.end_reception(),
            Message::Info(info) if self.talker == Some(route.source) => {
                self.events.push_back(Event::Talker(info.clone()))
            }
            _ if !is_for_me => {}
            Message::SetupPres(call) => self.on_page(route.source, call),
            Message::GAck(ack) if is_calling && ack.reception == Reception::Incomplete => self.send_setup(),
            Message::GAck(ack) if is_calling || is_asking => self.on_acknowledgement(ack.waiting_time),
            Message::GConnect(connect) if is_calling && connect.label == self.label => {
                self.on_connect(connect.circuit)
            }
            // It has given that set-up up.
            Message::GConnect(_) => {
                let release = self.pdu(self.survey.master, Message::Release(ReleaseCause::ByUser));
                self.mac.send(Manner::twice(self.config.kind.master_link()), &release);
                self.stop_asking();
                self.note_free(self.mac.busy_until);
            }
            Message::GTxAccept(it) | Message::GPreAccept(it) if self.call.is_some() => {
                self.become_master(it.circuit)
            }
            Message::GReject(_) if is_asking => self.give_up_press(),
            Message::Release(cause) if is_calling => self.fail_setup(*cause),
            _ => {}
        }
    }

    fn on_acknowledgement(&mut self, time: WaitingTime) {
        let (now, timers) = (self.mac.now, &self.config.timers);
        let until = |usual| time.duration().map_or(now + usual, |time| now + time);
        self.step = match self.step {
            Step::Calling { .. } => Step::Calling { until: until(timers.dt302), is_acknowledged: true },
            _ if self.survey.state == State::Occupied => Step::Queued { until: until(timers.dt308) },
            _ => Step::Queued { until: until(timers.dt309) },
        };
    }

    fn on_connect(&mut self, circuit: CircuitMode) {
        let Some(Setup { dial, is_group, .. }) = self.setup.take() else { return };
        let destination = LinkAddress::True(dial.called.ssi);
        let address = if is_group { destination } else { self.address };
        self.call = Some(Membership { address, is_group, destination, priority: dial.priority });
        self.events.extend((!is_group).then_some(Event::Connected(Some(dial.called.ssi), dial.priority)));
        self.become_master(circuit);
    }

    /// 6.2.2.2
    fn on_page(&mut self, caller: LinkAddress, call: &Announcement) {
        if matches!(self.step, Step::Calling { .. }) {
            self.fail_setup(ReleaseCause::Busy);
        }
        self.leave_call(ReleaseCause::Preempted);
        let answer =
            if self.config.accepts_calls { Message::Connect(call.circuit) } else { Message::Disconnect };
        let mut pdu = self.pdu(caller, answer);
        pdu.route.source = LinkAddress::True(self.config.identity.ssi);
        let end = self.mac.send(Manner::twice(Link::Slave).in_frames(self.config.timers.dn210.0), &pdu);
        self.is_leaving = false;
        if self.config.accepts_calls && !matches!(self.step, Step::Data(_)) {
            self.step = Step::Answering { until: end + self.config.timers.dt307 };
        }
    }

    /// Also a late entry (6.2.3.2).
    fn on_occupation(&mut self, route: Route, call: &Announcement, is_new: bool) {
        let is_member = self.join(route.destination, route.source.identity(), call.priority);
        if is_new && matches!(self.step, Step::Calling { .. }) {
            // Another call has won the channel. A press goes on, in that call or after it.
            self.step = Step::Idle;
            if self.setup.as_ref().is_some_and(|setup| !setup.is_group) {
                self.fail_setup(ReleaseCause::Busy);
            }
        } else if is_new && matches!(self.step, Step::Queued { .. }) {
            self.step = Step::Idle;
        }
        if is_member && (is_new || self.talker != Some(route.source)) {
            self.end_reception();
            self.talker = Some(route.source);
            self.events.push_back(Event::ReceiveStarted(route.source.identity()));
        }
    }

    /// Says whether the call is for this radio.
    fn join(&mut self, address: LinkAddress, peer: Option<Ssi>, priority: Priority) -> bool {
        let is_group = self.config.group.map(LinkAddress::True) == Some(address);
        if self.call.is_some_and(|call| call.address == address || (!call.is_group && self.is_own(address))) {
            return true;
        }
        if !is_group && (!self.is_own(address) || self.is_leaving) {
            return false;
        }
        self.leave_call(ReleaseCause::Preempted);
        let is_own_setup = !is_group && matches!(self.step, Step::Calling { .. });
        let called =
            self.setup.take_if(|setup| is_own_setup && !setup.is_group).map(|setup| setup.dial.called.ssi);
        let destination = called.or(peer).filter(|_| !is_group).map_or(address, LinkAddress::True);
        self.call = Some(Membership { address, is_group, destination, priority });
        if !is_group {
            self.stop_asking();
            self.events.push_back(Event::Connected(called.or(peer), priority));
        }
        true
    }

    /// A call lasts as long as the channel is held for it.
    pub(super) fn follow_survey(&mut self) {
        let is_held =
            |address| self.survey.call == address || (self.is_own(address) && self.is_own(self.survey.call));
        let is_over = self.call.is_some_and(|call| !is_held(call.address));
        let cause =
            if self.survey.state == State::Free { self.survey.cause } else { ReleaseCause::Preempted };
        match self.step {
            Step::Master(_) => return,
            Step::Calling { is_acknowledged: true, .. } if !is_held(self.address) => self.fail_setup(cause),
            Step::Answering { .. } if !is_held(self.address) => self.step = Step::Idle,
            Step::Queued { .. } if is_over => self.step = Step::Idle,
            _ => {}
        }
        if is_over {
            self.leave_call(cause);
        } else if self.survey.state != State::Occupied {
            self.end_reception();
        }
    }

    pub(super) fn leave_call(&mut self, cause: ReleaseCause) {
        self.end_reception();
        if self.call.take().is_some_and(|call| !call.is_group) {
            // Words for one audience must not reach the next.
            self.refuse_press(cause);
            self.events.push_back(Event::Released(cause));
        }
    }

    pub(super) fn end_reception(&mut self) {
        self.events.extend(self.talker.take().map(|_| Event::ReceiveEnded));
    }
}
