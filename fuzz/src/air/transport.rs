//! The input is a run of information fields to reassemble, and also one TSDU to segment.

use r6dc_air::{
    bearer::{ConnectionRef, Tpdu},
    message::Tsdu,
    transport::{Connections, Datagrams, MAX_DATAGRAM, connection, datagram},
};

use crate::{record, records};

pub fn check(input: &[u8]) {
    let (mut datagrams, mut connections, mut slot) = (Datagrams::default(), Connections::default(), 0);
    for field in records(input) {
        if field.is_empty() {
            slot += 200;
            connections.note_gap();
        }
        datagrams.push(slot, 1, field);
        if let Some((reference, tpdu)) = connections.push(field) {
            let mut receiver = Connections::default();
            let fields = connection(reference, &tpdu);
            let received: Vec<_> = fields.iter().filter_map(|field| receiver.push(field)).collect();
            assert_eq!(received, [(reference, tpdu)]);
        }
    }
    if (1..=MAX_DATAGRAM).contains(&input.len()) {
        let fields = datagram(input, 0, 1);
        let received: Vec<_> = fields.iter().filter_map(|field| datagrams.push(slot, 2, field)).collect();
        assert_eq!(received, [input]);
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let tsdus = super::messages::tsdus().into_iter().step_by(10);
    let in_connection = |tsdu: Tsdu| connection(ConnectionRef::FIRST_OF_NETWORK, &Tpdu::Data(tsdu));
    let runs = tsdus.map(in_connection).chain([2, 40, 200].map(|length| datagram(&vec![1; length], 0, 1)));
    runs.map(|fields| fields.iter().flat_map(|field| record(field)).collect()).collect()
}
