//! How the codec's 64 bits fill a voice frame, and how a damaged one is repaired. The layout is our own.
//!
//! The codec's bits come first, in its own order, so that voicing, pitch and energy lie in the 20 that the
//! channel code protects. The other 56 are the parity of a BCH (127, 71) code, shortened to (120, 64).

use std::sync::{LazyLock, OnceLock};

use super::corrector::{Corrector, Word};
use crate::{
    VoiceFrame,
    frame::{Asb, Band, Bits, Coder, Frame, Reception},
};

/// The codec's output for one frame, with its first bit highest.
pub(super) type Parameters = u64;

const PARAMETER_BITS: usize = 64;
const PARITY_BITS: u32 = 56;
/// Without its leading term.
const GENERATOR: u64 = 0x95_a08e_5aac_afeb;

/// Added to the parity, so that a frame of zeros or other filling lies far from any speech.
const PARITY_MASK: u64 = 0x6b_d139_47ac_f285;

/// What the code's distance allows. One payload of noise in 6,000 lies this near to speech.
const MOST_PAYLOAD_ERRORS: u32 = 9;
/// One frame of noise in three million lies this near to speech.
const MOST_CHANNEL_ERRORS: u32 = 14;
/// With more, the frame is not worth a search.
const MOST_SYNC_ERRORS: u8 = 2;

const ASBS: [Asb; 4] = [
    Asb { x: false, y: false },
    Asb { x: true, y: false },
    Asb { x: false, y: true },
    Asb { x: true, y: true },
];

pub(super) fn protect(parameters: Parameters) -> VoiceFrame {
    let step = |rest: u64, _| (rest << 1) ^ ((rest >> 63) * (GENERATOR << (u64::BITS - PARITY_BITS)));
    let parity = (0..PARAMETER_BITS).fold(parameters, step) ^ PARITY_MASK << (u64::BITS - PARITY_BITS);
    // Octets go out lowest bit first.
    let bits = (u128::from(parameters) << PARAMETER_BITS | u128::from(parity)).reverse_bits();
    let [octets @ .., _] = bits.to_le_bytes();
    VoiceFrame(octets)
}

/// What a frame says, if it is undamaged.
fn read(frame: &VoiceFrame) -> Option<Parameters> {
    let parameters = u64::from_le_bytes(*frame.0.first_chunk()?).reverse_bits();
    (protect(parameters) == *frame).then_some(parameters)
}

/// What a frame says, if it is undamaged or can be repaired.
pub(super) fn recover(frame: &VoiceFrame) -> Option<Parameters> {
    fn word(frame: VoiceFrame, parameters: Parameters) -> Word {
        Word::new(&frame.0, parameters).plus(&Word::new(&protect(0).0, 0))
    }
    static CORRECTOR: LazyLock<Corrector> =
        LazyLock::new(|| Corrector::new(units().map(|unit| word(protect(unit), unit)).collect()));
    read(frame).or_else(|| CORRECTOR.correct(word(*frame, 0), MOST_PAYLOAD_ERRORS))
}

/// Receives a frame of a traffic channel like [`Coder::receive`], and also repairs speech of this vocoder.
///
/// It searches among the bits as they were on the air, where one error is still one wrong bit. By the time
/// they are a payload, it has become two on UHF and has inverted all that follows on VHF.
pub fn receive(coder: &Coder, bits: &Bits) -> Reception {
    let reception = coder.receive(bits);
    let is_sound = reception.best().is_some_and(|best| match best.frame {
        Frame::Voice { payload, .. } => best.errors == 0 && read(&payload).is_some(),
        Frame::Data { .. } => true,
    });
    if is_sound || bits.sync_errors(coder.direction()) > MOST_SYNC_ERRORS {
        return reception;
    }
    // If the protected bits hold few errors, that is no reason to allow the others more.
    let most_errors = reception.errors().map_or(u32::MAX, |found| MOST_PAYLOAD_ERRORS + u32::from(found));
    repair(coder, bits, most_errors.min(MOST_CHANNEL_ERRORS)).map_or(reception, Reception::from)
}

