//! What is said, and the check of what is heard. Each tone fills a frame with whole periods, so that any sum
//! of tones can be taken apart again.

use std::{f32::consts::TAU, sync::LazyLock};

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

/// Talkers use 300 to 2750 Hz, in steps of 50.
pub const VOICES: usize = 50;
const LOWEST: usize = 6;
/// 3500 Hz. It is added now and then, to time the delay.
const MARK: usize = 70;
const AMPLITUDE: f32 = 1200.0;
/// A-law's noise is well below the rest. A concealed or spliced frame is not.
const PURITY: f32 = 0.997;

type Wave = [f32; FRAME_SAMPLES];

/// The sine and the cosine of each multiple of 50 Hz.
static WAVES: LazyLock<Vec<[Wave; 2]>> = LazyLock::new(|| {
    let angle = |bin: usize, n: usize| TAU * (bin * n % FRAME_SAMPLES) as f32 / FRAME_SAMPLES as f32;
    (0..=MARK)
        .map(|bin| [f32::sin, f32::cos].map(|wave| std::array::from_fn(|n| wave(angle(bin, n)))))
        .collect()
});

pub fn frame(voice: usize, marked: bool) -> Frame {
    let ([tone, _], [mark, _]) = (&WAVES[LOWEST + voice], &WAVES[MARK]);
    std::array::from_fn(|n| (AMPLITUDE * (tone[n] + if marked { mark[n] } else { 0.0 })) as i16)
}

pub struct Verdict {
    /// It holds each of the voices, and nothing else.
    pub intact: bool,
    pub marked: bool,
}

pub fn judge(samples: &Wave, voices: &[usize]) -> Verdict {
    let energy_at = |bin: usize| {
        WAVES[bin].iter().map(|wave| dot(samples, wave).powi(2)).sum::<f32>() * 2.0 / FRAME_SAMPLES as f32
    };
    let audible = (AMPLITUDE / 2.0).powi(2) * FRAME_SAMPLES as f32 / 2.0;
    let mark = energy_at(MARK);
    let energies = voices.iter().map(|voice| energy_at(LOWEST + voice));
    let (sum, least) = energies.fold((mark, f32::MAX), |(sum, least), it| (sum + it, least.min(it)));
    Verdict { intact: least > audible && sum > PURITY * dot(samples, samples), marked: mark > audible }
}

/// In eight lanes, so that the listeners keep up with 25,000 frames a second.
fn dot(one: &Wave, other: &Wave) -> f32 {
    let mut lanes = [0.0; 8];
    for (one, other) in one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0) {
        lanes = std::array::from_fn(|lane| lanes[lane] + one[lane] * other[lane]);
    }
    lanes.iter().sum()
}
