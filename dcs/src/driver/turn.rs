//! One turn of the driver: the outputs of many inputs are collected, and leave together.

use std::{collections::BTreeMap, time::Instant};

use r6dc_r6::i3::{BadMessage, DacMessage, DcsMessage, Epoch};
use tokio::sync::oneshot;

use super::{connection::Outlet, events::EventLog, trace::Tracer};
use crate::{Dcs, Direction, Event, NetworkId, Outcome, Refusal, Store, Ticket, Transmit};

/// What an input may act on.
pub(super) struct Core {
    pub dcs: Dcs,
    pub outlets: BTreeMap<NetworkId, Outlet>,
    pub events: EventLog,
    pub store: Store,
    pub tracer: Tracer,
    /// The DCS gives every ticket its outcome within a bounded time.
    pub tickets: BTreeMap<Ticket, oneshot::Sender<Result<Outcome, Refusal>>>,
    /// Only a node of a standby pair has one. The DCS itself knows nothing of other nodes.
    epoch: Option<Epoch>,
    replies: Vec<Box<dyn FnOnce() + Send>>,
}

impl Core {
    pub fn new(dcs: Dcs, store: Store) -> Self {
        // Runs begin at least 2³² apart, so each has a higher epoch than the one before.
        let epoch = Epoch::try_from(store.first_number() >> 32).ok().filter(|_| store.tenure().is_limited());
        Self {
            epoch,
            dcs,
            outlets: BTreeMap::new(),
            events: EventLog::new(store.first_number()),
            store,
            tracer: Tracer::new(),
            tickets: BTreeMap::new(),
            replies: Vec::new(),
        }
    }

    pub fn receive(&mut self, now: Instant, network: &NetworkId, frame: Result<DacMessage, BadMessage>) {
        match frame {
            Ok(message) => {
                self.tracer.note(network, Direction::In, message.name(), &message);
                match message {
                    DacMessage::InterfaceInd { epoch: Some(held), .. }
                        if self.epoch.is_some_and(|own| own < held) =>
                    {
                        self.store.tenure().report_later_run();
                    }
                    message => self.dcs.handle_message(now, network, message),
                }
                self.collect();
            }
            Err(bad) => {
                self.tracer.note_unreadable(network, &bad);
                // 5.3: an unknown indication is no error.
                if bad.is_unknown() {
                    tracing::debug!(%network, "ignored {bad}");
                } else {
                    tracing::warn!(%network, "ignored a malformed message: {bad}");
                }
            }
        }
    }

    /// A reply leaves last, so that its caller finds the effect of the command in whatever it reads next.
    pub fn reply<T: Send + 'static>(&mut self, to: oneshot::Sender<T>, value: T) {
        self.replies.push(Box::new(|| drop(to.send(value))));
    }

    /// The event goes to the subscribers at the end of the turn, and to the disk when it can.
    pub fn announce(&mut self, event: Event) {
        self.store.record(self.events.append(event));
    }

    /// Takes the outputs of one input from the DCS.
    pub fn collect(&mut self) {
        while let Some((network, transmit)) = self.dcs.poll_transmit() {
            match transmit {
                Transmit::Release { reason } => self.release(&network, &reason),
                Transmit::Message(mut message) => {
                    let Some(outlet) = self.outlets.get_mut(&network) else { continue };
                    if let DcsMessage::InterfaceReq { epoch, .. } = &mut message {
                        *epoch = self.epoch;
                    }
                    self.tracer.note(&network, Direction::Out, message.name(), &message);
                    if let Err(error) = outlet.push(message) {
                        tracing::error!(%network, "{error}");
                    }
                }
            }
        }
        while let Some(event) = self.dcs.poll_event() {
            self.announce(event);
        }
        while let Some((network, settings)) = self.dcs.poll_settings() {
            self.store.record_settings(network, settings);
        }
        while let Some((ticket, outcome)) = self.dcs.poll_outcome() {
            if let Some(caller) = self.tickets.remove(&ticket) {
                self.reply(caller, outcome);
            }
        }
    }

    /// One write for each DAC, one wake-up for each subscriber, and then the replies.
    pub fn end_turn(&mut self, now: Instant) {
        self.collect();
        while let Some(network) =
            self.outlets.iter_mut().find_map(|(network, outlet)| (!outlet.send()).then(|| network.clone()))
        {
            self.release(&network, "the DAC does not read");
            self.dcs.handle_disconnected(now, &network);
            self.collect();
        }
        self.events.publish(now);
        self.replies.drain(..).for_each(|reply| reply());
    }

    fn release(&mut self, network: &NetworkId, reason: &str) {
        tracing::warn!(%network, "releasing the R6 link: {reason}");
        if let Some(outlet) = self.outlets.remove(network) {
            outlet.abort();
        }
    }
}
