use r6dc_air::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, Tsdu},
    transport::{Connections, Datagrams, MAX_DATAGRAM, TpduKind, connection, datagram},
};
use r6dc_tetrapol::CallPriority;

const ALL: u16 = 0x7fff;

fn counting(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index % 251) as u8 + 1).collect()
}

fn data(length: usize) -> Tsdu {
    Tsdu::DDataMsgDown { data: counting(length) }
}

fn reference(number: u8) -> ConnectionRef {
    ConnectionRef::new(number).unwrap()
}

fn hex(fields: &[Vec<u8>]) -> Vec<String> {
    fields.iter().map(hex::encode).collect()
}

fn assert_whole_blocks(fields: &[Vec<u8>]) {
    assert!(fields.iter().all(|field| field.len() % 8 == 3 && field.len() <= 59), "{:?}", hex(fields));
}

fn receive(connections: &mut Connections, fields: &[Vec<u8>]) -> Vec<Tpdu> {
    fields.iter().filter_map(|field| connections.push(field)).map(|(_, tpdu)| tpdu).collect()
}

#[test]
fn short_datagrams_have_their_known_octets() {
    assert_eq!(hex(&datagram(&[0x58, 0x12], 3, 0)), ["035812"]);
    assert_eq!(hex(&datagram(&[0x68], 5, 0)), ["0501680000000000000000"]);
    let segments = hex(&datagram(&counting(58), 2, 9));
    assert!(segments[0].starts_with("c289000102"), "{segments:?}");
    assert_eq!(segments[1..], ["82890102393a0000000000"]);
}

#[test]
fn datagrams_of_every_length_arrive_in_any_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut datagrams = Datagrams::default();
    for length in (1..300).chain([MAX_DATAGRAM]) {
        let mut fields = datagram(&counting(length), 1, length as u8);
        assert_whole_blocks(&fields);
        random.shuffle(&mut fields);
        let received: Vec<_> = fields.iter().filter_map(|field| datagrams.push(0, ALL, field)).collect();
        assert_eq!(received, [counting(length)]);
    }
    assert!(datagram(&counting(MAX_DATAGRAM + 1), 1, 0).is_empty());
}

#[test]
fn a_segment_is_awaited_for_t454_from_the_latest_one() {
    let fields = datagram(&counting(150), 1, 0);
    let arrives = |slots: [u64; 3]| {
        let mut datagrams = Datagrams::default();
        slots.into_iter().zip(&fields).any(|(slot, field)| datagrams.push(slot, ALL, field).is_some())
    };
    assert!(arrives([0, 500, 1000]));
    assert!(!arrives([0, 500, 1001]));
}

#[test]
fn segments_join_only_those_of_their_own_datagram() {
    let (old, new) = (datagram(&[7; 150], 1, 4), datagram(&counting(150), 1, 4));
    let mut datagrams = Datagrams::default();
    let arrivals = [(1, &old[0]), (1, &old[2]), (2, &old[1]), (1, &new[0]), (1, &new[0]), (1, &new[1])];
    for (address, field) in arrivals {
        assert_eq!(datagrams.push(0, address, field), None);
    }
    assert_eq!(datagrams.push(0, 1, &new[2]), Some(counting(150)));
}

#[test]
fn the_stalest_of_too_many_datagrams_gives_way() {
    let fields = datagram(&counting(60), 1, 0);
    let mut datagrams = Datagrams::default();
    (0..33).for_each(|address| assert_eq!(datagrams.push(0, address, &fields[0]), None));
    assert_eq!(datagrams.push(0, 1, &fields[1]), Some(counting(60)));
    assert_eq!(datagrams.push(0, 0, &fields[1]), None);
}

#[test]
fn short_tpdus_have_their_known_octets() {
    let request = Tpdu::Request { priority: CallPriority::Flash, tsdu: Tsdu::DCallAlert {} };
    assert_eq!(hex(&connection(reference(4), &request)), ["2042034406310000000000"]);
    assert_eq!(hex(&connection(reference(4), &Tpdu::Confirm)), ["2844014400000000000000"]);
    assert_eq!(hex(&connection(reference(4), &Tpdu::Disconnect(None))), ["184400"]);
}

