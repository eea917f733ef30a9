use std::{iter, time::Duration};

use r6dc_service::earliest;

use super::*;
use crate::i3::{Cause, GateId};

const RESET: DcsMessage = DcsMessage::AgReset { gate: GateId::MIN };
const REFUSAL: DacMessage = DacMessage::ConfigurationAck { cause: Cause::UnknownObject };

fn version(number: u8) -> Version {
    Version::new(number).unwrap()
}

/// Both ends, joined in memory under a virtual clock.
struct Pair {
    now: Instant,
    dcs: DcsLink,
    dac: DacLink,
    cut: bool,
    requests: usize,
}

impl Pair {
    fn new(dcs: u8, dac: u8) -> Self {
        let (now, timers) = (Instant::now(), LinkTimers::default());
        let dcs = DcsLink::new(now, timers, version(dcs), "127.0.0.1:5004".parse().ok());
        Self { now, dcs, dac: DacLink::new(now, timers, version(dac)), cut: false, requests: 0 }
    }

    fn negotiated() -> Self {
        let mut pair = Self::new(3, 3);
        pair.advance(0);
        assert_eq!(pair.events(), [LinkEvent::Up(version(3)); 2]);
        pair
    }

    fn advance(&mut self, millis: u64) {
        let end = self.now + Duration::from_millis(millis);
        loop {
            if let Some(request) = self.dcs.poll_transmit().filter(|_| !self.cut) {
                self.requests += 1;
                assert_eq!(self.dac.handle_message(self.now, request), None);
            }
            while let Some(answer) = self.dac.poll_transmit() {
                assert_eq!(self.dcs.handle_message(self.now, answer), None);
            }
            let next = earliest([self.dcs.poll_timeout(), self.dac.poll_timeout()]);
            let Some(next) = next.filter(|&next| next <= end) else { break };
            self.now = next;
            self.dcs.handle_timeout(next);
            self.dac.handle_timeout(next);
        }
        self.now = end;
    }

    /// Those of the DCS first.
    fn events(&mut self) -> Vec<LinkEvent> {
        iter::from_fn(|| self.dcs.poll_event().or_else(|| self.dac.poll_event())).collect()
    }
}

#[test]
fn the_lower_version_is_adopted_and_kept() {
    for (dcs, dac, agreed) in [(3, 3, 3), (1, 3, 1), (3, 2, 2), (9, 3, 3)] {
        let mut pair = Pair::new(dcs, dac);
        pair.advance(60_000);
        assert_eq!(pair.events(), [LinkEvent::Up(version(agreed)); 2]);
        assert_eq!(pair.dac.circuits(), "127.0.0.1:5004".parse().ok());
    }
}

#[test]
fn an_idle_link_stays_up_with_one_exchange_every_t100() {
    let mut pair = Pair::negotiated();
    pair.advance(3_600_000);
    assert_eq!((pair.requests, pair.events()), (721, vec![]));
}

#[test]
fn both_ends_release_a_cut_link_on_time() {
    let mut pair = Pair::negotiated();
    pair.cut = true;
    pair.advance(7_999);
    assert_eq!(pair.events(), []);
    pair.advance(1);
    assert_eq!(pair.events(), [ReleaseReason::DacSilent, ReleaseReason::DcsSilent].map(LinkEvent::Released));
    assert_eq!((pair.dcs.poll_timeout(), pair.dac.poll_timeout()), (None, None));
    assert_eq!(pair.dac.handle_message(pair.now, RESET), None);
}

#[test]
fn a_peer_that_never_speaks_is_released() {
    let mut pair = Pair::new(3, 3);
    pair.cut = true;
    pair.advance(3_000);
    assert_eq!(pair.events(), [LinkEvent::Released(ReleaseReason::DacSilent)]);
    pair.advance(5_000);
    assert_eq!(pair.events(), [LinkEvent::Released(ReleaseReason::DcsSilent)]);
}

#[test]
fn other_messages_pass_but_do_not_keep_the_link_alive() {
    let mut pair = Pair::negotiated();
    let deadlines = (pair.dcs.poll_timeout(), pair.dac.poll_timeout());
    pair.advance(4_000);
    assert_eq!(pair.dac.handle_message(pair.now, RESET), Some(RESET));
    assert_eq!(pair.dcs.handle_message(pair.now, REFUSAL), Some(REFUSAL));
    assert_eq!((pair.dcs.poll_timeout(), pair.dac.poll_timeout()), deadlines);
}

#[test]
fn negotiation_must_come_first() {
    let mut pair = Pair::new(3, 3);
    assert_eq!(pair.dcs.handle_message(pair.now, REFUSAL), None);
    assert_eq!(pair.dac.handle_message(pair.now, RESET), None);
    let released = |name| LinkEvent::Released(ReleaseReason::NotNegotiated(name));
    assert_eq!(pair.events(), ["DAC_CONFIGURATION_ACK", "DCS_AG_RESET"].map(released));
}

#[test]
fn a_version_that_cannot_be_managed_releases_the_link() {
    let mut pair = Pair::new(0, 3);
    pair.advance(0);
    assert_eq!(pair.events(), [LinkEvent::Released(ReleaseReason::UnsupportedVersion(version(0)))]);

    let mut pair = Pair::new(2, 3);
    pair.dcs.handle_message(pair.now, DacMessage::InterfaceInd { version: version(3), epoch: None });
    assert_eq!(pair.events(), [LinkEvent::Released(ReleaseReason::UnsupportedVersion(version(3)))]);
}

#[test]
fn the_version_cannot_change_on_a_live_link() {
    let mut pair = Pair::negotiated();
    pair.dac.handle_message(
        pair.now,
        DcsMessage::InterfaceReq { version: version(1), circuits: None, epoch: None },
    );
    let changed = ReleaseReason::VersionChanged { agreed: version(3), now: version(1) };
    assert_eq!((pair.events(), pair.dac.poll_transmit()), (vec![LinkEvent::Released(changed)], None));
}

#[test]
fn a_slow_answer_does_not_delay_the_next_request() {
    let Pair { now, mut dcs, .. } = Pair::new(3, 3);
    dcs.handle_message(
        now + Seconds::from_millis(2_900),
        DacMessage::InterfaceInd { version: version(3), epoch: None },
    );
    assert_eq!(dcs.poll_timeout(), Some(now + LinkTimers::default().t100));
}
