//! What the network's operator can see.

use std::time::Instant;

use r6dc_air::{message::Standing, terminal::DataService};
use r6dc_tetrapol::{Address, CellId, GroupId, SystemMode};
use serde::Serialize;
use utoipa::ToSchema;

use super::{AddressFormat, Network, RegistrationClass, Tally, orders::Order};
use crate::Place;

/// A subscriber, as the home and visited registers know it.
#[derive(Debug, Clone, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct SubscriberStatus {
    pub address: Address,
    /// The address in the network's format: base network, fleet, subfleet and individual.
    pub rfsi: String,
    #[schema(value_type = String)]
    pub standing: Standing,
    /// Where it is registered.
    pub cell: Option<CellId>,
    /// The base network of that cell.
    pub base_network: Option<u16>,
    pub visitor: bool,
    pub groups: Vec<GroupId>,
    pub forwarded_to: Option<Address>,
    /// The orders and deliveries that have yet to reach it.
    pub pending: Vec<&'static str>,
    /// Why the last attempt at one of them failed.
    pub last_failure: Option<String>,
    /// The last event or fault that it reported.
    pub last_report: Option<String>,
    /// As it was last polled or sent.
    pub position: Option<Place>,
    /// The age of `position`, in seconds.
    pub position_age: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct CellStatus {
    pub id: CellId,
    pub name: String,
    pub base_network: u16,
    #[schema(value_type = String)]
    pub mode: SystemMode,
    pub registration_class: RegistrationClass,
    pub registered: usize,
    /// Its traffic channels. Null is no limit.
    pub channels: Option<u16>,
    /// Those that carry speech now.
    pub voice: usize,
    pub data: usize,
    /// Requests in its queues.
    pub waiting: usize,
    pub tally: Tally,
}

/// Data that a terminal has sent.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct DataRecord {
    pub from: Address,
    pub cell: CellId,
    #[schema(value_type = String)]
    pub service: DataService,
    pub hex: String,
    /// For a packet in UTF-8.
    pub text: Option<String>,
}

impl DataRecord {
    pub(super) fn new(from: Address, cell: CellId, service: DataService, data: &[u8]) -> Self {
        let text = str::from_utf8(data).ok().filter(|_| service == DataService::Packet).map(str::to_owned);
        Self { from, cell, service, hex: hex::encode(data), text }
    }
}

impl AddressFormat {
    fn spell(self, address: Address) -> String {
        let (digits, individual) = (address.to_string(), if self == Self::A { 6 } else { 5 });
        [&digits[..3], &digits[3..4], &digits[4..individual], &digits[individual..]].join(" ")
    }
}

impl Network {
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.subscribers.keys().copied()
    }

    pub fn subscriber_status(&self, now: Instant, address: Address) -> Option<SubscriberStatus> {
        let subscriber = self.subscribers.get(&address)?;
        let cell = subscriber.location.map(|location| location.cell);
        let base_network = cell.map(|cell| self.base_network(cell));
        Some(SubscriberStatus {
            address,
            rfsi: self.config.address_format.spell(address),
            standing: subscriber.standing,
            cell,
            base_network,
            visitor: base_network.is_some_and(|visited| visited != address.base_network()),
            groups: subscriber.talkgroups.iter().map(|talkgroup| talkgroup.group).collect(),
            forwarded_to: subscriber.forwarded_to,
            pending: subscriber.orders.all().map(Order::name).collect(),
            last_failure: subscriber.last_failure.map(|cause| cause.to_string()),
            last_report: subscriber.last_report.map(|cause| cause.to_string()),
            position: subscriber.report.map(|(_, report)| Place::from_report(report)),
            position_age: subscriber.report.map(|(at, _)| now.saturating_duration_since(at).as_secs_f64()),
        })
    }

    pub fn cell_statuses(&self) -> impl Iterator<Item = CellStatus> {
        self.config.cells.iter().filter_map(|config| {
            let (id, pool) = (config.id, &self.cells.get(&config.id)?.pool);
            let [voice, data, waiting] = pool.usage();
            Some(CellStatus {
                id,
                name: config.name.clone(),
                base_network: self.base_network(id),
                mode: self.mode(id),
                registration_class: config.registration_class,
                registered: self
                    .subscribers
                    .values()
                    .filter(|it| it.location.is_some_and(|it| it.cell == id))
                    .count(),
                channels: config.channels,
                voice,
                data,
                waiting,
                tally: pool.tally,
            })
        })
    }

    /// The last thousand, oldest first.
    pub fn data(&self) -> impl Iterator<Item = &DataRecord> {
        self.datagrams.log.iter()
    }
}
