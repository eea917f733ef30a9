//! The time for a frame.

use std::hint::black_box;
use std::time::Instant;

use fastrand::Rng;
use r6dc_air::frame::{Bits, Coder};
use r6dc_air::link::FrameNumber;
use r6dc_air::monitor::ChannelKind;

use crate::downlink::{Downlink, add_errors, listen, octets};
use crate::{BANDS, coder};

/// A pass is short, so that the best of them was not interrupted.
const FRAMES: usize = 2400;
const PASSES: usize = 15;

fn report<T>(what: &str, mut pass: impl FnMut() -> T) {
    let times = (0..PASSES).map(|_| {
        let start = Instant::now();
        black_box(pass());
        start.elapsed()
    });
    println!("  {what:44}{:7.2} µs a frame", times.min().unwrap().as_secs_f64() * 1e6 / FRAMES as f64);
}

pub fn run() {
    let mut random = Rng::with_seed(1);
    let control = Downlink::control(FrameNumber::MIN, FRAMES, &mut random);
    let traffic = Downlink::traffic(FRAMES / 48, &mut random);
    assert_eq!(traffic.frames.len(), FRAMES);
    let noise: Vec<_> = (0..FRAMES).map(|_| Bits(octets(&mut random))).collect();
    for band in BANDS {
        let coder = coder(band);
        for (kind, downlink) in [(ChannelKind::Control, &control), (ChannelKind::Traffic, &traffic)] {
            let mut bits = downlink.bits(coder);
            let decode = |bits: &[u8]| listen(Some(band), kind, bits, 1 << 16).len();
            report(&format!("{band} {kind:?}, clean"), || assert_eq!(decode(&bits), downlink.messages.len()));
            add_errors(&mut bits, 0.02, &mut random);
            report(&format!("{band} {kind:?}, 2% errors"), || decode(&bits));
        }
        let encode = || control.frames.iter().map(|frame| coder.encode(frame)).collect::<Vec<_>>();
        report(&format!("{band} encoding"), encode);
        let clean = encode();
        let found =
            |frames: &[Bits]| frames.iter().filter(|bits| Coder::search(band, bits) == Some(coder)).count();
        report(&format!("{band} scrambler search, found"), || assert_eq!(found(&clean), FRAMES));
        report(&format!("{band} scrambler search in noise"), || assert_eq!(found(&noise), 0));
        report(&format!("{band} receiving noise"), || {
            noise.iter().filter_map(|bits| coder.receive(bits).frame()).count()
        });
    }
}
