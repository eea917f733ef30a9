//! Recognises a clip after the vocoder, which keeps the spectrum but not the waveform.
//!
//! The clip is cut into pieces about a word long. Each is looked for by itself, so that a pause from a
//! busy machine spoils one piece rather than the whole.

use std::{f32::consts::TAU, fs, io::Cursor, sync::LazyLock};

const RATE: f32 = 8000.0;
const WINDOW: usize = 256;
const HOP: usize = 80;
const BANDS: usize = 14;
/// In hops of 10 ms.
const PIECE: usize = 30;
/// The lowest correlation of a piece with what was heard.
const ALIKE: f32 = 0.85;
/// The vocoder's noise lies below this level, which is in the units of [`spectrum`].
const FLOOR: f32 = 300.0;

type Spectrum = [f32; BANDS];

/// One of the simulator's synthetic phrases.
pub struct Clip {
    pub wav: Vec<u8>,
    pub samples: Vec<i16>,
    /// From the first sound to the last.
    speech: Vec<Spectrum>,
}

impl Clip {
    pub const FROM_RADIO: &str = "police-1";
    pub const FROM_DISPATCHER: &str = "fire-3";
    /// Other words in the same voice.
    pub const OTHER: &str = "ambulance-1";

    pub fn load(name: &str) -> Self {
        let wav = fs::read(format!("{}/swmi/clips/{name}.wav", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let samples = samples(&wav);
        let all = spectrogram(&samples);
        let loud = |spectrum: &Spectrum| spectrum.iter().any(|&level| level > 1.0);
        let speech = all[all.iter().position(loud).unwrap()..=all.iter().rposition(loud).unwrap()].to_vec();
        Self { wav, samples, speech }
    }

    /// A long transmission, in which [`Self::find_in`] looks for the same words.
    pub fn repeated(&self, times: usize) -> Self {
        let samples = self.samples.repeat(times);
        Self { wav: r6dc_swmi::wav::write(&samples).unwrap(), samples, speech: self.speech.clone() }
    }

    /// The same words, at the end of a transmission that begins with `others`.
    pub fn after(&self, others: &Self) -> Self {
        let samples = [&others.samples[..], &self.samples].concat();
        Self { wav: r6dc_swmi::wav::write(&samples).unwrap(), samples, speech: self.speech.clone() }
    }

    /// Succeeds if `heard` holds the first piece, the last, and all but one of the rest, in order.
    pub fn find_in(&self, heard: &[i16]) -> Result<(), String> {
        if heard.len() < self.speech.len() * HOP * 9 / 10 {
            return Err(format!("only {} samples were heard", heard.len()));
        }
        let heard = spectrogram(heard);
        let last = self.speech.len() - PIECE;
        let starts = (0..last - PIECE / 2).step_by(PIECE).chain([last]);
        let found: Vec<_> = starts.map(|start| best_match(&self.speech[start..][..PIECE], &heard)).collect();
        let alike: Vec<_> =
            found.iter().filter(|(_, score)| *score >= ALIKE).map(|(place, _)| place).collect();
        let ends = found[0].1.min(found[found.len() - 1].1);
        if ends >= ALIKE && alike.len() + 1 >= found.len() && alike.is_sorted() {
            Ok(())
        } else {
            Err(format!("the place and likeness of its pieces are {found:.2?}"))
        }
    }
}

/// Reads an 8 kHz 16-bit mono WAV.
pub fn samples(wav: &[u8]) -> Vec<i16> {
    let reader = hound::WavReader::new(Cursor::new(wav)).unwrap();
    assert_eq!((reader.spec().sample_rate, reader.spec().channels), (8000, 1));
    reader.into_samples().map(Result::unwrap).collect()
}

/// Silence is added at both ends, so that a piece whose start or end was cut off still has a place.
fn spectrogram(samples: &[i16]) -> Vec<Spectrum> {
    let silence = [0; WINDOW * 4];
    [&silence, samples, &silence].concat().windows(WINDOW).step_by(HOP).map(spectrum).collect()
}

/// The level above the floor, as a logarithm, in bands 250 Hz wide.
fn spectrum(samples: &[i16]) -> Spectrum {
    static FFT: LazyLock<std::sync::Arc<dyn realfft::RealToComplex<f32>>> =
        LazyLock::new(|| realfft::RealFftPlanner::new().plan_fft_forward(WINDOW));
    let hann = |index: usize| 0.5 - 0.5 * (TAU * index as f32 / WINDOW as f32).cos();
    let mut input: Vec<_> =
        samples.iter().enumerate().map(|(i, &sample)| f32::from(sample) * hann(i)).collect();
    let mut bins = FFT.make_output_vec();
    FFT.process(&mut input, &mut bins).unwrap();
    let width = (250.0 / RATE * WINDOW as f32) as usize;
    std::array::from_fn(|band| {
        let power: f32 = bins[width / 2 + band * width..][..width].iter().map(|bin| bin.norm_sqr()).sum();
        (power.sqrt() / width as f32 / FLOOR).ln_1p()
    })
}

/// The place in `heard` that is most like `piece`, and how like.
fn best_match(piece: &[Spectrum], heard: &[Spectrum]) -> (usize, f32) {
    let piece = changes(piece);
    let likeness = |place: &[Spectrum]| piece.iter().zip(changes(place)).map(|(a, b)| a * b).sum::<f32>();
    heard.windows(PIECE).map(likeness).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

/// How each band moves about its mean, scaled to unit length. The means say more of the voice than of the word.
fn changes(piece: &[Spectrum]) -> Vec<f32> {
    let mut moves = Vec::with_capacity(BANDS * PIECE);
    for band in 0..BANDS {
        let mean = piece.iter().map(|spectrum| spectrum[band]).sum::<f32>() / PIECE as f32;
        moves.extend(piece.iter().map(|spectrum| spectrum[band] - mean));
    }
    let length = moves.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-3);
    moves.iter().map(|value| value / length).collect()
}
