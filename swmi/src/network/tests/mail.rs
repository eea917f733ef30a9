use r6dc_air::{
    message::Cause,
    terminal::{Event, MessagePolicy, OutgoingMessage, Request},
};
use r6dc_tetrapol::{FunctionalAddress, GroupId, OrganisationId, Recipient, StatusContent};

use super::bench::*;

fn status(to: Recipient, code: u8) -> Request {
    Request::Send(OutgoingMessage::new(to, StatusContent::Code(code)))
}

fn to_centre(code: u8) -> Request {
    status(Recipient::Address(address("101900000")), code)
}

/// The status codes that each station has received.
fn received(bench: &Bench) -> Vec<Vec<u8>> {
    let code = |event: &Event| match event {
        Event::Message(message) => {
            if let StatusContent::Code(code) = message.content {
                Some(code)
            } else {
                None
            }
        }
        _ => None,
    };
    bench.stations.iter().map(|station| station.events.iter().filter_map(code).collect()).collect()
}

#[test]
fn a_text_arrives_whole_during_a_call_and_only_a_radio_is_named_as_its_sender() {
    let mut bench = Bench::new();
    bench.connect_call(B, C);
    let content = StatusContent::Text("Rue de l'Église, 3ᵉ étage".into());
    let send = Request::Send(OutgoingMessage::new(Recipient::Address(bench.address(B)), content.clone()));
    for (sender, named) in [(A, Some(bench.address(A))), (GATE, None)] {
        bench.request(sender, send.clone()).unwrap();
        assert!(
            matches!(bench.events(B).pop(), Some(Event::Message(it)) if it.content == content && it.from == named)
        );
    }
    assert_eq!(bench.audience(B), [C]);
}

#[test]
fn groups_functions_and_implicit_addresses_reach_their_members() {
    let mut bench = Bench::new();
    let function = |function| {
        Recipient::Functional(FunctionalAddress { organisation: OrganisationId::new(2).unwrap(), function })
    };
    bench.request(GATE, status(Recipient::Group(GroupId::new(102).unwrap()), 1)).unwrap();
    bench.request(GATE, status(function(1), 2)).unwrap();
    assert_eq!(bench.request(GATE, status(function(9), 9)), Err(Cause::CALLED_UNKNOWN));
    bench.request(A, to_centre(3)).unwrap();
    for gate in [GATE, OTHER_GATE] {
        bench.command(gate, available(|it| it.messages = MessagePolicy::Requested));
    }
    bench.request(A, to_centre(4)).unwrap();
    assert_eq!(received(&bench), [vec![2], vec![1, 2], vec![1], vec![3, 4], vec![4]]);
}

#[test]
fn messages_wait_in_order_and_move_to_another_gate_when_one_is_lost() {
    let mut bench = Bench::new();
    bench.command(OTHER_GATE, available(|it| it.messages = MessagePolicy::Barred));
    bench.stations[GATE].stalled = true;
    for code in 0..20 {
        bench.request(A, to_centre(code)).unwrap();
    }
    bench.cut(GATE);
    assert!(received(&bench).concat().is_empty());
    bench.command(OTHER_GATE, available(|_| {}));
    assert_eq!(received(&bench)[OTHER_GATE], (0..20).collect::<Vec<_>>());
}

#[test]
fn a_full_mailbox_and_missing_encryption_refuse_the_message() {
    let mut bench = Bench::new();
    let absent = Recipient::Address(address("101510005"));
    let taken = std::iter::from_fn(|| bench.request(GATE, status(absent, 1)).ok()).take(2000).count();
    assert_eq!((taken, bench.request(GATE, status(absent, 1))), (1000, Err(Cause::UPLINK_DATA_CONGESTION)));
    let mut secret = OutgoingMessage::new(Recipient::Address(bench.address(A)), StatusContent::Code(1));
    secret.must_encrypt = true;
    assert_eq!(bench.request(GATE, Request::Send(secret)), Err(Cause::ENCRYPTION_ERROR));
}
