//! The speed of the air interface's decoder, and what it recovers from a noisy channel.
//! docs/performance.md gives the method.
#![allow(clippy::unwrap_used)]

#[path = "../../tests/air/downlink.rs"]
mod downlink;
mod recovery;
mod speed;

use r6dc_air::frame::{Band, Coder, Direction, Scrambling};

const BANDS: [Band; 2] = [Band::Uhf, Band::Vhf];

fn coder(band: Band) -> Coder {
    Coder::new(band, Scrambling::new(67).unwrap(), Direction::Down)
}

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 3] =
        [("speed", speed::run), ("recovery", recovery::run), ("invention", recovery::run_invention)];
    for (name, run) in parts {
        if chosen.is_empty() || chosen.iter().any(|part| part == name) {
            println!("{name}");
            run();
        }
    }
}
