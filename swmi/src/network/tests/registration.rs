use std::time::Duration;

use r6dc_air::{bearer::Uplink, message::Cause, terminal::Event};
use r6dc_tetrapol::{CellId, GroupCall};

use super::bench::*;
use crate::network::LinkError;

#[test]
fn a_terminal_registers_and_learns_the_talkgroups_of_its_cell() {
    let mut bench = Bench::empty();
    let (north, south) = (bench.add("101510001", 1), bench.add("101510002", 2));
    assert_eq!(
        bench.messages(north),
        "U_REGISTRATION_REQ D_ACK D_REGISTRATION_ACK D_RNK_DELIVERY U_ACK X_EMPTY D_INFORMATION_DELIVERY U_ACK X_EMPTY"
    );
    assert_eq!(bench.events(north), [Event::Registered]);
    let talkgroups = |station: usize| -> Vec<_> {
        bench.stations[station].terminal.directory().talkgroups().map(GroupCall::Talkgroup).collect()
    };
    assert_eq!(talkgroups(north), [talkgroup(101, 1)]);
    assert_eq!(talkgroups(south), [talkgroup(101, 1), talkgroup(102, 2)]);
}

#[test]
fn a_stranger_is_refused_and_tries_again() {
    let mut bench = Bench::empty();
    let (stranger, pool) = (bench.add("999999999", 1), bench.add("101900000", 16));
    bench.advance(Duration::from_secs(3));
    assert_eq!(bench.events(stranger), vec![Event::RegistrationRefused(Cause::RT_INVALID); 2]);
    assert_eq!(bench.events(pool)[0], Event::RegistrationRefused(Cause::ADDRESS_NOT_EXPLICIT));
}

#[test]
fn a_link_must_attach_once_to_a_cell_that_exists() {
    let Bench { now, mut network, .. } = Bench::empty();
    let tti = network.open_link().unwrap();
    let cell = |id| CellId::new(id).unwrap();
    assert_eq!(network.handle_uplink(now, tti, Uplink::Tune(None)), Err(LinkError::NotAttached));
    assert_eq!(
        network.handle_uplink(now, tti, Uplink::Attach(cell(9))),
        Err(LinkError::UnknownCell(cell(9)))
    );
    assert_eq!(network.handle_uplink(now, tti, Uplink::Attach(cell(1))), Ok(()));
    assert_eq!(network.handle_uplink(now, tti, Uplink::Attach(cell(1))), Err(LinkError::AttachedTwice));
}

#[test]
fn a_terminal_notices_a_half_open_line() {
    let mut bench = Bench::new();
    bench.advance(Duration::from_secs(60));
    bench.stations[A].stalled = true;
    bench.advance(Duration::from_secs(8));
    assert_eq!(bench.events(A), [Event::Unregistered, Event::LinkSilent]);
    assert_eq!(bench.events(B), []);
}

#[test]
fn the_newest_registration_of_an_address_gets_its_calls() {
    let mut bench = Bench::new();
    let newer = bench.add("101510001", 2);
    bench.connect_call(B, newer);
    bench.advance(Duration::from_secs(8));
    assert_eq!(bench.events(A), [Event::Unregistered, Event::LinkSilent]);
    bench.cut(A);
    assert!(bench.network.is_registered(bench.address(newer)));
    assert!(matches!(bench.events(newer)[..], [.., Event::Connected { .. }]));
}
