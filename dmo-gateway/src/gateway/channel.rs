//! What the gateway sends unasked: occupation, reservation, the presence signal, and its requests to a master
//! (13.4.6, 13.5.7.3).

use super::{
    Gateway,
    call::{Call, Ending, Floor, Phase},
};
use crate::{
    Burst, Frames, Kind, Link, LinkAddress, Multiframes, Tick,
    burst::{self, Colour, Pdu, Route},
    mac::Manner,
    message::*,
    turn::Rule,
};

/// A reservation that must go on is renewed this long before its end (9.3.3.12, note 1).
const RENEWAL: Multiframes = Multiframes(2);
/// Of a type 1B: 10 MHz below (14.3.19).
const SPACING: UplinkSpacing = UplinkSpacing::new(0b00_1001);

/// DM-PREEMPT or DM-GRELEASE, until the master answers or DT273 runs out.
#[derive(Debug)]
pub(super) struct Ousting {
    request: Pdu,
    has_begun: bool,
    pub until: Tick,
}

impl Gateway {
    /// Fills a slot for which nothing was planned.
    pub(super) fn maintain_channel(&mut self) -> Option<Burst> {
        let (now, link) = (self.mac.now, self.master_link());
        if now < self.mac.busy_until {
            return None;
        }
        if self.is_sending_speech() {
            return self.occupy();
        }
        let is_quiet = now >= self.mac.countdown_end;
        let (of_master, of_slaves) = (self.mac.here(link), self.mac.here(Link::Slave));
        if let Some(ousting) = self.ousting.as_mut().filter(|_| is_quiet) {
            let extra: &[u8] = match (link, ousting.has_begun) {
                (Link::Master, _) => &[4, 10, 16],
                (Link::Slave, false) => &[2, 5, 8, 11, 14, 17],
                (Link::Slave, true) => &[],
            };
            let is_due = of_master.is_slot_3_of(&[1, 7, 13]) || of_master.is_slot_3_of(extra);
            ousting.has_begun |= is_due;
            return is_due.then(|| self.mac.single(link, &ousting.request));
        }
        let is_due = of_slaves.tells_of_reservation() && now >= self.mac.quiet_until;
        let Some(call) = &self.call else {
            return self
                .phase_state(now)
                .filter(|_| is_due)
                .map(|state| self.signal_presence(Link::Slave, state));
        };
        match call.phase {
            Phase::Receiving { .. } if is_quiet && of_master.is_slot_3_of(&[1, 7, 13]) => {
                Some(self.signal_presence(link, ChannelState::Occupied(call.priority)))
            }
            Phase::Answered { .. } | Phase::Calling { .. } | Phase::Reserved
                if is_due && !self.mail.is_sending() =>
            {
                Some(
                    self.mac.single(
                        Link::Slave,
                        &self.pdu(call.address, Message::Reserved(self.reservation(call))),
                    ),
                )
            }
            _ => None,
        }
    }

    /// 13.4.5.1.4, 11.3.2
    fn occupy(&mut self) -> Option<Burst> {
        let (call, position) = (self.call.as_mut()?, self.mac.here(Link::Slave));
        let Phase::Sending { source } = call.phase else { return None };
        if position.carries_traffic() {
            let colour = Colour(self.config.address, source.number());
            let traffic = call.transactions.front_mut()?.bursts.pop_front();
            return Some(
                traffic.map_or_else(
                    || burst::stolen(Countdown::default(), &[]),
                    |it| Burst::Traffic(colour, it),
                ),
            );
        }
        let talker = &call.transactions.front().filter(|_| position.tells_of_occupation())?.talker;
        let route = Route { is_from_gateway: true, source, destination: call.address };
        Some(
            self.mac
                .single(Link::Slave, &Pdu { route, message: Message::Occupied(call.announcement(talker)) }),
        )
    }

    pub(super) fn reservation(&self, call: &Call) -> Reservation {
        let is_for_setup = call.phase.is_setup();
        Reservation {
            is_for_setup,
            requests: Some(RequestsBitmap::MAX),
            invites_changeover: !is_for_setup && !matches!(call.floor, Floor::Withdrawn(..)),
            priority: call.priority,
            ..Reservation::default()
        }
    }

    pub(super) fn begin_reservation(&mut self, call: &mut Call) {
        call.phase = Phase::Reserved;
        self.mac.reserved_until =
            self.mac.third_end(Link::Slave, self.mac.now + self.config.timers.reservation);
    }

    /// The gateway takes the channel over from a radio, and says so.
    pub(super) fn reserve(&mut self, call: &mut Call) {
        self.begin_reservation(call);
        if call.transactions.is_empty() {
            self.mac.send(
                Manner::twice(Link::Slave),
                &self.pdu(call.address, Message::Reserved(self.reservation(call))),
            );
        }
    }

