//! Setting up and releasing open channels, broadcasts and emergency channels (5.8.3.2, 5.8.3.3, 5.8.4).

use std::collections::BTreeSet;

use r6dc_r6::i3::{Access, Cause, CauseFamily, Service, TrunkId};
use r6dc_tetrapol::{CallPriority, CellId, GroupCall, GroupId, OpenChannelId};

use super::{
    Network,
    channel::{Channel, Subject, service_of},
    errand::Request,
    jobs::Urgency,
    outcome::About,
    pool::Carries,
    timers::{RELIST, Timer},
};
use crate::{ChannelId, ChannelKind, NewOpenChannel, OpenChannelKind, Refusal, Ticket, context::Context};

impl Network {
    pub(super) fn open_channel(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        new: NewOpenChannel,
    ) -> Result<About, Refusal> {
        let priority = match (new.kind, new.priority) {
            (OpenChannelKind::OpenChannel, None) => CallPriority::Routine,
            (
                OpenChannelKind::OpenChannel,
                Some(priority @ (CallPriority::Routine | CallPriority::Flash)),
            ) => priority,
            (OpenChannelKind::Broadcast, None | Some(CallPriority::Broadcast)) => CallPriority::Broadcast,
            (OpenChannelKind::Crisis, None | Some(CallPriority::Crisis)) => CallPriority::Crisis,
            _ => {
                return Err(Refusal::Invalid(
                    "an open channel has routine or flash priority; a broadcast and a crisis channel have their own",
                ));
            }
        };
        self.set_up_channel(cx, ticket, new.number, priority, new.groups)
    }

    pub(super) fn set_up_channel(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        channel: OpenChannelId,
        priority: CallPriority,
        groups: Vec<GroupId>,
    ) -> Result<About, Refusal> {
        let call = GroupCall::OpenChannel(channel);
        if self.is_in_use(channel) {
            return Err(Refusal::Network(Cause::OpenChannelAlreadySetUp));
        }
        // 5.8.3.2.1
        let service =
            if priority == CallPriority::Crisis { Service::Emergency } else { Service::OpenChannel };
        let trunks = self.trunks_for(service, |trunk| {
            self.trunks
                .get(&trunk)
                .is_some_and(|trunk| trunk.groups.iter().any(|group| groups.contains(group)))
        });
        let request = Request::SetUp { channel, priority, groups };
        self.start_errand(
            cx,
            Some(ticket),
            request,
            trunks,
            errand_urgency(priority == CallPriority::Crisis),
        )?;
        if priority == CallPriority::Broadcast {
            self.edit_settings().broadcasts.insert(channel);
            self.timers.start(Timer::Broadcast(channel), cx.now + self.config.broadcast_limit.get());
        }
        Ok(About::Channel(self.id_of(call)))
    }

    pub(super) fn is_in_use(&self, number: OpenChannelId) -> bool {
        let is_its_set_up =
            |request: &Request| matches!(request, Request::SetUp { channel, .. } if *channel == number);
        let call = GroupCall::OpenChannel(number);
        self.is_up() && self.channel_of(call).is_some_and(Channel::is_listed)
            || self.errands.values().any(|errand| is_its_set_up(&errand.request))
            || self.set_ups.values().any(|&other| other == call)
    }

    pub(super) fn open_emergency_channel(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        cell: CellId,
    ) -> Result<About, Refusal> {
        let trunks = self.trunks_for(Service::Emergency, |trunk| {
            self.handler_of(trunk)
                .is_some_and(|handler| handler.access == Access::Line || handler.cell == cell)
        });
        self.start_errand(cx, Some(ticket), Request::SetUpEmergency(cell), trunks, Urgency::EmergencyErrand)?;
        Ok(About::Channel(self.id_of(GroupCall::Emergency(cell))))
    }

    /// The network has taken the set-up. The command is done when the channel is listed (5.8.3.2.2).
    pub(super) fn await_listing(&mut self, cx: &Context, ticket: Option<Ticket>, call: GroupCall) {
        if let Some(ticket) = ticket.filter(|ticket| self.waits.contains_key(ticket)) {
            self.expect_listing(call);
            self.set_ups.insert(ticket, call);
            self.timers.start(Timer::Wait(ticket), cx.now + self.config.guards.reply.get());
            self.review_set_ups();
        }
    }

    pub(super) fn review_set_ups(&mut self) {
        for (ticket, call) in self.set_ups.clone() {
            if self.channel_of(call).is_some_and(Channel::is_listed) {
                self.finish(Some(ticket), Ok(()));
            }
        }
    }

