//! How the rest of the centre reaches the DCS.

use std::{net::SocketAddr, sync::Arc, time::Instant};

use r6dc_tetrapol::Scope;
use serde::Serialize;
use tokio::sync::{mpsc, oneshot};

use super::{Feed, Input, Subscription, TraceFilter, TraceSubscription, turn::Core};
use crate::{
    Alarm, CallId, CallView, ChannelId, Command, Dial, Event, ForwardId, ForwardView, IntercomId,
    IntercomView, NetworkId, NewForward, NewIntercom, NewPatch, Outcome, PatchId, PatchView, PositionId,
    Refusal, Speaker, State, Store, UserId,
};

/// The state after the event numbered `seq`, and before the next.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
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
    store: Store,
    networks: Arc<[NetworkId]>,
    /// The organisations that its user is confined to.
    own: Option<Scope>,
}

impl DcsHandle {
    pub(super) fn new(
        inputs: mpsc::Sender<Input>,
        events: Subscription,
        store: Store,
        networks: Arc<[NetworkId]>,
    ) -> Self {
        Self { inputs, events, store, networks, own: None }
    }

    /// A handle whose snapshots and commands keep to these organisations. Its events are not filtered.
    #[must_use]
    pub fn confined_to(&self, own: Option<Scope>) -> Self {
        Self { own, ..self.clone() }
    }

    /// `None` means all.
    pub fn organisations(&self) -> Option<&Scope> {
        self.own.as_ref()
    }

    /// Whether this handle's user may hear these channels now.
    pub async fn permit_channels(&self, channels: Vec<ChannelId>) -> Result<(), Refusal> {
        self.ask_if(move |dcs, own| dcs.permit_channels(own, &channels), |_, _| Ok(())).await
    }

    pub async fn snapshot(&self) -> Result<Snapshot, Refusal> {
        let mut snapshot =
            self.ask(|core, _| Ok(Snapshot { seq: core.events.last(), state: core.dcs.state() })).await?;
        self.own.iter().for_each(|own| snapshot.state.confine(own));
        Ok(snapshot)
    }

    /// The events after the one numbered `after`; without it, those still to come.
    pub fn subscribe(&self, after: Option<i64>) -> Subscription {
        self.events.starting_after(after)
    }

    /// The same in JSON, and also from further back and from earlier runs.
    pub fn follow(&self, after: Option<i64>) -> Feed {
        Feed::new(self.subscribe(after), self.store.clone())
    }

    /// Waits for the outcome. The command goes on even if the caller gives up.
    pub async fn submit(&self, command: Command) -> Result<Outcome, Refusal> {
        let (reply, answer) = oneshot::channel();
        let own = self.own.clone();
        self.tell(|core, now| match own.map_or(Ok(()), |own| core.dcs.permit(&own, &command)) {
            Ok(()) => drop(core.tickets.insert(core.dcs.submit(now, command), reply)),
            Err(refusal) => core.reply(reply, Err(refusal)),
        })
        .await;
        answer.await.map_err(|_| Refusal::Stopped)?
    }

    /// A dispatcher is connected, until [`forget`](Self::forget).
    pub async fn attend(&self, user: UserId) {
        self.name_position(user, PositionId::from(user).to_string()).await;
    }

    /// The same, under a name of its own.
    pub async fn name_position(&self, user: UserId, name: String) {
        let own = self.own.clone().unwrap_or_default();
        self.tell(move |core, now| core.dcs.attend(now, user, name, own)).await;
    }

    pub async fn want(&self, user: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        let wanted = on.then(|| channel.clone());
        self.ask_if(
            move |dcs, own| dcs.permit_channels(own, &wanted),
            move |core, now| core.dcs.want(now, user, &channel, on),
        )
        .await
    }

    pub async fn forget(&self, user: UserId) {
        self.tell(move |core, now| core.dcs.forget(now, user)).await;
    }

    pub async fn dial(&self, dial: Dial) -> Result<CallView, Refusal> {
        let command = Command::Dial(dial.clone());
        self.ask_if(move |dcs, own| dcs.permit(own, &command), move |core, now| core.dcs.dial(now, dial))
            .await
    }

    pub async fn answer(&self, id: CallId) -> Result<CallView, Refusal> {
        self.ask_if(
            move |dcs, own| dcs.permit(own, &Command::Answer(id)),
            move |core, now| core.dcs.answer(now, id),
        )
        .await
    }

    pub async fn hang_up(&self, id: CallId) -> Result<(), Refusal> {
        self.ask_if(
            move |dcs, own| dcs.permit(own, &Command::HangUp(id)),
            move |core, now| core.dcs.hang_up(now, id),
        )
        .await
    }

    pub async fn set_patch(&self, id: Option<PatchId>, new: NewPatch) -> Result<PatchView, Refusal> {
        let members = new.channels.clone();
        let new = NewPatch { set_by: self.own.clone().unwrap_or_default(), ..new };
        self.ask_if(
            move |dcs, own| {
                id.iter().try_for_each(|&id| dcs.permit_patch(own, id))?;
                dcs.permit_channels(own, &members)
            },
            move |core, now| core.dcs.set_patch(now, id, new),
        )
        .await
    }

