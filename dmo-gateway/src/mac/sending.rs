//! Laying a message out over slots and frames (13.4.5, 13.4.7, 13.5.4).

use super::{Mac, THIRD};
use crate::{
    Bits, Burst, Link, Tick,
    burst::{self, FRAGMENT_BITS, Pdu, SyncPdu},
    frame::FRAME,
    message::{Countdown, GAck, Message, MessageType, Presence, ReservationTime, TimeRemaining, TxCeased},
};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Manner {
    pub link: Link,
    pub frames: u8,
    pub slots: &'static [u8],
}

impl Manner {
    /// In slots 1 and 3 of two frames.
    pub fn twice(link: Link) -> Self {
        Self { link, frames: 2, slots: &[1, 3] }
    }

    /// The gateway's call set-up. In slot 2 it hears the trunked downlink (13.4.1.1).
    pub const GATEWAY_SETUP: Self = Self { link: Link::Slave, frames: 2, slots: &[1, 3, 4] };

    /// A radio's. The last slot of the master link is the repeater's first on the slave link.
    pub fn radio_setup(link: Link) -> Self {
        Self { link, frames: 2, slots: if link == Link::Master { &[1, 2, 3] } else { &[1, 2, 3, 4] } }
    }

    pub fn in_frames(self, frames: u8) -> Self {
        Self { frames, ..self }
    }
}

/// Frames that are left for the answer to a transaction of its own.
const ANSWER_FRAMES: u64 = 4;

impl Mac {
    /// Gives the tick after its last frame, or after that of its last fragment.
    pub fn send(&mut self, manner: Manner, pdu: &Pdu) -> Tick {
        let mut sync = self.sync(manner.link, self.now, pdu);
        let room = sync.room();
        let rest = sync.payload.0.split_off(room.min(sync.payload.len()));
        let fragments = rest.len().div_ceil(FRAGMENT_BITS);
        let is_repeated = manner.link == Link::Master;
        let gap = if is_repeated { self.repeated_frames[1] } else { 0 };

        let start = self.next_start(manner.link);
        let end = self.repeat(manner, start, Some(pdu.message.kind()), |mac, tick, countdown| {
            let frames_left = u64::from(countdown.get()) + gap + fragments as u64 + ANSWER_FRAMES;
            let mut sync = mac.sync(manner.link, tick, &mac.stamp(manner.link, tick, pdu, frames_left));
            sync.payload.truncate(room);
            SyncPdu { countdown, fragments: fragments as u8, ..sync }.encode()
        });
        if fragments > 0 {
            self.send_fragments(manner.link, end + gap * FRAME, pdu, &rest);
        }
        self.busy_until
    }

    fn send_fragments(&mut self, link: Link, mut tick: Tick, pdu: &Pdu, rest: &[bool]) {
        let mut parts = rest.chunks(FRAGMENT_BITS).peekable();
        while parts.peek().is_some() {
            let position = self.position(link, tick);
            if let Some(part) = parts.next_if(|_| position.carries_traffic()) {
                self.plan(tick, burst::fragment(part, parts.peek().is_none()));
                self.busy_until = tick + FRAME;
            } else if let Message::SdsData(data) | Message::SdsUdata(data) = &pdu.message
                && position.tells_of_occupation()
            {
                let occupied = Pdu { route: pdu.route, message: Message::SdsOccupied(data.header.clone()) };
                let occupied = self.stamp(link, tick, &occupied, parts.len() as u64 + ANSWER_FRAMES);
                self.plan(tick, self.sync(link, tick, &occupied).encode());
            }
            tick = tick + 1;
        }
    }

    /// In place of traffic, with the first PDU in slot 3 too (13.5.7.2.3).
    pub fn steal(&mut self, link: Link, frames: u8, pdus: &[Pdu]) -> Tick {
        let kind = pdus.first().map(|pdu| pdu.message.kind());
        let start = self.frame_start(link, self.busy_until.max(self.now + 1));
        self.repeat(Manner::twice(link).in_frames(frames), start, kind, |mac, tick, countdown| {
            let pdus: Vec<_> = pdus.iter().map(|pdu| mac.stamp(link, tick, pdu, 0)).collect();
            let position = mac.position(link, tick);
            let alone = if position.slot() == 3 { pdus.first() } else { pdus.last() };
            match alone.filter(|_| !position.carries_traffic()) {
                Some(pdu) => SyncPdu { countdown, ..mac.sync(link, tick, pdu) }.encode(),
                None => burst::stolen(countdown, &pdus),
            }
        })
    }

