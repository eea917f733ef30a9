//! Patches: what is said on one member is sent on the others.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_tetrapol::Scope;

use super::{
    Board, NewPatch, PatchView,
    links::{Links, Node, Sets},
};
use crate::{ChannelId, Event, MediaOrder, PatchId, Refusal, context::Context};

const MOST_PATCHES: usize = 256;
const MOST_MEMBERS: usize = 32;
const LONGEST_NAME: usize = 64;

impl Board {
    pub fn patch(&self, id: PatchId) -> Result<&PatchView, Refusal> {
        self.patches.get(&id).ok_or(Refusal::UnknownPatch(id))
    }

    /// Makes a patch, or replaces the one named.
    pub fn set_patch(
        &mut self,
        cx: &mut Context,
        id: Option<PatchId>,
        new: NewPatch,
    ) -> Result<PatchId, Refusal> {
        let old = id.map(|id| self.patch(id)).transpose()?;
        check(&new)?;
        if old.is_none() && self.patches.len() >= MOST_PATCHES {
            return Err(Refusal::NotNow("there are too many patches; remove one first"));
        }
        let mut temporary = Vec::new();
        for member in &new.channels {
            // A member may stay although its network is out of reach.
            let lasting = match old.filter(|old| old.channels.contains(member)) {
                Some(old) => !old.temporary.contains(member),
                None => self.channels.require(member)?.lasting,
            };
            temporary.extend((!lasting).then(|| member.clone()));
        }
        let id = id.unwrap_or_else(|| PatchId(cx.new_number()));
        self.refuse_loop(id, &new)?;
        let patch = PatchView {
            // An organisation that a patch has dropped must still learn what becomes of it.
            organisations: self
                .owners_of_all(&new.channels)
                .union(old.map_or(&Scope::NONE, |old| &old.organisations)),
            set_by: new.set_by,
            id,
            name: new.name,
            waiting: self.without_gate(&new.channels),
            channels: new.channels,
            temporary,
            suspended: Vec::new(),
            created: old.map_or_else(|| cx.wall_time(), |old| old.created),
        };
        self.patches.insert(id, patch.clone());
        cx.events.push_back(Event::PatchUpdated { patch });
        self.changed = true;
        Ok(id)
    }

    pub fn remove_patch(&mut self, cx: &mut Context, id: PatchId) -> Result<(), Refusal> {
        let PatchView { organisations, .. } = self.patches.remove(&id).ok_or(Refusal::UnknownPatch(id))?;
        cx.events.push_back(Event::PatchRemoved { id, organisations });
        self.changed = true;
        Ok(())
    }

    fn refuse_loop(&self, id: PatchId, new: &NewPatch) -> Result<(), Refusal> {
        let others = || self.patches.values().filter(|other| other.id != id);
        let mut links = Links::new(&self.channels);
        for other in others() {
            for member in &other.channels {
                links.add(other.id, member);
            }
        }
        let Some(member) = new.channels.iter().find(|member| !links.add(id, member)) else { return Ok(()) };
        let patches = others().filter(|other| links.reaches(other.id, member));
        let name = |patch: &PatchView| {
            if new.set_by.is_empty() || patch.organisations.overlaps(&new.set_by) {
                patch.name.clone().unwrap_or_else(|| patch.id.to_string())
            } else {
                "another patch".to_owned()
            }
        };
        let patches: Vec<_> = patches.map(name).collect();
        let through = if patches.is_empty() { "a merge or a scan".to_owned() } else { patches.join(", ") };
        Err(Refusal::Loop { channel: member.clone(), through })
    }

    fn owners_of_all(&self, members: &[ChannelId]) -> Scope {
        members.iter().filter_map(|id| self.owners_of(id)).flat_map(Scope::iter).collect()
    }

    fn without_gate(&self, members: &[ChannelId]) -> Vec<ChannelId> {
        members.iter().filter(|id| !self.channels.get(id).is_some_and(|it| it.joined)).cloned().collect()
    }

    /// Drops the members that have ended, and leaves out those that close a loop. The older patch wins.
    pub(super) fn review_patches(&mut self, cx: &mut Context) {
        let mut links = Links::new(&self.channels);
        let mut reviewed = BTreeMap::new();
        for (&id, old) in &self.patches {
            let stays =
                |member: &&ChannelId| !(old.temporary.contains(member) && self.channels.has_ended(member));
            let members: Vec<_> = old.channels.iter().filter(stays).collect();
            if members.len() < 2 {
                cx.events.push_back(Event::PatchRemoved { id, organisations: old.organisations.clone() });
                continue;
            }
            let channels: Vec<_> = members.iter().copied().cloned().collect();
            let left_out = members
                .into_iter()
                .filter(|member| self.channels.is_lost_to(&old.set_by, member) || !links.add(id, member));
            let suspended: Vec<_> = left_out.cloned().collect();
            let connected: Vec<_> = channels.iter().filter(|it| !suspended.contains(it)).cloned().collect();
            let patch = PatchView {
                organisations: old.organisations.union(&self.owners_of_all(&connected)),
                suspended,
                temporary: old.temporary.iter().filter(stays).cloned().collect(),
                waiting: self.without_gate(&channels),
                channels,
                ..old.clone()
            };
            if patch != *old {
                cx.events.push_back(Event::PatchUpdated { patch: patch.clone() });
            }
            reviewed.insert(id, patch);
        }
        self.patches = reviewed;
        self.order_bridges(cx);
    }

    /// Patches that share a channel are one bridge, with one talker at a time.
    fn wanted_bridges(&self) -> BTreeMap<PatchId, Vec<ChannelId>> {
        let (mut sets, mut carriers) = (Sets::default(), BTreeSet::new());
        for patch in self.patches.values() {
            for member in patch.channels.iter().filter(|member| !patch.suspended.contains(member)) {
                let carrier = self.channels.carrier_of(member);
                sets.unite(&[Node::Patch(patch.id), Node::Carrier(carrier)]);
                carriers.insert(carrier);
            }
        }
        let mut bridges = BTreeMap::<_, Vec<_>>::new();
        for carrier in carriers {
            if let Node::Patch(id) = sets.root(Node::Carrier(carrier)) {
                bridges.entry(id).or_default().push(carrier.clone());
            }
        }
        bridges.retain(|_, channels| channels.len() > 1);
        bridges
    }

    fn order_bridges(&mut self, cx: &mut Context) {
        let bridges = self.wanted_bridges();
        for &id in self.bridges.keys().filter(|id| !bridges.contains_key(id)) {
            cx.orders.push_back(MediaOrder::Patch { id, channels: Vec::new() });
        }
        for (&id, channels) in bridges.iter().filter(|&(id, channels)| self.bridges.get(id) != Some(channels))
        {
            cx.orders.push_back(MediaOrder::Patch { id, channels: channels.clone() });
        }
        self.bridges = bridges;
    }
}

fn check(new: &NewPatch) -> Result<(), Refusal> {
    let different = new.channels.iter().collect::<BTreeSet<_>>().len();
    if different < new.channels.len() || !(2..=MOST_MEMBERS).contains(&different) {
        return Err(Refusal::Invalid("\"channels\" must hold 2 to 32 different channels or calls"));
    }
    if new.name.as_ref().is_some_and(|name| !(1..=LONGEST_NAME).contains(&name.chars().count())) {
        return Err(Refusal::Invalid("the \"name\" of a patch has 1 to 64 characters"));
    }
    Ok(())
}