    pub(super) fn keep_reserved(&mut self) {
        let soon = self.mac.now + RENEWAL;
        if self.mac.reserved_until < soon {
            self.mac.reserved_until = self.mac.third_end(Link::Slave, soon + RENEWAL);
        }
    }

    pub(super) fn oust(&mut self, master: LinkAddress, request: Message) {
        let until = self.mac.now + self.config.timers.dt273;
        self.ousting = Some(Ousting { request: self.pdu(master, request), has_begun: false, until });
    }

    pub(super) fn interrupt(&mut self, master: LinkAddress, priority: Priority, purpose: Purpose) {
        self.oust(
            master,
            Message::Preempt(Preempt { perceived: PerceivedState::Occupation, priority, purpose }),
        );
    }

    /// A radio transmits in a call that the gateway does not carry, and would talk to nobody.
    pub(super) fn dismiss(&mut self, radio: LinkAddress) {
        if self.ousting.is_none() {
            self.with_call(|_, _| Some(Ending::OnChannel(ReleaseCause::LinkFailed)));
            self.oust(radio, Message::GRelease(GatewayReleaseCause::Unknown));
        }
    }

    /// Says whether the message concerns nothing else.
    pub(super) fn is_answer_to_ousting(&mut self, route: Route, message: &Message) -> bool {
        let is_end = matches!(message, Message::PreAccept(_) | Message::TxCeased(_) | Message::Release(_));
        if self.ousting.take_if(|it| is_end && it.request.route.destination == route.source).is_none() {
            return false;
        }
        self.next_presence = self.mac.now;
        self.turn.note_busy(self.mac.quiet_until);
        if self.call.is_some() {
            self.turn.claim(self.mac.quiet_until);
        }
        !self.expects_master(route.source)
    }

    /// 13.4.1
    pub(super) fn align(&mut self) {
        self.mac.lag_behind_network(self.timeslot as u64 + self.config.kind.lag());
    }

    pub(super) fn setup_rule(&self) -> Rule {
        let timers = &self.config.timers;
        Rule { wait: [timers.dn264, timers.dn265], windows: [timers.dt265, timers.dt276] }
    }

    /// Whether a sequence may begin on a free channel in the next slot.
    pub(super) fn may_begin(&mut self, rule: Rule) -> bool {
        let is_free =
            self.mac.is_idle() && self.ousting.is_none() && !self.mail.is_sending() && !self.is_cancelling();
        self.turn.note_busy(self.foreign_until);
        if !is_free || self.mac.now < self.foreign_until || !self.turn.is_due(self.mac.now, rule) {
            return false;
        }
        self.align();
        self.mac.is_before_frame(Link::Slave)
    }

    /// 13.4.6.2.1
    pub(super) fn advance_presence(&mut self) {
        let timers = self.config.timers;
        let is_wanted = timers.dt264.0 > 0 && self.mac.now >= self.next_presence;
        if is_wanted && self.call.is_none() && !self.is_soliciting() && self.may_begin(self.setup_rule()) {
            self.next_presence = self.mac.now
                + self.turn.draw([timers.dt263, timers.dt264].map(|it| Frames(18 * it.0.max(1))));
            self.announce_presence(ChannelState::default());
        }
    }

    pub(super) fn announce_presence(&mut self, state: ChannelState) {
        let presence = self.presence(Link::Slave, state);
        self.mac.send_presence(self.config.timers.dn263.0, &presence);
    }

    fn signal_presence(&self, link: Link, state: ChannelState) -> Burst {
        Burst::Sync(self.presence(link, state).encode())
    }

    fn presence(&self, link: Link, state: ChannelState) -> Presence {
        let (kind, timers) = (self.config.kind, &self.config.timers);
        let repeated =
            |frames: u8| RepeatedFrames::new(if kind.repeats() { u32::from(frames) - 1 } else { 0 });
        Presence {
            is_repeater: kind.repeats(),
            has_network: self.has_network,
            spacing: (kind == Kind::Repeater1B).then_some(SPACING),
            link,
            state,
            position: self.mac.here(link),
            registrations: if self.is_soliciting() {
                Registrations::Solicited
            } else {
                self.config.registrations
            },
            label: self.mobility.label,
            repeated_frames: [timers.dn232.0, timers.dn233.0].map(repeated),
            interval: PresenceInterval::of(timers.dt264.0),
            forwards_registrations: self.mobility.is_accepted(),
            gateway: self.config.address,
            mni: self.config.mni,
            restriction: self.restriction.0.clone(),
            validity: self.restriction.1.clone(),
            ..Presence::default()
        }
    }
}
