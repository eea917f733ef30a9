//! The served form: a 16-bit WAV, of which any range of bytes is made on demand.

use std::{io, ops::Range};

use audio_codec_algorithms::decode_alaw;
use jiff::Timestamp;
use serde::Deserialize;

use crate::{
    Recording,
    folder::{Folder, Place},
    recording::{SAMPLE_RATE, samples_between},
};

const HEADER_BYTES: u64 = 44;
const SHORT_GAP_SAMPLES: u64 = SAMPLE_RATE as u64 / 2;

/// What an export has between transmissions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Gaps {
    /// All the silence, so that a place in the file tells the time.
    #[default]
    Keep,
    /// Half a second.
    Shorten,
}

/// A WAV of one recording or of many. It holds no audio and no open file.
#[derive(Debug)]
pub struct Audio {
    folder: Folder,
    /// In order, and without overlap. All else is silence.
    pieces: Vec<Piece>,
    samples: u64,
}

#[derive(Debug)]
struct Piece {
    place: Place,
    /// How many samples of the file are left out.
    skipped: u64,
    /// Its samples in the WAV.
    at: Range<u64>,
}

impl Audio {
    pub(crate) fn of(folder: Folder, recording: &Recording) -> Self {
        let samples = recording.samples();
        Self {
            folder,
            pieces: vec![Piece { place: place_of(recording), skipped: 0, at: 0..samples }],
            samples,
        }
    }

    /// Speech that overlaps is played in turn, so that each talker can be understood.
    pub(crate) fn of_span(
        folder: Folder,
        recordings: &[Recording],
        span: Range<Timestamp>,
        gaps: Gaps,
    ) -> Self {
        let mut pieces = Vec::new();
        let mut end = 0;
        for recording in recordings {
            let skipped = samples_between(recording.started, span.start);
            let length =
                samples_between(recording.started, span.end.min(recording.ended)).saturating_sub(skipped);
            let start = match gaps {
                Gaps::Keep => samples_between(span.start, recording.started).max(end),
                Gaps::Shorten if pieces.is_empty() => 0,
                Gaps::Shorten => end + SHORT_GAP_SAMPLES,
            };
            end = start + length;
            pieces.push(Piece { place: place_of(recording), skipped, at: start..end });
        }
        if gaps == Gaps::Keep {
            end = end.max(samples_between(span.start, span.end));
        }
        Self { folder, pieces, samples: end }
    }

    /// The length of the WAV in bytes.
    pub fn size(&self) -> u64 {
        HEADER_BYTES + 2 * self.samples
    }

    /// Reads the disk, and so may block. What lies past the end is left out.
    pub fn read(&self, bytes: Range<u64>) -> io::Result<Vec<u8>> {
        let end = bytes.end.min(self.size());
        let start = bytes.start.min(end);
        let in_header = start.min(HEADER_BYTES) as usize..end.min(HEADER_BYTES) as usize;
        let (start, end) = (start.saturating_sub(HEADER_BYTES), end.saturating_sub(HEADER_BYTES));
        let pcm = self.pcm(start / 2..end.div_ceil(2))?;
        Ok([&wav_header(self.samples)[in_header], &pcm[start as usize % 2..][..(end - start) as usize]]
            .concat())
    }

    /// Fails now, and not in the middle of an answer, if a file is missing or has been cut short.
    pub(crate) fn check(&self) -> io::Result<()> {
        self.pieces.iter().try_for_each(|piece| {
            let named =
                |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", piece.place.id));
            let stored = self.folder.open(piece.place).and_then(|file| file.samples()).map_err(named)?;
            if stored < piece.skipped + (piece.at.end - piece.at.start) {
                return Err(named(io::ErrorKind::UnexpectedEof.into()));
            }
            Ok(())
        })
    }

    fn pcm(&self, samples: Range<u64>) -> io::Result<Vec<u8>> {
        let mut pcm = vec![0; 2 * (samples.end - samples.start) as usize];
        let first = self.pieces.partition_point(|piece| piece.at.end <= samples.start);
        for piece in self.pieces[first..].iter().take_while(|piece| piece.at.start < samples.end) {
            let (start, end) = (piece.at.start.max(samples.start), piece.at.end.min(samples.end));
            let mut alaw = vec![0; (end - start) as usize];
            self.folder.open(piece.place)?.read(piece.skipped + start - piece.at.start, &mut alaw)?;
            expand(&alaw, &mut pcm[2 * (start - samples.start) as usize..]);
        }
        Ok(pcm)
    }
}

pub(crate) fn place_of(recording: &Recording) -> Place {
    Place { id: recording.id, started: recording.started }
}

/// A-law to little-endian PCM.
pub(crate) fn expand(alaw: &[u8], pcm: &mut [u8]) {
    for (sample, &code) in pcm.as_chunks_mut().0.iter_mut().zip(alaw) {
        *sample = decode_alaw(code).to_le_bytes();
    }
}

/// Stored hashes cover these bytes, so they must never change.
pub(crate) fn wav_header(samples: u64) -> Vec<u8> {
    let data_bytes = u32::try_from(2 * samples).unwrap_or(u32::MAX);
    let (pcm, mono, bytes_per_sample, bits) = (1u16, 1u16, 2u16, 16u16);
    [
        &b"RIFF"[..],
        &data_bytes.saturating_add(HEADER_BYTES as u32 - 8).to_le_bytes(),
        b"WAVEfmt ",
        &16u32.to_le_bytes(),
        &pcm.to_le_bytes(),
        &mono.to_le_bytes(),
        &SAMPLE_RATE.to_le_bytes(),
        &(2 * SAMPLE_RATE).to_le_bytes(),
        &bytes_per_sample.to_le_bytes(),
        &bits.to_le_bytes(),
        b"data",
        &data_bytes.to_le_bytes(),
    ]
    .concat()
}
