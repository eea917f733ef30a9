//! Registration (5.3.3), and the delivery of groups that follows it (5.11).

use std::{
    collections::{BTreeSet, VecDeque, btree_map::Entry},
    time::Instant,
};

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Tti},
    message::{Cause, DedicatedPlace, Polling, Standing, Status, Tsdu},
    security::{Challenge, Response, Secret},
    terminal::{MessagePolicy, Packet},
};
use r6dc_tetrapol::{Address, CellId, GroupCall, GroupId, OrganisationId, SystemMode, Talkgroup};

use super::{
    CallId, KeyNumber, Network, NetworkConfig, Sender, SubscriberConfig, Timer, UserPriority,
    orders::{Order, Orders},
    pool::Holder,
};

/// What the network knows of one address.
#[derive(Debug)]
pub(super) struct Subscriber {
    pub organisation: OrganisationId,
    pub implicit_address: Option<Address>,
    /// Stands for all the terminals that act as one party, such as the gates of a centre.
    pub team: Address,
    pub explicit: bool,
    pub pabx: bool,
    pub dispatcher: bool,
    pub forwarded_to: Option<Address>,
    pub talkgroups: Vec<Talkgroup>,
    /// Present while it is registered.
    pub location: Option<Location>,
    pub call: Option<CallId>,
    /// The first of its configuration, which it never loses (PAS 0001-1-3, 4.3.4.1).
    pub nominal_group: Option<GroupId>,
    /// That of its last request.
    pub user_priority: UserPriority,
    recorded_priority: UserPriority,
    dedicated_channel: bool,
    pub serial: u32,
    /// The one that the operator's last order names.
    pub ordered_serial: u32,
    pub standing: Standing,
    pub personal_key: Secret,
    pub tkk: Secret,
    pub keys: BTreeSet<KeyNumber>,
    pub orders: Orders,
    pub packets: VecDeque<Packet>,
    pub report: Option<(Instant, [u8; 8])>,
    pub last_failure: Option<Cause>,
    pub last_report: Option<Cause>,
}

/// What U_REGISTRATION_REQ says.
#[derive(Debug, Clone, Copy)]
pub(super) struct Application {
    pub serial: u32,
    pub is_full: bool,
    pub status: Status,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    pub tti: Tti,
    pub cell: CellId,
    /// Absent until its U_ATTACH.
    pub messages: Option<MessagePolicy>,
    preferred: Option<GroupCall>,
    pub polling: Polling,
    pub dedicated_place: Option<DedicatedPlace>,
}

impl Subscriber {
    pub fn new(network: &NetworkConfig, config: &SubscriberConfig, address: Address) -> Self {
        let (dispatcher, serial, personal_key) =
            (config.is_dispatcher(), address.get() % 100_000_000, Secret::personal(address));
        let mut subscriber = Self {
            organisation: config.organisation,
            implicit_address: config.implicit_address,
            team: config.implicit_address.unwrap_or(if dispatcher { config.address } else { address }),
            explicit: config.explicit,
            pabx: config.pabx,
            dispatcher,
            forwarded_to: None,
            talkgroups: config.groups.iter().filter_map(|&group| network.talkgroup(group)).collect(),
            location: None,
            call: None,
            nominal_group: config.groups.first().copied(),
            user_priority: config.user_priority,
            recorded_priority: config.user_priority,
            dedicated_channel: config.dedicated_channel,
            serial,
            ordered_serial: serial,
            standing: Standing::Enabled,
            personal_key,
            tkk: personal_key,
            keys: config.keys.iter().copied().collect(),
            orders: Orders::default(),
            packets: VecDeque::new(),

            report: None,
            last_failure: None,
            last_report: None,
        };
        subscriber.equip(network);
        subscriber
    }

    /// The terminal holds none of the network's keys.
    fn equip(&mut self, network: &NetworkConfig) {
        self.tkk = self.personal_key;
        if network.uses_network_key() {
            self.orders.add(Order::NetworkKey);
        }
        self.keys.iter().for_each(|&number| self.orders.add(Order::Key { number, authenticated: false }));
    }

    pub fn serves(&self, organisation: OrganisationId) -> bool {
        serves(self.organisation, organisation)
    }
}

fn serves(dispatchers: OrganisationId, organisation: OrganisationId) -> bool {
    dispatchers == OrganisationId::MIN || dispatchers == organisation
}

