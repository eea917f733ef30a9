//! Group merging (5.8.6). The lists tell what is merged, so a merge by another centre is followed too.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_tetrapol::{CallPriority, GroupCall};

use super::{Network, outcome::About};
use crate::{ChannelId, ChannelKind, NewMerge, Refusal, Ticket, context::Context};

impl Network {
    pub(super) fn merge(&mut self, cx: &Context, ticket: Ticket, new: NewMerge) -> Result<About, Refusal> {
        let mut groups = BTreeSet::new();
        for id in &new.channels {
            let channel = self.channels.get(id).ok_or_else(|| Refusal::UnknownChannel(id.clone()))?;
            let Some(GroupCall::Talkgroup(talkgroup)) = channel.call() else {
                return Err(Refusal::Invalid("only talkgroups can be merged"));
            };
            if channel.merged_into.is_some() {
                return Err(Refusal::Conflict("one of these talkgroups is already merged"));
            }
            groups.insert(talkgroup.group);
        }
        if groups.len() < 2 {
            return Err(Refusal::Invalid("a merge needs at least two talkgroups"));
        }
        let numbers = &self.config.merge_channels;
        // On any other number the network would set up a plain open channel, and merge nothing.
        if new.number.is_some_and(|number| !numbers.is_empty() && !numbers.contains(&number)) {
            return Err(Refusal::Invalid("this \"number\" is not one of the network's merge_channels"));
        }
        let number = new.number.or_else(|| numbers.iter().copied().find(|&number| !self.is_in_use(number)));
        let number = number.ok_or(if numbers.is_empty() {
            Refusal::Invalid("give the \"number\" of a merging channel, or set the network's merge_channels")
        } else {
            Refusal::NotNow("every merging channel is in use")
        })?;
        self.set_up_channel(cx, ticket, number, CallPriority::Routine, groups.into_iter().collect())
    }

    /// Marks who is merged into what. The review of channels then moves the gates, there and back.
    pub(super) fn review_merges(&mut self) {
        let merges = self.channels.iter().filter(|(_, it)| it.kind() == ChannelKind::Merge && it.is_listed());
        let hosts: BTreeMap<_, _> = merges
            .flat_map(|(id, merge)| {
                merge.info.iter().flat_map(|info| &info.groups).map(move |&group| (group, id))
            })
            .collect();
        let moves: Vec<_> = (self.channels.iter())
            .filter_map(|(id, channel)| {
                let GroupCall::Talkgroup(talkgroup) = channel.call()? else { return None };
                let host = hosts.get(&talkgroup.group).copied();
                (host != channel.merged_into.as_ref()).then(|| (id.clone(), host.cloned()))
            })
            .collect();
        for (id, host) in moves {
            let Some(channel) = self.channels.edit(&id) else { continue };
            channel.returning = true;
            let before = std::mem::replace(&mut channel.merged_into, host.clone());
            if let Some(merge) = before.and_then(|before| self.channels.edit(&before)) {
                merge.members.retain(|member| *member != id);
            }
            if let Some(merge) = host.and_then(|host| self.channels.edit(&host)) {
                merge.members.push(id);
                merge.returning = true;
            }
        }
    }

    /// A merge is wanted for its talkgroups' users, and they show its traffic.
    pub(super) fn touch_merge_of(&mut self, id: &ChannelId) {
        let host = self.carrier_of(id);
        for member in self.channels.edit(&host).map(|merge| merge.members.clone()).unwrap_or_default() {
            self.channels.edit(&member);
        }
    }

    /// The channel whose gate carries this one's speech.
    pub(super) fn carrier_of(&self, id: &ChannelId) -> ChannelId {
        self.channels.get(id).and_then(|channel| channel.merged_into.as_ref()).unwrap_or(id).clone()
    }
}
