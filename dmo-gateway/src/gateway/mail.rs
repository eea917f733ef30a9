//! Short data and statuses, both ways (9.4).

use std::collections::VecDeque;

use super::{
    Gateway,
    call::{Ending, Phase},
};
use crate::{
    DataFailure, Link, LinkAddress, Tick, Tsi,
    burst::Route,
    courier::{Courier, Limits, Progress, Repetitions},
    mac::Manner,
    message::*,
    trunked::{IncomingData, Party, Uplink},
};

/// More are reported as undelivered at once.
const MOST_WAITING: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Mail {
    waiting: VecDeque<Letter>,
    sending: Option<Letter>,
    repetitions: Repetitions,
}

#[derive(Debug)]
struct Letter {
    original: IncomingData,
    courier: Courier,
    not_before: Tick,
}

impl Mail {
    pub fn len(&self) -> usize {
        self.waiting.len() + usize::from(self.is_sending())
    }

    pub fn is_sending(&self) -> bool {
        self.sending.is_some()
    }
}

impl Gateway {
    pub(super) fn on_network_data(&mut self, original: IncomingData) {
        let IncomingData { from, to, is_for_group, content } = original.clone();
        let is_valid = if is_for_group { self.config.supports(to) } else { self.config.admits(to) };
        if !is_valid || !self.config.supports_short_data || self.mail.len() >= MOST_WAITING {
            return self.uplink.push_back(Uplink::Undelivered(original));
        }
        let (source, timers) = (self.address_of(&from), &self.config.timers);
        let addressing = Addressing {
            calling: from.identity.filter(|_| source.identity().is_none()),
            routing: from.external.map(Routing::External),
        };
        let data = ShortData { header: DataHeader::default(), addressing, content, is_intact: Some(true) };
        let limits = Limits {
            answer: timers.dt369,
            repeats: timers.dn367,
            negatives: timers.dn368,
            silences: timers.dn369,
            last_fragments: timers.dn272,
            grace: timers.dt270,
        };
        let route = Route { is_from_gateway: true, source, destination: LinkAddress::True(to) };
        let courier = Courier::new(route, data, !is_for_group, limits);
        self.mail.waiting.push_back(Letter { original, courier, not_before: self.mac.now + 1 });
    }

    pub(super) fn advance_mail(&mut self) {
        let now = self.mac.now;
        if let Some(letter) = &mut self.mail.sending {
            let progress = letter.courier.on_time(now);
            return self.conclude(progress);
        }
        let Some(next) = self.mail.waiting.front().filter(|letter| now >= letter.not_before) else { return };
        let may_send = match &self.call {
            // 9.4.1.5
            Some(call) if call.party == next.original.to => call.is_at_rest() && self.mac.is_idle(),
            Some(call) if call.is_group && call.is_at_rest() => {
                self.with_call(|_, _| Some(Ending::Here(ReleaseCause::ByGateway)));
                return self.turn.claim(self.mac.busy_until);
            }
            Some(_) => {
                // What is for the call's own radio need not wait behind this.
                let own = self
                    .mail
                    .waiting
                    .iter()
                    .position(|it| self.call.as_ref().is_some_and(|call| call.party == it.original.to));
                return own
                    .and_then(|place| self.mail.waiting.remove(place))
                    .into_iter()
                    .for_each(|it| self.mail.waiting.push_front(it));
            }
            None => !self.is_soliciting() && self.may_begin(self.setup_rule()),
        };
        if let Some(mut letter) = self.mail.waiting.pop_front_if(|_| may_send) {
            letter.courier.send(&mut self.mac, Manner::GATEWAY_SETUP, self.call.is_some());
            self.mail.sending = Some(letter);
        }
    }

    pub(super) fn on_receipt(&mut self, radio: LinkAddress, message: &Message) {
        if let Some(letter) = self.mail.sending.as_mut().filter(|it| it.courier.route.destination == radio) {
            let progress = letter.courier.on_answer(&mut self.mac, message);
            self.conclude(progress);
        }
    }

