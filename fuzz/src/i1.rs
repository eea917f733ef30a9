//! R6-I1. The input is one datagram, and also a run of them for one circuit, each after a pause.

use std::time::{Duration, Instant};

use r6dc_r6::i1::{
    Circuit, KEEP_ALIVE_PERIOD, PACKET_LEN, Packet, PttId, PttType, Received, SILENCE, Signals, decode,
    encode,
};

use crate::{record, records};

pub fn check(input: &[u8]) {
    parse(input);
    let mut now = Instant::now();
    let mut circuit = Circuit::new(now, 1);
    for (&pause, datagram) in records(input).filter_map(<[u8]>::split_first) {
        now += Duration::from_millis(10) * pause.into();
        circuit.handle_timeout(now);
        let Some(packet) = parse(datagram) else { continue };
        let (before, overtaken) = (circuit.peer_signals(), circuit.missing_before(&packet));
        let received = circuit.handle_packet(now, &packet);
        let counts = matches!(received, Received::First | Received::Newest);
        assert_eq!(circuit.peer_signals(), if counts { packet.signals } else { before });
        assert!(overtaken == 0 || received == Received::Newest);
        assert!(circuit.is_alive());
    }
}

fn parse(datagram: &[u8]) -> Option<Packet<'_>> {
    let packet = Packet::parse(datagram).inspect_err(|error| assert!(!error.to_string().is_empty())).ok()?;
    assert_eq!(Packet::parse(packet.write(&mut [0; PACKET_LEN])).ok(), Some(packet));
    if let Some(voice) = packet.voice {
        assert_eq!(&encode(&decode(voice)), voice);
    }
    Some(packet)
}

/// What a circuit sends, one by one and as a run.
pub fn seeds() -> Vec<Vec<u8>> {
    let (now, buffer, id) = (Instant::now(), &mut [0; PACKET_LEN], PttId::new(5));
    let (mut circuit, mut seeds) = (Circuit::new(now, 7), Vec::new());
    for signals in [Signals::default(), Signals::keyed(PttType::Normal, id), Signals::refused(id)] {
        circuit.set_signals(now, signals);
        seeds.push(circuit.write_voice(now, &SILENCE, buffer).to_vec());
        seeds.extend(circuit.poll_keep_alive(now + KEEP_ALIVE_PERIOD, buffer).map(<[u8]>::to_vec));
    }
    seeds.push(seeds.iter().flat_map(|datagram| record(&[&[2], &datagram[..]].concat())).collect());
    seeds
}
