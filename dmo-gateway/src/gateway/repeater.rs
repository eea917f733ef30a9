//! A DM-REP/GATE passes a master's bursts on to the slaves, and their pre-emptions to the master (13.4.8, 13.6.6).

use super::Gateway;
use crate::{
    Burst, Link, Tick,
    burst::SyncPdu,
    frame::FRAME,
    mac::{Heard, Manner, Received},
    message::MessageType,
};

impl Gateway {
    pub(super) fn repeat(&mut self, burst: Option<&Burst>, received: &Received) {
        let (Some(burst), now) = (burst, self.mac.now) else { return };
        if !self.config.kind.repeats() || self.is_sending_speech() {
            return;
        }
        let Some(sync) = &received.sync else {
            if !matches!(burst, Burst::Sync(_)) && self.mac.here(Link::Master).carries_traffic() {
                self.mac.plan(now + Link::LAG, burst.clone());
                self.wait_for_slave_link(received);
            }
            return;
        };
        let has_master = self.call.as_ref().is_some_and(|call| call.phase.master().is_some());
        match (sync.link, sync.kind()) {
            (Link::Master, Ok(MessageType::Setup)) => self.regenerate(sync, self.mac.repeated_frames[0]),
            (
                Link::Master,
                Ok(MessageType::SdsData | MessageType::SdsUdata | MessageType::GRegisterRequest),
            ) => {
                self.regenerate(sync, self.mac.repeated_frames[1]);
            }
            (Link::Master, _) => {
                self.mac.plan(now + Link::LAG, SyncPdu { link: Link::Slave, ..sync.clone() }.encode());
                self.wait_for_slave_link(received);
            }
            // 13.4.8.4
            (Link::Slave, Ok(MessageType::Preempt)) if has_master || now < self.mac.fragments_until() => {
                let frames = [1, 4, 7, 10, 13, 16];
                let mut slots = (1..=3 * FRAME).map(|slots| now + slots);
                if let Some(tick) =
                    slots.find(|tick| self.mac.position(Link::Master, *tick).is_slot_3_of(&frames))
                {
                    let position = self.mac.position(Link::Master, tick);
                    self.mac.plan(tick, SyncPdu { link: Link::Master, position, ..sync.clone() }.encode());
                }
            }
            (Link::Slave, _) => {}
        }
    }

    /// 13.4.8.1.2: from the slave link's frame that bears the number of the master's last.
    fn regenerate(&mut self, sync: &SyncPdu, frames: u64) {
        let start = Tick(self.mac.end_of(sync.position, sync.countdown).0 + Link::LAG - FRAME);
        self.mac.repeat(
            Manner::GATEWAY_SETUP.in_frames(frames as u8),
            start,
            None,
            |mac, tick, countdown| {
                SyncPdu {
                    link: Link::Slave,
                    position: mac.position(Link::Slave, tick),
                    countdown,
                    ..sync.clone()
                }
                .encode()
            },
        );
    }

    /// What has just been heard ends later for the slaves.
    fn wait_for_slave_link(&mut self, received: &Received) {
        if received.heard.iter().any(|heard| matches!(heard, Heard::Pdu(_))) {
            self.mac.quiet_until = self.mac.quiet_until + Link::LAG;
        }
    }
}