    pub(super) fn release_channel(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        id: &ChannelId,
    ) -> Result<(), Refusal> {
        let channel = self.channels.edit(id).ok_or_else(|| Refusal::UnknownChannel(id.clone()))?;
        match &mut channel.subject {
            Subject::Scan(scan) => scan.released = true,
            Subject::Listed(GroupCall::Talkgroup(_)) | Subject::Fallback(_) => {
                return Err(Refusal::Conflict(
                    "only the network releases a talkgroup or the fallback channel",
                ));
            }
            &mut Subject::Listed(call) => return self.request_release(cx, Some(ticket), call),
        }
        Ok(())
    }

    fn request_release(
        &mut self,
        cx: &Context,
        ticket: Option<Ticket>,
        call: GroupCall,
    ) -> Result<(), Refusal> {
        let channel = self.channel_of(call);
        let urgent = channel.is_some_and(|channel| self.urgency_of(channel) == Urgency::Emergency);
        // A broadcast that stays holds resources of the network, so its release may borrow a gate.
        let urgency = if ticket.is_none() { Urgency::Particular } else { errand_urgency(urgent) };
        let trunks = self.trunks_for(channel.map_or(service_of(call), Channel::service), |trunk| {
            channel.is_some_and(|it| it.trunks.contains_key(&trunk))
        });
        let known: Vec<_> = self.emergencies_on(&self.id_of(call)).collect();
        self.clearing.extend(known);
        self.start_errand(cx, ticket, Request::Release(call), trunks, urgency)
    }

    /// A channel that the network no longer knows is as good as released.
    pub(super) fn released(
        &mut self,
        cx: &Context,
        call: GroupCall,
        result: Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let lasting =
            matches!(&result, Err(Refusal::Network(cause)) if cause.family() == CauseFamily::Request);
        let result =
            if lasting && !self.channel_of(call).is_some_and(Channel::is_listed) { Ok(()) } else { result };
        result?;
        if let GroupCall::OpenChannel(number) = call {
            self.forget_broadcast(number);
        }
        let id = self.id_of(call);
        self.clear_emergencies_on(cx, &id);
        // A new emergency may have opened the channel again, which only the lists can tell.
        if !self.has_new_emergency(&id)
            && let Some(channel) = self.channels.edit(&id)
        {
            channel.users.clear();
            channel.trunks.clear();
            self.changes.lists = true;
            self.timers.start(Timer::Relist, cx.now + RELIST);
        }
        Ok(())
    }

    /// A broadcast of ours is released when its first activation ends (5.8.3.3.3).
    pub(super) fn activation_ended(&mut self, cx: &Context, call: Option<GroupCall>) {
        if let Some(GroupCall::OpenChannel(number)) = call
            && self.settings.broadcasts.contains(&number)
        {
            self.end_broadcast(cx, number);
        }
    }

    /// The timer runs until the release has succeeded.
    pub(super) fn end_broadcast(&mut self, cx: &Context, number: OpenChannelId) {
        let call = GroupCall::OpenChannel(number);
        let channel = self.channel_of(call).filter(|channel| channel.is_listed());
        if channel.is_some_and(|channel| channel.kind() != ChannelKind::Broadcast) {
            return self.forget_broadcast(number);
        }
        let busy = channel.is_some_and(|channel| channel.active_at_gate || channel.traffic.transmitting)
            || self.errands.values().any(|errand| errand.request == Request::Release(call));
        self.timers.start(Timer::Broadcast(number), cx.now + self.config.guards.reply.get());
        if !busy && let Err(refusal) = self.request_release(cx, None, call) {
            tracing::debug!(%number, %refusal, "a broadcast cannot be released yet");
        }
    }

    pub(super) fn forget_broadcast(&mut self, number: OpenChannelId) {
        if self.settings.broadcasts.contains(&number) {
            self.edit_settings().broadcasts.remove(&number);
            self.timers.stop(Timer::Broadcast(number));
        }
    }

    /// The trunks that offer a service and fit. If none fits, all that offer it: the network then decides.
    pub(super) fn trunks_for(&self, service: Service, fits: impl Fn(TrunkId) -> bool) -> BTreeSet<TrunkId> {
        let offering = || {
            self.pool
                .stocks_for(Carries::Signalling)
                .map(|(trunk, _)| trunk)
                .filter(|&trunk| self.offers(trunk, service))
        };
        let fitting: BTreeSet<_> = offering().filter(|&trunk| fits(trunk)).collect();
        if fitting.is_empty() { offering().collect() } else { fitting }
    }
}

fn errand_urgency(emergency: bool) -> Urgency {
    if emergency { Urgency::EmergencyErrand } else { Urgency::Routine }
}