#[test]
fn tpdus_of_every_kind_and_length_arrive() {
    let mut connections = Connections::default();
    for length in (0..180).chain([15_000]) {
        let reference = reference((length % 15) as u8);
        for tpdu in [
            Tpdu::Request { priority: CallPriority::ALL[length % 6], tsdu: data(length) },
            Tpdu::Confirm,
            Tpdu::Data(data(length)),
            Tpdu::Disconnect(Some(data(length))),
            Tpdu::Disconnect(None),
        ] {
            let fields = connection(reference, &tpdu);
            assert_whole_blocks(&fields);
            let received: Vec<_> = fields.iter().filter_map(|field| connections.push(field)).collect();
            assert_eq!(received, [(reference, tpdu)]);
        }
    }
}

#[test]
fn connections_may_interleave_their_segments() {
    let tpdus = [Tpdu::Data(data(120)), Tpdu::Data(data(130))];
    let (first, second) = (connection(reference(1), &tpdus[0]), connection(reference(2), &tpdus[1]));
    let mixed: Vec<_> = first.into_iter().zip(second).flat_map(<[_; 2]>::from).collect();
    assert_eq!(receive(&mut Connections::default(), &mixed), tpdus);
}

#[test]
fn an_unknown_tsdu_stalls_nothing_and_its_disconnection_still_counts() {
    let unknown = |code: u8| vec![code, 0x11, 2, 0x47, 9, 0, 0, 0, 0, 0, 0];
    let next = Tpdu::Data(Tsdu::DRelease { cause: Cause::NORMAL });
    let fields = [vec![unknown(0x3b)], connection(reference(1), &next), vec![unknown(0x38)]].concat();
    assert_eq!(
        receive(&mut Connections::default(), &fields),
        [Tpdu::Unreadable(Cause::TSDU_UNKNOWN), next, Tpdu::Disconnect(None)]
    );
    let raw = Connections::default().push_raw(&unknown(0x3b)).unwrap();
    assert_eq!((raw.kind, raw.tsdu), (TpduKind::Data, vec![0x47, 9]));
}

#[test]
fn an_overlong_tsdu_is_dropped_whole() {
    let overlong = Tpdu::Data(Tsdu::DDataMsgDown { data: vec![0x45; 20_000] });
    let fields = [overlong, Tpdu::Data(data(3))].map(|tpdu| connection(reference(1), &tpdu)).concat();
    assert_eq!(receive(&mut Connections::default(), &fields), [Tpdu::Data(data(3))]);
}

#[test]
fn after_a_gap_a_tail_is_not_taken_for_a_message() {
    // The second segment reads as a D_RELEASE with octets to spare.
    let fields = connection(reference(1), &Tpdu::Data(Tsdu::DDataMsgDown { data: vec![0x0c; 70] }));
    let mut connections = Connections::default();
    connections.note_gap();
    assert_eq!(receive(&mut connections, &fields[1..]), []);
    let whole = Tpdu::Data(Tsdu::DRelease { cause: Cause::NORMAL });
    connections.note_gap();
    assert_eq!(receive(&mut connections, &connection(reference(1), &whole)), [whole]);
}

#[test]
fn random_fields_leave_both_modes_working() {
    let mut random = fastrand::Rng::with_seed(2);
    let (mut datagrams, mut connections) = (Datagrams::default(), Connections::default());
    for slot in 0..20_000 {
        let field: Vec<u8> = (0..random.usize(..64)).map(|_| random.u8(..)).collect();
        datagrams.push(slot, random.u16(..4), &field);
        connections.push(&field);
    }
    let received = datagram(&counting(99), 1, 0).iter().find_map(|field| datagrams.push(21_000, 1, field));
    assert_eq!(received, Some(counting(99)));
    let request = Tpdu::Request { priority: CallPriority::Routine, tsdu: data(99) };
    assert_eq!(receive(&mut connections, &connection(reference(3), &request)), [request]);
}