fn repair(coder: &Coder, bits: &Bits, most_errors: u32) -> Option<Frame> {
    static UHF: OnceLock<Corrector> = OnceLock::new();
    static VHF: OnceLock<Corrector> = OnceLock::new();

    let body = |bits: &Bits, parameters| Word::new(&bits.0[1..], parameters);
    let sent = |asb, parameters| {
        body(&coder.encode(&Frame::Voice { asb, payload: protect(parameters) }), parameters)
    };
    // Scrambling and direction add the same to every frame, and so drop out of a difference.
    let origin = sent(ASBS[0], 0);
    let corrector = match coder.band() {
        Band::Uhf => &UHF,
        Band::Vhf => &VHF,
    };
    let corrector = corrector.get_or_init(|| {
        let basis = units().map(|unit| sent(ASBS[0], unit)).chain([sent(ASBS[1], 0), sent(ASBS[2], 0)]);
        Corrector::new(basis.map(|word| word.plus(&origin)).collect())
    });
    let received = body(bits, 0);
    let parameters = corrector.correct(received.plus(&origin), most_errors)?;
    let asb = ASBS.into_iter().min_by_key(|&asb| sent(asb, parameters).plus(&received).weight())?;
    Some(Frame::Voice { asb, payload: protect(parameters) })
}

fn units() -> impl Iterator<Item = Parameters> {
    (0..PARAMETER_BITS).map(|bit| 1 << bit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::{Direction, Scrambling};

    fn coders() -> [Coder; 4] {
        [
            (Band::Uhf, 67, Direction::Down),
            (Band::Uhf, 0, Direction::Up),
            (Band::Vhf, 5, Direction::Up),
            (Band::Vhf, 118, Direction::Down),
        ]
        .map(|(band, scr, direction)| Coder::new(band, Scrambling::new(scr).unwrap(), direction))
    }

    #[test]
    fn speech_survives_four_channel_errors_on_either_band() {
        let mut random = fastrand::Rng::with_seed(1);
        for (coder, asb) in coders().into_iter().zip(ASBS) {
            for wrong in (0..=4).cycle().take(100) {
                let sent = Frame::Voice { asb, payload: protect(random.u64(..)) };
                let mut bits = coder.encode(&sent);
                random.choose_multiple(8..Bits::LENGTH, wrong).into_iter().for_each(|place| bits.flip(place));
                assert_eq!(receive(&coder, &bits).frame(), Some(sent), "{coder:?}, {wrong} wrong");
            }
        }
    }

    #[test]
    fn other_frames_and_noise_are_not_made_into_speech() {
        let mut random = fastrand::Rng::with_seed(1);
        for coder in coders() {
            for number in 0..50 {
                let asb = Asb::default();
                let foreign = Frame::Voice { asb, payload: VoiceFrame([number; 15]) };
                for sent in [foreign, Frame::Data { asb, number: 0, block: [number; 8] }] {
                    assert_eq!(receive(&coder, &coder.encode(&sent)).frame(), Some(sent));
                }
                let mut noise = coder.encode(&foreign);
                random.fill(&mut noise.0[1..]);
                assert_eq!(repair(&coder, &noise, MOST_CHANNEL_ERRORS), None);
            }
        }
    }

    #[test]
    fn the_first_bits_of_the_codec_are_the_first_of_the_frame() {
        assert_eq!(protect(0xffff_f000_0000_0000).0[..8], [0xff, 0xff, 0x0f, 0, 0, 0, 0, 0]);
    }

    #[test]
    fn wrong_bits_are_put_right_or_the_frame_is_given_up() {
        let mut random = fastrand::Rng::with_seed(1);
        for (wrong, least_repaired) in [(0, 100), (1, 100), (4, 100), (7, 70), (9, 20), (10, 0), (14, 0)] {
            let repaired = (0..100).filter(|_| {
                let sent = random.u64(..);
                let mut frame = protect(sent);
                for place in random.choose_multiple(0..120, wrong) {
                    frame.0[place / 8] ^= 1 << (place % 8);
                }
                assert_eq!(read(&frame).is_some(), wrong == 0);
                recover(&frame).inspect(|&heard| assert_eq!(heard, sent)).is_some()
            });
            let repaired = repaired.count();
            assert!(repaired >= least_repaired, "{repaired} with {wrong} wrong");
        }
    }
}
