//! Registration (5.3.3), and the delivery of groups that follows it (5.11).

use std::{collections::BTreeSet, time::Instant};

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Tti},
    message::{Cause, Status, Tsdu},
    terminal::MessagePolicy,
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupId, OrganisationId, Talkgroup};

use super::{CallId, Network, NetworkConfig, Sender, SubscriberConfig};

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
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    pub tti: Tti,
    pub cell: CellId,
    /// Absent until its U_ATTACH.
    pub messages: Option<MessagePolicy>,
}

impl Subscriber {
    pub fn new(network: &NetworkConfig, config: &SubscriberConfig, address: Address) -> Self {
        let dispatcher = config.is_dispatcher();
        Self {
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
        }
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

    pub(super) fn register(
        &mut self,
        now: Instant,
        tti: Tti,
        cell: CellId,
        connection: ConnectionRef,
        address: Address,
    ) {
        self.deregister(now, tti);
        // The newest registration wins: the older link may be one whose terminal is long gone.
        if let Some(older) = self.location(address) {
            self.deregister(now, older.tti);
            self.links.silence(older.tti);
        }
        self.links.send(tti, connection, Tpdu::Confirm);
        let Some(subscriber) = self.subscribers.get_mut(&address) else {
            let cause = if self.implicit.contains_key(&address) {
                Cause::ADDRESS_NOT_EXPLICIT
            } else {
                Cause::RT_INVALID
            };
            let refusal =
                Tsdu::DRegistrationNak { cause, host_adr: address, bn_id: self.bn_id(), cell: cell.into() };
            return self.links.send(tti, connection, Tpdu::Disconnect(Some(refusal)));
        };
        subscriber.location = Some(Location { tti, cell, messages: None });
        let status = Status { ren: subscriber.forwarded_to.is_some(), ..Status::default() };
        let talkgroups = subscriber.talkgroups.clone();
        self.links.set_address(tti, Some(address));
        let accepted = Tsdu::DRegistrationAck {
            complete_reg: 1,
            rt_min_activity: 0,
            status,
            host_adr: address,
            rt_min_registration: 0,
            tlr_value: 0,
            iab: false,
            cnt: false,
            polling: 0,
            group_id: talkgroups.first().map_or(GroupId::MIN, |talkgroup| talkgroup.group),
            coverage_id: None,
        };
        self.links.send(tti, connection, Tpdu::Disconnect(Some(accepted)));
        self.links.order(tti, CallPriority::Routine, Tsdu::DInformationDelivery { talkgroups });
        // Spares the newcomer the wait for the next broadcast.
        for tsdu in self.cell_broadcast(cell) {
            self.links.send_to_terminal(tti, Downlink::Control(tsdu));
        }
    }

    pub(super) fn deregister(&mut self, now: Instant, tti: Tti) {
        let Some(address) = self.links.set_address(tti, None) else { return };
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.location = None;
        }
        self.challenged.remove(&tti);
        self.recall_mail(tti);
        self.take_floor_from(now, tti);
        self.leave_call(now, address, self.cause_of_loss(address));
    }
}
