//! Whose a channel is, and which commands a user of some organisations may give.

use r6dc_tetrapol::{Address, GroupCall, Scope};

use super::{
    Network,
    channel::{Channel, Subject},
};
use crate::{ChannelId, ChannelKind, Command, EmergencyKind, EmergencyView, NewScan, Refusal, ScanList};

impl Network {
    pub(super) fn owners_of(&self, id: &ChannelId, channel: &Channel) -> Scope {
        match &channel.subject {
            Subject::Listed(GroupCall::Talkgroup(talkgroup)) => {
                self.config.owners_of_groups(&[talkgroup.group])
            }
            Subject::Listed(GroupCall::OpenChannel(number)) => {
                let owners = match channel.info.as_ref().filter(|info| !info.groups.is_empty()) {
                    Some(info) => self.config.owners_of_groups(&info.groups),
                    None => self.config.owners_of_open_channel(*number),
                };
                let owners = owners.union(&self.in_emergency(|it| it.channel.as_ref() == Some(id)));
                self.config.or_everyone(owners, channel.kind() == ChannelKind::Crisis)
            }
            Subject::Listed(GroupCall::Emergency(cell)) => {
                let owners = self.in_emergency(|it| {
                    it.channel.as_ref() == Some(id)
                        || (it.kind, it.cell) == (EmergencyKind::SingleSite, Some(*cell))
                });
                match self.published.channels.get(id) {
                    // Its end is still its owners' business.
                    Some(before) if owners.is_empty() && !channel.is_listed() => before.organisations.clone(),
                    _ => self.config.or_everyone(owners, true),
                }
            }
            // Its listener hears every member.
            Subject::Scan(scan) => self.common_owners(scan.members.iter().map(|&call| self.id_of(call))),
            Subject::Fallback(_) => self.config.everyone(),
        }
    }

    fn in_emergency(&self, fits: impl Fn(&EmergencyView) -> bool) -> Scope {
        self.emergencies
            .values()
            .filter(|it| it.is_open() && fits(it))
            .flat_map(|it| it.organisations.iter())
            .collect()
    }

    fn common_owners(&self, channels: impl Iterator<Item = ChannelId>) -> Scope {
        // A member that is gone brings no speech.
        let listed = channels.filter_map(|id| {
            self.channels
                .get(&id)
                .filter(|it| it.call().is_some())
                .map(|channel| self.owners_of(&id, channel))
        });
        listed.reduce(|common, owners| common.intersection(&owners)).unwrap_or_default()
    }

    /// Checks the radios and groups that a command names. Its channels have been checked.
    pub fn permit(&self, own: &Scope, command: &Command) -> Result<(), Refusal> {
        let require = |owners: Scope, what: &dyn Fn() -> String| {
            if owners.overlaps(own) { Ok(()) } else { Err(Refusal::Foreign(what())) }
        };
        let radio = |&address: &Address| {
            require(self.config.owners_of_radio(address), &|| format!("the radio {address}"))
        };
        match command {
            Command::Dial(dial) => dial.to.iter().try_for_each(radio),
            Command::Transfer(_, transfer) => radio(&transfer.to),
            Command::Intrude(call) | Command::ClearCall(call) => radio(&call.caller),
            Command::Send(new) => {
                require(self.config.owners_of_destination(new.to), &|| "the recipient".into())
            }
            Command::OpenChannel(new) => {
                require(self.config.owners_of_open_channel(new.number), &|| {
                    format!("open channel {}", new.number)
                })?;
                let group =
                    |&group| require(self.config.owners_of_groups(&[group]), &|| format!("group {group}"));
                new.groups.iter().try_for_each(group)
            }
            Command::Merge(new) => match new.number.filter(|it| !self.config.merge_channels.contains(it)) {
                Some(number) => {
                    require(self.config.owners_of_open_channel(number), &|| format!("open channel {number}"))
                }
                None => Ok(()),
            },
            // If the cell has another's emergency, the answer would show its channel.
            Command::OpenEmergencyChannel(new) => {
                let owners =
                    self.in_emergency(|it| (it.kind, it.cell) == (EmergencyKind::SingleSite, Some(new.cell)));
                require(self.config.or_everyone(owners, true), &|| {
                    format!("the emergency channel of cell {}", new.cell)
                })
            }
            Command::Scan(NewScan { channels, .. }) | Command::UpdateScan(_, ScanList { channels }) => {
                require(self.common_owners(channels.iter().cloned()), &|| {
                    "a scan across organisations".into()
                })
            }
            Command::ResetGate(..) | Command::SetGate(..) | Command::SetTrunk(..) => {
                Err(Refusal::Foreign("the set-up of gates and trunks".into()))
            }
            Command::Answer(_)
            | Command::HangUp(_)
            | Command::Listen(..)
            | Command::Tone(..)
            | Command::Callback(..)
            | Command::ResumeScan(_)
            | Command::Release(_)
            | Command::ManualKey(..)
            | Command::Emergency(..) => Ok(()),
        }
    }
}
