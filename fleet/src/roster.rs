//! The directory and the status tables at one moment.

use std::collections::BTreeMap;

use r6dc_dcs::{Directory, Listing};
use r6dc_tetrapol::{Address, OrganisationId, Scope};

use crate::{
    Category, ChannelEntry, Details, Entry, Error, Key, RadioEntry, StatusCode, StatusTable, owners::Owners,
};

/// The organisations that a caller is kept to. `None` stands for all of them.
#[derive(Debug, Clone, Default)]
pub struct Within(pub Option<Scope>);

impl Within {
    pub const ALL: Self = Self(None);

    pub(crate) fn includes(&self, organisation: Option<OrganisationId>) -> bool {
        self.sees(&organisation.into_iter().collect())
    }

    pub(crate) fn sees(&self, scope: &Scope) -> bool {
        self.0.as_ref().is_none_or(|own| own.overlaps(scope))
    }
}

/// The directory and the status tables at one moment.
#[derive(Debug, Clone, Default)]
pub struct Roster {
    pub(crate) owners: Owners,
    pub(crate) entries: BTreeMap<Key, Details>,
    pub(crate) tables: BTreeMap<OrganisationId, StatusTable>,
}

impl Roster {
    /// The radios in the order of their addresses, and then the channels.
    pub fn entries(&self, within: &Within) -> impl Iterator<Item = Entry> {
        let seen = self.entries.iter().filter(|(key, _)| within.0.is_none() || within.sees(&self.scope(key)));
        seen.map(|(key, details)| Entry::new(key, details))
    }

    pub fn radios(&self, within: &Within) -> impl Iterator<Item = RadioEntry> {
        self.entries(within).filter_map(|entry| if let Entry::Radio(it) = entry { Some(it) } else { None })
    }

    pub fn channels(&self, within: &Within) -> impl Iterator<Item = ChannelEntry> {
        self.entries(within).filter_map(|entry| if let Entry::Channel(it) = entry { Some(it) } else { None })
    }

    pub fn entry(&self, key: &Key, within: &Within) -> Result<Entry, Error> {
        let details = self.entries.get(key).filter(|_| within.sees(&self.scope(key)));
        let entry = details.map(|details| Entry::new(key, details));
        entry.ok_or_else(|| Error::NotFound(format!("{key} is not in the directory")))
    }

    pub fn radio(&self, address: Address) -> Option<&Details> {
        self.entries.get(&Key::Radio(address))
    }

    pub fn status_tables(&self, within: &Within) -> impl Iterator<Item = &StatusTable> {
        self.tables.values().filter(|table| within.includes(Some(table.organisation)))
    }

    pub fn status_table(&self, organisation: OrganisationId, within: &Within) -> Result<&StatusTable, Error> {
        let table = self.tables.get(&organisation).filter(|_| within.includes(Some(organisation)));
        table.ok_or_else(|| Error::NotFound(format!("organisation {organisation} has no status table")))
    }

    /// What the DCS needs to know.
    pub fn directory(&self) -> Directory {
        let mut directory = Directory::default();
        for (key, Details { alias, organisation }) in &self.entries {
            let (alias, organisation) = (alias.to_string(), *organisation);
            match key {
                Key::Radio(address) => {
                    drop(directory.radios.insert(*address, Listing { alias, organisation }))
                }
                Key::Channel(id) => drop(directory.channels.insert(id.clone(), alias)),
            }
        }
        for StatusTable { organisation, codes, .. } in self.tables.values() {
            let codes =
                codes.iter().map(|it| ((*organisation, it.code), it.category == Category::RequestToTalk));
            directory.requests_to_talk.extend(codes);
        }
        directory
    }

    pub(crate) fn addresses(&self) -> impl Iterator<Item = Address> {
        self.entries
            .keys()
            .filter_map(|key| if let Key::Radio(address) = key { Some(*address) } else { None })
    }

    /// Who sees the entry and the unit: the owners, or if there are none, the organisation in the directory.
    pub(crate) fn scope(&self, key: &Key) -> Scope {
        let owners = self.owners.of(key);
        if owners.is_empty() { self.organisation(key).into_iter().collect() } else { owners }
    }

    pub(crate) fn organisation(&self, key: &Key) -> Option<OrganisationId> {
        self.entries.get(key).and_then(|it| it.organisation).or_else(|| self.owners.of(key).only())
    }

    /// Gives each entry without an organisation its one owner.
    pub(crate) fn owned_by(mut self, owners: Owners) -> Self {
        for (key, details) in &mut self.entries {
            details.organisation = details.organisation.or_else(|| owners.of(key).only());
        }
        Self { owners, ..self }
    }

    pub(crate) fn meaning(&self, from: Address, code: u8) -> Option<&StatusCode> {
        self.tables.get(&self.organisation(&Key::Radio(from))?)?.meaning(code)
    }
}

/// Each key whose value differs, with the value before and after.
pub(crate) fn differences<'a, K: Ord, V: PartialEq>(
    before: &'a BTreeMap<K, V>,
    after: &'a BTreeMap<K, V>,
) -> impl Iterator<Item = (&'a K, Option<&'a V>, Option<&'a V>)> {
    let gone = before.keys().filter(|key| !after.contains_key(key));
    after
        .keys()
        .chain(gone)
        .map(|key| (key, before.get(key), after.get(key)))
        .filter(|(_, old, new)| old != new)
}
