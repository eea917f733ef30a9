//! The centre's process: the DCS and the DPS, joined as the daemon joins them.

mod disk;

use jiff::Timestamp;
use r6dc_air::vocoder::Tag;
use r6dc_dcs::{Dcs, Event, MediaOrder, NetworkId, Speaker};
use r6dc_dps_media::{self as media, Switch};

pub(crate) use self::disk::Disk;
use crate::{Bug, region::NETWORK, world::World};

pub(crate) struct Centre {
    pub network: NetworkId,
    pub dcs: Dcs,
    pub switch: Switch,
}

impl World {
    pub fn wall_time(&self) -> Timestamp {
        Timestamp::UNIX_EPOCH + self.elapsed()
    }

    /// Like the daemon, it cannot start without its database.
    pub fn start_centre(&mut self) {
        if self.centre.is_some() || self.disk.is_failing(self.now) {
            return;
        }
        let (first_number, mut saved) = self.disk.start_run();
        match self.bug {
            Some(Bug::ForgottenMessages) => saved.messages.clear(),
            Some(Bug::ForgottenEmergencies) => saved.emergencies.clear(),
            _ => {}
        }
        let mut dcs = Dcs::new(self.now, self.wall_time(), self.region.dcs.clone(), first_number);
        dcs.restore(self.now, saved);
        let switch = Switch::new(self.now, media::Settings::default(), self.chance.number());
        self.centre = Some(Centre { network: NETWORK.into(), dcs, switch });
        self.i3.connect(self.now);
        self.check_restored_emergencies();
    }

    /// It frees its gates and writes what it can.
    pub fn stop_centre(&mut self) {
        if let Some(centre) = &mut self.centre {
            centre.switch.shut_down(self.now);
            centre.dcs.withdraw_all(self.now);
        }
        self.settle();
        self.disk.hurry(self.now);
        self.write_disk();
        self.crash_centre(true);
    }

    /// A killed process has its sockets closed, and a machine without power has not.
    pub fn crash_centre(&mut self, closes_sockets: bool) {
        if self.centre.take().is_some() {
            self.close_i3_at_dcs(closes_sockets);
            self.lose_unwritten();
            self.desks.iter_mut().for_each(|desk| desk.disconnect());
            self.checks.forget_centre();
        }
    }

    pub fn tick(&mut self) {
        self.speak();
        let Some(centre) = &mut self.centre else { return };
        centre.switch.handle_timeout(self.now);
        while let Some((position, frame)) = self.centre.as_mut().and_then(|centre| centre.switch.poll_audio())
        {
            for tag in [&frame.left, &frame.right].into_iter().filter_map(Tag::in_samples) {
                self.check_position_hears(position, tag);
            }
        }
    }

    pub fn serve_centre(&mut self) -> bool {
        let (now, mut has_moved) = (self.now, false);
        while let Some(centre) = &mut self.centre {
            if let Some(tap) = centre.switch.poll_tap() {
                self.check_tap(tap);
                continue;
            } else if let Some(event) = centre.dcs.poll_event() {
                self.on_event(event);
            } else if let Some(order) = centre.dcs.poll_media() {
                if self.bug != Some(Bug::LostUnroute) || !matches!(order, MediaOrder::Unroute { .. }) {
                    centre.switch.handle_order(now, order.clone().into());
                    self.check_order(order);
                }
            } else if let Some(event) = centre.switch.poll_event() {
                match event {
                    media::Event::Circuit { gate, alive } => centre.dcs.handle_circuit(now, gate, alive),
                    media::Event::Floor { channel, talker } => {
                        centre.dcs.handle_floor((*channel).into(), talker.and_then(Speaker::of));
                    }
                    media::Event::Notice { position, notice } => self.on_notice(position, notice),
                    media::Event::PositionGone { position } => self.on_position_gone(position),
                    _ => {}
                }
            } else if let Some((network, settings)) = centre.dcs.poll_settings() {
                self.disk.put_settings(now, network, settings);
            } else if let Some((_, outcome)) = centre.dcs.poll_outcome() {
                outcome.err().into_iter().for_each(|refusal| self.trace(format_args!("refused: {refusal}")));
            } else {
                break;
            }
            has_moved = true;
        }
        has_moved
    }

    fn on_event(&mut self, event: Event) {
        if let Event::EmergencyUpdated { .. } | Event::MessageUpdated { .. } | Event::PatchUpdated { .. } =
            event
        {
            self.trace(format_args!("{event:?}"));
        }
        self.checks.places.follow(self.now, &event);
        self.check_event(&event);
        self.disk.put(self.now, event);
    }
}
