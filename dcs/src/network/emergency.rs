//! Emergencies (5.8.4). One stays open until a dispatcher ends it, whatever happens to its channel or the link.

use r6dc_r6::i3::{Cause, Serial, Service};
use r6dc_tetrapol::{Address, CellId, GroupCall, OrganisationId, Scope};

use super::{
    Network,
    channel::Channel,
    errand::Request,
    jobs::Urgency,
    timers::{DECISION, Timer},
};
use crate::{
    ChannelId, ChannelKind, EmergencyAction, EmergencyId, EmergencyKind, EmergencyState, EmergencyView,
    Refusal, Ticket, context::Context,
};

/// When this many are open, the oldest makes room. It stays in the history.
const MOST_OPEN: usize = 10_000;

/// What the network tells of an emergency.
#[derive(Debug, Clone, Copy)]
pub(super) struct Alarm {
    pub address: Address,
    pub kind: EmergencyKind,
    pub cell: Option<CellId>,
    pub organisation: Option<OrganisationId>,
}

impl Network {
    pub fn has_emergency(&self, id: EmergencyId) -> bool {
        self.emergencies.contains_key(&id)
    }

    pub fn emergency(&self, id: EmergencyId) -> Option<&EmergencyView> {
        self.emergencies.get(&id)
    }

    pub(super) fn restore_emergency(&mut self, cx: &Context, emergency: EmergencyView) {
        self.serials.is_new(emergency.serial);
        self.timers.start(Timer::Decision(emergency.id), cx.now + DECISION);
        self.emergencies.edit_or_insert(emergency.id, || emergency);
    }

    /// DAC_SIGNALLING_IND. A radio has one open emergency, which a new signal brings to notice again.
    pub(super) fn raise(
        &mut self,
        cx: &mut Context,
        alarm: Alarm,
        needs_reply: bool,
        serial: Option<Serial>,
    ) {
        let id = self.record(cx, alarm);
        self.clearing.remove(&id);
        let channel = self.emergencies.get(&id).and_then(|it| self.channels.get(it.channel.as_ref()?));
        let undecided = needs_reply && !channel.is_some_and(Channel::is_listed);
        let Some(emergency) = self.emergencies.edit(&id) else { return };
        emergency.signalled = cx.wall_time();
        emergency.serial = serial;
        (emergency.acknowledged, emergency.acknowledged_by) = (None, None);
        if undecided {
            emergency.state = EmergencyState::Pending;
            emergency.needs_reply = true;
            self.timers.start(Timer::Decision(id), cx.now + DECISION);
        }
        self.review_emergencies();
    }

    /// DAC_EMERGENCY_NOTIFICATION or DAC_CRISIS_NOTIFICATION. One with a gate's address is of our own set-up.
    pub(super) fn notified(&mut self, cx: &mut Context, alarm: Alarm, call: GroupCall) {
        self.expect_listing(call);
        if !cx.gate_addresses.contains(&alarm.address) {
            let id = self.record(cx, alarm);
            self.activate(id);
            self.attach(id, self.id_of(call));
        }
    }

    fn record(&mut self, cx: &mut Context, alarm: Alarm) -> EmergencyId {
        let id = self.emergency_of(alarm.address).unwrap_or_else(|| EmergencyId(cx.new_number()));
        if self.emergencies.len() >= MOST_OPEN
            && !self.has_emergency(id)
            && let Some(&oldest) = self.emergencies.keys().next()
        {
            self.close_emergency(cx, oldest, EmergencyState::Cleared);
        }
        let emergency = self.emergencies.edit_or_insert(id, || EmergencyView {
            id,
            network: self.config.id.clone(),
            address: alarm.address,
            alias: cx.directory.alias(Some(alarm.address)),
            cell: None,
            organisation: None,
            kind: alarm.kind,
            state: EmergencyState::Active,
            needs_reply: false,
            channel: None,
            raised: cx.wall_time(),
            signalled: cx.wall_time(),
            acknowledged: None,
            acknowledged_by: None,
            ended: None,
            serial: None,
            organisations: Scope::NONE,
        });
        if matches!(alarm.kind, EmergencyKind::SingleSite | EmergencyKind::Crisis) {
            emergency.kind = alarm.kind;
        }
        emergency.cell = alarm.cell.or(emergency.cell);
        emergency.organisation = alarm.organisation.or(emergency.organisation);
        let named = self.config.everyone().intersection(&emergency.organisation.into_iter().collect());
        let owners = self.config.or_everyone(self.config.owners_of_radio(alarm.address).union(&named), true);
        // Whoever has been alerted must also see it end.
        emergency.organisations = emergency.organisations.union(&owners);
        if let Some(cell) = emergency.cell {
            self.channels.edit(&self.id_of(GroupCall::Emergency(cell)));
        }
        id
    }

    /// The lists make up for a notification that was lost with the link.
    pub(super) fn review_emergencies(&mut self) {
        let mut crises =
            self.channels.iter().filter(|(_, it)| it.kind() == ChannelKind::Crisis && it.is_listed());
        let only_crisis = crises.next().filter(|_| crises.next().is_none()).map(|(id, _)| id.clone());
        let found: Vec<_> = (self.emergencies.values())
            .filter(|emergency| emergency.state == EmergencyState::Active)
            .filter_map(|emergency| {
                let channel = match emergency.kind {
                    EmergencyKind::SingleSite => self.id_of(GroupCall::Emergency(emergency.cell?)),
                    EmergencyKind::Crisis if emergency.channel.is_none() => only_crisis.clone()?,
                    _ => return None,
                };
                let news =
                    emergency.channel.as_ref() != Some(&channel) && self.channels.get(&channel)?.is_listed();
                news.then_some((emergency.id, channel))
            })
            .collect();
        for (id, channel) in found {
            self.attach(id, channel);
        }
    }

