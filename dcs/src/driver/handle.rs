//! How the rest of the centre reaches the DCS.

use std::time::Instant;

use serde::Serialize;
use tokio::sync::{mpsc, oneshot};

use super::{Core, Input, Subscription};
use crate::{CallId, CallView, ChannelId, Dial, Refusal, State, UserId};

/// The state after the event numbered `seq`, and before the next.
#[derive(Debug, Clone, Serialize)]
pub struct Snapshot {
    pub seq: i64,
    #[serde(flatten)]
    pub state: State,
}

/// A handle on a running [`Driver`](super::Driver). The commands are those of [`Dcs`](crate::Dcs).
#[derive(Debug, Clone)]
pub struct DcsHandle {
    inputs: mpsc::Sender<Input>,
    events: Subscription,
}

impl DcsHandle {
    pub(super) fn new(inputs: mpsc::Sender<Input>, events: Subscription) -> Self {
        Self { inputs, events }
    }

    pub async fn snapshot(&self) -> Result<Snapshot, Refusal> {
        self.ask(|core, _| Ok(Snapshot { seq: core.events.last(), state: core.dcs.state() })).await
    }

    /// The events after the one numbered `after`; without it, those still to come.
    pub fn subscribe(&self, after: Option<i64>) -> Subscription {
        self.events.starting_after(after)
    }

    pub async fn want(&self, user: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        self.ask(move |core, now| core.dcs.want(now, user, &channel, on)).await
    }

    pub async fn forget(&self, user: UserId) {
        // A DCS that has stopped has forgotten everyone.
        let _ = self.inputs.send(Box::new(move |core, now| core.dcs.forget(now, user))).await;
    }

    pub async fn dial(&self, dial: Dial) -> Result<CallView, Refusal> {
        self.ask(|core, now| core.dcs.dial(now, dial)).await
    }

    pub async fn answer(&self, id: CallId) -> Result<CallView, Refusal> {
        self.ask(move |core, now| core.dcs.answer(now, id)).await
    }

    pub async fn hang_up(&self, id: CallId) -> Result<(), Refusal> {
        self.ask(move |core, now| core.dcs.hang_up(now, id)).await
    }

    async fn ask<T: Send + 'static>(
        &self,
        command: impl FnOnce(&mut Core, Instant) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let (reply, answer) = oneshot::channel();
        let input: Input = Box::new(|core, now| {
            let outcome = command(core, now);
            // The caller must find the effect of its command in whatever it reads next.
            core.flush(now);
            let _ = reply.send(outcome);
        });
        self.inputs.send(input).await.map_err(|_| Refusal::Stopped)?;
        answer.await.map_err(|_| Refusal::Stopped)?
    }
}
