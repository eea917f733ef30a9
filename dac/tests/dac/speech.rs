//! Voice, its signalling (5.10) and tones (5.8.2.3).

use std::f64::consts::TAU;

use r6dc_air::vocoder::{Decoder, Encoder};

use crate::script::*;

/// A frame of a vowel at 200 Hz.
fn vowel() -> Frame {
    std::array::from_fn(|at| {
        (1..8).map(|k| 4000.0 * (TAU * f64::from(k) * at as f64 / 40.0).sin() / f64::from(k)).sum::<f64>()
            as i16
    })
}

fn is_loud(frame: &Frame) -> bool {
    frame.iter().any(|sample| sample.unsigned_abs() > 1000)
}

fn amplitude_at(hertz: f64, frames: &[Frame]) -> f64 {
    let samples = frames.as_flattened();
    let part = |wave: fn(f64) -> f64| -> f64 {
        samples
            .iter()
            .enumerate()
            .map(|(at, &sample)| f64::from(sample) * wave(TAU * hertz * at as f64 / 8000.0))
            .sum()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / samples.len() as f64
}

#[test]
fn c5_10_3_a_radio_is_announced_and_heard() {
    let mut bench = Bench::new();
    bench.join_talkgroup(G1);
    bench.command(FIRE, Command::HideIdentity(true));
    bench.radio_talks(FIRE, talkgroup(101));
    let mut encoder = Encoder::new();
    for _ in 0..25 {
        bench.command(FIRE, Command::Speech(encoder.encode(&vowel())));
        bench.run(20);
    }
    bench.command(FIRE, Command::Ptt(false));
    bench.run(5_000);
    assert_eq!(count!(bench, Dac::AhActivationInd { .. }), 4, "a start and an end for two handlers");
    expect!(bench, Dac::AgActivationInd { active: true, .. });
    expect!(bench, Dac::TalkingPartyId { reception: Reception::Begin, .. });
    expect!(bench, Dac::TalkingPartyId { address: talker, display: false, .. } if talker == Some(address(FIRE)));
    expect!(bench, Dac::TalkingPartyId { reception: Reception::End, .. });
    expect!(bench, Dac::AgActivationInd { active: false, .. });
    assert!(bench.ports[&G1].voice.iter().filter(|frame| is_loud(frame)).count() >= 22);
    assert!(bench.ports[&G2].voice.is_empty() && !bench.signals(G1).squelch);
}

#[test]
fn c5_10_4_the_centre_is_heard_from_ti_to_its_release() {
    let mut bench = Bench::new();
    bench.join_talkgroup(G1);
    bench.command(FIRE, Command::Select(talkgroup(101)));
    bench.press(G1);
    assert!(bench.signals(G1).confirms(PRESS));
    for _ in 0..25 {
        bench.speak(G1, &vowel());
    }
    bench.signal(G1, Signals::default());
    bench.run(5_000);
    bench.messages.retain(|message| message.gate().is_some());
    let (activation, transmit) = ("DAC_AG_ACTIVATION_IND", "DAC_TRANSMIT_IND");
    assert_eq!(
        bench.names(),
        ["DAC_PTT_REQUEST_IND", activation, transmit, "DAC_PTT_RELEASE_IND", transmit, activation]
    );
    let mut decoder = Decoder::new();
    let loud = |event: &&Air| matches!(event, Air::Voice(Some(frame)) if is_loud(&decoder.decode(frame)));
    assert!(bench.radios[FIRE].events.iter().filter(loud).count() >= 24);
}

#[test]
fn c5_10_4_3_a_press_that_is_refused_or_timed_out_is_told_so() {
    let mut bench = Bench::new();
    bench.join_talkgroup(G1);
    bench.join_talkgroup(G2);
    bench.press(G1);
    bench.press(G2);
    bench.run(1_000);
    assert!(bench.signals(G2).refuses(PRESS) && bench.signals(G2).squelch);
    bench.run(60_000);
    assert!(bench.signals(G1).refuses(PRESS) && bench.signals(G2).refuses(PRESS));
    assert_eq!(count!(bench, Dac::TransmitInd { .. }), 2);
}

#[test]
fn c5_8_2_3_a_tone_has_its_pitch_and_cadence_until_the_call_connects() {
    for (tone, on, off) in [(Tone::RingBack, 50, 200), (Tone::Busy, 25, 25), (Tone::Congestion, 12, 13)] {
        let mut bench = Bench::new();
        bench.send(dial(G1, &[FIRE], Routine));
        let reference = expect!(bench, Dac::Alerting { reference, .. } => reference);
        bench.send(Dcs::Tone { gate: G1, reference, tone });
        bench.run(5_000);
        assert!(bench.signals(G1).squelch);
        bench.command(FIRE, Command::Answer);
        bench.run(1_000);
        let voice = &bench.ports[&G1].voice;
        assert!(voice.len() == 251 && !bench.signals(G1).squelch);
        assert!(voice.iter().enumerate().all(|(at, frame)| is_loud(frame) == (at % (on + off) < on)));
        assert!(amplitude_at(425.0, &voice[..on]) > 5_500.0 && amplitude_at(450.0, &voice[..on]) < 300.0);
    }
}

#[test]
fn overtaken_speech_goes_on_air_in_order_and_a_loss_does_not_hold_the_release() {
    let heard = |order: &[usize]| {
        let mut bench = Bench::new();
        bench.join_talkgroup(G1);
        bench.command(FIRE, Command::Select(talkgroup(101)));
        bench.press(G1);
        let (now, buffer) = (bench.now, &mut [0; r6dc_r6::i1::PACKET_LEN]);
        let dps = &mut bench.ports.get_mut(&G1).unwrap().circuit;
        let mut packets: Vec<_> =
            (1..=6).map(|n| dps.write_voice(now, &vowel().map(|it| it / n), buffer).to_vec()).collect();
        dps.set_signals(now, Signals::default());
        packets.push(dps.poll_keep_alive(now, buffer).unwrap().to_vec());
        order.iter().for_each(|&n| bench.dac.handle_datagram(now, G1, DPS, &packets[n]));
        bench.run(40);
        assert_eq!(count!(bench, Dac::PttReleaseInd { .. }), 1);
        bench.run(1_000);
        let voice = |event: &Air| if let Air::Voice(frame) = event { *frame } else { None };
        bench.radios[FIRE].events.iter().filter_map(voice).collect::<Vec<_>>()
    };
    let in_order = heard(&[0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(heard(&[1, 0, 4, 3, 3, 2, 6, 5]), in_order);
    assert_eq!(heard(&[0, 1, 2, 3, 5, 6]).len(), in_order.len() - 1);
}
