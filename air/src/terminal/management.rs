//! What the network's operator does to a terminal: disabling (5.9) and the delivery of keys (5.10).

use std::{collections::BTreeMap, time::Instant};

use r6dc_tetrapol::CallPriority;

use super::{Event, Notice, Terminal, registration::Registration};
use crate::{
    bearer::{ConnectionRef, Tpdu, Uplink},
    message::{Cause, DeliveredKey, Key, Standing, Tsdu},
    security::{Challenge, Secret},
};

#[derive(Debug, Default)]
pub(super) struct Keys {
    /// The terminal's key of keys. Until one is delivered, the personal key serves.
    tkk: Option<Secret>,
    pub traffic: BTreeMap<Key, Secret>,
}

impl Keys {
    pub fn can_use(&self, key: Key) -> bool {
        !key.is_encrypted() || self.traffic.contains_key(&key)
    }
}

impl Terminal {
    pub fn standing(&self) -> Standing {
        self.standing
    }

    /// The keys for speech that it holds.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.keys.traffic.keys().copied()
    }

    pub(super) fn authenticate(&mut self, connection: ConnectionRef, challenge: &Challenge) {
        let result_rt = self.config.personal_key.respond(challenge);
        self.send(connection, Tpdu::Data(Tsdu::UAuthentication { val: 0, result_rt }));
    }

    /// The first message of a transaction that manages the terminal. Any other is unknown (4.3.3).
    pub(super) fn on_order(&mut self, now: Instant, connection: ConnectionRef, tsdu: Tsdu) {
        let own = self.config.serial;
        let (standing, serial) = match tsdu {
            Tsdu::DTrafficEnabled {} => (Standing::Enabled, own),
            Tsdu::DTrafficDisabled { serial_nb } => (Standing::TrafficDisabled, serial_nb),
            Tsdu::DServiceDisabled { serial_nb } => (Standing::ServiceDisabled, serial_nb),
            Tsdu::DAccessDisabled { serial_nb } => (Standing::AccessDisabled, serial_nb),
            Tsdu::DAbilityMngt { data } => {
                match Standing::of_signed_order(&data, own, &self.config.personal_key) {
                    Some(standing) => (standing, own),
                    None => return self.abort(connection, Cause::MANDATORY_IE_MISSING),
                }
            }
            Tsdu::DRnkDelivery { keys } | Tsdu::DKeyDelivery { keys } => {
                return match keys.iter().all(|key| self.store_key(now, key)) {
                    true => self.conclude(now, connection, Tpdu::Confirm),
                    false => self.abort(connection, Cause::KEY_ERROR),
                };
            }
            Tsdu::DAuthentication { valid_rt, .. } => {
                self.send(connection, Tpdu::Confirm);
                return self.authenticate(connection, &valid_rt);
            }
            _ => return self.abort(connection, Cause::TSDU_UNKNOWN),
        };
        self.conclude(now, connection, Tpdu::Confirm);
        if serial == own { self.set_standing(now, standing) } else { self.report_intrusion(now) }
    }

    /// A key that follows an authentication (5.10.3, 5.10.5).
    pub(super) fn on_authenticated_key(&mut self, now: Instant, connection: ConnectionRef, tsdu: &Tsdu) {
        let is_stored = match tsdu {
            Tsdu::DTkkMoreDelivery { wrapped } => {
                self.config.personal_key.open(wrapped).map(|tkk| self.keys.tkk = Some(tkk)).is_some()
            }
            Tsdu::DKeyEndDelivery { key } => self.store_key(now, key),
            _ => return,
        };
        if is_stored {
            self.conclude(now, connection, Tpdu::Data(Tsdu::UEnd {}));
        } else {
            self.abort(connection, Cause::KEY_ERROR);
            self.report_intrusion(now);
        }
    }

    fn store_key(&mut self, now: Instant, delivered: &DeliveredKey) -> bool {
        // A network that has restarted knows only the personal key.
        let outer = [self.keys.tkk, Some(self.config.personal_key)];
        let Some(secret) = outer.iter().flatten().find_map(|outer| outer.open(&delivered.wrapped)) else {
            return false;
        };
        self.keys.traffic.insert(delivered.key, secret);
        self.follow_selection(now);
        true
    }

    pub(super) fn set_standing(&mut self, now: Instant, standing: Standing) {
        if std::mem::replace(&mut self.standing, standing) == standing {
            return;
        }
        match standing {
            Standing::Enabled => self.follow_selection(now),
            Standing::TrafficDisabled => {
                self.abandon_request(now, Cause::CALLER_BARRED);
                self.abandon_call(now, Cause::TERMINAL_PREEMPTED);
                self.leave_group_channel(now, Cause::CALLER_BARRED);
            }
            Standing::ServiceDisabled => self.lose_registration(now, Registration::Listening),
            Standing::AccessDisabled => {
                self.keys = Keys::default();
                self.lose_registration(now, Registration::Listening);
            }
        }
    }

    /// 5.2.2, then 5.2.3.
    fn report_intrusion(&mut self, now: Instant) {
        self.resynchronise(now, Cause::INTRUSION);
        self.report_fault(Cause::INTRUSION);
    }

    pub(super) fn report_fault(&mut self, cause: Cause) {
        self.open(CallPriority::Routine, Tsdu::UErrorReport { cause });
    }

    /// 5.2.8
    pub(super) fn on_channel_init(&mut self) {
        self.uplink.push_back(Uplink::Short(Tsdu::UChannelInitAck {}));
        self.events.push_back(Event::Notice(Notice::DedicatedChannel));
    }
}
