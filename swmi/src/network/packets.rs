//! Connected packets (5.8.2).

use std::time::Instant;

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu},
    message::{Cause, DataChannel, DataProfile, Key, Tsdu},
    security::Challenge,
    terminal::{DataService, Packet},
};
use r6dc_tetrapol::{Address, CallPriority};

use super::{
    Network, Sender, Timer,
    orders::Order,
    pool::{Claim, Holder, Priorities},
    session::data_channel,
};

/// A terminal's transmission. It has one at most.
#[derive(Debug)]
pub(super) struct Transfer {
    from: Sender,
    pub connection: ConnectionRef,
    challenge: Challenge,
    key: Key,
    /// The network closes it with this, when its time is up.
    ending: Tsdu,
}

impl Network {
    /// `Ok(false)` while it waits.
    fn claim_for_data(
        &mut self,
        from: Sender,
        profile: DataProfile,
        priority: CallPriority,
    ) -> Result<bool, Cause> {
        let claim = Claim {
            holder: Holder::Data(from.address),
            organisation: None,
            priorities: Priorities::of_data(priority),
            share: Some(profile.share),
            may_wait: profile.may_wait && profile.channel == DataChannel::Data,
        };
        match profile.channel {
            DataChannel::Control => Ok(true),
            DataChannel::Data => self.claim(from.cell, claim),
            DataChannel::Either => self.claim(from.cell, claim).or(Ok(true)),
        }
    }

    pub(super) fn packet_key(&self) -> Key {
        self.keys.for_speech(self.config.encrypted, None)
    }

    fn assignment(&self, from: Sender) -> [Tsdu; 2] {
        if let Some(number) =
            self.cells.get(&from.cell).and_then(|it| it.pool.data_channel_of(Holder::Data(from.address)))
        {
            [Tsdu::DConnectDch { dch_low_layer: 0, channel: data_channel(number, false) }, Tsdu::DDchOpen {}]
        } else {
            [Tsdu::DConnectCch {}, Tsdu::DCchOpen {}]
        }
    }

    /// 5.8.2.2
    pub(super) fn begin_transfer(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        priority: CallPriority,
        parameter: u16,
    ) -> Result<(), Cause> {
        self.end_transfer(from.address);
        self.check_switch(from.cell)?;
        let profile = DataProfile::read(parameter).ok_or(Cause::BAD_TRANSMISSION_PARAMETERS)?;
        let is_served = self.claim_for_data(from, profile, priority)?;
        self.links.send(from.tti, connection, Tpdu::Confirm);
        let ending = Tsdu::DReject { cause: Cause::NO_RESOURCES };
        self.transfers.insert(
            from.address,
            Transfer { from, connection, challenge: self.keys.challenge(), key: self.packet_key(), ending },
        );
        self.timers.set(Timer::Transfer(from.address), now + self.config.timers.queue_wait);
        if is_served {
            self.open_transfer(now, from.address);
        }
        Ok(())
    }

    pub(super) fn open_transfer(&mut self, now: Instant, address: Address) {
        let Some(transfer) = self.transfers.get_mut(&address) else { return };
        transfer.ending = Tsdu::DReject { cause: Cause::APPLICATION_EVENT };
        let challenge = Tsdu::DDataAuthentication {
            auth_key_type: 0,
            auth_key_index: 0,
            valid_rt: transfer.challenge,
            key: transfer.key,
        };
        self.links.send(transfer.from.tti, transfer.connection, Tpdu::Data(challenge));
        self.timers.set(Timer::Transfer(address), now + self.config.timers.t783);
    }

