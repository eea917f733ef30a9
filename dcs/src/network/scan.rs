//! Priority scanning and sequential listening (5.8.7).

use std::collections::BTreeSet;

use r6dc_r6::i3::{CallType, DcsMessage, GateId, TrunkId};
use r6dc_tetrapol::GroupCall;

use super::{
    Network,
    channel::{Channel, Subject, service_of},
    outcome::About,
};
use crate::{ChannelId, ChannelKind, NewScan, Refusal, ScanMode, context::Context};

/// Our own limits.
const MOST_SCANS: usize = 256;
const LONGEST_SCAN: usize = 16;

#[derive(Debug)]
pub(super) struct Scan {
    pub mode: ScanMode,
    /// The priority one first. A member stays when the network stops listing it (5.8.7.5).
    pub members: Vec<GroupCall>,
    pub released: bool,
}

impl Scan {
    pub fn call_type(&self) -> CallType {
        match self.mode {
            ScanMode::Priority => CallType::PriorityScan,
            ScanMode::Sequential => CallType::SequentialScan,
        }
    }
}

impl Network {
    pub(super) fn scan(&mut self, cx: &mut Context, new: NewScan) -> Result<About, Refusal> {
        let members = self.scan_members(new.mode, &new.channels, &[])?;
        if self.channels.values().filter(|channel| channel.kind() == ChannelKind::Scan).count() >= MOST_SCANS
        {
            return Err(Refusal::NotNow("there are too many scans; release one first"));
        }
        let id = ChannelId::from(format!("{}-scan-{}", self.config.id, cx.new_number()));
        let scan = Scan { mode: new.mode, members, released: false };
        self.channels.edit_or_insert(id.clone(), || Channel::new(Subject::Scan(scan)));
        Ok(About::Channel(id))
    }

    /// The review of channels tells the gate.
    pub(super) fn update_scan(&mut self, id: ChannelId, channels: &[ChannelId]) -> Result<About, Refusal> {
        let (_, scan) = self.find_scan(&id)?;
        let members = self.scan_members(scan.mode, channels, &scan.members)?;
        if let Some(Channel { subject: Subject::Scan(scan), .. }) = self.channels.edit(&id) {
            scan.members = members;
        }
        Ok(About::Channel(id))
    }

    pub(super) fn resume_scan(&mut self, id: &ChannelId) -> Result<(), Refusal> {
        let (channel, scan) = self.find_scan(id)?;
        if scan.mode == ScanMode::Priority && channel.hearing.as_ref() == channel.entered.first() {
            return Err(Refusal::Conflict("the priority channel of a scan cannot be skipped"));
        }
        self.require_link()?;
        let (gate, reference) = self
            .transaction_of(channel.gate.filter(|_| channel.joined))
            .ok_or(Refusal::NotNow("the scan has no gate yet"))?;
        self.send(DcsMessage::ScanResume { gate, reference });
        Ok(())
    }

    fn find_scan(&self, id: &ChannelId) -> Result<(&Channel, &Scan), Refusal> {
        match self.channels.get(id) {
            Some(channel @ Channel { subject: Subject::Scan(scan), .. }) => Ok((channel, scan)),
            Some(_) => Err(Refusal::Invalid("this channel is not a scan")),
            None => Err(Refusal::UnknownChannel(id.clone())),
        }
    }

