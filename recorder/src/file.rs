//! The stored form: a Sun audio file of A-law, with the label as its annotation.
//!
//! The format allows an unknown length, so a file is valid and playable wherever a crash cuts it off.

use std::{
    fs::File,
    io::{self, Read},
    os::unix::fs::FileExt,
};

use sha2::{Digest, Sha256};

use crate::{
    Recording, audio,
    recording::{Label, MOST_SAMPLES, SAMPLE_RATE},
};

const MAGIC: u32 = u32::from_be_bytes(*b".snd");
const ALAW: u32 = 27;
const UNKNOWN_LENGTH: u32 = u32::MAX;
const FIXED_PART: usize = 24;
const LARGEST_HEADER: u32 = 1 << 20;
/// Left in the header for a talker who is named after the speech has begun.
const SPARE: usize = 256;
const PEAKS: usize = 64;

/// Where the audio of a new file starts.
pub(crate) fn audio_offset_for(label: &Label) -> u32 {
    (FIXED_PART + annotation(label).len() + SPARE).next_multiple_of(8) as u32
}

/// `samples` is given only for a transmission that is whole.
pub(crate) fn header(label: &Label, audio_offset: u32, samples: Option<u64>) -> Vec<u8> {
    let length = samples.map_or(UNKNOWN_LENGTH, |samples| samples as u32);
    let mut header = [MAGIC, audio_offset, length, ALAW, SAMPLE_RATE, 1].map(u32::to_be_bytes).concat();
    let mut label = label.clone();
    let overflows = |label: &Label| FIXED_PART + annotation(label).len() >= audio_offset as usize;
    while overflows(&label) && [&mut label.alias, &mut label.talker].into_iter().flatten().any(shorten) {}
    header.extend(annotation(&label));
    header.resize(audio_offset as usize, 0);
    header
}

fn shorten(text: &mut String) -> bool {
    text.pop().is_some()
}

fn annotation(label: &Label) -> Vec<u8> {
    serde_json::to_vec(label).expect("a label holds only plain data")
}

/// A file that is open for reading.
pub(crate) struct Stored {
    file: File,
    audio_offset: u32,
    whole_length: u32,
}

impl Stored {
    pub fn new(file: File) -> io::Result<Self> {
        let mut fixed = [[0; 4]; FIXED_PART / 4];
        file.read_exact_at(fixed.as_flattened_mut(), 0)?;
        match fixed.map(u32::from_be_bytes) {
            [MAGIC, audio_offset @ ..=LARGEST_HEADER, whole_length, ALAW, SAMPLE_RATE, 1] => {
                Ok(Self { file, audio_offset, whole_length })
            }
            _ => Err(io::Error::new(io::ErrorKind::InvalidData, "the file is not a recording")),
        }
    }

    pub fn read(&self, first_sample: u64, alaw: &mut [u8]) -> io::Result<()> {
        self.file.read_exact_at(alaw, u64::from(self.audio_offset) + first_sample)
    }

    pub fn samples(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len().saturating_sub(self.audio_offset.into()))
    }

    /// Makes the file durable and describes it, from its content alone. Also gives its size in bytes.
    pub fn seal(self) -> io::Result<(Recording, u64)> {
        self.file.sync_data()?;
        let mut content = Vec::new();
        (&self.file).take(u64::from(self.audio_offset) + MOST_SAMPLES).read_to_end(&mut content)?;
        let (header, alaw) =
            content.split_at_checked(self.audio_offset as usize).ok_or(io::ErrorKind::UnexpectedEof)?;
        let annotation = header.get(FIXED_PART..).and_then(|rest| rest.split(|&byte| byte == 0).next());
        let label: Label = serde_json::from_slice(annotation.unwrap_or_default())?;

        let samples = alaw.len() as u64;
        let mut hash = Sha256::new_with_prefix(audio::wav_header(samples));
        let mut pcm = Vec::new();
        let mut peaks = Vec::new();
        for part in 0..PEAKS {
            let alaw = &alaw[alaw.len() * part / PEAKS..alaw.len() * (part + 1) / PEAKS];
            pcm.resize(alaw.len() * 2, 0);
            audio::expand(alaw, &mut pcm);
            hash.update(&pcm);
            let levels = pcm.as_chunks().0.iter().map(|&sample| i16::from_le_bytes(sample).unsigned_abs());
            peaks.push((levels.max().unwrap_or(0) >> 7) as u8);
        }
        let recording = Recording {
            interrupted: u64::from(self.whole_length) != samples,
            sha256: Some(hex::encode(hash.finalize())),
            peaks,
            ..Recording::unsealed(label, samples)
        };
        Ok((recording, content.len() as u64))
    }
}
