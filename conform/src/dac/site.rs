//! What the DAC has told us of itself so far.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_r6::i3::{
    CallReference, ConfigObject, DacMessage, GateId, GateInfo, HandlerId, HandlerInfo, ListClass, ListEntry,
    OpenChannelInfo, OrganisationInfo, TrunkId, TrunkInfo,
};
use r6dc_tetrapol::{GroupCall, GroupId, OpenChannelId, Talkgroup};

#[derive(Debug, Clone, Default)]
pub struct Site {
    pub handlers: BTreeMap<HandlerId, HandlerInfo>,
    pub organisations: Vec<OrganisationInfo>,
    pub trunks: BTreeMap<TrunkId, TrunkInfo>,
    pub gates: BTreeMap<GateId, GateInfo>,
    pub lists: BTreeMap<(TrunkId, ListClass), Vec<ListEntry>>,
    /// The last reference of each gate that has had a transaction since the map was emptied.
    pub used: BTreeMap<GateId, CallReference>,
    pub active: BTreeSet<(HandlerId, GroupCall)>,
}

impl Site {
    pub fn learn(&mut self, message: &DacMessage) {
        match *message {
            DacMessage::ConfigurationInd { ref objects, .. } => {
                objects.iter().for_each(|object| self.put(object))
            }
            DacMessage::SortedListInd { trunk, class, ref entries } => {
                self.lists.insert((trunk, class), entries.clone());
            }
            DacMessage::CallReference { gate, reference, .. }
            | DacMessage::IncomingSetup { gate, reference, .. }
            | DacMessage::DefaultCallInd { gate, reference, .. }
            | DacMessage::Connect { gate, reference, .. } => _ = self.used.insert(gate, reference),
            DacMessage::AhActivationInd { handler, call, active: true, .. } => {
                self.active.insert((handler, call));
            }
            DacMessage::AhActivationInd { handler, call, .. } => _ = self.active.remove(&(handler, call)),
            _ => {}
        }
    }

    fn put(&mut self, object: &ConfigObject) {
        match object.clone() {
            ConfigObject::Dac(_) => {}
            ConfigObject::Handler(handler) => _ = self.handlers.insert(handler.id, handler),
            ConfigObject::Organisation(organisation) => {
                self.organisations.retain(|known| known.id != organisation.id);
                self.organisations.push(organisation);
            }
            ConfigObject::Trunk(trunk) => _ = self.trunks.insert(trunk.id, trunk),
            ConfigObject::Gate(gate) => _ = self.gates.insert(gate.id, gate),
        }
    }

    pub fn handler_of(&self, trunk: TrunkId) -> Option<&HandlerInfo> {
        self.handlers.get(&self.trunks.get(&trunk)?.handler)
    }

    pub fn list(&self, trunk: TrunkId, class: ListClass) -> &[ListEntry] {
        self.lists.get(&(trunk, class)).map_or(&[], Vec::as_slice)
    }

    pub fn talkgroups(&self, trunk: TrunkId) -> Vec<Talkgroup> {
        let talkgroup =
            |entry: &ListEntry| if let ListEntry::Talkgroup(it) = entry { Some(*it) } else { None };
        self.list(trunk, ListClass::Talkgroup).iter().filter_map(talkgroup).collect()
    }

    pub fn groups(&self, trunk: TrunkId) -> Vec<GroupId> {
        let group = |entry: &ListEntry| if let ListEntry::Group(it) = entry { Some(*it) } else { None };
        self.list(trunk, ListClass::Group).iter().filter_map(group).collect()
    }

    pub fn open_channel(&self, trunk: TrunkId, id: OpenChannelId) -> Option<&OpenChannelInfo> {
        self.list(trunk, ListClass::OpenChannel).iter().find_map(|entry| match entry {
            ListEntry::OpenChannel(channel) if channel.id == id => Some(channel),
            _ => None,
        })
    }

    pub fn lists(&self, trunk: TrunkId, call: GroupCall) -> bool {
        match call {
            GroupCall::Talkgroup(talkgroup) => self.talkgroups(trunk).contains(&talkgroup),
            GroupCall::OpenChannel(id) => self.open_channel(trunk, id).is_some(),
            GroupCall::Emergency(cell) => {
                self.list(trunk, ListClass::EmergencyChannel).contains(&ListEntry::EmergencyChannel(cell))
            }
        }
    }

    /// The first way in which this differs from `found`, in what a case may change.
    pub fn difference(&self, found: &Self) -> Option<String> {
        let gate = found.gates.values().find(|gate| self.gates.get(&gate.id) != Some(gate));
        let handler = found.handlers.values().find(|handler| self.handlers.get(&handler.id) != Some(handler));
        let list = found.lists.iter().find(|&(&(trunk, class), entries)| {
            let now = self.list(trunk, class);
            COMMUNICATIONS.contains(&class)
                && (now.len() != entries.len() || entries.iter().any(|entry| !now.contains(entry)))
        });
        gate.map(|gate| format!("{:?}, once {gate:?}", self.gates.get(&gate.id)))
            .or_else(|| {
                handler.map(|handler| format!("{:?}, once {handler:?}", self.handlers.get(&handler.id)))
            })
            .or_else(|| {
                list.map(|(&(trunk, class), entries)| {
                    format!("trunk {trunk} lists {:?}, once {entries:?}", self.list(trunk, class))
                })
            })
    }
}

/// The lists that a DAC must keep up to date, in the order of figure 65.
pub const COMMUNICATIONS: [ListClass; 3] =
    [ListClass::EmergencyChannel, ListClass::OpenChannel, ListClass::Talkgroup];
