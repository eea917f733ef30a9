//! Transactions without speech, which a terminal opens and the network closes with their outcome.

use std::time::Instant;

use r6dc_air::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, Key, Standing, Tsdu},
    security::Challenge,
};
use r6dc_tetrapol::{CallPriority, Recipient, StatusContent};

use super::{Network, Sender};

/// A request that waits for U_AUTHENTICATION. A link has one at most.
#[derive(Debug)]
pub(super) struct Challenged {
    pub connection: ConnectionRef,
    priority: CallPriority,
    request: Tsdu,
    challenge: Challenge,
}

/// A terminal that restarts counts anew, so the serial number alone does not tell a repeat.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Taken {
    serial: u8,
    to: Recipient,
    content: StatusContent,
}

impl Network {
    /// A terminal opens a transaction.
    pub(super) fn on_request(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        priority: CallPriority,
        tsdu: Tsdu,
    ) {
        let is_upkeep = matches!(
            tsdu,
            Tsdu::ULocationActivity { .. }
                | Tsdu::UEventReport { .. }
                | Tsdu::UErrorReport { .. }
                | Tsdu::UTerminate { .. }
        );
        if is_upkeep || self.subscriber(from.address).is_ok_and(|it| it.standing == Standing::Enabled) {
            self.serve_request(now, from, connection, priority, tsdu);
        } else {
            // 5.9.2.4
            self.links.refuse(from.tti, connection, Cause::CALLER_BARRED);
        }
        self.resume_orders(now, from.address);
    }

    fn serve_request(
        &mut self,
        now: Instant,
        from: Sender,
        connection: ConnectionRef,
        priority: CallPriority,
        tsdu: Tsdu,
    ) {
        let outcome = match tsdu {
            Tsdu::UDataRequest { trans_param2, .. } => {
                match self.begin_transfer(now, from, connection, priority, trans_param2) {
                    Ok(()) => return,
                    Err(cause) => Err(cause),
                }
            }
            Tsdu::UPeriodicAccessSubscriptionRq { seconds } => Ok(Some(self.subscribe(from, seconds))),
            Tsdu::UEventReport { cause } | Tsdu::UErrorReport { cause } => {
                // 5.2.2.3: the terminal is back on the control channel.
                if matches!(tsdu, Tsdu::UEventReport { .. }) && cause != Cause::INTRUSION {
                    self.on_terminate(now, from.address, Cause::NORMAL);
                }
                self.subscribers.entry(from.address).and_modify(|it| it.last_report = Some(cause));
                Ok(None)
            }
            Tsdu::UCallSetup { setup } => {
                self.note_user_priority(from.address, setup.user_priority);
                return self.set_up_call(now, from, connection, priority, setup);
            }
            Tsdu::UCallIntrusionPc { calling_adr } => {
                return self.intrude(now, from, connection, calling_adr);
            }
            Tsdu::UTransferReq { to, subaddress } => {
                return self.transfer(now, from, connection, to, subaddress);
            }
            Tsdu::UTerminate { cause } => {
                self.links.send(from.tti, connection, Tpdu::Disconnect(None));
                return self.on_terminate(now, from.address, cause);
            }
            Tsdu::UOchSetup { .. }
            | Tsdu::UOchRelease { .. }
            | Tsdu::UEchSetup { .. }
            | Tsdu::UEchClose { .. }
            | Tsdu::UEmergencyReq {}
            | Tsdu::UCallRelease { .. } => {
                self.links.send(from.tti, connection, Tpdu::Confirm);
                let challenge = self.keys.challenge();
                self.links.send(
                    from.tti,
                    connection,
                    Tpdu::Data(Tsdu::DAuthentication { key: Key::CLEAR, valid_rt: challenge }),
                );
                self.challenged
                    .insert(from.tti, Challenged { connection, priority, request: tsdu, challenge });
                return;
            }
            Tsdu::ULocationActivity { status } => Ok(Some(Tsdu::DLocationActivityAck { status })),
            Tsdu::UEmergencyAck { address } => self.answer_emergency(now, from, address, true).map(|()| None),
            Tsdu::UEmergencyNak { address } => {
                self.answer_emergency(now, from, address, false).map(|()| None)
            }
            Tsdu::UDeviationSet { host_adr } => {
                self.forward(from, Some(host_adr)).map(|()| Some(Tsdu::DDeviationOn {}))
            }
            Tsdu::UDeviationClear {} => self.forward(from, None).map(|()| Some(Tsdu::DEnd {})),
            Tsdu::UDataMsgUp { serial, is_repeat, to, application, must_encrypt, content } => {
                let taken = Taken { serial, to, content: content.clone() };
                let sent = if must_encrypt && !self.config.encrypted {
                    Err(Cause::ENCRYPTION_ERROR)
                } else if is_repeat && self.last_taken.get(&from.address) == Some(&taken) {
                    Ok(())
                } else {
                    self.send_message(from, to, application, priority, content)
                };
                self.last_taken.extend(sent.is_ok().then_some((from.address, taken)));
                sent.map(|()| Some(Tsdu::DDataEnd { cause: Cause::NORMAL }))
            }
            // 4.3.3 (d)
            _ => Err(Cause::TSDU_UNKNOWN),
        };
        match outcome {
            Ok(answer) => {
                self.links.send(from.tti, connection, Tpdu::Confirm);
                self.links.send(from.tti, connection, Tpdu::Disconnect(answer));
            }
            Err(cause) => self.links.refuse(from.tti, connection, cause),
        }
    }

    /// Anything but U_AUTHENTICATION gives the request up.
    pub(super) fn on_challenge_answer(&mut self, now: Instant, from: Sender, tpdu: &Tpdu) {
        let Some(Challenged { connection, priority, request, challenge }) = self.challenged.remove(&from.tti)
        else {
            return;
        };
        let Tpdu::Data(Tsdu::UAuthentication { result_rt, .. }) = tpdu else { return };
        let outcome = match request {
            _ if !self.is_genuine(from.address, &challenge, result_rt) => Err(Cause::KEY_ERROR),
            Tsdu::UEmergencyReq {} => return self.raise_emergency(now, from, Some(connection)),
            Tsdu::UOchSetup { channel, groups } => {
                self.set_up_open_channel(now, from, channel, priority, groups)
            }
            Tsdu::UOchRelease { channel } => self.release_open_channel(now, from, channel),
            Tsdu::UEchSetup { cell } => self.set_up_emergency_channel(now, from, cell),
            Tsdu::UEchClose { cell } => self.release_emergency_channel(now, from, cell),
            Tsdu::UCallRelease { calling_adr } => self.clear_remotely(from, calling_adr),
            _ => Err(Cause::TSDU_UNKNOWN),
        };
        let answer =
            outcome.map_or_else(|cause| Tsdu::DReject { cause }, |()| Tsdu::DAuthorisation { key: None });
        self.links.send(from.tti, connection, Tpdu::Disconnect(Some(answer)));
    }
}
