//! Which group communication the terminal listens to and talks on: its selection, a scan (PAS 0001-5-4,
//! 5.8.7), and what a radio follows by itself.

use std::{collections::BTreeMap, time::Instant};

use r6dc_tetrapol::{CallPriority, GroupCall};

use super::{PttRefusal, Refusal, Role, Terminal, registration::Registration};
use crate::message::{Cause, Key, Standing};

#[derive(Debug, Default)]
pub(super) struct Selection {
    calls: Vec<GroupCall>,
    priority_scan: bool,
    /// What the scan skips, and until when.
    suspended: BTreeMap<GroupCall, Instant>,
    /// The channel that was opened for the terminal's own emergency.
    pub emergency: Option<GroupCall>,
    pub fallback: bool,
}

/// The selection as things stand in the cell.
struct Plan {
    /// Most wanted first.
    listen: Vec<GroupCall>,
    /// So many of the first interrupt those behind them.
    interrupting: usize,
    /// What a press activates.
    talk: Option<GroupCall>,
}

impl Selection {
    pub fn deadline(&self) -> Option<Instant> {
        self.suspended.values().min().copied()
    }
}

impl Terminal {
    /// The selected communication, or the first of a scan.
    pub fn selected(&self) -> Option<GroupCall> {
        self.selection.calls.first().copied()
    }

    /// The channel that was opened for the terminal's emergency, while it stays in it.
    pub fn emergency_channel(&self) -> Option<GroupCall> {
        self.selection.emergency
    }

    pub(super) fn select(&mut self, now: Instant, calls: Vec<GroupCall>, priority_scan: bool) {
        if self.selection.fallback {
            self.leave_group_channel(now, Cause::NORMAL);
        }
        self.selection = Selection { calls, priority_scan, ..Selection::default() };
        self.follow_plan(now, Cause::NORMAL);
        self.declare_selection();
    }

    /// Whether it would join this communication if it were active.
    pub(super) fn is_interested_in(&self, call: GroupCall) -> bool {
        self.has_group_access()
            && self.standing == Standing::Enabled
            && self.directory.offers(call)
            && self.plan().listen.contains(&call)
    }

    pub(super) fn resume_scan(&mut self, now: Instant) -> Result<(), Refusal> {
        let Some(call) = self.groups.joined else { return Ok(()) };
        if self.selection.priority_scan && self.plan().talk == Some(call) {
            return Err(Refusal::Invalid("a priority scan cannot skip its priority communication"));
        }
        self.selection.suspended.insert(call, now + self.config.timers.scan_suspension);
        self.leave_group_channel(now, Cause::NORMAL);
        self.follow_selection(now);
        Ok(())
    }

    pub(super) fn enter_fallback(&mut self, now: Instant) -> Result<(), Refusal> {
        if !matches!(self.registration, Registration::Isolated { .. }) {
            return Err(Refusal::WrongMode);
        }
        self.selection.fallback = true;
        self.follow_selection(now);
        Ok(())
    }

    fn plan(&self) -> Plan {
        let selection = &self.selection;
        if let Some(call) = selection.emergency.filter(|&call| self.directory.offers(call)) {
            return Plan { listen: vec![call], interrupting: 0, talk: Some(call) };
        }
        let followed = || self.directory.open_channels().filter(|_| self.config.role == Role::Radio);
        // 5.5.4.3
        let broadcasts = followed().filter(|channel| channel.priority == CallPriority::Broadcast);
        let mut listen: Vec<_> = broadcasts.map(|channel| GroupCall::OpenChannel(channel.id)).collect();
        // 5.1.10
        if self.config.role == Role::Radio {
            let urgent = self.directory.talkgroups().filter(|it| self.groups.priority.contains(&it.group));
            listen.extend(urgent.map(GroupCall::Talkgroup));
        }
        let first = listen.len();
        listen.extend(selection.calls.iter().map(|&call| {
            let GroupCall::Talkgroup(talkgroup) = call else { return call };
            let merge =
                followed().find(|channel| channel.merging && channel.groups.contains(&talkgroup.group));
            merge.map_or(call, |channel| GroupCall::OpenChannel(channel.id))
        }));
        Plan {
            talk: listen.get(first).copied(),
            interrupting: first + usize::from(selection.priority_scan),
            listen,
        }
    }

    /// Goes to the traffic channel that the selection asks for, if the terminal is free.
    pub(super) fn follow_selection(&mut self, now: Instant) {
        self.follow_plan(now, Cause::COMMUNICATION_CHANGE);
    }

    fn follow_plan(&mut self, now: Instant, cause: Cause) {
        if self.call.is_some() || self.standing != Standing::Enabled {
            return;
        }
        if let Registration::Isolated { channel } = self.registration {
            if (self.selection.fallback || self.config.role == Role::Radio) && !self.circuit.is_on(channel) {
                self.enter_channel(now, channel, Key::CLEAR);
            }
            return;
        }
        let plan = self.plan();
        let asked = self.groups.activating.map(|(call, _)| call);
        if self.groups.joined.is_some_and(|call| !plan.listen.contains(&call))
            || asked.is_some_and(|call| plan.talk != Some(call))
        {
            self.leave_group_channel(now, cause);
        }
        let audible = |call: &GroupCall| {
            self.groups.key_of(*call).is_some_and(|key| self.keys.can_use(key))
                && self.groups.is_active(*call)
                && self.directory.offers(*call)
                && !self.selection.suspended.contains_key(call)
                && self.groups.activating.is_none_or(|(asked, _)| asked == *call)
        };
        let Some(place) = plan.listen.iter().position(audible) else { return };
        let best = plan.listen[place];
        if let Some(joined) = self.groups.joined {
            if joined == best || place >= plan.interrupting || self.circuit.is_pressed() {
                return;
            }
            self.leave_group_channel(now, Cause::TERMINAL_PREEMPTED);
        }
        self.join(now, best);
    }

    /// Readies a press made outside a private call. True when a group has to be activated or joined first.
    pub(super) fn aim_press(&mut self, now: Instant) -> Result<bool, PttRefusal> {
        if self.standing != Standing::Enabled {
            return Err(PttRefusal::Activation(Cause::CALLER_BARRED));
        }
        let talk = self.plan().talk;
        let elsewhere =
            self.selection.priority_scan && self.groups.joined.is_some() && self.groups.joined != talk;
        if self.circuit.is_tuned() && !elsewhere {
            return Ok(false);
        }
        let call = talk.filter(|_| self.call.is_none()).ok_or(PttRefusal::NoCall)?;
        if !self.directory.offers(call) {
            return Err(PttRefusal::Activation(Cause::CELL_OUTSIDE_COVERAGE));
        }
        self.leave_group_channel(now, Cause::NORMAL);
        self.selection.suspended.remove(&call);
        self.request_activation(now, call);
        Ok(true)
    }

    pub(super) fn scan_timeout(&mut self, now: Instant) {
        if super::expired(self.selection.deadline(), now) {
            self.selection.suspended.retain(|_, until| now < *until);
            self.follow_selection(now);
        }
    }
}
