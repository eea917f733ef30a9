//! The life of one connection (5.5.1, 5.5.2, 6.1.2).

use std::{net::IpAddr, time::Instant};

use r6dc_r6::i3::{Cause, DacMessage, DcsLink, LinkEvent, Version};

use super::{Network, timers::Timer};
use crate::{Refusal, Transmit, context::Context};

#[derive(Debug)]
pub(super) struct Connection {
    link: DcsLink,
    pub peer: IpAddr,
}

impl Network {
    pub fn connected(&mut self, cx: &mut Context, peer: IpAddr) {
        self.disconnected(cx);
        let link = DcsLink::new(cx.now, self.config.timers, self.config.version, self.circuits);
        self.connection = Some(Connection { link, peer });
        self.drain_link(cx);
    }

    pub fn disconnected(&mut self, cx: &mut Context) {
        if self.connection.take().is_none() {
            return;
        }
        self.transmits.clear();
        self.walk = None;
        self.timers.stop(Timer::Walk);
        for call in self.jobs.calls().collect::<Vec<_>>() {
            self.end_call(call, Cause::LinkFailure);
        }
        self.timers.stop(Timer::WalkAgain);
        self.moves.clear();
        self.trunks.values_mut().for_each(|trunk| trunk.deliveries.clear());
        self.fail_commands(cx, &Refusal::LinkDown(self.config.id.clone()));
        self.suspend_gates(cx);
        self.forget_traffic();
    }

    pub fn link_failed(&mut self, cx: &mut Context, fault: String) {
        self.disconnected(cx);
        self.changes.network |= self.link_fault.as_ref() != Some(&fault);
        self.link_fault = Some(fault);
    }

    pub fn receive(&mut self, cx: &mut Context, message: DacMessage) {
        let message = self.connection.as_mut().and_then(|it| it.link.handle_message(cx.now, message));
        self.drain_link(cx);
        if let Some(message) = message {
            self.dispatch(cx, message);
        }
    }

    pub(super) fn release(&mut self, cx: &mut Context, reason: impl ToString) {
        self.disconnected(cx);
        self.transmits.push_back(Transmit::Release { reason: reason.to_string() });
    }

    pub(super) fn version(&self) -> Option<Version> {
        self.connection.as_ref()?.link.version()
    }

    pub(super) fn link_deadline(&self) -> Option<Instant> {
        self.connection.as_ref()?.link.poll_timeout()
    }

    pub(super) fn link_timeout(&mut self, cx: &mut Context) {
        if let Some(connection) = &mut self.connection {
            connection.link.handle_timeout(cx.now);
            self.drain_link(cx);
        }
    }

    fn drain_link(&mut self, cx: &mut Context) {
        while let Some(message) = self.connection.as_mut().and_then(|it| it.link.poll_transmit()) {
            self.send(message);
        }
        while let Some(event) = self.connection.as_mut().and_then(|it| it.link.poll_event()) {
            match event {
                LinkEvent::Up(_) => {
                    self.link_fault = None;
                    self.start_walk(cx);
                }
                LinkEvent::Released(reason) => self.release(cx, reason),
            }
        }
    }
}
