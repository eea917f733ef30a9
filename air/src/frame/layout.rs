//! Where the coded bits go on the air. The interleaver, the precoder and the differential coder are
//! all linear, so one table does the three of them, and another undoes them.

use std::sync::OnceLock;

use super::Band;
use super::content::{HEAD_STEPS, Kind, TAIL_STEPS};
use super::word::{LinearMap, Word};

/// The bits of a frame after its sync octet.
pub(super) const BODY: usize = 152;

#[rustfmt::skip]
const UHF_DATA: [u8; BODY] = [
      1,  77,  38, 114,  20,  96,  59, 135,
      3,  79,  41, 117,  23,  99,  62, 138,
      5,  81,  44, 120,  26, 102,  65, 141,
      8,  84,  47, 123,  29, 105,  68, 144,
     11,  87,  50, 126,  32, 108,  71, 147,
     14,  90,  53, 129,  35, 111,  74, 150,
     17,  93,  56, 132,  37, 112,  76, 148,
      2,  88,  40, 115,  19,  97,  58, 133,
      4,  75,  43, 118,  22, 100,  61, 136,
      7,  85,  46, 121,  25, 103,  64, 139,
     10,  82,  49, 124,  28, 106,  67, 142,
     13,  91,  52, 127,  31, 109,  73, 145,
     16,  94,  55, 130,  34, 113,  70, 151,
      0,  80,  39, 116,  21,  95,  57, 134,
      6,  78,  42, 119,  24,  98,  60, 137,
      9,  83,  45, 122,  27, 101,  63, 140,
     12,  86,  48, 125,  30, 104,  66, 143,
     15,  89,  51, 128,  33, 107,  69, 146,
     18,  92,  54, 131,  36, 110,  72, 149,
];

#[rustfmt::skip]
const UHF_VOICE: [u8; BODY] = [
      1,  77,  38, 114,  20,  96,  59, 135,
      3,  79,  41, 117,  23,  99,  62, 138,
      5,  81,  44, 120,  26, 102,  65, 141,
      8,  84,  47, 123,  29, 105,  68, 144,
     11,  87,  50, 126,  32, 108,  71, 147,
     14,  90,  53, 129,  35, 111,  74, 150,
     17,  93,  56, 132,  37, 113,  73,   4,
      0,  76,  40, 119,  19,  95,  58, 137,
    151,  80,  42, 115,  24, 100,  60, 133,
     12,  88,  48, 121,  30, 106,  66, 139,
     18,  91,  51, 124,  28, 104,  67, 146,
     10,  89,  52, 131,  34, 110,  70, 149,
     13,  97,  57, 130,  36, 112,  75, 148,
      6,  82,  39, 116,  16,  92,  55, 134,
      2,  78,  43, 122,  22,  98,  61, 140,
      9,  85,  45, 118,  27, 103,  63, 136,
     15,  83,  46, 125,  25, 101,  64, 143,
      7,  86,  49, 128,  31, 107,  69, 142,
     21,  94,  54, 127,  33, 109,  72, 145,
];

/// The place that the interleaver gives to coded bit `j`.
fn interleave(band: Band, kind: Kind, j: usize) -> usize {
    match (band, kind) {
        (Band::Uhf, Kind::Data) => UHF_DATA[j].into(),
        (Band::Uhf, Kind::Voice) => UHF_VOICE[j].into(),
        (Band::Vhf, _) => 19 * [0, 4, 2, 6, 1, 5, 3, 7][j % 8] + 3 * (j / 8) % 19,
    }
}

/// How far back the precoder reaches for the bit that it adds to bit `k`.
fn precoder_delay(band: Band, k: usize) -> Option<usize> {
    match (band, k) {
        (Band::Vhf, _) | (_, 0) => None,
        (_, 7..=76) if k % 3 == 1 => Some(2),
        (_, 83..=149) if k % 3 == 2 => Some(2),
        _ => Some(1),
    }
}

/// Where a coded word holds coded bit `j`: see [`super::content`].
fn coded_index(kind: Kind, j: usize) -> usize {
    match (j.checked_sub(2 * HEAD_STEPS), kind) {
        (None, _) => j % 2 * 32 + j / 2,
        (Some(j), Kind::Data) => 64 + j % 2 * 64 + j / 2,
        (Some(j), Kind::Voice) => 64 + j / TAIL_STEPS * 64 + j % TAIL_STEPS,
    }
}

pub(super) struct Layout {
    /// From a coded word to the unscrambled body.
    pub to_air: LinearMap,
    /// The inverse. It ignores the sync octet.
    pub from_air: LinearMap,
    /// The coded bits that a channel error in each bit of the body inverts.
    pub error_patterns: [Word; BODY],
}

impl Layout {
    pub fn of(band: Band, kind: Kind) -> &'static Self {
        static LAYOUTS: [[OnceLock<Layout>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
        LAYOUTS[band as usize][kind as usize].get_or_init(|| Self::new(band, kind))
    }

    fn new(band: Band, kind: Kind) -> Self {
        let mut coded_at = [0; BODY];
        for j in 0..BODY {
            coded_at[interleave(band, kind, j)] = coded_index(kind, j);
        }
        let mut to_air = [Word::default(); 192];
        let mut from_air = [Word::default(); 192];
        let mut error_patterns = [Word::default(); BODY];
        for source in 0..BODY {
            let mut precoded = [false; BODY];
            for k in source..BODY {
                let delay = precoder_delay(band, k);
                precoded[k] = (k == source) ^ delay.is_some_and(|delay| precoded[k - delay]);
                // Undoing the differential coder spreads one error over the rest of the frame.
                if delay.is_none_or(|delay| k - delay < source) {
                    error_patterns[source] ^= Word::unit(coded_at[k]);
                }
            }
            to_air[coded_at[source]] = differentiate(precoded);
            from_air[Word::body_index(source)] = error_patterns[source];
        }
        Self { to_air: LinearMap::new(&to_air), from_air: LinearMap::new(&from_air), error_patterns }
    }
}

/// The differential coder, on a body. The sync word before it ends in 0.
pub(super) fn differentiate(body: [bool; BODY]) -> Word {
    (0..BODY)
        .filter(|&k| body[k] != (k > 0 && body[k - 1]))
        .fold(Word::default(), |word, k| word ^ Word::unit(Word::body_index(k)))
}
