//! What the network must get to a terminal, and its retries until it has: disabling (5.9), keys (5.10), groups
//! (5.11), a dedicated channel (5.2.8) and packets (5.8.2.3).

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu},
    message::{Cause, Key, Standing, Tsdu},
    security::Challenge,
};
use r6dc_service::Seconds;
use r6dc_tetrapol::{Address, CallPriority};

use super::{KeyNumber, Network, NetworkTimers, Sender, Timer};

/// In the order in which they are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Order {
    Standing,
    Tkk,
    NetworkKey,
    Key { number: KeyNumber, authenticated: bool },
    Groups,
    DedicatedChannel,
    Packet,
}

#[derive(Debug, Default)]
pub(super) struct Orders {
    /// With the attempts that have failed.
    waiting: BTreeMap<Order, u8>,
    running: Option<Running>,
}

#[derive(Debug, Clone, Copy)]
struct Running {
    order: Order,
    failures: u8,
    /// A dedicated channel is initialised without one.
    connection: Option<ConnectionRef>,
    challenge: Challenge,
    /// Of a packet. The network's may be renewed meanwhile.
    key: Key,
    /// As it was ordered.
    standing: Standing,
}

impl Order {
    pub fn name(self) -> &'static str {
        match self {
            Self::Standing => "standing",
            Self::Tkk => "tkk",
            Self::NetworkKey => "network_key",
            Self::Key { .. } => "key",
            Self::Groups => "groups",
            Self::DedicatedChannel => "dedicated_channel",
            Self::Packet => "packet",
        }
    }

    /// The pause before the next attempt, and the attempts after which it waits for a sign of the terminal.
    fn retry(self, standing: Standing, timers: &NetworkTimers) -> (Seconds, u8) {
        match (self, standing) {
            (Self::Standing, Standing::AccessDisabled) => (timers.t790, u8::MAX),
            (Self::Standing, Standing::TrafficDisabled) => (timers.t791, u8::MAX),
            (Self::Standing, Standing::Enabled) => (timers.t792, u8::MAX),
            (Self::Standing, Standing::ServiceDisabled) => (timers.t793, u8::MAX),
            (Self::Tkk | Self::Key { authenticated: true, .. }, _) => (timers.t744, timers.n744),
            (Self::NetworkKey | Self::Key { .. }, _) => (timers.t740, timers.n741),
            (Self::Groups, _) => (timers.t745, timers.n745),
            (Self::DedicatedChannel, _) => (timers.t571, timers.n571),
            (Self::Packet, _) => (timers.d786, timers.n786),
        }
    }
}

impl Orders {
    pub fn add(&mut self, order: Order) {
        self.waiting.insert(order, 0);
    }

    pub fn all(&self) -> impl Iterator<Item = Order> {
        self.running.iter().map(|running| running.order).chain(self.waiting.keys().copied())
    }

    pub fn uses(&self, connection: ConnectionRef) -> bool {
        self.running.is_some_and(|running| running.connection == Some(connection))
    }

    /// The terminal has gone, and what was under way waits for its return.
    pub fn suspend(&mut self) {
        self.waiting.extend(self.running.take().map(|running| (running.order, 0)));
    }
}

