//! The one R6-I3 link (5.4.2, 5.5.1, 5.5.2), and what its loss means (6.1.2).

use std::{
    net::{IpAddr, SocketAddr},
    time::Instant,
};

use r6dc_r6::i3::{DacLink, DcsMessage, Epoch, LinkEvent, ReleaseReason, Version};

use super::Dac;
use crate::outbox::Event;

/// Why a connection does not become the link. The owner closes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    #[error("the DCS at {0} already holds the link, and a DAC serves one DCS")]
    InUse(IpAddr),
    /// The owner first answers with a DAC_INTERFACE_IND of this version and epoch.
    #[error("the DCS at {peer} has taken over, with the higher epoch {epoch}")]
    Outranked { peer: IpAddr, version: Version, epoch: Epoch },
    #[error("the link has been cut on purpose")]
    Cut,
    #[error(transparent)]
    Negotiation(#[from] ReleaseReason),
}

#[derive(Debug)]
pub(super) struct Link {
    supervision: DacLink,
    peer: IpAddr,
    epoch: Option<Epoch>,
}

impl Link {
    pub fn deadline(&self) -> Option<Instant> {
        self.supervision.poll_timeout()
    }

    fn released(&mut self) -> Option<ReleaseReason> {
        std::iter::from_fn(|| self.supervision.poll_event()).find_map(|event| match event {
            LinkEvent::Released(reason) => Some(reason),
            LinkEvent::Up(_) => None,
        })
    }

    fn dps(&self) -> Option<SocketAddr> {
        let given = self.supervision.circuits()?;
        let ip = if given.ip().is_unspecified() { self.peer } else { given.ip() };
        Some(SocketAddr::new(ip.to_canonical(), given.port()))
    }
}

impl Dac {
    /// A new connection from `peer` has sent its `first` message. It becomes the link if that negotiates a
    /// version, and no link is up or that link has a lower epoch. The owner then closes the former connection.
    /// A refusal changes nothing.
    pub fn handle_connect(
        &mut self,
        now: Instant,
        peer: IpAddr,
        first: DcsMessage,
    ) -> Result<Version, ConnectError> {
        let epoch = if let DcsMessage::InterfaceReq { epoch, .. } = first { epoch } else { None };
        let mut link = Link { supervision: DacLink::new(now, self.timers, Version::LATEST), peer, epoch };
        let name = first.name();
        link.supervision.handle_message(now, first);
        let Some(version) = link.supervision.version() else {
            return Err(link.released().unwrap_or(ReleaseReason::NotNegotiated(name)).into());
        };
        if self.link_faults.is_down(now) {
            return Err(ConnectError::Cut);
        }
        if let Some(live) = &self.link {
            match live.epoch.zip(epoch) {
                Some((held, offered)) if offered > held => self.handle_disconnect(now),
                Some((held, offered)) if offered < held => {
                    return Err(ConnectError::Outranked { peer: live.peer, version, epoch: held });
                }
                _ => return Err(ConnectError::InUse(live.peer)),
            }
        }
        self.out.version = Some(version);
        self.link = Some(link);
        // DAC_INTERFACE_IND goes first.
        self.drain_link(now);
        let (handlers, trunks) = (&self.handlers, &self.trunks);
        self.notices.replay(&mut self.out, |handler, call| {
            let own = handlers.get(&handler).into_iter().flat_map(|handler| &handler.trunks);
            own.filter_map(|trunk| trunks.get(trunk)).any(|trunk| trunk.check_access(call).is_ok())
        });
        self.review_gates(now);
        Ok(version)
    }

    /// A later message of the connection that is the link.
    pub fn handle_message(&mut self, now: Instant, message: DcsMessage) {
        let Some(link) = &mut self.link else { return };
        match link.supervision.handle_message(now, message) {
            Some(request) => self.handle_request(now, request),
            None => {
                self.notices.on_keep_alive();
                self.drain_link(now);
            }
        }
    }

    /// The link's connection has closed. Calls in progress go on.
    pub fn handle_disconnect(&mut self, now: Instant) {
        if self.link.take().is_some() {
            self.out.version = None;
            self.out.messages.clear();
            self.review_gates(now);
        }
    }

    pub(super) fn link_timeout(&mut self, now: Instant) {
        if let Some(link) = &mut self.link {
            link.supervision.handle_timeout(now);
            self.drain_link(now);
        }
    }

    fn drain_link(&mut self, now: Instant) {
        let Some(link) = &mut self.link else { return };
        self.out.dps = link.dps().or(self.out.dps);
        self.out.messages.extend(std::iter::from_fn(|| link.supervision.poll_transmit()));
        if let Some(reason) = link.released() {
            self.out.events.push_back(Event::LinkReleased(reason));
            self.handle_disconnect(now);
        }
    }

    /// Each gate decides anew what it takes.
    fn review_gates(&mut self, now: Instant) {
        for gate in self.gates().collect::<Vec<_>>() {
            self.with_gate(now, gate, |_, _| ());
        }
    }
}
