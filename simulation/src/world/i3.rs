//! R6-I3 as bytes, on connections that can be cut, stalled or left half open.

use std::time::{Duration, Instant};

use bytes::BytesMut;
use r6dc_dcs::Transmit;
use r6dc_r6::i3::{Cause, DacCodec, DacMessage, DcsCodec, DcsMessage};
use r6dc_service::{Backoff, earliest};
use tokio_util::codec::{Decoder, Encoder};

use super::{World, pipe::Pipe};
use crate::{Bug, Invariant, region::HOST};

/// As in the daemon: a connection that ends sooner counts as a failed attempt.
const STABLE: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Connection(u32);

/// `None` closes the connection.
type Segment = (Connection, Option<BytesMut>);

#[derive(Default)]
pub(crate) struct Link {
    to_dac: Pipe<Segment>,
    to_dcs: Pipe<Segment>,
    newest: Connection,
    /// Nothing passes on this one, or on any before it.
    severed: Connection,
    at_dcs: Option<(Connection, Instant)>,
    at_dac: Option<Connection>,
    /// The newest that the DAC has taken or refused.
    judged: Connection,
    retry: Option<Instant>,
    backoff: Backoff,
}

impl Link {
    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.to_dac.poll_timeout(), self.to_dcs.poll_timeout(), self.retry])
    }

    pub fn stall(&mut self, to_dac: Option<Instant>, to_dcs: Option<Instant>) {
        self.to_dac.stall(to_dac);
        self.to_dcs.stall(to_dcs);
    }

    pub fn is_up_at_dac(&self) -> bool {
        self.at_dac.is_some()
    }

    pub fn connect(&mut self, now: Instant) {
        self.retry = Some(now);
        self.backoff.reset();
    }

    fn sever(&mut self) {
        self.severed = self.newest;
        self.to_dac.retain(|_| false);
        self.to_dcs.retain(|_| false);
    }
}

impl World {
    /// What is on its way is lost. An end that is not told has a half-open connection.
    pub fn cut_i3(&mut self, tells_dcs: bool, tells_dac: bool) {
        self.i3.sever();
        if tells_dcs {
            self.lose_i3_at_dcs();
        }
        if tells_dac {
            self.lose_i3_at_dac();
        }
    }

    pub fn close_i3_at_dac(&mut self, is_orderly: bool) {
        self.checks.gates.forget_transactions();
        match self.i3.at_dac.take() {
            Some(connection) if is_orderly => self.send_to_dcs(connection, None),
            Some(_) => self.i3.sever(),
            None => {}
        }
    }

    pub fn close_i3_at_dcs(&mut self, is_orderly: bool) {
        self.i3.retry = None;
        match self.i3.at_dcs.take() {
            Some((connection, _)) if is_orderly => self.send_to_dac(connection, None),
            Some(_) => self.i3.sever(),
            None => {}
        }
    }

    fn lose_i3_at_dcs(&mut self) {
        let Some(centre) = &mut self.centre else { return };
        if self.i3.at_dcs.take().is_some_and(|(_, since)| self.now > since + STABLE) {
            self.i3.backoff.reset();
        }
        centre.dcs.handle_link_fault(self.now, &centre.network, "the connection has closed".into());
        self.i3.retry =
            Some(self.now + self.i3.backoff.next_delay()).filter(|_| self.bug != Some(Bug::NoReconnection));
    }

    fn lose_i3_at_dac(&mut self) {
        self.i3.at_dac = None;
        self.checks.gates.forget_transactions();
        self.dac.iter_mut().for_each(|dac| dac.handle_disconnect(self.now));
    }

    fn send_to_dac(&mut self, connection: Connection, bytes: Option<BytesMut>) {
        if connection > self.i3.severed {
            self.i3.to_dac.push(self.now + self.region.latency, (connection, bytes));
        }
    }

    fn send_to_dcs(&mut self, connection: Connection, bytes: Option<BytesMut>) {
        if connection > self.i3.severed {
            self.i3.to_dcs.push(self.now + self.region.latency, (connection, bytes));
        }
    }