impl Network {
    pub(super) fn order(&mut self, now: Instant, address: Address, order: Order) {
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.orders.add(order);
        }
        self.resume_orders(now, address);
    }

    /// The terminal has shown itself, so every order has all its attempts again.
    pub(super) fn resume_orders(&mut self, now: Instant, address: Address) {
        let Some(orders) = self.subscribers.get_mut(&address).map(|it| &mut it.orders) else { return };
        orders
            .waiting
            .iter_mut()
            .filter(|(order, _)| **order != Order::Packet)
            .for_each(|(_, failures)| *failures = 0);
        if orders.running.is_none() && !orders.waiting.is_empty() {
            self.pursue(now, address);
        }
    }

    /// Starts the first order that can go now.
    fn pursue(&mut self, now: Instant, address: Address) {
        self.timers.cancel(Timer::Order(address));
        let Some(from) = self.sender(address) else { return self.force_registration(now, address) };
        let is_isolated = self.check_switch(from.cell).is_err();
        let Some(subscriber) = self.subscribers.get_mut(&address) else { return };
        let standing = subscriber.standing;
        let is_due = |(order, failures): &(&Order, &u8)| {
            **failures < order.retry(standing, &self.config.timers).1
                && (standing == Standing::Enabled || **order == Order::Standing)
                // A cell on its own can still equip a terminal that registers.
                && (!is_isolated || matches!(order, Order::NetworkKey | Order::Key { .. } | Order::Groups))
        };
        let Some((&order, &failures)) = subscriber.orders.waiting.iter().find(is_due) else { return };
        subscriber.orders.waiting.remove(&order);
        let (challenge, key) = (self.keys.challenge(), self.packet_key());
        let opening = self.opening(from, order, &challenge);
        let connection = opening
            .clone()
            .ok()
            .flatten()
            .and_then(|tsdu| self.links.order(from.tti, CallPriority::Routine, tsdu));
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.orders.running =
                Some(Running { order, failures, connection, challenge, key, standing });
        }
        self.timers.set(Timer::Order(address), now + self.config.timers.transaction);
        if let Err(cause) = opening {
            self.end_order(now, address, Err(cause));
        }
    }

    /// The first message of the order's transaction, if it has one.
    fn opening(&mut self, from: Sender, order: Order, challenge: &Challenge) -> Result<Option<Tsdu>, Cause> {
        let subscriber = self.subscriber(from.address)?;
        let (serial, standing) = (subscriber.ordered_serial, subscriber.standing);
        Ok(Some(match order {
            Order::Standing if self.config.signed_orders => {
                standing.signed_order(serial, challenge, &subscriber.personal_key)
            }
            Order::Standing => standing.order(serial),
            Order::Tkk | Order::Key { authenticated: true, .. } => {
                Tsdu::DAuthentication { key: Key::CLEAR, valid_rt: *challenge }
            }
            Order::NetworkKey => Tsdu::DRnkDelivery {
                keys: self.keys.network_keys().map(|key| self.keys.wrapped(key, &subscriber.tkk)).collect(),
            },
            Order::Key { number, .. } => Tsdu::DKeyDelivery {
                keys: vec![self.keys.wrapped(Key::numbered(number.get()), &subscriber.tkk)],
            },
            Order::Groups => Tsdu::DInformationDelivery { talkgroups: self.groups_in(subscriber, from.cell) },
            Order::DedicatedChannel => {
                self.links.send_to_terminal(from.tti, Downlink::Control(Tsdu::DChannelInit {}));
                return Ok(None);
            }
            Order::Packet => self.offer_packet(from, challenge)?,
        }))
    }

    /// 5.3.5
    fn force_registration(&mut self, now: Instant, address: Address) {
        let Some(subscriber) =
            self.subscribers.get_mut(&address).filter(|it| it.standing != Standing::Enabled)
        else {
            return;
        };
        let Some(sent) = subscriber
            .orders
            .waiting
            .get_mut(&Order::Standing)
            .filter(|sent| **sent < self.config.timers.n566)
        else {
            return;
        };
        *sent += 1;
        for cell in &self.config.cells {
            self.links.send_to_cell(cell.id, &Tsdu::DForcedRegistration { calling_adr: address });
        }
        self.timers.set(Timer::Order(address), now + self.config.timers.d566);
    }

    pub(super) fn on_order_tpdu(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        tpdu: Tpdu,
    ) {
        let Ok(subscriber) = self.subscriber(from.address) else { return };
        let Some(running @ Running { order, challenge, .. }) = subscriber.orders.running else { return };
        let has_steps = matches!(order, Order::Tkk | Order::Key { authenticated: true, .. } | Order::Packet);
        let (last, outcome) = match tpdu {
            Tpdu::Confirm if has_steps => return,
            Tpdu::Data(Tsdu::UAuthentication { result_rt, .. } | Tsdu::UDataDownAccept { result_rt }) => {
                if subscriber.personal_key.respond(&challenge) == result_rt {
                    return self.continue_order(from, connection, running);
                }
                (Some(Tsdu::DReject { cause: Cause::AUTHENTICATION_ERROR }), Err(Cause::AUTHENTICATION_ERROR))
            }
            Tpdu::Data(Tsdu::UEnd {}) if order == Order::Packet => {
                (Some(Tsdu::DDataEnd { cause: Cause::TRANSMISSION_INACTIVITY }), Ok(()))
            }
            Tpdu::Confirm | Tpdu::Data(Tsdu::UEnd {}) => (None, Ok(())),
            Tpdu::Disconnect(Some(Tsdu::UAbort { cause })) => (None, Err(cause)),
            _ => (None, Err(Cause::ABNORMAL_RELEASE)),
        };
        self.links.complete_order(from.tti, connection, last);
        self.end_order(now, from.address, outcome);
    }

    /// The terminal has proved itself.
    fn continue_order(&mut self, from: Sender, connection: ConnectionRef, running: Running) {
        let Some(subscriber) = self.subscribers.get_mut(&from.address) else { return };
        let next = match running.order {
            Order::Tkk => {
                subscriber.tkk = self.keys.draw();
                Tsdu::DTkkMoreDelivery { wrapped: subscriber.personal_key.wrap(&subscriber.tkk) }
            }
            Order::Key { number, .. } => {
                Tsdu::DKeyEndDelivery { key: self.keys.wrapped(Key::numbered(number.get()), &subscriber.tkk) }
            }
            Order::Packet => return self.deliver_packet(from, connection, running.key, &running.challenge),
            _ => return,
        };
        self.links.send(from.tti, connection, Tpdu::Data(next));
    }

    pub(super) fn on_channel_initialised(&mut self, now: Instant, address: Address) {
        if self
            .subscriber(address)
            .is_ok_and(|it| it.orders.running.is_some_and(|it| it.order == Order::DedicatedChannel))
        {
            self.end_order(now, address, Ok(()));
        }
    }

    pub(super) fn order_timeout(&mut self, now: Instant, address: Address) {
        match self.subscriber(address).is_ok_and(|it| it.orders.running.is_some()) {
            true => self.end_order(now, address, Err(Cause::NO_REPLY)),
            false => self.pursue(now, address),
        }
    }

    fn end_order(&mut self, now: Instant, address: Address, outcome: Result<(), Cause>) {
        let Some(subscriber) = self.subscribers.get_mut(&address) else { return };
        let Some(Running { order, failures, standing, .. }) = subscriber.orders.running.take() else {
            return;
        };
        let (pause, attempts) = order.retry(standing, &self.config.timers);
        subscriber.last_failure = outcome.err();
        if order == Order::Packet {
            let is_over = outcome.is_ok() || failures + 1 >= attempts;
            self.end_packet(address, is_over);
            if is_over {
                return self.pursue(now, address);
            }
        }
        let Some(subscriber) = self.subscribers.get_mut(&address) else { return };
        if outcome.is_err() {
            // The orders about its standing never give up.
            subscriber.orders.waiting.insert(order, failures.saturating_add(1).min(u8::MAX - 1));
            return self.timers.set(Timer::Order(address), now + pause);
        }
        match subscriber.location {
            Some(location)
                if order == Order::Standing
                    && matches!(standing, Standing::ServiceDisabled | Standing::AccessDisabled) =>
            {
                self.deregister(now, location.tti);
            }
            _ if order == Order::NetworkKey => self.review_renewal(),
            _ => {}
        }
        self.pursue(now, address);
    }
}
