//! Private calls (5.4), and the paging that precedes a call to an implicit address (5.2.4).

use std::time::Instant;

use r6dc_tetrapol::{Address, CallPriority, GroupId, SubAddress};

use super::{CallRequest, Event, IncomingCall, Notice, Refusal, Role, Terminal, expired};
use crate::{
    bearer::{ChannelId, ConnectionRef, Tpdu, Uplink},
    message::{Adr, CallSetup, Cause, Key, SetupParameters, Standing, Tsdu},
    security::Challenge,
};

const MOST_CALLED: usize = 4;

#[derive(Debug)]
pub(super) struct PrivateCall {
    connection: ConnectionRef,
    priority: CallPriority,
    phase: Phase,
    /// T710, T711 or T712, or the wait for D_RELEASE.
    deadline: Option<Instant>,
    /// The connection of a request to transfer the call.
    transfer: Option<ConnectionRef>,
}

/// A D_CALL_SETUP.
#[derive(Debug)]
pub(super) struct Offer {
    pub connection: ConnectionRef,
    pub priority: CallPriority,
    pub calling_adr: Adr,
    pub parameters: SetupParameters,
    pub subaddress: Option<SubAddress>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Calling,
    Ringing,
    Answered,
    /// D_CALL_CONNECT is acknowledged; D_CALL_START is due (4.3.8).
    Switching(ChannelId, Key),
    Connected,
    /// D_RETURN brought the terminal back to the control channel, where the network will say why.
    Returned(Cause),
}

impl PrivateCall {
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn is_connected(&self) -> bool {
        self.phase == Phase::Connected
    }

    fn is_established(&self) -> bool {
        matches!(self.phase, Phase::Connected | Phase::Returned(_))
    }
}

impl Terminal {
    pub(super) fn place_call(&mut self, now: Instant, request: CallRequest) -> Result<(), Refusal> {
        let CallRequest { called, subaddress, priority, silent } = request;
        if !(1..=MOST_CALLED).contains(&called.len()) {
            return Err(Refusal::Invalid("a call goes to one to four addresses"));
        }
        if !priority.suits_private_call() {
            return Err(Refusal::Invalid("a private call is routine, flash or emergency"));
        }
        let parameters = SetupParameters { sil: silent, id: self.hidden, ..SetupParameters::default() };
        self.begin_call(
            now,
            priority,
            Tsdu::UCallSetup {
                setup: CallSetup { parameters, called, user_priority: self.config.user_priority, subaddress },
            },
        )
    }

    pub(super) fn intrude(&mut self, now: Instant, calling_adr: Address) -> Result<(), Refusal> {
        self.begin_call(now, CallPriority::Routine, Tsdu::UCallIntrusionPc { calling_adr })
    }

    fn begin_call(&mut self, now: Instant, priority: CallPriority, tsdu: Tsdu) -> Result<(), Refusal> {
        self.check_service()?;
        let is_barred = self.recovery.is_resynchronising() && priority < CallPriority::Emergency;
        if self.call.is_some() || self.is_in_brief_request() || is_barred {
            return Err(Refusal::Busy);
        }
        self.leave_group_channel(now, Cause::TERMINAL_PREEMPTED);
        let connection = self.open(priority, tsdu);
        let deadline = Some(now + self.config.timers.t712);
        self.call =
            Some(PrivateCall { connection, priority, phase: Phase::Calling, deadline, transfer: None });
        Ok(())
    }

    pub(super) fn transfer(&mut self, to: Address, subaddress: Option<SubAddress>) -> Result<(), Refusal> {
        let mut call = self.call.take_if(|call| call.is_connected()).ok_or(Refusal::NoCall)?;
        call.transfer = Some(self.open(call.priority, Tsdu::UTransferReq { to, subaddress }));
        self.call = Some(call);
        Ok(())
    }

    pub(super) fn on_call_waiting(&mut self, now: Instant, reference: u16, priority: CallPriority) {
        let accept = self.availability.implicit_calls
            && self.call.as_ref().is_none_or(|call| call.priority < priority)
            && (priority == CallPriority::Emergency || !self.is_in_brief_request());
        if accept {
            self.implicit_offer_due = Some(now + self.config.timers.t711);
        }
        self.uplink.push_back(Uplink::Short(if accept {
            Tsdu::UCallAccepted { reference }
        } else {
            Tsdu::UCallRejected { reference }
        }));
    }

