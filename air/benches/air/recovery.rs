//! The messages that come through a noisy channel, and those that were never sent.

use fastrand::Rng;
use r6dc_air::frame::{Band, Bits};
use r6dc_air::link::FrameNumber;
use r6dc_air::monitor::{ChannelKind, Content};

use crate::downlink::{Downlink, add_errors, listen, octets};
use crate::{BANDS, coder};

const STREAM: usize = 20_000;

/// Decodes streams of a control channel, each from a cold start.
fn measure(band: Band, what: &str, frames: usize, damage: impl Fn(&mut [u8], &mut Rng)) {
    let mut random = Rng::with_seed(1);
    let (mut sent, mut recovered, mut invented) = (0, 0, 0);
    for _ in 0..frames / STREAM {
        let downlink = Downlink::control(FrameNumber::wrapping(random.u64(..)), STREAM, &mut random);
        let mut bits = downlink.bits(coder(band));
        damage(&mut bits, &mut random);
        let counts =
            downlink.recovered_and_invented(&listen(Some(band), ChannelKind::Control, &bits, 1 << 16));
        sent += downlink.messages.len();
        recovered += counts.0;
        invented += counts.1;
    }
    let share = 100.0 * recovered as f64 / sent as f64;
    println!("  {band} {what:12}{share:7.2}% of {sent} messages in {frames} frames, {invented} invented");
}

fn measure_errors(band: Band, percent: f64, frames: usize) {
    measure(band, &format!("{percent}% errors"), frames, |bits, random| {
        add_errors(bits, percent / 100.0, random)
    });
}

pub fn run() {
    for band in BANDS {
        for percent in [0.5, 1.0, 2.0, 3.0, 5.0] {
            measure_errors(band, percent, 100_000);
        }
        let downlink = Downlink::traffic(500, &mut Rng::with_seed(1));
        let mut bits = downlink.bits(coder(band));
        add_errors(&mut bits, 0.02, &mut Rng::with_seed(2));
        let heard = listen(Some(band), ChannelKind::Traffic, &bits, 1 << 16);
        let voice = heard.iter().filter(|message| matches!(message.content, Content::Voice(_))).count();
        println!("  {band} 2% errors   {:7.2}% of 20000 voice frames", voice as f64 / 200.0);
    }
}

/// Bursts of up to three frames of noise, over about a seventh of the time, and 1% errors between them.
fn add_fades(bits: &mut [u8], random: &mut Rng) {
    add_errors(bits, 0.01, random);
    for stretch in bits.chunks_exact_mut(10 * Bits::LENGTH) {
        let length = random.usize(..3 * Bits::LENGTH);
        let start = random.usize(..stretch.len() - length);
        add_errors(&mut stretch[start..][..length], 0.5, random);
    }
}

pub fn run_invention() {
    for (band, frames) in BANDS.into_iter().zip([1_000_000, 300_000]) {
        for percent in [2.0, 4.0, 6.0] {
            measure_errors(band, percent, frames);
        }
        measure(band, "fades", frames, add_fades);
        let mut random = Rng::with_seed(1);
        let false_frames =
            (0..frames).filter_map(|_| coder(band).receive(&Bits(octets(&mut random))).frame());
        println!("  {band} noise: {} frames found in {frames} slots", false_frames.count());
        measure(band, "noise", frames, |bits, random| {
            add_errors(&mut bits[200 * Bits::LENGTH..], 0.5, random)
        });
    }
}
