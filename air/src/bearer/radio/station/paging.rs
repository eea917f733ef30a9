//! Finding a mobile that does not answer its poll (4.3.2.2), and giving it up.

use super::{
    super::{Z, timers::slots},
    BaseStation,
};
use crate::{
    bearer::Tti,
    link::LinkAddress,
    message::{Cause, Tsdu},
};

/// Slots after a poll in which its answer begins.
const ANSWER_BEGINS: u64 = 2;
/// And by which the longest has ended.
const ANSWER_ENDS: u64 = 11;
/// Each miss puts the next poll off by this many slots more, up to T506.
const POLL_SPACING: u64 = 3;

impl BaseStation {
    pub(super) fn supervise_links(&mut self) {
        let slot = self.slot;
        let patience = if self.control.hears_uplink() { ANSWER_ENDS } else { ANSWER_BEGINS };
        for tti in self.links.busy.clone() {
            let Some(link) = self.links.get_mut(tti) else { continue };
            let patience = if link.data_channel().is_some() { ANSWER_ENDS } else { patience };
            if link.polled_at.take_if(|polled| slot >= *polled + patience).is_some() {
                self.on_miss(tti);
            }
        }
        if slot.is_multiple_of(200) {
            for tti in self.links.silent_since(slot.saturating_sub(slots(self.timers.t731))) {
                self.drop_link(tti);
            }
        }
    }

    fn on_miss(&mut self, tti: Tti) {
        let (slot, timers) = (self.slot, self.timers);
        let Some(link) = self.links.get_mut(tti) else { return };
        link.misses = link.misses.saturating_add(1);
        link.stay.iter_mut().filter(|stay| stay.frames_ahead <= 1).for_each(|stay| stay.is_there ^= true);
        if let Some(rti) = link.newcomer {
            link.not_before = slot + slots(timers.d700);
            return if link.misses < timers.n700 {
                self.send_assignment(rti, Some(tti))
            } else {
                self.drop_link(tti)
            };
        }
        if link.misses > timers.n550 {
            return self.drop_link(tti);
        }
        link.not_before = slot + (POLL_SPACING * u64::from(link.misses)).min(slots(timers.t506));
        // One that was here a moment ago has probably lost a frame.
        if link.misses == 1 && slot < link.last_heard + slots(timers.d503) + ANSWER_ENDS {
            return;
        }
        let is_urgent = link.is_urgent;
        if !self.page(tti, is_urgent)
            && let Some(link) = self.links.get_mut(tti)
        {
            // Its silence proves nothing yet.
            link.misses = link.misses.min(timers.n550 / 4);
        }
    }

    /// Calls a mobile back from the traffic channels. Says whether that went out on all of them.
    fn page(&mut self, tti: Tti, is_urgent: bool) -> bool {
        // The end of its private call sends it back, behind the last words.
        if self.carriers.values().any(|carrier| carrier.holds_last_word_for(tti.into())) {
            return false;
        }
        let page = self.datagram(LinkAddress(tti.get() | Z), &Tsdu::DReturn { cause: Cause::NORMAL });
        let mut is_everywhere = true;
        for carrier in self.carriers.values_mut() {
            if is_urgent || carrier.is_quiet() {
                carrier.page(tti, page.clone(), &mut self.events);
            } else {
                is_everywhere = false;
            }
        }
        is_everywhere
    }
}
