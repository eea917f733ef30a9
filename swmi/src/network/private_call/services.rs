//! Transfer, remote clearing, intrusion and forwarding (5.4.8, 5.4.9, 5.4.11, 5.9.6).

use std::time::Instant;

use r6dc_air::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, Tsdu},
};
use r6dc_tetrapol::{Address, SubAddress};

use super::{CallId, Party, Phase};
use crate::network::{Network, Sender};

impl Network {
    /// The caller stays on its traffic channel while the new party rings.
    pub(in crate::network) fn transfer(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        to: Address,
        subaddress: Option<SubAddress>,
    ) {
        self.links.send(from.tti, connection, Tpdu::Confirm);
        let outcome = self.reroute(now, from.address, to, subaddress);
        let refusal = outcome.err().map(|cause| Tsdu::DTransferNak { cause });
        self.links.send(from.tti, connection, Tpdu::Disconnect(refusal));
        if outcome.is_ok() {
            // 5.4.8.3. It goes while the new party rings, so that it cuts no speech.
            if let Some((caller, priority)) = self
                .call_of(from.address)
                .and_then(|(_, call)| Some((call.party(call.caller)?.tti, call.priority)))
            {
                self.links.order(caller, priority, Tsdu::DCallSwitch { valid_rt: self.keys.challenge() });
            }
            self.expel(now, from.address, Cause::TRANSFER, Cause::TRANSFER_FAILED);
        }
    }

    fn reroute(
        &mut self,
        now: Instant,
        from: Address,
        to: Address,
        subaddress: Option<SubAddress>,
    ) -> Result<(), Cause> {
        let (id, call) = self.call_of(from).ok_or(Cause::IDENTIFICATION_ERROR)?;
        let is_called =
            call.party(from).is_some_and(|party| party.phase == Phase::Connected && !party.intruder);
        if !is_called || call.caller == from || call.setup.called.len() > 1 {
            return Err(Cause::CALLER_BARRED);
        }
        if call.party(to).is_some() {
            return Err(Cause::ADDRESS_INCONSISTENT);
        }
        if let Some(call) = self.calls.get_mut(&id) {
            call.setup.subaddress = subaddress;
            call.setup.parameters.sil = false;
        }
        self.route(now, id, to)
    }

    /// The connected call that `caller` placed, if the dispatcher `from` may act on it.
    fn supervised_call(&self, from: Sender, caller: Address) -> Result<CallId, Cause> {
        let dispatcher = self.dispatcher(from.address)?;
        self.check_switch(from.cell)?;
        let (id, call) = self
            .call_of(caller)
            .filter(|(_, call)| call.caller == caller && self.phase_of(caller) == Some(Phase::Connected))
            .ok_or(Cause::IDENTIFICATION_ERROR)?;
        let mut parties = call.parties.iter().filter_map(|party| self.subscribers.get(&party.address));
        if !parties.any(|party| dispatcher.serves(party.organisation)) {
            return Err(Cause::CALLER_BARRED);
        }
        if self.can_call(from.address, caller) { Ok(id) } else { Err(Cause::NETWORK_EVENT) }
    }

    pub(in crate::network) fn clear_remotely(&mut self, from: Sender, caller: Address) -> Result<(), Cause> {
        let id = self.supervised_call(from, caller)?;
        self.clear_call(id, Cause::OPERATOR_DECISION);
        Ok(())
    }

    pub(in crate::network) fn intrude(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        caller: Address,
    ) {
        let admitted =
            self.make_way(now, from).and_then(|()| self.supervised_call(from, caller)).and_then(|id| {
                // PAS 0001-5-4, 4.3.2.2.4
                let mut parties = self.calls.get(&id).into_iter().flat_map(|call| &call.parties);
                let with_pabx = parties.any(|party| self.subscriber(party.address).is_ok_and(|it| it.pabx));
                if with_pabx {
                    Err(Cause::PROTECTED_CALL)
                } else {
                    self.claim_for_call(id, from.cell, false).map(|_| id)
                }
            });
        let id = match admitted {
            Ok(id) => id,
            Err(cause) => return self.links.refuse(from.tti, connection, cause),
        };
        self.links.send(from.tti, connection, Tpdu::Confirm);
        if let Some(call) = self.calls.get_mut(&id) {
            call.parties.push(Party {
                intruder: true,
                ..Party::new(from.address, from.tti, connection, Phase::Ringing)
            });
        }
        self.set_call(from.address, Some(id));
        self.on_answer(now, id, from.address);
        self.review_call(id, None);
    }

    pub(in crate::network) fn forward(&mut self, from: Sender, host: Option<Address>) -> Result<(), Cause> {
        self.check_switch(from.cell)?;
        if host.is_some_and(|host| host == from.address || !self.knows(host)) {
            return Err(Cause::HOST_ADDRESS_INVALID);
        }
        self.subscribers.get_mut(&from.address).ok_or(Cause::CALLER_UNKNOWN)?.forwarded_to = host;
        Ok(())
    }

    /// Where the calls to `address` go instead. An implicit address is forwarded when all its members are.
    pub(super) fn host_of(&self, address: Address) -> Option<Address> {
        let members = self.implicit.get(&address).map_or(std::slice::from_ref(&address), Vec::as_slice);
        let mut hosts = members.iter().map(|member| self.subscribers.get(member)?.forwarded_to);
        hosts.next().flatten().filter(|_| hosts.all(|host| host.is_some()))
    }

    /// After a change of mode (PAS 0001-5-4, 5.8.2.14).
    pub(in crate::network) fn release_severed_calls(&mut self, now: Instant) {
        let parties = self
            .calls
            .values()
            .flat_map(|call| call.parties.iter().map(|party| (call.caller, party.address)));
        let severed: Vec<_> = parties.filter(|&(caller, party)| !self.can_call(caller, party)).collect();
        for (_, party) in severed {
            self.expel(now, party, Cause::NETWORK_EVENT, Cause::NETWORK_EVENT);
        }
    }
}
