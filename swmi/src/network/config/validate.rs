//! Checks the parts of a network's description against each other.

use std::collections::BTreeSet;

use r6dc_air::message::OpenChannelEntry;
use r6dc_service::config::{ConfigError, Validate, check_unique};
use r6dc_tetrapol::{Address, CoverageId, GroupId};

use super::{CellConfig, EmergencyHandling, NetworkConfig, OpenChannelConfig, SubscriberConfig, Trunking};

/// Fails on the first of `used` that no `[[network.TABLE]]` defines.
fn check_defined<T: Ord + std::fmt::Display>(
    key: &str,
    used: impl IntoIterator<Item = T>,
    table: &str,
    defined: &BTreeSet<T>,
) -> Result<(), ConfigError> {
    match used.into_iter().find(|id| !defined.contains(id)) {
        Some(id) => Err(ConfigError::invalid(
            key,
            format!("there is no {table} {id}; add a [[network.{table}]] for it"),
        )),
        None => Ok(()),
    }
}

impl Validate for NetworkConfig {
    fn validate(&self) -> Result<(), ConfigError> {
        if self.base_network > 999 {
            return Err(ConfigError::invalid("network.base_network", "it has at most three digits"));
        }
        if self.cells.is_empty() {
            return Err(ConfigError::invalid("network.cell", "a network needs at least one cell"));
        }
        check_unique("network.cell.id", self.cells.iter().map(|cell| cell.id))?;
        check_unique("network.coverage.id", self.coverages.iter().map(|coverage| coverage.id))?;
        check_unique("network.group.id", self.groups.iter().map(|group| group.id))?;
        let cells = self.cells.iter().map(|cell| cell.id).collect();
        let coverages = self.coverages.iter().map(|coverage| coverage.id).collect();
        let groups = self.groups.iter().map(|group| group.id).collect();
        for coverage in &self.coverages {
            check_defined("network.coverage.cells", coverage.cells.iter().copied(), "cell", &cells)?;
            check_unique("network.coverage.cells", self.cells_of(coverage.id))?;
        }
        check_defined(
            "network.group.coverage",
            self.groups.iter().map(|group| group.coverage),
            "coverage",
            &coverages,
        )?;
        for range in &self.subscribers {
            if range.count == 0 || range.addresses().count() != usize::from(range.count) {
                let problem = format!(
                    "{} addresses from {} do not fit; give 1 or more, within nine digits",
                    range.count, range.address
                );
                return Err(ConfigError::invalid("network.subscriber.count", problem));
            }
            if range.groups.len() > Self::MOST_GROUPS {
                let problem = format!("a subscriber holds at most {} groups", Self::MOST_GROUPS);
                return Err(ConfigError::invalid("network.subscriber.groups", problem));
            }
            check_defined("network.subscriber.groups", range.groups.iter().copied(), "group", &groups)?;
        }
        let implicit: BTreeSet<_> =
            self.subscribers.iter().filter_map(|range| range.implicit_address).collect();
        let addresses =
            || self.subscribers.iter().flat_map(SubscriberConfig::addresses).chain(implicit.clone());
        check_unique("network.subscriber.address", addresses())?;
        check_unique("network.list.address", addresses().chain(self.lists.iter().map(|list| list.address)))?;
        let invited = self.open_channels.iter().flat_map(|channel| &channel.participants);
        check_defined(
            "network.open_channel.participants",
            invited.copied(),
            "subscriber",
            &addresses().collect(),
        )?;
        let members = self.lists.iter().flat_map(|list| &list.members);
        check_defined("network.list.members", members.copied(), "subscriber", &addresses().collect())?;
        self.check_limits()?;
        self.check_geography()?;
        self.check_open_channels(&coverages, &groups)?;
        self.check_organisations(&addresses().collect())
    }
}

impl NetworkConfig {
    fn check_geography(&self) -> Result<(), ConfigError> {
        check_unique("network.cell.covers", self.cells.iter().flat_map(|cell| &cell.covers))?;
        let place = |cell: &CellConfig| (cell.base_network.unwrap_or(self.base_network), cell.switch);
        for cell in &self.cells {
            let invalid = |key: &str, problem: String| {
                Err(ConfigError::invalid(format!("network.cell.{key} (cell {})", cell.id), problem))
            };
            let can_be_covered =
                |other: &CellConfig| other.has_control_channel() && place(other) == place(cell);
            if let Some(id) =
                cell.covers.iter().find(|id| cell.line || !self.cell(**id).is_some_and(can_be_covered))
            {
                return invalid(
                    "covers",
                    format!("cell {id} must be an ordinary radio cell on the same switch"),
                );
            }
            let mut area = self
                .cells
                .iter()
                .filter(|it| cell.location_area.is_some() && it.location_area == cell.location_area);
            if let Some(other) = area.find(|other| !can_be_covered(other)) {
                return invalid(
                    "location_area",
                    format!("cell {} must be an ordinary radio cell on the same switch", other.id),
                );
            }
        }
        Ok(())
    }