    pub async fn remove_patch(&self, id: PatchId) -> Result<(), Refusal> {
        self.ask_if(
            move |dcs, own| dcs.permit_patch(own, id),
            move |core, now| core.dcs.remove_patch(now, id),
        )
        .await
    }

    pub async fn add_forward(&self, new: NewForward) -> Result<ForwardView, Refusal> {
        let channel = new.channel.clone();
        let new = NewForward { set_by: self.own.clone().unwrap_or_default(), ..new };
        self.ask_if(
            move |dcs, own| dcs.permit_channels(own, [&channel]),
            move |core, now| core.dcs.add_forward(now, new),
        )
        .await
    }

    pub async fn remove_forward(&self, id: ForwardId) -> Result<(), Refusal> {
        self.ask_if(
            move |dcs, own| dcs.permit_forward(own, id),
            move |core, now| core.dcs.remove_forward(now, id),
        )
        .await
    }

    pub async fn open_intercom(&self, new: NewIntercom) -> Result<IntercomView, Refusal> {
        let asked = new.clone();
        self.ask_if(
            move |dcs, own| dcs.permit_intercom(own, &asked),
            move |core, now| core.dcs.open_intercom(now, new),
        )
        .await
    }

    pub async fn end_intercom(&self, id: IntercomId) -> Result<(), Refusal> {
        self.ask_if(
            move |dcs, own| dcs.permit_channels(own, [&id.into()]),
            move |core, now| core.dcs.end_intercom(now, id),
        )
        .await
    }

    pub async fn set_directory(&self, directory: crate::Directory) {
        self.tell(|core, now| core.dcs.set_directory(now, directory)).await;
    }

    pub async fn report_floor(&self, channel: ChannelId, speaker: Option<Speaker>) {
        self.tell(|core, _| core.dcs.handle_floor(channel, speaker)).await;
    }

    pub async fn report_circuit(&self, circuit: SocketAddr, alive: bool) {
        self.tell(move |core, now| core.dcs.handle_circuit(now, circuit, alive)).await;
    }

    pub async fn raise_alarm(&self, alarm: Alarm) {
        self.tell(|core, now| core.dcs.raise_alarm(now, alarm)).await;
    }

    /// Does nothing if no such alarm stands.
    pub async fn clear_alarm(&self, id: &str) {
        let id = id.to_owned();
        self.tell(move |core, _| core.dcs.clear_alarm(&id)).await;
    }

    /// Adds an event of type `kind` to the stream. The fields of `body` stand beside `seq`, `time` and `type`;
    /// anything but an object goes into a field named `value`. Without `organisations`, it is for everyone.
    pub async fn publish(&self, kind: &'static str, organisations: Option<Scope>, body: serde_json::Value) {
        let fields = match body {
            serde_json::Value::Object(fields) => fields,
            value => [("value".to_owned(), value)].into_iter().collect(),
        };
        self.tell(move |core, _| core.announce(Event::Published { kind, organisations, fields })).await;
    }

    /// The messages of R6-I3 from now on.
    pub async fn trace(&self, filter: TraceFilter) -> Result<TraceSubscription, Refusal> {
        filter.network.iter().try_for_each(|network| self.check(network))?;
        self.ask(|core, _| Ok(core.tracer.subscribe(filter))).await
    }

    /// Whether the trace of a network goes to the log.
    pub async fn is_trace_logged(&self, network: NetworkId) -> Result<bool, Refusal> {
        self.check(&network)?;
        self.ask(move |core, _| Ok(core.tracer.is_logged(&network))).await
    }

    pub async fn log_trace(&self, network: NetworkId, on: bool) -> Result<(), Refusal> {
        self.check(&network)?;
        self.ask(move |core, _| {
            core.tracer.set_logged(network, on);
            Ok(())
        })
        .await
    }

    fn check(&self, network: &NetworkId) -> Result<(), Refusal> {
        if self.networks.contains(network) { Ok(()) } else { Err(Refusal::UnknownNetwork(network.clone())) }
    }

    /// For a confined user, `permit` decides first, in the same turn.
    async fn ask_if<T: Send + 'static>(
        &self,
        permit: impl FnOnce(&crate::Dcs, &Scope) -> Result<(), Refusal> + Send + 'static,
        question: impl FnOnce(&mut Core, Instant) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let own = self.own.clone();
        self.ask(|core, now| {
            own.map_or(Ok(()), |own| permit(&core.dcs, &own))?;
            question(core, now)
        })
        .await
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Core, Instant) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Refusal> {
        let (reply, answer) = oneshot::channel();
        self.tell(|core, now| {
            let outcome = question(core, now);
            core.reply(reply, outcome);
        })
        .await;
        answer.await.map_err(|_| Refusal::Stopped)?
    }

    /// A driver that has stopped drops the input, and with it any means of reply.
    async fn tell(&self, input: impl FnOnce(&mut Core, Instant) + Send + 'static) {
        let _ = self.inputs.send(Box::new(input)).await;
    }
}
