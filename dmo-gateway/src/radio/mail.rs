//! A radio's short data (6.3).

use super::{Event, OutgoingData, Radio, Step, access::Task, survey::State};
use crate::{
    DataFailure, Link, LinkAddress, Tick, Tsi,
    burst::{Pdu, Route},
    courier::{Courier, Limits, Progress},
    mac::Manner,
    message::*,
    trunked::Party,
};

/// More fail at once, unless they are an emergency.
const MOST_WAITING: usize = 64;

#[derive(Debug)]
pub(super) struct Parcel {
    pub courier: Courier,
    not_before: Tick,
    /// It has been pre-empted, and fails then (DT314).
    fails_at: Option<Tick>,
}

impl Radio {
    /// It waits for the channel, and gives `Sent` in the end. An emergency goes first, and ends the radio's own
    /// transmission or set-up.
    pub fn send(&mut self, OutgoingData { to, content, priority, is_acknowledged }: OutgoingData) {
        let (timers, is_urgent) = (&self.config.timers, priority == Priority::Emergency);
        if self.outbox.len() >= MOST_WAITING << u8::from(is_urgent) {
            return self.events.push_back(Event::Sent(content, Err(DataFailure::Busy)));
        }
        let limits = Limits {
            answer: timers.dt316,
            repeats: timers.dn314,
            negatives: timers.dn315,
            silences: timers.dn316,
            last_fragments: timers.dn212,
            grace: timers.dt210,
        };
        let header = DataHeader { priority, ..DataHeader::default() };
        let data = ShortData {
            header,
            addressing: Addressing { calling: self.calling(), routing: None },
            content,
            is_intact: Some(true),
        };
        let route =
            Route { is_from_gateway: false, source: self.address, destination: LinkAddress::True(to) };
        let parcel = Parcel {
            courier: Courier::new(route, data, is_acknowledged, limits),
            not_before: self.mac.now,
            fails_at: None,
        };
        let place = if is_urgent { self.urgent_parcels() } else { self.outbox.len() };
        self.outbox.insert(place, parcel);
        match self.step {
            _ if !is_urgent => {}
            Step::Master(_) => self.release_call(ReleaseCause::Preempted, None),
            Step::Calling { .. } => {
                self.is_leaving = true;
                self.fail_setup(ReleaseCause::Preempted);
            }
            _ => self.stop_asking(),
        }
    }

    fn urgent_parcels(&self) -> usize {
        self.outbox.iter().take_while(|it| it.courier.priority() == Priority::Emergency).count()
    }

    pub(super) fn seek_channel_for_data(&mut self) {
        let (Some(first), now) = (self.outbox.front(), self.mac.now) else { return };
        let priority = first.courier.priority();
        // An emergency cannot pre-empt another, and so asks for a turn in its call.
        let may_ask = self.call.is_some() || priority == Priority::Emergency;
        match (first.fails_at, self.survey.state) {
            (Some(time), _) if now >= time => self.fail_first_parcel(DataFailure::Preempted),
            (Some(_), _) => {}
            _ if !self.is_permitted() => self.fail_first_parcel(DataFailure::NotAuthorized),
            _ if now < first.not_before => {}
            (_, State::Free) if self.may_begin(self.config.kind.master_link(), self.setup_rule()) => {
                self.send_first_parcel(false);
            }
            (_, State::Free) => {}
            _ if priority.preempts(self.survey.priority) => self.preempt_for_new_call(Task::Data, priority),
            (_, State::Reserved { requests: Some(_), invites_changeover: true }) if may_ask => {
                self.begin_access(
                    Task::Data,
                    priority,
                    self.pdu(self.survey.master, Message::TxRequest(priority)),
                );
            }
            // 6.3.1.4.1, note 2
            (_, State::Occupied) if priority == Priority::Emergency && self.survey.is_gateway_master => {
                self.preempt(
                    Task::Data,
                    priority,
                    Purpose { is_new_call: false, kind: PreemptionType::ShortData },
                );
            }
            (_, State::Reserved { requests: Some(_), .. }) if self.is_leaving => self.seek_to_leave(),
            _ => {}
        }
    }