    pub(super) fn on_call_setup(&mut self, now: Instant, offer: Offer) {
        if self.standing != Standing::Enabled {
            return self.abort(offer.connection, Cause::CALLED_BARRED);
        }
        // 4.3.4.1
        if self.is_sending_packet() {
            self.abandon_request(now, Cause::TERMINAL_PREEMPTED);
        }
        // The network may have carried the request out already, so its outcome must be told first.
        if self.is_in_brief_request() {
            self.held_offer = Some(offer);
            return;
        }
        let Offer { connection, priority, calling_adr, parameters, subaddress } = offer;
        let Adr::Rfsi(caller) = calling_adr else { return self.abort(connection, Cause::ADDRESS_UNPARSABLE) };
        if self.implicit_offer_due.take().is_none_or(|due| due <= now) {
            match self.availability.explicit_calls {
                None => return self.abort(connection, Cause::CALLED_BARRED),
                Some(least) if priority < least => return self.abort(connection, Cause::CALLED_BUSY),
                Some(_) => {}
            }
        }
        // The network offers a call only to a terminal that it holds to be free, so it wins any crossing (4.3.4.1).
        self.quit_call(Cause::TERMINAL_PREEMPTED);
        self.drop_call(now, Cause::TERMINAL_PREEMPTED);
        self.leave_group_channel(now, Cause::TERMINAL_PREEMPTED);
        self.send(connection, Tpdu::Confirm);
        let deadline = Some(now + self.config.timers.t710);
        self.call =
            Some(PrivateCall { connection, priority, phase: Phase::Ringing, deadline, transfer: None });
        let from_pabx = parameters.origin == SetupParameters::FROM_PABX;
        self.events.push_back(Event::Incoming(IncomingCall {
            caller,
            display: !parameters.id,
            subaddress,
            priority,
            from_pabx,
            silent: parameters.sil,
        }));
        if parameters.sil && self.config.role == Role::Radio {
            // It rings, so it cannot refuse.
            let _ = self.answer(now);
        }
    }

    pub(super) fn answer(&mut self, now: Instant) -> Result<(), Refusal> {
        let call = self.call.as_mut().filter(|call| call.phase == Phase::Ringing).ok_or(Refusal::NoCall)?;
        call.phase = Phase::Answered;
        call.deadline = Some(now + self.config.timers.t711);
        self.uplink.push_back(Uplink::Connection(call.connection, Tpdu::Data(Tsdu::UCallAnswer {})));
        Ok(())
    }

    pub(super) fn hang_up(&mut self, now: Instant, cause: Option<Cause>) -> Result<(), Refusal> {
        let usual = match self.call.as_ref().ok_or(Refusal::NoCall)?.phase {
            Phase::Ringing => Cause::USER_REFUSAL,
            Phase::Connected | Phase::Returned(_) => Cause::NORMAL,
            _ => Cause::CLEARED_BY_USER,
        };
        // Speech that is still on its way must reach the other party before the call ends.
        self.leave_channel(now);
        self.quit_call(cause.unwrap_or(usual));
        self.end_call(now, Cause::NORMAL);
        Ok(())
    }

    pub(super) fn on_call_tpdu(&mut self, now: Instant, connection: ConnectionRef, tpdu: Tpdu) {
        if let Tpdu::Disconnect(tsdu) = &tpdu {
            self.held_offer.take_if(|offer| offer.connection == connection);
            if let Some(call) = &mut self.call
                && call.transfer.take_if(|transfer| *transfer == connection).is_some()
                && let Some(Tsdu::DTransferNak { cause } | Tsdu::DRefusal { cause }) = tsdu
            {
                return self.events.push_back(Event::TransferRefused(*cause));
            }
        }
        let Some(call) =
            self.call.as_mut().filter(|call| call.connection == connection && !call.is_established())
        else {
            return;
        };
        match (call.phase, tpdu) {
            (Phase::Calling, Tpdu::Confirm) => self.events.push_back(Event::Proceeding),
            (Phase::Calling, Tpdu::Data(Tsdu::DCallAlert {})) => self.events.push_back(Event::Alerting),
            // 4.3.8.4
            (_, Tpdu::Data(Tsdu::DCallConnect { key, .. })) if !self.keys.can_use(key) => {
                self.abandon_call(now, Cause::TERMINAL_UNCONFIGURED);
            }
            (
                Phase::Calling | Phase::Answered,
                Tpdu::Data(Tsdu::DCallConnect { channel, key, valid_rt, .. }),
            ) => {
                call.phase = Phase::Switching(channel.channel_id, key);
                call.deadline = Some(now + self.config.timers.t711);
                self.agree_to_switch(connection, &valid_rt);
            }
            (Phase::Switching(channel, key), Tpdu::Disconnect(Some(Tsdu::DCallStart { .. }))) => {
                call.phase = Phase::Connected;
                call.deadline = None;
                self.events
                    .push_back(Event::Connected { priority: call.priority, encrypted: key.is_encrypted() });
                self.enter_channel(now, channel, key);
            }
            (_, Tpdu::Disconnect(Some(Tsdu::DReject { cause } | Tsdu::DRefusal { cause }))) => {
                self.end_call(now, cause)
            }
            (_, Tpdu::Disconnect(_)) => self.end_call(now, Cause::ABNORMAL_RELEASE),
            _ => {}
        }
    }

