//! Data without a connection: short datagrams, broadcasts, polling and periodic emission (5.8.3 to 5.8.7).

use std::{collections::VecDeque, time::Instant};

use r6dc_air::{
    bearer::Downlink,
    message::{Cause, DedicatedPlace, Key, Polling, ShortDatagram, Standing, Tsdu},
    terminal::DataService,
};
use r6dc_tetrapol::{Address, CellId, Recipient};

use super::{Network, Sender, Timer, session::data_channel, status::DataRecord};

const KEPT_RECORDS: usize = 1000;

#[derive(Debug, Default)]
pub(super) struct Datagrams {
    pub log: VecDeque<DataRecord>,
    last_reference: u16,
    held: Vec<Held>,
}

/// A datagram that waits for a terminal of an implicit address, or for its notification to be heard.
#[derive(Debug)]
struct Held {
    reference: u16,
    tsdu: Tsdu,
    /// For a notified datagram, all get it. Otherwise they are asked in turn.
    terminals: VecDeque<Address>,
}

impl Network {
    pub(super) fn log_data(&mut self, from: Sender, service: DataService, data: &[u8]) {
        let log = &mut self.datagrams.log;
        log.drain(..(log.len() + 1).saturating_sub(KEPT_RECORDS));
        log.push_back(DataRecord::new(from.address, from.cell, service, data));
    }

    fn tell(&mut self, address: Address, origin: Option<CellId>, tsdu: Tsdu) -> bool {
        let is_enabled = self.subscriber(address).is_ok_and(|it| it.standing == Standing::Enabled);
        // The operator is behind the radio switch.
        let is_reached =
            |cell| origin.map_or(self.check_switch(cell).is_ok(), |origin| self.connected(origin, cell));
        let location = self.location(address).filter(|it| is_enabled && is_reached(it.cell));
        location.map(|it| self.links.send_to_terminal(it.tti, Downlink::Control(tsdu))).is_some()
    }

    fn next_reference(&mut self) -> u16 {
        self.datagrams.last_reference = self.datagrams.last_reference.wrapping_add(1);
        self.datagrams.last_reference
    }

    pub(super) fn on_short_data(&mut self, now: Instant, from: Sender, to: Recipient, value: u16) {
        self.log_data(from, DataService::Datagram, &value.to_be_bytes());
        let data = ShortDatagram { from: from.address, value }.encode();
        let tsdu = match to {
            Recipient::Functional(_) => Tsdu::DFunctionalShortData { data },
            _ => Tsdu::DExplicitShortData { data },
        };
        for address in self.recipients(Some(from.address), to).unwrap_or_default() {
            self.send_datagram(now, address, Some(from.cell), tsdu.clone());
        }
    }

    fn send_datagram(&mut self, now: Instant, to: Address, origin: Option<CellId>, tsdu: Tsdu) {
        let Some(members) = self.implicit.get(&to) else {
            self.tell(to, origin, tsdu);
            return;
        };
        let is_reached = |member: &Address| {
            self.location(*member).is_some_and(|it| self.connected(origin.unwrap_or(it.cell), it.cell))
        };
        let terminals = members.iter().copied().filter(is_reached).collect();
        let reference = self.next_reference();
        self.datagrams.held.push(Held { reference, tsdu, terminals });
        self.datagram_timeout(now, reference);
    }

    /// Sends what was notified (5.8.5), or asks the next terminal of an implicit address (5.2.5).
    pub(super) fn datagram_timeout(&mut self, now: Instant, reference: u16) {
        let Some(mut held) = self.take_held(reference) else { return };
        if matches!(held.tsdu, Tsdu::DDatagram { .. }) {
            return held
                .terminals
                .into_iter()
                .for_each(|address| _ = self.tell(address, None, held.tsdu.clone()));
        }
        if let Some(next) = held.terminals.pop_front() {
            self.tell(next, self.location(next).map(|it| it.cell), Tsdu::DBroadcastWaiting { reference });
            self.timers.set(Timer::Datagram(reference), now + self.config.timers.t568);
            self.datagrams.held.push(held);
        }
    }

