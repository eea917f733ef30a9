//! Finding one terminal of an implicit address for a call (5.2.4).

use std::{collections::VecDeque, time::Instant};

use r6dc_air::{
    bearer::Downlink,
    message::{Cause, SituationKind, Tsdu},
};
use r6dc_tetrapol::Address;

use super::{CallId, Network};

/// The terminals are asked one at a time (N567 = 1).
#[derive(Debug)]
pub(super) struct Search {
    implicit: Address,
    asked: Address,
    pub t561: Instant,
    rest: VecDeque<Address>,
}

impl Network {
    /// Free terminals come first, then those in the least urgent calls that this one may pre-empt.
    pub(super) fn start_search(&mut self, now: Instant, id: CallId, implicit: Address) -> Result<(), Cause> {
        let (caller, priority) =
            self.calls.get(&id).map(|it| (it.caller, it.priority)).ok_or(Cause::ABNORMAL_RELEASE)?;
        let members = self.implicit.get(&implicit).into_iter().flatten().copied();
        let reachable = members.filter(|&member| self.can_call(caller, member));
        let mut candidates: Vec<_> =
            reachable.map(|member| (self.call_priority_of(member), member)).collect();
        if candidates.is_empty() {
            return Err(Cause::CALLED_ABSENT);
        }
        candidates.retain(|&(current, member)| {
            current < Some(priority) && self.subscriber(member).is_ok_and(|it| it.forwarded_to.is_none())
        });
        candidates.sort();
        self.ask_next(now, id, implicit, candidates.into_iter().map(|(_, member)| member).collect())
    }

    fn ask_next(
        &mut self,
        now: Instant,
        id: CallId,
        implicit: Address,
        mut rest: VecDeque<Address>,
    ) -> Result<(), Cause> {
        while let Some(asked) = rest.pop_front() {
            if let Some(location) = self.location(asked)
                && let Some(call) = self.calls.get_mut(&id)
            {
                let waiting = Tsdu::DCallWaiting { reference: id.0, priority: call.priority };
                self.links.send_to_terminal(location.tti, Downlink::Control(waiting));
                call.searches.push(Search { implicit, asked, t561: now + self.config.timers.t561, rest });
                return Ok(());
            }
        }
        // PAS 0001-5-4, 5.8.1.2.1.1: a centre is told whose call it missed.
        let call = self.calls.get(&id).filter(|_| self.centres().any(|(centre, _)| centre == implicit));
        let Some((from, priority)) = call.and_then(|call| Some((self.sender(call.caller)?, call.priority)))
        else {
            return Err(Cause::CALLED_BUSY);
        };
        self.signal(implicit, from, SituationKind::Overload, priority, false);
        Err(Cause::CALLED_WARNED)
    }

    pub(super) fn on_waiting_answer(&mut self, now: Instant, from: Address, reference: u16, accepted: bool) {
        self.advance_search(now, CallId(reference), accepted, |search| search.asked == from);
    }

    pub(super) fn search_timeout(&mut self, now: Instant, id: CallId) {
        self.advance_search(now, id, false, |search| search.t561 <= now);
    }

    fn advance_search(&mut self, now: Instant, id: CallId, accepted: bool, which: impl Fn(&Search) -> bool) {
        let Some(call) = self.calls.get_mut(&id) else { return };
        let Some(search) = call.searches.iter().position(which).map(|index| call.searches.remove(index))
        else {
            return;
        };
        let offered = accepted && self.offer_call(now, id, search.asked).is_ok();
        let failure = if offered { None } else { self.ask_next(now, id, search.implicit, search.rest).err() };
        self.review_call(id, failure);
    }
}
