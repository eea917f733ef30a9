//! The queue of radios that wait to be called (5.8.2.11). Claims are our own: R6 knows nothing of dispatchers.

use r6dc_tetrapol::{Address, CallPriority, Scope};

use super::{Network, outcome::About};
use crate::{
    CallbackAction, CallbackId, CallbackReason, CallbackView, Dial, Event, Refusal, context::Context,
};

/// When this many radios wait, the oldest of the least urgent makes room. Its status or call stays in the history.
const MOST_CALLBACKS: usize = 4096;

impl Network {
    pub fn callback(&self, id: CallbackId) -> Option<&CallbackView> {
        self.callbacks.values().find(|callback| callback.id == id)
    }

    /// The status table of the radio's organisation decides, if it lists the code.
    pub(super) fn is_request_to_talk(&self, cx: &Context, from: Address, code: u8) -> bool {
        let organisation =
            cx.directory.organisation(from).or_else(|| self.config.owners_of_radio(from).only());
        let listed = organisation.and_then(|it| cx.directory.requests_to_talk.get(&(it, code)));
        listed.copied().unwrap_or(code == self.config.callback_status)
    }

    /// A radio that asks again keeps its place, and its highest priority.
    pub(super) fn request_callback(
        &mut self,
        cx: &mut Context,
        address: Address,
        priority: CallPriority,
        reason: CallbackReason,
    ) {
        if self.callbacks.len() >= MOST_CALLBACKS
            && let Some(least) =
                self.callbacks.values().min_by_key(|it| (it.priority, it.id)).map(|it| it.address)
        {
            self.drop_callback(cx, least);
        }
        let organisations = self.owners_of_call(&[address], priority);
        let callback = self.callbacks.entry(address).or_insert_with(|| CallbackView {
            id: CallbackId(cx.new_number()),
            network: self.config.id.clone(),
            address,
            alias: cx.directory.alias(Some(address)),
            priority,
            reason,
            time: cx.wall_time(),
            claimed_by: None,
            call: None,
            organisations: Scope::NONE,
        });
        callback.priority = callback.priority.max(priority);
        callback.organisations = callback.organisations.union(&organisations);
        cx.events.push_back(Event::CallbackUpdated { callback: callback.clone() });
    }

    /// One dispatcher at a time holds a request, and only that one may act on it.
    pub(super) fn act_on_callback(
        &mut self,
        cx: &mut Context,
        id: CallbackId,
        action: CallbackAction,
        by: String,
    ) -> Result<About, Refusal> {
        let mut callback = self.callback(id).cloned().ok_or(Refusal::UnknownCallback(id))?;
        let is_barred = |holder: &String| match action {
            CallbackAction::Claim => true,
            CallbackAction::TakeOver => false,
            _ => *holder != by,
        };
        if let Some(holder) = callback.claimed_by.take().filter(is_barred) {
            return Err(Refusal::Claimed(holder));
        }
        let about = match action {
            CallbackAction::Claim | CallbackAction::TakeOver | CallbackAction::Release => About::Callback(id),
            CallbackAction::Call if callback.call.is_some_and(|call| self.call(call).is_some()) => {
                return Err(Refusal::Conflict("the radio is being called back already"));
            }
            CallbackAction::Call => {
                let priority =
                    Some(callback.priority).filter(|it| it.suits_private_call()).unwrap_or_default();
                let call = self.dial(cx, Dial { to: vec![callback.address], priority, ..Dial::default() })?;
                callback.call = Some(call);
                About::Call(call)
            }
            CallbackAction::Dismiss => {
                self.drop_callback(cx, callback.address);
                return Ok(About::Nothing);
            }
        };
        callback.claimed_by = Some(by).filter(|_| action != CallbackAction::Release);
        self.callbacks.insert(callback.address, callback.clone());
        cx.events.push_back(Event::CallbackUpdated { callback });
        Ok(about)
    }

    pub(super) fn drop_callback(&mut self, cx: &mut Context, address: Address) {
        if let Some(callback) = self.callbacks.remove(&address) {
            cx.events
                .push_back(Event::CallbackRemoved { id: callback.id, organisations: callback.organisations });
        }
    }
}