    pub fn send_presence(&mut self, frames: u8, presence: &Presence) -> Tick {
        let start = self.next_start(Link::Slave);
        self.repeat(Manner::GATEWAY_SETUP.in_frames(frames), start, None, |mac, tick, countdown| {
            Burst::Sync(
                Presence { position: mac.position(Link::Slave, tick), countdown, ..presence.clone() }
                    .encode(),
            )
        })
    }

    /// For this slot alone.
    pub fn single(&self, link: Link, pdu: &Pdu) -> Burst {
        self.sync(link, self.now, &self.stamp(link, self.now, pdu, 0)).encode()
    }

    pub fn repeat(
        &mut self,
        manner: Manner,
        start: Tick,
        kind: Option<MessageType>,
        burst: impl Fn(&Self, Tick, Countdown) -> Burst,
    ) -> Tick {
        for frame in 0..manner.frames {
            for slot in manner.slots {
                let tick = start + u64::from(frame) * FRAME + u64::from(slot - 1);
                // 13.4.7.4
                let is_for_linearization =
                    manner.slots.len() <= 2 && self.position(manner.link, tick).is_slot_3_of(&[3]);
                if tick > self.now && !is_for_linearization {
                    let burst = burst(self, tick, Countdown::new((manner.frames - 1 - frame).into()));
                    self.planned.insert(tick, (burst, kind));
                }
            }
        }
        self.busy_until = self.busy_until.max(start + u64::from(manner.frames) * FRAME);
        self.busy_until
    }

    /// One burst, which holds up nothing else.
    pub fn plan(&mut self, tick: Tick, burst: Burst) {
        self.planned.insert(tick, (burst, None));
    }

    /// A final answer overtakes DM-GACK (13.4.5.1.12).
    pub fn withdraw_acknowledgement(&mut self) {
        if self.planned.extract_if(.., |_, (_, kind)| *kind == Some(MessageType::GAck)).count() > 0 {
            self.busy_until = self.planned.keys().next_back().map_or(self.now, |last| *last) + 1;
        }
    }

    pub fn fragments_left(&self) -> usize {
        self.planned.values().filter(|(burst, _)| matches!(burst, Burst::Fragment(_))).count()
    }

    pub fn abandon(&mut self) {
        self.planned.clear();
        self.busy_until = self.now;
    }

    fn next_start(&self, link: Link) -> Tick {
        self.frame_start(link, self.quiet_until.max(self.busy_until).max(self.now + 1))
    }

    fn sync(&self, link: Link, tick: Tick, pdu: &Pdu) -> SyncPdu {
        let payload: Bits = pdu.message.encode();
        SyncPdu {
            is_repeater: self.kind.repeats(),
            link,
            position: self.position(link, tick),
            countdown: Countdown::default(),
            fragments: 0,
            gateway: self.gateway,
            route: pdu.route,
            mni: self.mni,
            payload,
        }
    }

    /// Fills in the times that depend on when it is sent.
    fn stamp(&self, link: Link, tick: Tick, pdu: &Pdu, frames_left: u64) -> Pdu {
        let time = |unit: u64| TimeRemaining::new(frames_left.div_ceil(unit).min(15) as u32);
        let mut pdu = pdu.clone();
        match &mut pdu.message {
            Message::Reserved(reservation)
            | Message::TxCeased(TxCeased { reservation, .. })
            | Message::GAck(GAck { reservation: Some(reservation), .. }) => {
                let thirds = (self.reserved_until - self.third_end(link, tick)).div_ceil(THIRD);
                reservation.remaining = ReservationTime::new(thirds.min(63) as u32);
            }
            Message::SdsData(data) | Message::SdsUdata(data) => data.header.remaining = time(2),
            Message::SdsOccupied(header) => header.remaining = time(2),
            Message::GRegisterRequest(request) if request.is_unsolicited => request.remaining = time(1),
            Message::GRegisterCancel(cancel) => cancel.remaining = time(1),
            _ => {}
        }
        pdu
    }
}