impl Network {
    pub fn is_registered(&self, address: Address) -> bool {
        self.location(address).is_some()
    }

    pub(super) fn location(&self, address: Address) -> Option<Location> {
        self.subscribers.get(&address)?.location
    }

    pub(super) fn subscriber(&self, address: Address) -> Result<&Subscriber, Cause> {
        self.subscribers.get(&address).ok_or(Cause::CALLER_UNKNOWN)
    }

    pub(super) fn dispatcher(&self, address: Address) -> Result<&Subscriber, Cause> {
        Some(self.subscriber(address)?).filter(|it| it.dispatcher).ok_or(Cause::CALLER_BARRED)
    }

    pub(super) fn sender(&self, address: Address) -> Option<Sender> {
        self.location(address).map(|Location { tti, cell, .. }| Sender { tti, address, cell })
    }

    pub(super) fn knows(&self, address: Address) -> bool {
        self.subscribers.contains_key(&address) || self.implicit.contains_key(&address)
    }

    /// The addresses that dispatchers are reached at, each with their organisation.
    pub(super) fn centres(&self) -> impl Iterator<Item = (Address, OrganisationId)> {
        self.config.subscribers.iter().filter(|range| range.is_dispatcher()).flat_map(|range| {
            let own = range.addresses().filter(|_| range.implicit_address.is_none());
            range.implicit_address.into_iter().chain(own).map(|address| (address, range.organisation))
        })
    }

    pub(super) fn centres_of(&self, organisation: OrganisationId) -> BTreeSet<Address> {
        self.centres().filter(|&(_, own)| serves(own, organisation)).map(|(address, _)| address).collect()
    }

    pub(super) fn is_genuine(&self, address: Address, challenge: &Challenge, response: &Response) -> bool {
        self.subscriber(address).is_ok_and(|it| it.personal_key.respond(challenge) == *response)
    }

    /// A local group is left behind with its base network (PAS 0001-1-3, 4.3.4.3).
    pub(super) fn groups_in(&self, subscriber: &Subscriber, cell: CellId) -> Vec<Talkgroup> {
        let is_here = |it: &Talkgroup| {
            self.config
                .group(it.group)
                .and_then(|it| it.local)
                .is_none_or(|local| local == self.base_network(cell))
        };
        subscriber.talkgroups.iter().copied().filter(is_here).collect()
    }

