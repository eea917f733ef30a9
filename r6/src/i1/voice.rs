//! Speech frames and their G.711 A-law form.

use std::sync::LazyLock;
use std::time::Duration;

use audio_codec_algorithms::{decode_alaw, encode_alaw};

pub const FRAME_SAMPLES: usize = 160;
pub const FRAME_PERIOD: Duration = Duration::from_millis(20);

/// 20 ms of speech at 8 kHz.
pub type Frame = [i16; FRAME_SAMPLES];

/// A [`Frame`] as it crosses the circuit.
pub type AlawFrame = [u8; FRAME_SAMPLES];

pub const SILENCE: Frame = [0; FRAME_SAMPLES];

/// A-law uses only the top 13 bits of a sample, so a small table holds every code.
static ENCODED: LazyLock<[u8; 1 << 13]> =
    LazyLock::new(|| std::array::from_fn(|top_bits| encode_alaw((top_bits << 3) as i16)));

pub fn encode(frame: &Frame) -> AlawFrame {
    let table = &*ENCODED;
    frame.map(|sample| table[usize::from(sample.cast_unsigned() >> 3)])
}

pub fn decode(frame: &AlawFrame) -> Frame {
    frame.map(decode_alaw)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_encodes_every_sample_as_g711_does() {
        for sample in i16::MIN..=i16::MAX {
            assert_eq!(encode(&[sample; FRAME_SAMPLES])[0], encode_alaw(sample), "{sample}");
        }
    }
}