    pub fn carry_i3(&mut self) -> bool {
        let mut has_moved = false;
        if self.i3.retry.take_if(|retry| *retry <= self.now).is_some() {
            self.dial();
        }
        while let Some((_, transmit)) = self.centre.as_mut().and_then(|centre| centre.dcs.poll_transmit()) {
            has_moved = true;
            let Some((connection, _)) = self.i3.at_dcs else { continue };
            match transmit {
                Transmit::Message(message) => self.write_request(connection, message),
                Transmit::Release { reason } => {
                    self.trace(format_args!("the DCS releases the link: {reason}"));
                    self.send_to_dac(connection, None);
                    self.lose_i3_at_dcs();
                }
            }
        }
        while let Some(message) = self.dac.as_mut().and_then(|dac| dac.poll_message()) {
            has_moved = true;
            self.write_indication(message);
        }
        if let Some(segment) = self.i3.to_dac.pop(self.now) {
            has_moved = true;
            self.arrive_at_dac(segment);
        }
        if let Some(segment) = self.i3.to_dcs.pop(self.now) {
            has_moved = true;
            self.arrive_at_dcs(segment);
        }
        has_moved
    }

    fn dial(&mut self) {
        let Some(centre) = self.centre.as_mut().filter(|_| self.dac.is_some()) else {
            return self.lose_i3_at_dcs();
        };
        self.i3.newest.0 += 1;
        self.i3.at_dcs = Some((self.i3.newest, self.now));
        centre.dcs.handle_connected(self.now, &centre.network, HOST.into());
    }

    fn write_request(&mut self, connection: Connection, message: DcsMessage) {
        self.trace(format_args!("DCS > {message:?}"));
        let mut bytes = BytesMut::new();
        if let Err(error) = DcsCodec.encode(message, &mut bytes) {
            return self.violate(Invariant::Wire, format!("the DCS cannot write a message: {error}"));
        }
        self.digest(&bytes);
        self.send_to_dac(connection, Some(bytes));
    }

    fn write_indication(&mut self, message: DacMessage) {
        self.trace(format_args!("DAC > {message:?}"));
        self.check_indication(&message);
        let mut bytes = BytesMut::new();
        if let Err(error) = DacCodec.encode(message, &mut bytes) {
            return self.violate(Invariant::Wire, format!("the DAC cannot write a message: {error}"));
        }
        self.digest(&bytes);
        self.i3.at_dac.into_iter().for_each(|connection| self.send_to_dcs(connection, Some(bytes.split())));
    }

    fn arrive_at_dac(&mut self, (connection, bytes): Segment) {
        let is_link = self.i3.at_dac == Some(connection);
        let is_first = std::mem::replace(&mut self.i3.judged, connection) < connection;
        let (Some(dac), Some(mut bytes)) = (&mut self.dac, bytes) else {
            return if is_link { self.lose_i3_at_dac() } else { self.send_to_dcs(connection, None) };
        };
        let Ok(Some(Ok(message))) = DacCodec.decode(&mut bytes) else {
            return self.violate(Invariant::Wire, "the DAC cannot read a message".into());
        };
        match message {
            DcsMessage::DefaultCallWithdrawal { gate, reference: reference @ Some(_) }
                if is_link && self.bug == Some(Bug::FalseWithdrawal) =>
            {
                self.write_indication(DacMessage::End {
                    gate: Some(gate),
                    reference,
                    cause: Cause::CallOver,
                    request: None,
                });
            }
            message if is_link => dac.handle_message(self.now, message),
            message => match is_first && dac.handle_connect(self.now, HOST.into(), message).is_ok() {
                true => {
                    self.i3.at_dac = Some(connection);
                    self.checks.gates.forget_transactions();
                }
                false => self.send_to_dcs(connection, None),
            },
        }
    }

    fn arrive_at_dcs(&mut self, (connection, bytes): Segment) {
        let is_link = self.i3.at_dcs.is_some_and(|(own, _)| own == connection);
        let Some(centre) = self.centre.as_mut().filter(|_| is_link) else { return };
        match bytes.map(|mut bytes| DcsCodec.decode(&mut bytes)) {
            Some(Ok(Some(Ok(message)))) => centre.dcs.handle_message(self.now, &centre.network, message),
            Some(_) => self.violate(Invariant::Wire, "the DCS cannot read a message".into()),
            None => self.lose_i3_at_dcs(),
        }
    }
}
