//! The monitoring lists, which tell what each trunk can reach (5.7).

use r6dc_r6::i3::{DcsMessage, ListClass, ListEntry, TrunkId};
use r6dc_tetrapol::GroupCall;

use super::{Network, group::Channel};
use crate::ChannelId;

impl Network {
    pub(super) fn request_lists(&mut self, trunk: TrunkId) {
        self.send(DcsMessage::SortedListReq { trunk, class: ListClass::Talkgroup });
    }

    /// Each list is whole, and replaces the one before (5.7.5).
    pub(super) fn listed(&mut self, trunk: TrunkId, class: ListClass, entries: &[ListEntry]) {
        if class != ListClass::Talkgroup {
            return;
        }
        for channel in self.channels.edit_all().filter(|channel| channel.class() == class) {
            channel.trunks.remove(&trunk);
        }
        for entry in entries {
            if let &ListEntry::Talkgroup(talkgroup) = entry {
                let call = GroupCall::Talkgroup(talkgroup);
                let id = ChannelId::of(&self.config.id, call);
                self.channels.edit_or_insert(id, || Channel::new(call)).trunks.insert(trunk, call);
            }
        }
    }
}