    /// 5.3.3.3
    fn vet(&self, from: Sender, application: Application) -> Result<(), Cause> {
        let unknown =
            if self.config.knows(from.address) { Cause::ADDRESS_NOT_EXPLICIT } else { Cause::RT_INVALID };
        let subscriber = self.subscribers.get(&from.address).ok_or(unknown)?;
        // One that has yet to be told registers, so that it can be.
        let is_told = subscriber.orders.all().all(|order| order != Order::Standing);
        let is_visitor = from.address.base_network() != self.base_network(from.cell);
        match subscriber.standing {
            _ if application.serial != subscriber.serial => Err(Cause::RT_INCONSISTENT),
            Standing::ServiceDisabled | Standing::AccessDisabled if is_told => {
                Err(Cause::REGISTRATION_DISABLED)
            }
            _ if application.is_full && is_visitor && self.mode(from.cell) != SystemMode::Normal => {
                Err(Cause::HRSW_UNREACHABLE)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn register(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        application: Application,
    ) {
        let Sender { tti, address, cell } = from;
        self.deregister(now, tti);
        self.links.send(tti, connection, Tpdu::Confirm);
        if let Err(cause) = self.vet(from, application) {
            let refusal = Tsdu::DRegistrationNak {
                cause,
                host_adr: address,
                bn_id: self.bn_id(cell),
                cell: cell.into(),
            };
            return self.links.send(tti, connection, Tpdu::Disconnect(Some(refusal)));
        }
        // The newest registration wins: the older link may be one whose terminal is long gone.
        if let Some(older) = self.location(address) {
            self.deregister(now, older.tti);
            self.links.silence(older.tti);
        }
        let Some(subscriber) = self.subscribers.get_mut(&address) else { return };
        subscriber.location = Some(Location {
            tti,
            cell,
            messages: None,
            preferred: None,
            polling: Polling::Off,
            dedicated_place: None,
        });
        if application.is_full {
            subscriber.equip(&self.config);
        }
        let tra = subscriber.standing == Standing::TrafficDisabled;
        if application.status.tra != tra {
            subscriber.orders.add(Order::Standing);
        }
        if subscriber.dedicated_channel {
            subscriber.orders.add(Order::DedicatedChannel);
        }
        subscriber.orders.add(Order::Groups);
        let status = Status { ren: subscriber.forwarded_to.is_some(), tra, ..Status::default() };
        let group_id = subscriber.nominal_group.unwrap_or(GroupId::MIN);
        self.links.set_address(tti, Some(address));
        let accepted = Tsdu::DRegistrationAck {
            complete_reg: application.is_full.into(),
            rt_min_activity: 0,
            status,
            host_adr: address,
            rt_min_registration: 0,
            tlr_value: 0,
            iab: false,
            cnt: false,
            polling: 0,
            group_id,
            coverage_id: None,
        };
        self.links.send(tti, connection, Tpdu::Disconnect(Some(accepted)));
        self.resume_orders(now, address);
        // Spares the newcomer the wait for the next broadcast.
        for tsdu in self.cell_broadcast(cell) {
            self.links.send_to_terminal(tti, Downlink::Control(tsdu));
        }
    }

    /// Whether a terminal that is registered in one cell may use the other as it is (5.3.1.1).
    pub(crate) fn share_location_area(&self, one: CellId, other: CellId) -> bool {
        let area =
            |cell| self.config.cell(cell)?.location_area.filter(|_| self.mode(cell) == SystemMode::Normal);
        area(one).is_some() && area(one) == area(other)
    }

    /// The mobile has shown itself in another cell of its location area.
    pub(crate) fn relocate(&mut self, now: Instant, tti: Tti, cell: CellId) {
        if let Some(from) = self.links.address(tti).and_then(|address| self.sender(address)) {
            self.vacate(now, from);
            self.leave_call(now, from.address, Cause::POOR_TCH_QUALITY);
            if let Some(location) =
                self.subscribers.get_mut(&from.address).and_then(|it| it.location.as_mut())
            {
                (location.cell, location.dedicated_place) = (cell, None);
            }
        }
        self.take_floor_from(now, tti);
        self.links.relocate(tti, cell);
        for tsdu in self.cell_broadcast(cell) {
            self.links.send_to_terminal(tti, Downlink::Control(tsdu));
        }
        self.settle(now);
    }

    /// Gives back what the terminal holds in its cell.
    fn vacate(&mut self, now: Instant, from: Sender) {
        self.end_transfer(from.address);
        self.declare(now, from, None, Polling::Off);
        self.release_claim(from.cell, Holder::Data(from.address));
    }

    /// The record counts for a terminal that states less, such as a gate (PAS 0001-1-3, 7.2.3.1).
    pub(super) fn note_user_priority(&mut self, address: Address, stated: u8) {
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.user_priority =
                UserPriority::new(stated).unwrap_or_default().max(subscriber.recorded_priority);
        }
    }

    /// U_ATTACH (PAS 0001-1-3, 6.3.2).
    pub(super) fn declare(
        &mut self,
        now: Instant,
        from: Sender,
        preferred: Option<GroupCall>,
        polling: Polling,
    ) {
        let Some(location) = self.subscribers.get_mut(&from.address).and_then(|it| it.location.as_mut())
        else {
            return;
        };
        let is_polled_anew = std::mem::replace(&mut location.polling, polling) != polling;
        if let Some(before) = std::mem::replace(&mut location.preferred, preferred)
            && let Entry::Occupied(mut count) = self.preferences.entry((before, from.cell))
        {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
        if let Some(call) = preferred {
            *self.preferences.entry((call, from.cell)).or_default() += 1;
        }
        if is_polled_anew {
            self.poll(now, from.address);
        }
    }

    pub(super) fn deregister(&mut self, now: Instant, tti: Tti) {
        let Some(address) = self.links.set_address(tti, None) else { return };
        if let Some(from) = self.sender(address) {
            self.vacate(now, from);
        }
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.location = None;
            subscriber.orders.suspend();
        }
        self.timers.cancel(Timer::Order(address));
        self.challenged.remove(&tti);
        self.recall_mail(tti);
        self.take_floor_from(now, tti);
        self.leave_call(now, address, self.cause_of_loss(address));
    }
}