    pub(super) fn on_broadcast_accepted(&mut self, from: Sender, reference: u16) {
        if let Some(held) = self.take_held(reference) {
            self.tell(from.address, Some(from.cell), held.tsdu);
        }
    }

    fn take_held(&mut self, reference: u16) -> Option<Held> {
        self.timers.cancel(Timer::Datagram(reference));
        self.datagrams.held.extract_if(.., |held| held.reference == reference).next()
    }

    /// 5.8.4, 5.8.5
    pub(super) fn broadcast_data(
        &mut self,
        now: Instant,
        to: Recipient,
        data: Vec<u8>,
        notify: bool,
        copies: u8,
    ) -> Option<()> {
        let (recipients, reference) = (self.recipients(None, to)?, self.next_reference());
        if notify && !recipients.iter().any(|address| self.implicit.contains_key(address)) {
            let (call_priority, message_reference, key) = (0, reference, Key::CLEAR);
            for &address in &recipients {
                self.tell(
                    address,
                    None,
                    Tsdu::DDatagramNotify { call_priority, message_reference, key, destination_port: None },
                );
            }
            let tsdu = Tsdu::DDatagram { call_priority, message_reference, key, data };
            self.datagrams.held.push(Held { reference, tsdu, terminals: recipients.into() });
            self.timers.set(Timer::Datagram(reference), now + self.config.timers.d563);
            return Some(());
        }
        let group = if let Recipient::Group(group) = to { Some(group) } else { None };
        let tsdu = Tsdu::DBroadcast { reference, data, group };
        let cells: Vec<_> =
            self.cells.keys().copied().filter(|cell| self.check_switch(*cell).is_ok()).collect();
        for _ in 0..copies {
            match group {
                Some(_) => cells.iter().for_each(|cell| self.links.send_to_cell(*cell, &tsdu)),
                None => recipients
                    .iter()
                    .for_each(|address| self.send_datagram(now, *address, None, tsdu.clone())),
            }
        }
        Some(())
    }

    /// PAS 0001-1-3, 7.6
    pub(super) fn poll(&mut self, now: Instant, address: Address) {
        let rounds = match self.location(address).map(|it| it.polling).unwrap_or_default() {
            Polling::Off => return self.timers.cancel(Timer::Poll(address)),
            Polling::Slow => 4,
            Polling::Medium => 2,
            Polling::Fast => 1,
        };
        self.tell(address, None, Tsdu::DPoll {});
        self.timers.set(Timer::Poll(address), now + self.config.timers.polling.get() * rounds);
    }

    pub(super) fn on_report(&mut self, now: Instant, from: Sender, service: DataService, report: [u8; 8]) {
        let Some(subscriber) = self.subscribers.get_mut(&from.address) else { return };
        if service == DataService::Polled
            || subscriber.location.is_some_and(|it| it.dedicated_place.is_some())
        {
            subscriber.report = Some((now, report));
            self.log_data(from, service, &report);
        }
    }

    /// 5.3.6
    pub(super) fn subscribe(&mut self, from: Sender, seconds: u8) -> Tsdu {
        let others = self.subscribers.iter().filter(|(address, _)| **address != from.address);
        let here = others.filter_map(|(_, it)| it.location).filter(|it| it.cell == from.cell);
        let taken: Vec<_> = here.filter_map(|it| it.dedicated_place).collect();
        let channels = 0..self.config.cell(from.cell).map_or(0, |cell| cell.dedicated_data_channels);
        let mut places = channels.flat_map(|number| {
            (0..DedicatedPlace::PLACES)
                .map(move |place| DedicatedPlace { channel: data_channel(number, true), place })
        });
        let place = places.find(|place| seconds > 0 && !taken.contains(place));
        if let Some(location) = self.subscribers.get_mut(&from.address).and_then(|it| it.location.as_mut()) {
            location.dedicated_place = place;
        }
        match place {
            None if seconds > 0 => Tsdu::DPeriodicAccessSubscriptionNack { cause: Cause::NO_RESOURCES },
            place => Tsdu::DPeriodicAccessSubscriptionAck { place },
        }
    }
}
