//! Registration (5.3.3), and the delivery of groups that follows it (5.11).

use std::time::Instant;

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Tti},
    message::{Cause, Status, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupId, Talkgroup};

use super::{CallId, Network, NetworkConfig, SubscriberConfig};

/// What the network knows of one address.
#[derive(Debug, Clone)]
pub(super) struct Subscriber {
    pub talkgroups: Vec<Talkgroup>,
    /// Present while it is registered.
    pub location: Option<Location>,
    pub call: Option<CallId>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    pub tti: Tti,
    pub cell: CellId,
}

impl Subscriber {
    pub fn new(network: &NetworkConfig, config: &SubscriberConfig) -> Self {
        let talkgroups = config.groups.iter().filter_map(|&group| network.talkgroup(group)).collect();
        Self { talkgroups, location: None, call: None }
    }
}

impl Network {
    pub fn is_registered(&self, address: Address) -> bool {
        self.location(address).is_some()
    }

    pub(super) fn location(&self, address: Address) -> Option<Location> {
        self.subscribers.get(&address)?.location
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
        subscriber.location = Some(Location { tti, cell });
        let talkgroups = subscriber.talkgroups.clone();
        self.links.set_address(tti, Some(address));
        let accepted = Tsdu::DRegistrationAck {
            complete_reg: 1,
            rt_min_activity: 0,
            status: Status::default(),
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
        self.take_floor_from(now, tti);
        self.leave_call(now, address, Cause::REMOTE_UNREACHABLE);
    }
}
