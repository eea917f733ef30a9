//! What the network's operator can do.

use std::time::Instant;

use r6dc_air::{
    message::{Cause, DataChannel, DataProfile, Standing},
    terminal::Packet,
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupId, Recipient};
use serde::Deserialize;
use utoipa::ToSchema;

use super::{KeyNumber, Network, NetworkConfig, RegistrationClass, orders::Order};

/// Packets that wait for one terminal. More are refused.
const MOST_PACKETS: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Operation {
    /// Disables or enables a terminal. The network tries until it is reached.
    Standing {
        address: Address,
        #[schema(value_type = String, pattern = "^(enabled|(traffic|service|access)_disabled)$")]
        standing: Standing,
        /// To see how a terminal takes an order for another serial number.
        #[schema(maximum = 99_999_999)]
        serial: Option<u32>,
    },
    /// Gives a terminal a numbered key.
    Key {
        address: Address,
        number: KeyNumber,
        #[serde(default)]
        authenticated: bool,
    },
    /// Gives a terminal a new key of keys.
    Tkk { address: Address },
    /// Gives every terminal a new network key, and then uses it.
    RenewKey {},
    /// Replaces a subscriber's groups. It keeps its nominal one.
    Groups { address: Address, groups: Vec<GroupId> },
    /// Sends data that nothing acknowledges, `to` an address or to a `group`.
    Broadcast {
        to: Option<Address>,
        group: Option<GroupId>,
        text: String,
        /// Calls the radios back from their traffic channels for it.
        #[serde(default)]
        notify: bool,
        /// 1 to 3, without `notify`.
        copies: Option<u8>,
    },
    /// Sends a packet to a radio's data terminal.
    Packet {
        address: Address,
        text: String,
        #[serde(default)]
        #[schema(value_type = String, pattern = "^(control|data|either)$")]
        channel: DataChannel,
    },
    /// Changes who may register in a cell.
    Cell {
        cell: CellId,
        registration_class: Option<RegistrationClass>,
        experimental: Option<bool>,
        filter_visitors: Option<bool>,
    },
}

/// Why the network did nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OperationError {
    #[error("the network has no {0}")]
    Unknown(String),
    #[error("{0}")]
    Invalid(String),
    #[error("the terminal's access is disabled for good")]
    Destroyed,
    #[error("{MOST_PACKETS} packets already wait for the terminal")]
    TooManyPackets,
}

impl Network {
    pub fn operate(&mut self, now: Instant, operation: Operation) -> Result<(), OperationError> {
        operation.check(&self.config)?;
        match operation {
            Operation::Standing { address, standing, serial } => {
                self.set_standing(now, address, standing, serial)?
            }
            Operation::Key { address, number, authenticated } => {
                self.subscribers.entry(address).and_modify(|it| _ = it.keys.insert(number));
                self.order(now, address, Order::Key { number, authenticated });
            }
            Operation::Tkk { address } => self.order(now, address, Order::Tkk),
            Operation::RenewKey {} => self.renew_network_key(now),
            Operation::Groups { address, mut groups } => {
                self.subscribers.entry(address).and_modify(|subscriber| {
                    groups.extend(subscriber.nominal_group);
                    groups.sort();
                    groups.dedup();
                    subscriber.talkgroups =
                        groups.iter().filter_map(|&group| self.config.talkgroup(group)).collect();
                });
                self.order(now, address, Order::Groups);
            }
            Operation::Broadcast { to, group, text, notify, copies } => {
                if let Some(to) = to.map(Recipient::Address).or(group.map(Recipient::Group)) {
                    self.broadcast_data(now, to, text.into(), notify, copies.unwrap_or(1));
                }
            }
            Operation::Packet { address, text, channel } => {
                let subscriber =
                    self.subscribers.get_mut(&address).filter(|it| it.packets.len() < MOST_PACKETS);
                let packets = &mut subscriber.ok_or(OperationError::TooManyPackets)?.packets;
                let profile = DataProfile { channel, share: 16, may_wait: false };
                packets.push_back(Packet { data: text.into(), profile, priority: CallPriority::Routine });
                if packets.len() == 1 {
                    self.order(now, address, Order::Packet);
                }
            }
            Operation::Cell { cell, registration_class, experimental, filter_visitors } => {
                for config in self.config.cells.iter_mut().filter(|config| config.id == cell) {
                    config.registration_class = registration_class.unwrap_or(config.registration_class);
                    config.experimental = experimental.unwrap_or(config.experimental);
                    config.filter_visitors = filter_visitors.unwrap_or(config.filter_visitors);
                }
                self.links.send_to_cell(cell, &self.system_info(now, cell));
            }
        }
        self.settle(now);
        Ok(())
    }

    fn set_standing(
        &mut self,
        now: Instant,
        address: Address,
        standing: Standing,
        serial: Option<u32>,
    ) -> Result<(), OperationError> {
        let subscriber =
            self.subscribers.get_mut(&address).filter(|it| it.standing != Standing::AccessDisabled);
        let subscriber = subscriber.ok_or(OperationError::Destroyed)?;
        (subscriber.standing, subscriber.ordered_serial) = (standing, serial.unwrap_or(subscriber.serial));
        if let Some(location) = subscriber.location.filter(|_| standing != Standing::Enabled) {
            self.expel(now, address, Cause::TERMINAL_PREEMPTED, Cause::TERMINAL_PREEMPTED);
            self.take_floor_from(now, location.tti);
        }
        self.order(now, address, Order::Standing);
        self.deliver_all_mail();
        Ok(())
    }
}

impl Operation {
    /// What can be told from the configuration alone.
    pub fn check(&self, network: &NetworkConfig) -> Result<(), OperationError> {
        let known = |is_known: bool, what: &str, id: &dyn std::fmt::Display| {
            if is_known { Ok(()) } else { Err(OperationError::Unknown(format!("{what} {id}"))) }
        };
        let valid = |is_valid: bool, problem: &str| {
            if is_valid { Ok(()) } else { Err(OperationError::Invalid(problem.into())) }
        };
        let subscriber =
            |address: &Address| known(network.subscriber(*address).is_some(), "subscriber", address);
        let group = |id: &GroupId| known(network.group(*id).is_some(), "group", id);
        let fits = |text: &str| {
            valid(text.len() <= Packet::LONGEST, &format!("`text` holds at most {} bytes", Packet::LONGEST))
        };
        match self {
            Self::Standing { address, serial, .. } => {
                valid(
                    serial.is_none_or(|serial| serial < 100_000_000),
                    "a serial number has at most eight digits",
                )?;
                subscriber(address)
            }
            Self::Key { address, .. } | Self::Tkk { address } => subscriber(address),
            Self::RenewKey {} => Ok(()),
            Self::Groups { address, groups } => {
                valid(groups.len() <= NetworkConfig::MOST_GROUPS, "a subscriber cannot hold so many groups")?;
                subscriber(address).and_then(|()| groups.iter().try_for_each(group))
            }
            Self::Broadcast { to, group: id, text, copies, .. } => {
                valid(to.is_some() != id.is_some(), "give either `to` or `group`")?;
                valid(copies.is_none_or(|copies| (1..=3).contains(&copies)), "`copies` is 1, 2 or 3")?;
                to.iter().try_for_each(|to| known(network.knows(*to), "address", to))?;
                id.iter().try_for_each(group).and_then(|()| fits(text))
            }
            Self::Packet { address, text, .. } => subscriber(address).and_then(|()| fits(text)),
            Self::Cell { cell, .. } => known(network.cell(*cell).is_some(), "cell", cell),
        }
    }
}
