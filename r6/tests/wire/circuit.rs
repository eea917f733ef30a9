//! Wireshark's own ED-137 dissector reads the signals of a circuit.

use std::time::Instant;

use r6dc_r6::i1::{Circuit, PACKET_LEN, PttId, PttType, SILENCE, Signals};

use crate::{capture::Capture, frames::Receiver};

const GATE_PORT: u16 = 20_000;
const FIELDS: [&str; 6] = [
    "udp.srcport",
    "rtp.p_type",
    "rtp.ext.ed137a.ptt_type",
    "rtp.ext.ed137a.ptt_id",
    "rtp.ext.ed137a.squ",
    "rtp.ext.ed137a.pm",
];

#[test]
fn tshark_decodes_ptt_ti_and_rd() {
    let (now, press) = (Instant::now(), PttId::new(37));
    let (idle, keyed) = (Signals::default(), Signals::keyed(PttType::Normal, press));
    let (from_dps, from_gate) = (Receiver::Dac, Receiver::Dcs);
    let steps = [
        ("PTT", from_dps, keyed, false, [50_000, 123, 1, 37, 0, 0]),
        ("TI", from_gate, keyed, false, [20_000, 123, 1, 37, 0, 0]),
        ("the dispatcher's voice", from_dps, keyed, true, [50_000, 8, 1, 37, 0, 0]),
        ("a cut-off", from_gate, Signals::refused(press), false, [20_000, 123, 0, 37, 0, 1]),
        ("the release", from_dps, idle, false, [50_000, 123, 0, 0, 0, 0]),
        ("RD with a radio's voice", from_gate, idle.with_squelch(true), true, [20_000, 8, 0, 0, 1, 0]),
        ("the end of RD", from_gate, idle, false, [20_000, 123, 0, 0, 0, 0]),
    ];
    let (mut capture, mut ends) = (Capture::new(GATE_PORT), [1, 2].map(|ssrc| Circuit::new(now, ssrc)));
    for (_, to, signals, voice, _) in steps {
        let (end, buffer) = (&mut ends[to as usize], &mut [0; PACKET_LEN]);
        end.set_signals(now, signals);
        let packet = if voice {
            end.write_voice(now, &SILENCE, buffer)
        } else {
            end.poll_keep_alive(now, buffer).unwrap()
        };
        capture.datagram(to, packet);
    }

    let shown =
        capture.dissect(&["-d", &format!("udp.port=={GATE_PORT},rtp"), "-Y", "!_ws.malformed"], &FIELDS);
    assert_eq!(shown.len(), steps.len());
    for (fields, (step, .., expected)) in shown.iter().zip(steps) {
        assert_eq!(
            FIELDS.map(|field| fields[field][0].clone()),
            expected.map(|value| value.to_string()),
            "{step}"
        );
    }
}
