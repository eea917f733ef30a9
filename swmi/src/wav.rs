//! WAV files as people make them, to and from the 8 kHz mono of the vocoder.

use std::io::Cursor;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use r6dc_air::vocoder::SAMPLE_RATE;
use rubato::{Fft, FixedSync, Resampler, audioadapter_buffers::direct::InterleavedSlice};

/// The longest recording that a radio speaks, in seconds.
pub const LONGEST_SECONDS: u32 = 60;
const LOWEST_RATE: u32 = 4000;
const HIGHEST_RATE: u32 = 192_000;

/// Why a file cannot be spoken.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WavError {
    #[error(
        "this is not a WAV file: it does not start with RIFF and WAVE (with curl, use --data-binary @FILE)"
    )]
    NotWav,
    #[error("the WAV file is cut short or damaged: it has no {0} chunk")]
    Missing(&'static str),
    #[error("the WAV file's encoding is not supported; save it as 8, 16, 24 or 32-bit PCM, or 32-bit float")]
    Encoding,
    #[error("the WAV file cannot be read ({0}); save it as 16-bit PCM")]
    Damaged(String),
    #[error("the sample rate must be from {LOWEST_RATE} to {HIGHEST_RATE} Hz, not {0}")]
    Rate(u32),
    #[error("the WAV file holds no audio")]
    Empty,
    #[error("the WAV file lasts {0:.1} s; a radio speaks at most {LONGEST_SECONDS} s at a time")]
    TooLong(f64),
}

impl From<hound::Error> for WavError {
    fn from(error: hound::Error) -> Self {
        match error {
            hound::Error::Unsupported | hound::Error::TooWide => Self::Encoding,
            other => Self::Damaged(other.to_string()),
        }
    }
}

/// Reads a WAV as 8 kHz mono. A long file takes a while, so keep this off any task that carries voice.
pub fn read(file: &[u8]) -> Result<Vec<i16>, WavError> {
    let reader = WavReader::new(Cursor::new(tidy(file)?))?;
    let spec = reader.spec();
    if !(LOWEST_RATE..=HIGHEST_RATE).contains(&spec.sample_rate) {
        return Err(WavError::Rate(spec.sample_rate));
    }
    match reader.duration() {
        0 => return Err(WavError::Empty),
        frames if frames > LONGEST_SECONDS * spec.sample_rate => {
            return Err(WavError::TooLong(f64::from(frames) / f64::from(spec.sample_rate)));
        }
        _ => {}
    }
    let interleaved: Result<Vec<f32>, _> = match spec.sample_format {
        SampleFormat::Float => reader.into_samples().collect(),
        SampleFormat::Int => {
            let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
            reader.into_samples().map(|sample| sample.map(|value: i32| value as f32 / full_scale)).collect()
        }
    };
    let mono = interleaved?
        .chunks(spec.channels.into())
        .map(|frame| frame.iter().sum::<f32>() / f32::from(spec.channels))
        // One NaN would spread through the resampler's whole block.
        .map(|sample| if sample.is_nan() { 0.0 } else { sample.clamp(-1.0, 1.0) })
        .collect();
    Ok(resample(mono, spec.sample_rate)?
        .into_iter()
        .map(|sample| (sample * 32768.0).round() as i16)
        .collect())
}

/// Writes 8 kHz 16-bit mono.
pub fn write(samples: &[i16]) -> Result<Vec<u8>, WavError> {
    let spec = WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut file, spec)?;
    samples.iter().try_for_each(|&sample| writer.write_sample(sample))?;
    writer.finalize()?;
    Ok(file.into_inner())
}

/// Rebuilds the file from its format and audio alone, with true lengths.
///
/// A program that writes to a pipe cannot go back to fill in the length, and leaves zero or a huge number.
/// The WAV reader takes neither that nor the padding after a chunk of odd length.
fn tidy(file: &[u8]) -> Result<Vec<u8>, WavError> {
    let [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'A', b'V', b'E', chunks @ ..] = file else {
        return Err(WavError::NotWav);
    };
    let (format, _) = find_chunk(chunks, b"fmt ").ok_or(WavError::Missing("format"))?;
    let (declared, rest) = find_chunk(chunks, b"data").ok_or(WavError::Missing("data"))?;
    let block = match *format {
        [_, _, _, _, _, _, _, _, _, _, _, _, low, high, ..] => u16::from_le_bytes([low, high]).max(1),
        _ => return Err(WavError::Missing("whole format")),
    };
    // Only the extensible format has anything of use past its first 16 bytes.
    let useful = if format.starts_with(&[0xfe, 0xff]) { 40 } else { 16 };
    let mut format = format.get(..useful).unwrap_or(format).to_vec();
    // Valid bits are the high ones of their container, but the reader would take the low ones.
    if let Some(valid_bits) = format.get_mut(18..20) {
        valid_bits.fill(0);
    }
    let audio = if declared.is_empty() { rest } else { declared };
    let audio = &audio[..audio.len() - audio.len() % usize::from(block)];

    let length = |bytes: usize| u32::try_from(bytes).unwrap_or(u32::MAX).to_le_bytes();
    let (whole, format_length) = (length(20 + format.len() + audio.len()), length(format.len()));
    Ok([b"RIFF", &whole[..], b"WAVEfmt ", &format_length, &format, b"data", &length(audio.len()), audio]
        .concat())
}