    pub(super) fn send_first_parcel(&mut self, is_in_call: bool) {
        if let Some(mut parcel) = self.outbox.pop_front() {
            parcel.courier.send(
                &mut self.mac,
                Manner::radio_setup(self.config.kind.master_link()),
                is_in_call,
            );
            self.step = Step::Data(parcel);
        }
    }

    pub(super) fn fail_first_parcel(&mut self, failure: DataFailure) {
        self.events
            .extend(self.outbox.pop_front().map(|it| Event::Sent(it.courier.data.content, Err(failure))));
    }

    pub(super) fn on_data_answer(&mut self, pdu: &Pdu) {
        let Step::Data(parcel) = &mut self.step else { return };
        if let Message::Preempt(request) = &pdu.message {
            return parcel.courier.note_preemptor(&mut self.mac, pdu.route.source, request.priority);
        }
        let progress = parcel.courier.on_answer(&mut self.mac, &pdu.message);
        self.conclude(progress);
    }

    pub(super) fn advance_data(&mut self) {
        if let Step::Data(parcel) = &mut self.step {
            let progress = parcel.courier.on_time(self.mac.now);
            self.conclude(progress);
        }
    }

    fn conclude(&mut self, progress: Progress) {
        let (now, timers, link) = (self.mac.now, self.config.timers, self.link());
        let Step::Data(parcel) = &mut self.step else { return };
        let preemptor = parcel.courier.take_preemptor(now, progress);
        if progress == Progress::Waiting && preemptor.is_none() {
            return;
        }
        let Step::Data(mut parcel) = std::mem::replace(&mut self.step, Step::Idle) else { return };
        if let Some(radio) = preemptor {
            let acceptance =
                Message::PreAccept(Purpose { is_new_call: true, kind: PreemptionType::ShortData });
            let end = self.mac.send(Manner::twice(link), &self.pdu(radio, acceptance));
            self.note_free(end);
            self.turn.note_preemption(end);
            parcel.fails_at = Some(end + timers.dt314);
        } else if parcel.courier.data.header.is_in_call {
            self.await_reservation();
        } else {
            self.turn.note_busy(self.mac.quiet_until.max(now));
        }
        if let Progress::Done(outcome) = progress {
            return self.events.push_back(Event::Sent(parcel.courier.data.content, outcome));
        }
        parcel.not_before = now + self.turn.draw([timers.dn206, timers.dn207]);
        let place = if parcel.courier.priority() == Priority::Emergency { 0 } else { self.urgent_parcels() };
        self.outbox.insert(place, parcel);
    }

    /// 6.3.2. What another radio sends is acknowledged by the gateway alone.
    pub(super) fn on_data(&mut self, route: Route, data: &ShortData, is_acknowledged: bool) {
        let is_for_me = route.is_from_gateway && self.is_own(route.destination);
        let is_for_group = self.config.group.map(LinkAddress::True) == Some(route.destination);
        let is_intact = data.is_intact != Some(false);
        if is_for_me && is_acknowledged {
            self.acknowledge(route, if is_intact { Receipt::Complete } else { Receipt::BadChecksum });
        }
        if (is_for_me || is_for_group) && is_intact && self.repetitions.is_new(self.mac.now, route, data) {
            let identity = data
                .addressing
                .calling
                .or(route.source.identity().map(|ssi| Tsi { ssi, ..self.config.identity }));
            self.events.push_back(Event::Data(
                Party { identity, external: data.addressing.external() },
                data.content.clone(),
            ));
        }
    }

    pub(super) fn on_incomplete_data(&mut self, route: Route) {
        if route.is_from_gateway && self.is_own(route.destination) {
            self.acknowledge(route, Receipt::Incomplete);
        }
    }

    fn acknowledge(&mut self, route: Route, receipt: Receipt) {
        let route = Route { is_from_gateway: false, source: route.destination, destination: route.source };
        let manner = Manner::twice(Link::Slave).in_frames(self.config.timers.dn210.0);
        self.mac.send(manner, &Pdu { route, message: Message::SdsAck(receipt) });
    }
}