    /// 9.4.1.3
    pub(super) fn on_data_preemption(&mut self, radio: LinkAddress, request: &Preempt) {
        if let Some(letter) = self.mail.sending.as_mut().filter(|_| request.purpose.is_new_call) {
            letter.courier.note_preemptor(&mut self.mac, radio, request.priority);
        }
    }

    fn conclude(&mut self, progress: Progress) {
        let (now, timers) = (self.mac.now, self.config.timers);
        let preemptor = self.mail.sending.as_mut().and_then(|it| it.courier.take_preemptor(now, progress));
        let Some(letter) =
            self.mail.sending.take_if(|_| progress != Progress::Waiting || preemptor.is_some())
        else {
            return;
        };
        match progress {
            Progress::Done(Ok(()) | Err(DataFailure::Rejected(_))) => {}
            Progress::Done(Err(_)) => self.uplink.push_back(Uplink::Undelivered(letter.original)),
            Progress::Again | Progress::Waiting => {
                let not_before = now + self.turn.draw([timers.dn266, timers.dn267]);
                self.mail.waiting.push_front(Letter { not_before, ..letter });
            }
        }
        self.turn.note_busy(self.mac.quiet_until.max(now));
        if let Some(radio) = preemptor {
            let acceptance =
                Message::PreAccept(Purpose { is_new_call: true, kind: PreemptionType::ShortData });
            let end = self.mac.send(Manner::twice(Link::Slave), &self.pdu(radio, acceptance));
            self.turn.note_preemption(end);
            return self.with_call(|_, _| Some(Ending::OnChannel(ReleaseCause::Preempted)));
        }
        self.resume_reservation();
    }

    /// 9.4.2.1
    pub(super) fn on_radio_data(&mut self, route: Route, data: ShortData, is_acknowledged: bool) {
        let radio = data.addressing.calling.map(|tsi| tsi.ssi).or(route.source.identity());
        let answer = match radio.filter(|radio| self.config.admits(*radio) && self.has_network) {
            _ if !self.config.supports_short_data => Message::Reject(RejectCause::NoShortData),
            _ if data.is_intact == Some(false) => Message::SdsAck(Receipt::BadChecksum),
            None => Message::Reject(RejectCause::ByGateway),
            Some(radio) => {
                if self.mail.repetitions.is_new(self.mac.now, route, &data) {
                    let identity = Some(Tsi { mni: self.config.mni, ssi: route.destination.number() });
                    self.uplink.push_back(Uplink::Data {
                        to: Party { identity, external: data.addressing.external() },
                        area: if let Some(Routing::Area(area)) = data.addressing.routing {
                            area
                        } else {
                            Area::default()
                        },
                        content: data.content,
                        priority: data.header.priority,
                        radio: self.named(radio),
                    });
                }
                Message::SdsAck(Receipt::Complete)
            }
        };
        self.finish_radio_data(route.source, is_acknowledged.then_some(answer));
    }

    pub(super) fn on_incomplete_data(&mut self, radio: LinkAddress) {
        self.finish_radio_data(radio, Some(Message::SdsAck(Receipt::Incomplete)));
    }

    fn finish_radio_data(&mut self, radio: LinkAddress, answer: Option<Message>) {
        let is_final = !matches!(answer, Some(Message::SdsAck(Receipt::Incomplete | Receipt::BadChecksum)));
        answer.into_iter().for_each(|answer| self.answer_master(radio, answer));
        if is_final {
            self.resume_reservation();
        }
    }

    /// Answers a radio's short data or unsolicited registration, after it has been repeated (13.5.6.2).
    pub(super) fn answer_master(&mut self, radio: LinkAddress, answer: Message) {
        let manner = Manner::twice(self.master_link()).in_frames(self.config.timers.dn270.0);
        let end = self.mac.send(manner, &self.pdu(radio, answer));
        self.turn.note_busy(end);
    }

    fn resume_reservation(&mut self) {
        if let Some(call) =
            self.call.as_mut().filter(|call| matches!(call.phase, Phase::Reserved | Phase::Yielded { .. }))
        {
            call.phase = Phase::Yielded { until: self.mac.now };
        }
    }
}