    fn agree_to_switch(&mut self, connection: ConnectionRef, challenge: &Challenge) {
        let result_rt = self.config.personal_key.respond(challenge);
        self.send(connection, Tpdu::Data(Tsdu::UCallConnect { val: 0, result_rt }));
    }

    /// 5.4.8.3
    pub(super) fn on_call_switch(&mut self, connection: ConnectionRef, challenge: &Challenge) {
        self.send(connection, Tpdu::Confirm);
        self.agree_to_switch(connection, challenge);
        self.events.push_back(Event::Notice(Notice::Rerouted));
    }

    /// 5.5.3.2
    pub(super) fn on_broadcast_notification(&mut self, now: Instant, groups: &[GroupId]) {
        let is_concerned =
            self.config.role == Role::Radio && self.directory.groups().any(|own| groups.contains(&own));
        if is_concerned && self.call.as_ref().is_some_and(|call| call.priority < CallPriority::Broadcast) {
            self.abandon_call(now, Cause::TERMINAL_PREEMPTED);
        }
    }

    pub(super) fn on_return(&mut self, now: Instant, cause: Cause) {
        if let Some(call) = self.call.as_mut().filter(|call| call.phase == Phase::Connected) {
            call.phase = Phase::Returned(cause);
            call.deadline = Some(now + self.config.timers.t711);
            self.leave_channel(now);
        }
    }

    pub(super) fn on_release(&mut self, now: Instant, cause: Cause) {
        // A release that crossed our own withdrawal must not end the next call.
        if self.call.as_ref().is_some_and(PrivateCall::is_established) {
            self.end_call(now, cause);
        }
    }

    pub(super) fn call_timeout(&mut self, now: Instant) {
        if let Some(call) = self.call.as_ref().filter(|call| expired(call.deadline, now)) {
            match call.phase {
                Phase::Returned(cause) => self.lose_call(now, cause, Cause::APPLICATION_EVENT),
                _ => self.abandon_call(now, Cause::APPLICATION_EVENT),
            }
        }
    }

    /// The call has broken down, and the network may not know it (5.2.2.3).
    pub(super) fn lose_call(&mut self, now: Instant, cause: Cause, reported: Cause) {
        if self.call.as_ref().is_some_and(PrivateCall::is_established) {
            self.leave_channel(now);
            self.resynchronise(now, reported);
            self.end_call(now, cause);
        }
    }

    /// Ends the call on the terminal's own account, and tells the network.
    pub(super) fn abandon_call(&mut self, now: Instant, cause: Cause) {
        if self.call.is_some() {
            self.leave_channel(now);
            self.quit_call(cause);
            self.end_call(now, cause);
        }
    }

    /// Tells the network that the terminal leaves its call (4.3.5.2, 4.3.6.2).
    fn quit_call(&mut self, cause: Cause) {
        match &self.call {
            Some(call) if call.is_established() => {
                self.open(call.priority, Tsdu::UTerminate { cause });
            }
            Some(call) => self.abort(call.connection, cause),
            None => {}
        }
    }

    fn drop_call(&mut self, now: Instant, cause: Cause) {
        if self.call.take().is_some() {
            self.leave_channel(now);
            self.events.push_back(Event::Released { cause });
        }
    }

    /// The call is over, and the terminal goes back to its group (5.5.10).
    pub(super) fn end_call(&mut self, now: Instant, cause: Cause) {
        self.drop_call(now, cause);
        self.follow_selection(now);
    }
}
