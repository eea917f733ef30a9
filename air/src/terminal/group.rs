//! Taking part in group communications (5.5).

use std::{collections::BTreeMap, time::Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::GroupCall;

use super::{Directory, Event, PttRefusal, Terminal, expired};
use crate::{
    bearer::{ChannelId, Uplink},
    message::{Cause, GroupHeader, Tsdu},
};

#[derive(Debug, Default)]
pub(super) struct Groups {
    pub selected: Option<GroupCall>,
    /// The group whose traffic channel the terminal is on.
    joined: Option<GroupCall>,
    /// What the control channel says is active, whether or not the terminal has a right to it.
    active: BTreeMap<GroupCall, Activation>,
    /// Runs from the request for an activation (5.5.5).
    t773: Option<Instant>,
}

#[derive(Debug, Clone, Copy)]
struct Activation {
    channel: ChannelId,
    encrypted: bool,
    expires: Instant,
    /// `Event::CellActivity` has told of it.
    reported: bool,
}

impl Groups {
    pub fn deadline(&self) -> Option<Instant> {
        earliest([self.t773, self.active.values().map(|activation| activation.expires).min()])
    }
}

impl Terminal {
    /// The group communications of the directory that are active in the cell, and whether each is encrypted.
    pub fn active_groups(&self) -> impl Iterator<Item = (GroupCall, bool)> {
        let reported = self.groups.active.iter().filter(|(_, activation)| activation.reported);
        reported.map(|(call, activation)| (*call, activation.encrypted))
    }

    pub(super) fn select(&mut self, now: Instant, call: Option<GroupCall>) {
        if self.groups.selected != call {
            self.leave_group_channel(now, Cause::NORMAL);
            self.groups.selected = call;
            self.follow_selection(now);
        }
    }

    pub(super) fn update_directory(&mut self, now: Instant, change: impl FnOnce(&mut Directory)) {
        let before = self.directory.clone();
        change(&mut self.directory);
        if self.directory == before {
            return;
        }
        self.events.push_back(Event::DirectoryChanged);
        if self.groups.joined.is_some_and(|call| !self.directory.offers(call)) {
            self.leave_group_channel(now, Cause::COVERAGE_FAULT);
        }
        self.report_activity();
        self.follow_selection(now);
    }

    pub(super) fn on_group_datagram(&mut self, now: Instant, tsdu: Tsdu) {
        match tsdu {
            Tsdu::DGroupActivation { group, channel, key, .. } => {
                if let Some(call) = group.call() {
                    self.on_activation(now, call, channel.channel_id, key.is_encrypted());
                }
            }
            Tsdu::DGroupReject { group, cause }
                if self.groups.t773.is_some() && group.call() == self.groups.selected =>
            {
                self.fail_activation(cause);
            }
            Tsdu::DGroupIdle { cause } => {
                if let Some(call) = self.groups.joined {
                    self.end_activation(now, call, cause);
                }
            }
            Tsdu::DCallEnd { call } => self.end_activation(now, call, Cause::NORMAL),
            _ => {}
        }
    }

    fn on_activation(&mut self, now: Instant, call: GroupCall, channel: ChannelId, encrypted: bool) {
        if self.groups.active.get(&call).is_some_and(|known| known.channel != channel) {
            self.end_activation(now, call, Cause::COMMUNICATION_CHANGE);
        }
        let expires = now + self.config.timers.activation_silence;
        self.groups
            .active
            .entry(call)
            .or_insert(Activation { channel, encrypted, expires, reported: false })
            .expires = expires;
        self.report_activity();
        self.follow_selection(now);
    }

    fn end_activation(&mut self, now: Instant, call: GroupCall, cause: Cause) {
        let ended = self.groups.active.remove(&call);
        if self.groups.joined == Some(call) {
            // A press that crossed the end of the activation starts the next one.
            let pressed = self.circuit.take_waiting_press();
            self.leave_group_channel(now, cause);
            if pressed {
                self.press_ptt(now);
            }
        }
        if let Some(Activation { reported: true, encrypted, .. }) = ended {
            self.events.push_back(Event::CellActivity { call, active: false, encrypted });
        }
    }

    pub(super) fn forget_activations(&mut self) {
        self.groups.active.clear();
    }

    fn report_activity(&mut self) {
        for (&call, activation) in &mut self.groups.active {
            let active = self.directory.offers(call);
            if std::mem::replace(&mut activation.reported, active) != active {
                self.events.push_back(Event::CellActivity { call, active, encrypted: activation.encrypted });
            }
        }
    }

    /// Goes to the traffic channel of the selected group, if it is active and the terminal is free (4.3.9).
    pub(super) fn follow_selection(&mut self, now: Instant) {
        if self.call.is_none()
            && self.groups.joined.is_none()
            && let Some(call) = self.groups.selected.filter(|&call| self.directory.offers(call))
            && let Some(&Activation { channel, encrypted, .. }) = self.groups.active.get(&call)
        {
            self.groups.joined = Some(call);
            self.groups.t773 = None;
            self.events.push_back(Event::Activated { call, encrypted });
            self.enter_channel(now, channel);
        }
    }

    /// Leaves the group's traffic channel, and gives up any press made for the group.
    pub(super) fn leave_group_channel(&mut self, now: Instant, cause: Cause) {
        if self.groups.t773.is_some() {
            self.fail_activation(cause);
        }
        if let Some(call) = self.groups.joined.take() {
            self.leave_channel(now);
            self.events.push_back(Event::Deactivated { call, cause });
        }
    }

    /// The traffic channel went quiet.
    pub(super) fn lose_group_channel(&mut self, now: Instant) {
        if let Some(call) = self.groups.joined {
            self.end_activation(now, call, Cause::POOR_TCH_QUALITY);
        }
    }

    /// Asks the network to activate the selected group (5.5.5).
    pub(super) fn request_activation(&mut self, now: Instant) -> Result<(), PttRefusal> {
        let call = self.groups.selected.filter(|_| self.call.is_none()).ok_or(PttRefusal::NoCall)?;
        let request = match call {
            GroupCall::Talkgroup(talkgroup) if self.directory.offers(call) => {
                Tsdu::UGroupActivation { group: GroupHeader::talkgroup(talkgroup) }
            }
            _ => return Err(PttRefusal::Activation(Cause::CELL_OUTSIDE_COVERAGE)),
        };
        self.groups.t773 = Some(now + self.config.timers.t773);
        self.uplink.push_back(Uplink::Short(request));
        Ok(())
    }

    fn fail_activation(&mut self, cause: Cause) {
        self.groups.t773 = None;
        self.refuse_press(PttRefusal::Activation(cause));
    }

    pub(super) fn group_timeout(&mut self, now: Instant) {
        if expired(self.groups.t773, now) {
            self.fail_activation(Cause::APPLICATION_EVENT);
        }
        while let Some((&call, activation)) =
            self.groups.active.iter_mut().find(|(_, activation)| activation.expires <= now)
        {
            if self.groups.joined == Some(call) {
                // The traffic channel itself shows that the group is still active.
                activation.expires = now + self.config.timers.activation_silence;
            } else {
                self.end_activation(now, call, Cause::NORMAL);
            }
        }
    }
}