    pub(super) fn on_transfer_tpdu(&mut self, now: Instant, from: Sender, tpdu: Tpdu) {
        let assignment = self.assignment(from);
        let (Some(transfer), Some(subscriber)) =
            (self.transfers.get_mut(&from.address), self.subscribers.get(&from.address))
        else {
            return;
        };
        match tpdu {
            Tpdu::Data(Tsdu::UAuthentication { result_rt, .. })
                if subscriber.personal_key.respond(&transfer.challenge) == result_rt =>
            {
                transfer.ending = Tsdu::DDataEnd { cause: Cause::APPLICATION_EVENT };
                assignment
                    .into_iter()
                    .for_each(|tsdu| self.links.send(from.tti, transfer.connection, Tpdu::Data(tsdu)));
            }
            Tpdu::Data(Tsdu::UDataPacket { data }) if matches!(transfer.ending, Tsdu::DDataEnd { .. }) => {
                transfer.ending = Tsdu::DDataEnd { cause: Cause::TRANSMISSION_INACTIVITY };
                self.timers.set(Timer::Transfer(from.address), now + self.config.timers.t781);
                let data = self.keys.cipher(transfer.key, &transfer.challenge, data);
                self.log_data(from, DataService::Packet, &data);
            }
            Tpdu::Data(_) => {
                transfer.ending = Tsdu::DReject { cause: Cause::KEY_ERROR };
                self.transfer_timeout(from.address);
            }
            _ => self.end_transfer(from.address),
        }
    }

    pub(super) fn transfer_timeout(&mut self, address: Address) {
        if let Some(Transfer { from, connection, ending, .. }) = self.transfers.get(&address) {
            self.links.send(from.tti, *connection, Tpdu::Disconnect(Some(ending.clone())));
        }
        self.end_transfer(address);
    }

    pub(super) fn end_transfer(&mut self, address: Address) {
        self.timers.cancel(Timer::Transfer(address));
        if let Some(transfer) = self.transfers.remove(&address) {
            self.release_claim(transfer.from.cell, Holder::Data(address));
        }
    }

    /// 5.8.2.1, 5.8.2.3
    pub(super) fn offer_packet(&mut self, from: Sender, challenge: &Challenge) -> Result<Tsdu, Cause> {
        let subscriber = self.subscriber(from.address)?;
        let &Packet { profile, priority, .. } = subscriber.packets.front().ok_or(Cause::NORMAL)?;
        if subscriber.call.is_some() {
            let invitation = Tsdu::DHookOnInvitation { cause: Cause::DOWNLINK_TRANSFER };
            self.links.send_to_terminal(from.tti, Downlink::Control(invitation));
            return Err(Cause::CALLED_BUSY);
        }
        if self.transfers.contains_key(&from.address) {
            return Err(Cause::UPLINK_HAS_PRIORITY);
        }
        self.claim_for_data(from, DataProfile { may_wait: false, ..profile }, priority)?;
        self.links.send_to_terminal(from.tti, Downlink::Control(Tsdu::DBackCch {}));
        Ok(Tsdu::DDataRequest {
            auth_key_type: 0,
            auth_key_index: 0,
            valid_rt: *challenge,
            key: self.packet_key(),
            trans_mode: 0,
            trans_param1: 0,
            trans_param2: 0,
            trans_param3: None,
        })
    }

    pub(super) fn deliver_packet(
        &mut self,
        from: Sender,
        connection: ConnectionRef,
        key: Key,
        challenge: &Challenge,
    ) {
        let packet = self.subscribers.get(&from.address).and_then(|it| it.packets.front());
        let message = packet
            .map(|packet| Tsdu::DDataMsgDown { data: self.keys.cipher(key, challenge, packet.data.clone()) });
        for tsdu in self.assignment(from).into_iter().chain(message) {
            self.links.send(from.tti, connection, Tpdu::Data(tsdu));
        }
    }

    /// An attempt has ended. `is_over` if there will be no other.
    pub(super) fn end_packet(&mut self, address: Address, is_over: bool) {
        if let Some(location) = self.location(address).filter(|_| !self.transfers.contains_key(&address)) {
            self.release_claim(location.cell, Holder::Data(address));
        }
        if let Some(subscriber) = self.subscribers.get_mut(&address).filter(|_| is_over) {
            subscriber.packets.pop_front();
            if !subscriber.packets.is_empty() {
                subscriber.orders.add(Order::Packet);
            }
        }
    }
}
