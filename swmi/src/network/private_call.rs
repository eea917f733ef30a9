//! Private calls (5.4.4 to 5.4.7).

mod services;

use std::time::Instant;

use r6dc_air::{
    bearer::{ChannelId, ConnectionRef, Downlink, Tpdu, Tti},
    message::{Adr, CallSetup, Cause, Key, SetupParameters, Standing, Tsdu},
    security::Challenge,
};
use r6dc_tetrapol::{Address, CallPriority, CellId};

use super::{
    Network, Sender, Timer,
    implicit::Search,
    pool::{Claim, Holder, Priorities},
    session::{Owner, traffic_channel},
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CallId(pub u16);

#[derive(Debug)]
pub(super) struct PrivateCall {
    pub priority: CallPriority,
    pub searches: Vec<Search>,
    pub caller: Address,
    setup: CallSetup,
    parties: Vec<Party>,
    channel: Option<ChannelId>,
    alerted: bool,
    key: Key,
    /// Where it holds a traffic channel, or waits for one.
    cells: Vec<CellId>,
    /// Nobody is rung until every cell has given a channel (PAS 0001-1-3, 7.3.4).
    waits_until: Option<Instant>,
}

#[derive(Debug)]
struct Party {
    address: Address,
    tti: Tti,
    connection: ConnectionRef,
    phase: Phase,
    deadline: Option<Instant>,
    /// The call neither needs it nor ends with it (5.4.10).
    intruder: bool,
    challenge: Challenge,
}

impl Party {
    fn new(address: Address, tti: Tti, connection: ConnectionRef, phase: Phase) -> Self {
        Self {
            address,
            tti,
            connection,
            phase,
            deadline: None,
            intruder: false,
            challenge: Challenge::default(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The caller, until somebody answers.
    Calling,
    /// D_CALL_SETUP is out.
    Offered,
    Ringing,
    /// D_CALL_CONNECT is out.
    Switching,
    /// Ready for the traffic channel, and waiting for the other side to be.
    Ready,
    Connected,
}

impl PrivateCall {
    fn party(&self, address: Address) -> Option<&Party> {
        self.parties.iter().find(|party| party.address == address)
    }

    fn deadline(&self) -> Option<Instant> {
        let parties = self.parties.iter().filter_map(|party| party.deadline);
        parties.chain(self.searches.iter().map(|search| search.t561)).chain(self.waits_until).min()
    }
}

impl Network {
    fn call_of(&self, address: Address) -> Option<(CallId, &PrivateCall)> {
        let id = self.subscribers.get(&address)?.call?;
        Some((id, self.calls.get(&id)?))
    }

    pub(super) fn call_priority_of(&self, address: Address) -> Option<CallPriority> {
        self.call_of(address).map(|(_, call)| call.priority)
    }

    pub(super) fn has_party_in(&self, id: CallId, cell: CellId) -> bool {
        let mut parties = self.calls.get(&id).into_iter().flat_map(|call| &call.parties);
        parties.any(|party| self.links.cell(party.tti) == Some(cell))
    }

    fn phase_of(&self, address: Address) -> Option<Phase> {
        Some(self.call_of(address)?.1.party(address)?.phase)
    }

    fn set_call(&mut self, address: Address, call: Option<CallId>) {
        if let Some(subscriber) = self.subscribers.get_mut(&address) {
            subscriber.call = call;
        }
    }

    pub(super) fn set_up_call(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        mut priority: CallPriority,
        mut setup: CallSetup,
    ) {
        if let Err(cause) = self.make_way(now, from) {
            return self.links.refuse(from.tti, connection, cause);
        }
        setup.called = setup
            .called
            .iter()
            .flat_map(|dialled| self.config.list(*dialled).unwrap_or(std::slice::from_ref(dialled)))
            .copied()
            .collect();
        // PAS 0001-5-4, 5.8.2.3 and 5.8.2.5
        let individual_only = priority == CallPriority::Emergency || setup.parameters.sil;
        let most_called = if individual_only { 1 } else { 4 };
        if !(1..=most_called).contains(&setup.called.len()) || !priority.suits_private_call() {
            return self.links.refuse(from.tti, connection, Cause::ADDRESS_INCONSISTENT);
        }
        if self.subscriber(from.address).is_ok_and(|caller| caller.pabx) {
            (priority, setup.parameters.origin) = (CallPriority::Routine, SetupParameters::FROM_PABX);
        }
        let id = self.free_call_id();
        let called = setup.called.clone();
        let caller = Party::new(from.address, from.tti, connection, Phase::Calling);
        let call = PrivateCall {
            priority,
            searches: Vec::new(),
            caller: from.address,
            setup,
            parties: vec![caller],
            channel: None,
            alerted: false,
            key: self.keys.for_speech(self.config.encrypted, None),
            cells: Vec::new(),
            waits_until: Some(now + self.config.timers.queue_wait),
        };
        self.calls.insert(id, call);
        self.set_call(from.address, Some(id));
        self.links.send(from.tti, connection, Tpdu::Confirm);
        let terminals = called.iter().map(|&dialled| self.host_of(dialled).unwrap_or(dialled));
        let free = terminals
            .filter(|&it| self.can_call(from.address, it) && self.call_priority_of(it) < Some(priority));
        let cells: Vec<_> =
            [from.cell].into_iter().chain(free.filter_map(|it| Some(self.location(it)?.cell))).collect();
        match cells.into_iter().try_for_each(|cell| self.claim_for_call(id, cell, true).map(drop)) {
            Ok(()) => self.route_when_served(now, id),
            Err(cause) => self.clear_call(id, cause),
        }
    }

    /// `Ok(false)` while it waits.
    fn claim_for_call(&mut self, id: CallId, cell: CellId, may_wait: bool) -> Result<bool, Cause> {
        let call = self.calls.get_mut(&id).ok_or(Cause::ABNORMAL_RELEASE)?;
        if !call.cells.contains(&cell) {
            call.cells.push(cell);
        }
        call.channel.into_iter().for_each(|channel| self.links.carry(channel, call.cells.clone()));
        let caller = self.subscribers.get(&call.caller).ok_or(Cause::CALLER_UNKNOWN)?;
        let priorities = Priorities::of_private_call(call.priority, caller.user_priority);
        let organisation = Some(caller.organisation).filter(|_| call.priority < CallPriority::Emergency);
        self.claim(cell, Claim { holder: Holder::Call(id), organisation, priorities, share: None, may_wait })
    }

    pub(super) fn on_call_preempted(&mut self, now: Instant, id: CallId, cell: CellId) {
        let Some(call) = self.calls.get(&id) else { return };
        if call.waits_until.is_some() {
            return self.clear_call(id, Cause::RESOURCE_PREEMPTED);
        }
        let here = call.parties.iter().filter(|party| self.links.cell(party.tti) == Some(cell));
        for address in here.map(|party| party.address).collect::<Vec<_>>() {
            self.expel(now, address, Cause::RESOURCE_PREEMPTED, Cause::RESOURCE_PREEMPTED);
        }
    }

    pub(super) fn route_when_served(&mut self, now: Instant, id: CallId) {
        let is_served = self
            .calls
            .get(&id)
            .is_some_and(|call| call.cells.iter().all(|cell| self.holds(*cell, Holder::Call(id))));
        let Some(call) = self.calls.get_mut(&id) else { return };
        if call.waits_until.take_if(|_| is_served).is_none() {
            return self.review_call(id, None);
        }
        let mut failure = None;
        for address in call.setup.called.clone() {
            failure = match (failure, self.route(now, id, address)) {
                (Some(earlier), Err(cause)) if earlier != cause => Some(Cause::ALL_CALLED_REJECTED),
                (earlier, result) => result.err().or(earlier),
            };
        }
        self.review_call(id, failure);
    }

    /// Readies a terminal for a call of its own.
    fn make_way(&mut self, now: Instant, from: Sender) -> Result<(), Cause> {
        // 4.3.4.1: of two crossing requests, the network's stands.
        if self.phase_of(from.address) == Some(Phase::Offered) {
            return Err(Cause::TERMINAL_PREEMPTED);
        }
        self.leave_call(now, from.address, Cause::REMOTE_RT_SYNCHRONISATION);
        self.check_switch(from.cell)
    }

    /// Looks for the terminal behind a dialled address, and rings it.
    fn route(&mut self, now: Instant, id: CallId, dialled: Address) -> Result<(), Cause> {
        if self.subscriber(dialled).is_ok_and(|called| !called.explicit) {
            return Err(Cause::CALLED_BARRED);
        }
        let address = match self.host_of(dialled) {
            Some(host) if self.host_of(host).is_some() => return Err(Cause::DOUBLE_FORWARDING),
            host => host.unwrap_or(dialled),
        };
        if self.implicit.contains_key(&address) {
            self.start_search(now, id, address)
        } else {
            self.offer_call(now, id, address)
        }
    }

    /// There are fewer links than identities, so one is always free.
    fn free_call_id(&mut self) -> CallId {
        loop {
            self.next_call = CallId(self.next_call.0.wrapping_add(1));
            if !self.calls.contains_key(&self.next_call) {
                return self.next_call;
            }
        }
    }

    /// Rings one terminal, taking it out of a less urgent call if need be.
    pub(super) fn offer_call(&mut self, now: Instant, id: CallId, address: Address) -> Result<(), Cause> {
        let called = self.subscribers.get(&address).ok_or(Cause::CALLED_UNKNOWN)?;
        if called.standing != Standing::Enabled {
            return Err(Cause::CALLED_BARRED);
        }
        if let Some(fault @ (Cause::TDX_INTERNAL_FAULT | Cause::TDX_EXTERNAL_FAULT)) = called.last_report {
            return Err(fault);
        }
        let (tti, cell) = called.location.map(|it| (it.tti, it.cell)).ok_or(Cause::CALLED_ABSENT)?;
        let call = self.calls.get(&id).ok_or(Cause::ABNORMAL_RELEASE)?;
        let priority = call.priority;
        if !self.can_call(call.caller, address) {
            return Err(Cause::REMOTE_UNREACHABLE);
        }
        if self.call_priority_of(address) >= Some(priority) {
            return Err(Cause::CALLED_BUSY);
        }
        let offer = Tsdu::DCallSetup {
            calling_adr: Adr::Rfsi(call.caller),
            parameters: Some(call.setup.parameters),
            subaddress: call.setup.subaddress.clone(),
        };
        self.claim_for_call(id, cell, false)?;
        self.expel(now, address, Cause::TERMINAL_PREEMPTED, Cause::TERMINAL_PREEMPTED);
        let connection = self.links.request(tti, priority, offer).ok_or(Cause::CALLED_ABSENT)?;
        let deadline = Some(now + self.config.timers.transaction);
        let party = Party { deadline, ..Party::new(address, tti, connection, Phase::Offered) };
        self.calls.get_mut(&id).ok_or(Cause::ABNORMAL_RELEASE)?.parties.push(party);
        self.set_call(address, Some(id));
        Ok(())
    }

    pub(super) fn on_call_tpdu(&mut self, now: Instant, from: Sender, connection: ConnectionRef, tpdu: Tpdu) {
        let Some((id, _)) = self.call_of(from.address) else { return };
        let Some(call) = self.calls.get_mut(&id) else { return };
        let Some(party) = call
            .parties
            .iter_mut()
            .find(|party| party.address == from.address && party.connection == connection)
        else {
            return;
        };
        match (party.phase, tpdu) {
            (Phase::Offered, Tpdu::Confirm) => {
                (party.phase, party.deadline) = (Phase::Ringing, Some(now + self.config.timers.t713));
                if !std::mem::replace(&mut call.alerted, true)
                    && let Some(caller) = call.party(call.caller)
                {
                    self.links.send(caller.tti, caller.connection, Tpdu::Data(Tsdu::DCallAlert {}));
                }
            }
            (Phase::Ringing, Tpdu::Data(Tsdu::UCallAnswer {})) => self.on_answer(now, id, from.address),
            (Phase::Switching, Tpdu::Data(Tsdu::UCallConnect { result_rt, .. })) => {
                (party.phase, party.deadline) = (Phase::Ready, None);
                let challenge = party.challenge;
                if !self.is_genuine(from.address, &challenge, &result_rt) {
                    self.expel(now, from.address, Cause::KEY_ERROR, Cause::NORMAL);
                }
            }
            (Phase::Connected, Tpdu::Disconnect(Some(Tsdu::UAbort { .. }))) => {
                self.leave_call(now, from.address, Cause::NORMAL)
            }
            (_, Tpdu::Disconnect(Some(Tsdu::UAbort { cause }))) => self.leave_call(now, from.address, cause),
            (Phase::Connected, _) => {}
            (_, Tpdu::Disconnect(_)) => self.leave_call(now, from.address, Cause::ABNORMAL_RELEASE),
            _ => {}
        }
        self.review_call(id, None);
    }

    /// Sends the one who answered, and the caller if it still waits, to the traffic channel (4.3.8).
    fn on_answer(&mut self, now: Instant, id: CallId, answered: Address) {
        let channel = match self.calls.get(&id).and_then(|call| call.channel) {
            Some(channel) => channel,
            None => match self.open_session(now, Owner::Private(id)) {
                Ok(channel) => channel,
                Err(cause) => return self.clear_call(id, cause),
            },
        };
        let Some(call) = self.calls.get_mut(&id) else { return };
        call.channel = Some(channel);
        self.links.carry(channel, call.cells.clone());
        let challenge = self.keys.challenge();
        let connect = Tsdu::DCallConnect {
            trfs: false,
            destination: if call.setup.called.len() > 1 { 7 } else { 0 },
            origin: call.setup.parameters.origin,
            channel: traffic_channel(channel),
            key: call.key,
            valid_rt: challenge,
            key_of_call: None,
        };
        for party in
            call.parties.iter_mut().filter(|party| party.address == answered || party.phase == Phase::Calling)
        {
            (party.phase, party.deadline) = (Phase::Switching, Some(now + self.config.timers.transaction));
            party.challenge = challenge;
            self.links.send(party.tti, party.connection, Tpdu::Data(connect.clone()));
        }
    }

    /// After any change: ends a call that has nobody left to call, starts the parties that are ready, and
    /// sets the call's timer. `failure` is why the last called party dropped out.
    pub(super) fn review_call(&mut self, id: CallId, failure: Option<Cause>) {
        let Some(call) = self.calls.get_mut(&id) else { return };
        if call.parties.iter().filter(|party| !party.intruder).count() < 2
            && call.searches.is_empty()
            && call.waits_until.is_none()
        {
            return self.clear_call(id, failure.unwrap_or(Cause::NORMAL));
        }
        let is_ready = |party: &Party| matches!(party.phase, Phase::Ready | Phase::Connected);
        if call.party(call.caller).is_some_and(is_ready)
            && call.parties.iter().filter(|party| is_ready(party)).count() > 1
        {
            for party in call.parties.iter_mut().filter(|party| party.phase == Phase::Ready) {
                party.phase = Phase::Connected;
                let start = Tsdu::DCallStart { key: None, key_of_call: None };
                self.links.send(party.tti, party.connection, Tpdu::Disconnect(Some(start)));
            }
        }
        match call.deadline() {
            Some(deadline) => self.timers.set(Timer::Call(id), deadline),
            None => self.timers.cancel(Timer::Call(id)),
        }
    }

    pub(super) fn call_timeout(&mut self, now: Instant, id: CallId) {
        if self.calls.get(&id).and_then(|call| call.waits_until).is_some_and(|until| until <= now) {
            return self.clear_call(id, Cause::NO_RESOURCES);
        }
        self.search_timeout(now, id);
        let parties = self.calls.get(&id).into_iter().flat_map(|call| &call.parties);
        let late = parties.filter(|party| party.deadline.is_some_and(|deadline| deadline <= now));
        for (address, phase) in late.map(|party| (party.address, party.phase)).collect::<Vec<_>>() {
            match phase {
                Phase::Ringing => self.expel(now, address, Cause::RINGING_ENDED, Cause::NO_REPLY),
                _ => self.expel(now, address, Cause::NETWORK_EVENT, self.cause_of_loss(address)),
            }
        }
        self.review_call(id, None);
    }

    /// What the other parties are told of a terminal that has vanished.
    pub(super) fn cause_of_loss(&self, address: Address) -> Cause {
        if self.phase_of(address) == Some(Phase::Offered) {
            Cause::CALLED_ABSENT
        } else {
            Cause::REMOTE_UNREACHABLE
        }
    }

    /// 5.4.6. A withdrawal that crossed the release of its call must not end the next one.
    /// The others are told when the terminal did not leave by its user's choice.
    pub(super) fn on_terminate(&mut self, now: Instant, address: Address, cause: Cause) {
        if self.phase_of(address) == Some(Phase::Connected) {
            let is_forced = matches!(cause, Cause::TERMINAL_PREEMPTED | Cause::REMOTE_UNREACHABLE);
            self.leave_call(now, address, if is_forced { cause } else { Cause::NORMAL });
        }
    }

    /// Puts a terminal out of its call, telling it `cause` and the others `cause_for_others`.
    pub(super) fn expel(&mut self, now: Instant, address: Address, cause: Cause, cause_for_others: Cause) {
        if let Some(call) =
            self.subscribers.get(&address).and_then(|subscriber| self.calls.get(&subscriber.call?))
            && let Some(party) = call.party(address)
        {
            release_party(&mut self.links, call, party, cause);
            self.leave_call(now, address, cause_for_others);
        }
    }

    /// A terminal is out of its call. The call ends with its caller, or with its last called party (5.4.7).
    pub(super) fn leave_call(&mut self, now: Instant, address: Address, cause: Cause) {
        let Some((id, _)) = self.call_of(address) else { return };
        self.set_call(address, None);
        let Some(call) = self.calls.get_mut(&id) else { return };
        let tti = call.party(address).map(|party| party.tti);
        call.parties.retain(|party| party.address != address);
        if call.caller == address {
            return self.clear_call(id, cause);
        }
        self.review_call(id, Some(cause));
        if let Some(tti) = tti.filter(|_| self.calls.contains_key(&id)) {
            self.take_floor_from(now, tti);
        }
    }

    pub(super) fn clear_call(&mut self, id: CallId, cause: Cause) {
        let Some(call) = self.calls.remove(&id) else { return };
        for party in &call.parties {
            release_party(&mut self.links, &call, party, cause);
            self.set_call(party.address, None);
        }
        if let Some(channel) = call.channel {
            self.close_session(channel);
        }
        call.cells.iter().for_each(|cell| self.release_claim(*cell, Holder::Call(id)));
        self.timers.cancel(Timer::Call(id));
    }
}

fn release_party(links: &mut super::Links, call: &PrivateCall, party: &Party, cause: Cause) {
    match (party.phase, call.channel) {
        (Phase::Connected, Some(channel)) => {
            links.send_to_terminal(party.tti, Downlink::Signalling(channel, Tsdu::DReturn { cause }));
            links.order(party.tti, call.priority, Tsdu::DRelease { cause });
        }
        _ => links.send(party.tti, party.connection, Tpdu::Disconnect(Some(Tsdu::DReject { cause }))),
    }
}
