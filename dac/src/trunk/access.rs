//! What a trunk may take part in. It is exactly what its lists show (5.7.2, 5.7.3).

use r6dc_r6::i3::{CallType, Cause, DefaultCall, Service};
use r6dc_tetrapol::{CallPriority, GroupCall};

use super::{Listed, Trunk};

/// The specification gives no figure; this one is ours.
const LONGEST_SCAN: usize = 32;

/// A crisis channel counts as an emergency communication (5.8.4.1).
pub(crate) fn channel_service(priority: CallPriority) -> Service {
    if priority == CallPriority::Crisis { Service::Emergency } else { Service::OpenChannel }
}

impl Trunk {
    pub fn carries(&self, service: Service) -> bool {
        self.info.services.contains(&service)
    }

    pub fn check_service(&self, service: Service) -> Result<(), Cause> {
        if self.carries(service) { Ok(()) } else { Err(Cause::CallNotSupportedByTrunk) }
    }

    pub fn check_access(&self, call: GroupCall) -> Result<(), Cause> {
        let listed = match call {
            GroupCall::Talkgroup(talkgroup) => {
                self.check_service(Service::Talkgroup)?;
                self.lists.contains(&Listed::Talkgroup(talkgroup))
                    || (self.external.contains(&talkgroup.group)
                        && self.lists.contains(&Listed::Coverage(talkgroup.coverage)))
            }
            GroupCall::OpenChannel(id) => self.open_channel(id).is_some(),
            GroupCall::Emergency(cell) => self.lists.contains(&Listed::EmergencyChannel(cell)),
        };
        if listed { Ok(()) } else { Err(Cause::AccessRightError) }
    }

    pub fn carries_default_call(&self, call: &DefaultCall) -> bool {
        call.calls.iter().all(|one| {
            self.carries(match one {
                GroupCall::Talkgroup(_) => Service::Talkgroup,
                GroupCall::OpenChannel(_) if call.call_type != CallType::Crisis => Service::OpenChannel,
                GroupCall::OpenChannel(_) | GroupCall::Emergency(_) => Service::Emergency,
            })
        })
    }

    pub fn check_default_call(&self, call: &DefaultCall) -> Result<(), Cause> {
        let is_scan = matches!(call.call_type, CallType::PriorityScan | CallType::SequentialScan);
        let has_talkgroups = call.calls.iter().any(|one| matches!(one, GroupCall::Talkgroup(_)));
        if !(1..=if is_scan { LONGEST_SCAN } else { 1 }).contains(&call.calls.len())
            || !call.calls.iter().all(|&one| self.suits(call.call_type, one, has_talkgroups))
        {
            return Err(Cause::BadParameter);
        }
        if !self.carries_default_call(call) {
            return Err(Cause::CallNotSupportedByTrunk);
        }
        // A scan may name channels that are not set up yet, but not as its only or priority one (5.8.7.2).
        let listed = |&one: &GroupCall| self.check_access(one).is_ok();
        let needed = if call.call_type == CallType::SequentialScan { call.calls.len() } else { 1 };
        let mut talkgroups = call.calls.iter().filter(|one| matches!(one, GroupCall::Talkgroup(_)));
        if call.calls.iter().take(needed).any(listed) && talkgroups.all(listed) {
            Ok(())
        } else {
            Err(Cause::AccessRightError)
        }
    }

    /// Whether `call` is of a kind that `call_type` allows (5.8.3.4.2, 5.8.7.1), as far as the lists tell.
    fn suits(&self, call_type: CallType, call: GroupCall, among_talkgroups: bool) -> bool {
        let id = match call {
            GroupCall::Talkgroup(_) => {
                return matches!(call_type, CallType::Talkgroup | CallType::SequentialScan);
            }
            GroupCall::Emergency(_) => return call_type == CallType::Emergency,
            GroupCall::OpenChannel(_) if matches!(call_type, CallType::Talkgroup | CallType::Emergency) => {
                return false;
            }
            GroupCall::OpenChannel(id) => id,
        };
        self.open_channel(id).is_none_or(|channel| match call_type {
            CallType::Broadcast => channel.priority == CallPriority::Broadcast,
            CallType::Crisis => channel.priority == CallPriority::Crisis,
            CallType::OpenChannel => channel.priority < CallPriority::Broadcast,
            _ => channel.priority != CallPriority::Broadcast && (channel.merging || !among_talkgroups),
        })
    }

    /// That of the first communication, which in a scan is the priority one.
    pub fn priority_of(&self, call: &DefaultCall) -> CallPriority {
        match call.calls.first() {
            Some(GroupCall::Emergency(_)) => CallPriority::Emergency,
            Some(&GroupCall::OpenChannel(id)) => {
                self.open_channel(id).map(|open| open.priority).unwrap_or_default()
            }
            _ => CallPriority::Routine,
        }
    }
}
