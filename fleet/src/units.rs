//! What each radio last said and did, gathered from the events of the DCS.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use r6dc_dcs::{ChannelId, Direction, Event, MessageView};
use r6dc_tetrapol::{Address, CellId, OrganisationId, Scope};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Alias, Category, Key, Roster};

/// Beyond this many radios outside the directory, those that have been silent longest are forgotten.
const MOST_UNLISTED: usize = 20_000;

/// A radio that is in the directory, or that the centre has heard.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Unit {
    pub address: Address,
    pub alias: Option<Alias>,
    /// Its status table gives the labels.
    pub organisation: Option<OrganisationId>,
    pub status: Option<UnitStatus>,
    /// Where it last sent a status, a message or an emergency from.
    pub cell: Option<CellId>,
    pub activity: Option<Activity>,
    /// Who may see it.
    #[serde(skip)]
    pub scope: Scope,
}

/// The last status of a unit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct UnitStatus {
    pub code: u8,
    /// Null if the status table lacks the code.
    pub label: Option<Alias>,
    pub category: Category,
    pub time: Timestamp,
}

/// The last thing that a unit did.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Activity {
    pub kind: ActivityKind,
    /// Where it talked.
    pub channel: Option<ChannelId>,
    pub time: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ActivityKind {
    Talk,
    Call,
    Message,
    Status,
    RequestToTalk,
    Emergency,
}

/// What is known of a radio apart from the roster.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Record {
    status: Option<(u8, Timestamp)>,
    cell: Option<CellId>,
    activity: Activity,
}

#[derive(Debug, Default)]
pub(crate) struct Units {
    records: BTreeMap<Address, Record>,
    talkers: BTreeMap<ChannelId, Address>,
    unsaved: BTreeSet<Address>,
}

impl Units {
    pub fn new(records: BTreeMap<Address, Record>) -> Self {
        Self { records, ..Self::default() }
    }

    pub fn unit(&self, roster: &Roster, address: Address) -> Option<Unit> {
        let (details, record) = (roster.radio(address), self.records.get(&address));
        let status = record.and_then(|it| it.status).map(|(code, time)| {
            let meaning = roster.meaning(address, code);
            let category = meaning.map_or(Category::Other, |it| it.category);
            UnitStatus { code, label: meaning.map(|it| it.label.clone()), category, time }
        });
        (details.is_some() || record.is_some()).then(|| Unit {
            address,
            alias: details.map(|it| it.alias.clone()),
            organisation: roster.organisation(&Key::Radio(address)),
            status,
            cell: record.and_then(|it| it.cell),
            activity: record.map(|it| it.activity.clone()),
            scope: roster.scope(&Key::Radio(address)),
        })
    }

    /// In the order of their addresses.
    pub fn all(&self, roster: &Roster, after: Option<Address>) -> impl Iterator<Item = Unit> {
        let mut addresses: Vec<_> = roster.addresses().chain(self.records.keys().copied()).collect();
        addresses.retain(|&address| Some(address) > after);
        addresses.sort();
        addresses.dedup();
        addresses.into_iter().filter_map(|address| self.unit(roster, address))
    }

    /// Gives the unit that the event changes, before and after.
    pub fn handle_event(
        &mut self,
        roster: &Roster,
        time: Timestamp,
        event: &Event,
    ) -> Option<(Option<Unit>, Unit)> {
        let at = |kind, time| Activity { kind, channel: None, time };
        let (address, activity, cell) = match event {
            Event::MessageUpdated { message } if message.direction == Direction::In => {
                (message.from?, at(kind_of(message, roster), message.time), message.cell)
            }
            Event::ChannelUpdated { channel } => {
                let Some(talker) = &channel.traffic.talker else {
                    return self.talkers.remove(&channel.id).and(None);
                };
                let is_new = self.talkers.insert(channel.id.clone(), talker.address) != Some(talker.address);
                // The members of a merge repeat its traffic.
                let address = Some(talker.address).filter(|_| is_new && channel.merged_into.is_none())?;
                let channel = channel.hearing.clone().unwrap_or_else(|| channel.id.clone());
                (address, Activity { kind: ActivityKind::Talk, channel: Some(channel), time }, None)
            }
            Event::ChannelRemoved { id, .. } => return self.talkers.remove(id).and(None),
            Event::CallUpdated { call } => {
                let (address, time) = match call.to[..] {
                    [called] if call.direction == Direction::Out && !call.silent => (called, call.connected?),
                    _ => (call.from?, call.started),
                };
                (self.if_later(address, time)?, at(ActivityKind::Call, time), None)
            }
            Event::EmergencyUpdated { emergency: it } => {
                (self.if_later(it.address, it.signalled)?, at(ActivityKind::Emergency, it.signalled), it.cell)
            }
            _ => return None,
        };
        let status = match event {
            Event::MessageUpdated { message } if activity.kind == ActivityKind::Status => message.status,
            _ => None,
        };
        let earlier = self.records.get(&address);
        let status = status.map(|code| (code, activity.time)).or(earlier.and_then(|it| it.status));
        let record = Record { status, cell: cell.or(earlier.and_then(|it| it.cell)), activity };
        let before = self.unit(roster, address);
        self.records.insert(address, record);
        self.unsaved.insert(address);
        Some((before, self.unit(roster, address)?))
    }

    /// A call or an emergency is told again at each of its changes, but counts once.
    fn if_later(&self, address: Address, time: Timestamp) -> Option<Address> {
        self.records.get(&address).is_none_or(|record| record.activity.time < time).then_some(address)
    }

    /// Gives whether any radio was forgotten.
    pub fn forget_surplus(&mut self, roster: &Roster) -> bool {
        if self.records.len() <= MOST_UNLISTED {
            return false;
        }
        let unlisted = self.records.iter().filter(|(address, _)| roster.radio(**address).is_none());
        let mut unlisted: Vec<_> = unlisted.map(|(&address, it)| (it.activity.time, address)).collect();
        if unlisted.len() <= MOST_UNLISTED {
            return false;
        }
        unlisted.sort_unstable();
        // Many at once, so that it is seldom needed.
        for &(_, address) in &unlisted[..unlisted.len() - MOST_UNLISTED * 9 / 10] {
            self.records.remove(&address);
            self.unsaved.insert(address);
        }
        true
    }

    pub fn unsaved(&self) -> Vec<(Address, Option<Record>)> {
        self.unsaved.iter().map(|&address| (address, self.records.get(&address).cloned())).collect()
    }

    /// What has changed again meanwhile stays unsaved.
    pub fn mark_saved(&mut self, saved: &[(Address, Option<Record>)]) {
        for (address, _) in saved.iter().filter(|(address, it)| self.records.get(address) == it.as_ref()) {
            self.unsaved.remove(address);
        }
    }
}

fn kind_of(message: &MessageView, roster: &Roster) -> ActivityKind {
    let Some((from, code)) = message.from.zip(message.status) else { return ActivityKind::Message };
    match roster.meaning(from, code).map(|meaning| meaning.category) {
        Some(Category::RequestToTalk) => ActivityKind::RequestToTalk,
        _ => ActivityKind::Status,
    }
}