    fn attach(&mut self, id: EmergencyId, channel: ChannelId) {
        self.channels.edit(&channel);
        if let Some(before) =
            self.emergencies.edit(&id).and_then(|emergency| emergency.channel.replace(channel))
        {
            self.channels.edit(&before);
        }
    }

    /// Also when nobody has decided for so long that the network has (5.8.4.2.1).
    pub(super) fn activate(&mut self, id: EmergencyId) {
        self.timers.stop(Timer::Decision(id));
        if let Some(emergency) = self.emergencies.edit(&id).filter(|emergency| emergency.is_open()) {
            emergency.state = EmergencyState::Active;
            emergency.needs_reply = false;
            self.changes.lists = true;
        }
    }

    pub(super) fn act_on(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        id: EmergencyId,
        action: EmergencyAction,
        dispatcher: String,
    ) -> Result<(), Refusal> {
        let emergency = self.emergencies.edit(&id).ok_or(Refusal::UnknownEmergency(id))?;
        emergency.acknowledged.get_or_insert(cx.wall_time());
        emergency.acknowledged_by.get_or_insert(dispatcher);
        let EmergencyView { address, cell, organisation, state, channel, .. } = emergency.clone();
        match (action, cell.zip(organisation).filter(|_| state == EmergencyState::Pending)) {
            (EmergencyAction::Acknowledge, _) | (EmergencyAction::Accept, None) => Ok(()),
            (EmergencyAction::Refuse, None) => Err(Refusal::Conflict(
                "this emergency no longer waits for a decision; clear it when it is over",
            )),
            (EmergencyAction::Clear, Some(_)) => {
                Err(Refusal::Conflict("accept or refuse this emergency first"))
            }
            (EmergencyAction::Clear, None) => {
                let last_user = |channel: &ChannelId| {
                    self.channels.get(channel).map_or(!self.is_up(), Channel::is_listed)
                        && self.emergencies_on(channel).all(|other| other == id)
                };
                match channel.filter(last_user) {
                    Some(channel) => {
                        self.require_link().and_then(|()| self.release_channel(cx, ticket, &channel))
                    }
                    None => {
                        self.close_emergency(cx, id, EmergencyState::Cleared);
                        Ok(())
                    }
                }
            }
            (_, Some((cell, organisation))) => {
                let trunks = self.trunks_for(Service::Emergency, |trunk| {
                    let owner =
                        self.trunks.get(&trunk).and_then(|it| self.organisations.get(&it.info.organisation));
                    owner.is_some_and(|owner| [organisation, OrganisationId::MIN].contains(&owner.serves))
                });
                let request = Request::Decide {
                    address,
                    cell,
                    organisation,
                    accept: action == EmergencyAction::Accept,
                };
                self.start_errand(cx, Some(ticket), request, trunks, Urgency::EmergencyErrand)
            }
        }
    }

    /// Only the first reply counts (5.8.4.2.1), so the channel may have opened meanwhile.
    pub(super) fn decided(
        &mut self,
        cx: &Context,
        address: Address,
        accept: bool,
        result: Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let Some(id) = self.emergency_of(address) else { return result };
        let opened = self.emergencies.get(&id).is_some_and(|it| it.state == EmergencyState::Active);
        match (opened, accept) {
            (true, true) => Ok(()),
            (true, false) => {
                Err(Refusal::Conflict("the emergency channel opened before the refusal arrived"))
            }
            // Another centre has refused it, or the network has restarted. Only a dispatcher may end it.
            _ if result == Err(Refusal::Network(Cause::UnknownNumber)) => {
                self.activate(id);
                Err(Refusal::Conflict(
                    "the network no longer waits for this decision; clear it when it is over",
                ))
            }
            (false, true) => result.map(|()| self.activate(id)),
            (false, false) => result.map(|()| self.close_emergency(cx, id, EmergencyState::Refused)),
        }
    }

    pub(super) fn emergencies_on(&self, channel: &ChannelId) -> impl Iterator<Item = EmergencyId> {
        let on_it =
            self.emergencies.values().filter(move |it| it.is_open() && it.channel.as_ref() == Some(channel));
        on_it.map(|emergency| emergency.id)
    }

    /// Whether an emergency has been signalled on the channel since its release was asked for.
    pub(super) fn has_new_emergency(&self, channel: &ChannelId) -> bool {
        self.emergencies_on(channel).any(|id| !self.clearing.contains(&id))
    }

    /// Closes only what the dispatcher could know of when asking.
    pub(super) fn clear_emergencies_on(&mut self, cx: &Context, channel: &ChannelId) {
        for id in self.emergencies_on(channel).collect::<Vec<_>>() {
            if self.clearing.contains(&id) {
                self.close_emergency(cx, id, EmergencyState::Cleared);
            }
        }
    }

    fn emergency_of(&self, address: Address) -> Option<EmergencyId> {
        self.emergencies
            .values()
            .find(|it| it.address == address && it.is_open())
            .map(|emergency| emergency.id)
    }

    /// It is forgotten once its end is published.
    fn close_emergency(&mut self, cx: &Context, id: EmergencyId, state: EmergencyState) {
        self.timers.stop(Timer::Decision(id));
        self.clearing.remove(&id);
        let Some(emergency) = self.emergencies.edit(&id) else { return };
        emergency.state = state;
        emergency.needs_reply = false;
        emergency.ended = Some(cx.wall_time());
        if let Some(channel) = &emergency.channel {
            self.channels.edit(channel);
        }
    }
}