    fn check_limits(&self) -> Result<(), ConfigError> {
        let require = |holds: bool, key: &str, id: &dyn std::fmt::Display, problem: &str| {
            if holds { Ok(()) } else { Err(ConfigError::invalid(format!("network.{key} ({id})"), problem)) }
        };
        for cell in &self.cells {
            let (id, data) = (&format!("cell {}", cell.id), cell.data_channels);
            require(
                cell.base_network.is_none_or(|it| it <= 999),
                "cell.base_network",
                id,
                "it has at most three digits",
            )?;
            require((0.1..=1000.0).contains(&cell.range), "cell.range", id, "give 0.1 to 1000 kilometres")?;
            require(
                cell.extended_control_channels <= 7,
                "cell.extended_control_channels",
                id,
                "give at most 7",
            )?;
            let fits = data.min <= data.max && cell.channels.is_none_or(|all| all >= data.min.into());
            require(
                fits,
                "cell.data_channels",
                id,
                "`min` may exceed neither `max` nor the cell's `channels`",
            )?;
            check_unique(
                "network.cell.quota.organisation",
                cell.quotas.iter().map(|quota| quota.organisation),
            )?;
        }
        for group in &self.groups {
            let problem = "a talkgroup is `quasi` or `transmission`; only an open channel can be `message`";
            require(
                group.trunking != Trunking::Message,
                "group.trunking",
                &format!("group {}", group.id),
                problem,
            )?;
        }
        for channel in &self.open_channels {
            require(
                !channel.channel_saving || channel.trunking != Trunking::Message,
                "open_channel.channel_saving",
                &format!("channel {}", channel.id),
                "a `message` channel holds its cells from its set-up, and so saves none",
            )?;
            require(
                channel.participants.len() <= 3,
                "open_channel.participants",
                &format!("channel {}", channel.id),
                "give at most three",
            )?;
        }
        Ok(())
    }

    fn check_open_channels(
        &self,
        coverages: &BTreeSet<CoverageId>,
        groups: &BTreeSet<GroupId>,
    ) -> Result<(), ConfigError> {
        check_unique("network.open_channel.id", self.open_channels.iter().map(|channel| channel.id))?;
        for channel in &self.open_channels {
            let id = channel.id;
            check_defined("network.open_channel.coverage", [channel.coverage], "coverage", coverages)?;
            check_defined("network.open_channel.groups", channel.groups.iter().copied(), "group", groups)?;
            if !(usize::from(channel.open)..=OpenChannelConfig::MOST_GROUPS).contains(&channel.groups.len()) {
                let most = OpenChannelConfig::MOST_GROUPS;
                let problem = format!(
                    "channel {id} may have up to {most} groups, and needs one to be open at the start"
                );
                return Err(ConfigError::invalid("network.open_channel.groups", problem));
            }
            let combined = OpenChannelEntry::combined_group(id);
            if groups.contains(&combined) {
                let problem =
                    format!("channel {id} uses the group number {combined} on the air; renumber one of them");
                return Err(ConfigError::invalid("network.open_channel.id", problem));
            }
        }
        Ok(())
    }

    fn check_organisations(&self, addresses: &BTreeSet<Address>) -> Result<(), ConfigError> {
        check_unique(
            "network.organisation.id",
            self.organisations.iter().map(|organisation| organisation.id),
        )?;
        let channels = self.open_channels.iter().map(|channel| channel.id).collect();
        for organisation in &self.organisations {
            const KEY: &str = "network.organisation.crisis_channel";
            check_defined(KEY, organisation.crisis_channel, "open_channel", &channels)?;
            if organisation.emergency == EmergencyHandling::Crisis && organisation.crisis_channel.is_none() {
                let problem = format!("organisation {} opens a crisis channel; say which", organisation.id);
                return Err(ConfigError::invalid(KEY, problem));
            }
            check_unique("network.organisation.function.id", organisation.functions.iter().map(|it| it.id))?;
            for function in &organisation.functions {
                const KEY: &str = "network.organisation.function.addresses";
                check_defined(KEY, function.addresses.iter().copied(), "subscriber", addresses)?;
                check_unique(KEY, &function.addresses)?;
            }
        }
        Ok(())
    }
}