    /// 5.8.7.1, 5.8.7.2
    fn scan_members(
        &self,
        mode: ScanMode,
        ids: &[ChannelId],
        old: &[GroupCall],
    ) -> Result<Vec<GroupCall>, Refusal> {
        if !(2..=LONGEST_SCAN).contains(&ids.len()) || ids.iter().collect::<BTreeSet<_>>().len() < ids.len() {
            return Err(Refusal::Invalid("a scan takes 2 to 16 different channels of one network"));
        }
        let (mut members, mut talkgroups, mut open) = (Vec::new(), false, false);
        for id in ids {
            let channel = self.channels.get(id);
            match channel.map(Channel::kind) {
                Some(ChannelKind::Talkgroup) => talkgroups = true,
                Some(ChannelKind::OpenChannel | ChannelKind::Crisis) => open = true,
                Some(ChannelKind::Merge) | None => {}
                Some(_) => {
                    return Err(Refusal::Invalid(
                        "only talkgroups, merges, open and crisis channels can be scanned",
                    ));
                }
            }
            let call = channel
                .and_then(Channel::call)
                .or_else(|| old.iter().copied().find(|&it| self.id_of(it) == *id));
            members.push(call.ok_or_else(|| Refusal::UnknownChannel(id.clone()))?);
        }
        match (mode, talkgroups, open) {
            (ScanMode::Priority, true, _) => {
                Err(Refusal::Invalid("a priority scan takes open channels, not talkgroups"))
            }
            (_, true, true) => {
                Err(Refusal::Invalid("talkgroups can be scanned with merges, but not with open channels"))
            }
            _ => Ok(members),
        }
    }

    /// The list for a gate of this trunk. A merge stands in for the first of its talkgroups (5.8.7.6).
    pub(super) fn scan_list(&self, scan: &Scan, trunk: TrunkId) -> Vec<GroupCall> {
        let on_trunk = |id: &ChannelId| self.channels.get(id)?.trunks.get(&trunk).copied();
        let mut calls = Vec::new();
        for &member in &scan.members {
            let id = self.id_of(member);
            let merge = on_trunk(&self.carrier_of(&id))
                .filter(|it| !calls.contains(it) && !scan.members.contains(it));
            calls.push(merge.or_else(|| on_trunk(&id)).unwrap_or(member));
        }
        calls
    }

    /// The trunk must reach every member that any trunk reaches, and what the mode needs must be set up.
    pub(super) fn may_scan(&self, scan: &Scan, trunk: TrunkId) -> bool {
        let calls = self.scan_list(scan, trunk);
        let listed = |call: &GroupCall| self.channel_of(*call).filter(|channel| channel.is_listed());
        let needed = if scan.mode == ScanMode::Priority { 1 } else { calls.len() };
        calls.iter().take(needed).any(|call| listed(call).is_some())
            && calls.iter().all(|call| {
                self.offers(trunk, service_of(*call))
                    && listed(call).is_none_or(|it| it.trunks.contains_key(&trunk))
            })
    }

    /// Whether the first is a merge of the second. A merge that has ended may be forgotten already.
    fn stands_for(&self, merge: GroupCall, member: GroupCall) -> bool {
        let (GroupCall::OpenChannel(_), GroupCall::Talkgroup(talkgroup)) = (merge, member) else {
            return false;
        };
        let info = self.channel_of(merge).and_then(|channel| channel.info.as_ref());
        info.is_none_or(|info| info.groups.contains(&talkgroup.group))
    }

    /// Tells a joined gate a new list. False if the change needs a new participation instead (5.8.7.6).
    pub(super) fn modify_scan(&mut self, id: &ChannelId, gate: GateId, calls: Vec<GroupCall>) -> bool {
        let Ok((channel, _)) = self.find_scan(id) else { return false };
        let differing = |one: &[GroupCall], other: &[GroupCall]| -> Vec<_> {
            one.iter().copied().filter(|call| !other.contains(call)).collect()
        };
        let (gone, added) = (differing(&channel.entered, &calls), differing(&calls, &channel.entered));
        let traded = gone
            .iter()
            .zip(&added)
            .all(|(&old, &new)| self.stands_for(old, new) || self.stands_for(new, old));
        if calls.len() != channel.entered.len() || !traded {
            return false;
        }
        let checked = self.gates.get(&gate).is_some_and(|gate| gate.check.is_none());
        if let Some((gate, reference)) = self.transaction_of(Some(gate)).filter(|_| checked)
            && let Some(channel) = self.channels.edit(id)
        {
            channel.entered.clone_from(&calls);
            self.send(DcsMessage::ModifyDefaultCall { gate, reference, calls });
        }
        true
    }
}