/// A chunk's body as far as it is present, and everything from the body's start to the end of the file.
fn find_chunk<'a>(mut chunks: &'a [u8], wanted: &[u8; 4]) -> Option<(&'a [u8], &'a [u8])> {
    loop {
        let (name, rest) = chunks.split_first_chunk::<4>()?;
        let (length, rest) = rest.split_first_chunk::<4>()?;
        let length = rest.len().min(u32::from_le_bytes(*length) as usize);
        if name == wanted {
            return Some((&rest[..length], rest));
        }
        chunks = rest.get(length + length % 2..)?;
    }
}

fn resample(mono: Vec<f32>, rate: u32) -> Result<Vec<f32>, WavError> {
    fn failed(error: impl ToString) -> WavError {
        WavError::Damaged(error.to_string())
    }
    if rate == SAMPLE_RATE {
        return Ok(mono);
    }
    let mut resampler =
        Fft::new(rate as usize, SAMPLE_RATE as usize, 500, 1, FixedSync::Both).map_err(failed)?;
    let input = InterleavedSlice::new(&mono, 1, mono.len()).map_err(failed)?;
    Ok(resampler.process_all(&input, mono.len(), None).map_err(failed)?.take_data())
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use proptest::prelude::*;

    use super::*;

    fn tone(hertz: f32, rate: u32, sample: usize) -> f32 {
        0.5 * (TAU * hertz * sample as f32 / rate as f32).sin()
    }

    /// A quarter of a second of a tone.
    fn recording(hertz: f32, spec: WavSpec) -> Vec<u8> {
        let mut file = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut file, spec).unwrap();
        for index in 0..(spec.sample_rate / 4 * u32::from(spec.channels)) as usize {
            let value = tone(hertz, spec.sample_rate, index / usize::from(spec.channels));
            match spec.sample_format {
                SampleFormat::Float => writer.write_sample(value),
                SampleFormat::Int => {
                    writer.write_sample((value * 2_f32.powi(i32::from(spec.bits_per_sample) - 1)) as i32)
                }
            }
            .unwrap();
        }
        writer.finalize().unwrap();
        file.into_inner()
    }

    fn pcm(sample_rate: u32, channels: u16, bits_per_sample: u16) -> WavSpec {
        WavSpec { channels, sample_rate, bits_per_sample, sample_format: SampleFormat::Int }
    }

    #[test]
    fn every_common_format_keeps_its_pitch_level_and_length() {
        let float = WavSpec { sample_format: SampleFormat::Float, ..pcm(48_000, 2, 32) };
        let rates = [pcm(8000, 1, 8), pcm(11_025, 1, 16), pcm(16_000, 2, 32), pcm(44_100, 2, 24), float];
        for spec in rates {
            let speech = read(&recording(440.0, spec)).unwrap();
            assert!(speech.len().abs_diff(2000) <= 1, "{spec:?}: {} samples", speech.len());
            let steady = &speech[200..1800];
            let cycles = steady.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
            let peak = steady.iter().max().unwrap();
            assert!(cycles.abs_diff(88) <= 1 && peak.abs_diff(16_384) < 500, "{spec:?}: {cycles}, {peak}");
        }
    }

    #[test]
    fn twenty_four_bits_in_a_wider_container_keep_their_level() {
        let full = recording(440.0, pcm(8000, 1, 32));
        let padded = [&full[..38], &[24], &full[39..]].concat();
        assert_eq!((full[38], read(&padded).unwrap()), (32, read(&full).unwrap()));
    }

    #[test]
    fn sound_above_the_band_is_removed_and_not_folded_down() {
        let speech = read(&recording(6000.0, pcm(48_000, 1, 16))).unwrap();
        assert!(speech[200..1800].iter().all(|sample| sample.abs() < 50));
    }

    #[test]
    fn streamed_headers_and_odd_chunks_are_read() {
        let samples = [1, -2, 300, i16::MIN, i16::MAX];
        let file = write(&samples).unwrap();
        let (head, audio) = (&file[..36], &file[44..]);
        for length in [0, 0x7fff_f000, u32::MAX] {
            let streamed = [head, b"LIST\x03\0\0\0abc\0data", &length.to_le_bytes(), audio, b"x"].concat();
            assert_eq!(read(&streamed).unwrap(), samples);
        }
        assert_eq!(read(&[&file, &b"LIST\x02\0\0\0ab"[..]].concat()).unwrap(), samples);
    }

    #[test]
    fn refusals_name_the_cause() {
        let good = write(&[0; 10]).unwrap();
        let a_law = [&good[..20], &[6], &good[21..]].concat();
        for (file, cause) in [
            (b"ID3 an MP3 file".to_vec(), "not a WAV"),
            (good[..30].to_vec(), "no data chunk"),
            (write(&[]).unwrap(), "no audio"),
            (a_law, "encoding is not supported"),
            (recording(10.0, pcm(100, 1, 16)), "not 100"),
            (write(&vec![0; 61 * 8000]).unwrap(), "lasts 61.0 s"),
        ] {
            let error = read(&file).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_damaged_file_is_refused_or_read_within_its_size(
            damage in prop::collection::vec((0..60_usize, any::<u8>()), 0..4),
            kept in 0..300_usize,
        ) {
            let mut file = write(&[1000; 100]).unwrap();
            damage.into_iter().for_each(|(place, byte)| file[place] = byte);
            file.truncate(kept);
            prop_assert!(read(&file).unwrap_or_default().len() <= 2 * file.len());
        }
    }
}
