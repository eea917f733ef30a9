//! The physical layer.

use fastrand::Rng;
use r6dc_air::VoiceFrame;
use r6dc_air::frame::{Asb, Band, Bits, Coder, Direction, Frame, Scrambling, Serialiser};
use serde_json::Value;

use crate::downlink::octets;
use crate::vector_lines;

pub const BANDS: [Band; 2] = [Band::Uhf, Band::Vhf];

pub fn downlink_coder(band: Band) -> Coder {
    Coder::new(band, Scrambling::new(67).unwrap(), Direction::Down)
}

pub fn vector_frame(vector: &Value) -> Frame {
    let asb = Asb { x: vector["asb"][0] == 1, y: vector["asb"][1] == 1 };
    let payload = hex::decode(vector["payload"].as_str().unwrap()).unwrap();
    match vector["fn"].as_u64() {
        Some(number) => Frame::Data { asb, number: number as u8, block: payload.try_into().unwrap() },
        None => Frame::Voice { asb, payload: VoiceFrame(payload.try_into().unwrap()) },
    }
}

fn vector_coder(vector: &Value) -> Coder {
    let band = vector["band"].as_str().unwrap().parse().unwrap();
    Coder::new(band, vector["scr"].as_i64().unwrap().try_into().unwrap(), Direction::Down)
}

fn digits(vector: &Value) -> Vec<u8> {
    vector["bits"].as_str().unwrap().bytes().map(|digit| digit - b'0').collect()
}

fn pack(bits: &[u8]) -> Bits {
    Bits(std::array::from_fn(|octet| bits[8 * octet..][..8].iter().fold(0, |sum, bit| (sum << 1) | bit)))
}

fn random_data(random: &mut Rng) -> Frame {
    Frame::Data {
        asb: Asb { x: random.bool(), y: random.bool() },
        number: random.u8(..4),
        block: octets(random),
    }
}

fn random_voice(random: &mut Rng) -> Frame {
    Frame::Voice { asb: Asb { x: random.bool(), y: random.bool() }, payload: VoiceFrame(octets(random)) }
}

fn with_errors(mut bits: Bits, count: usize, random: &mut Rng) -> Bits {
    random.choose_multiple(8..Bits::LENGTH, count).into_iter().for_each(|index| bits.flip(index));
    bits
}

#[test]
fn the_vectors_encode_and_decode_bit_for_bit() {
    let Some(vectors) = vector_lines("frames.jsonl") else { return };
    assert_eq!(vectors.len(), 64);
    for vector in vectors {
        let (coder, frame, bits) = (vector_coder(&vector), vector_frame(&vector), pack(&digits(&vector)));
        assert_eq!(coder.encode(&frame), bits, "{vector}");
        assert_eq!(coder.receive(&bits).frame(), Some(frame), "{vector}");
        assert_eq!(Coder::search(coder.band(), &bits), Some(coder), "{vector}");
    }
}

#[test]
fn received_samples_decode_and_encode_again() {
    let Some(vectors) = vector_lines("off-air.jsonl") else { return };
    let mut checked = 0;
    for vector in &vectors {
        let mut bits = match vector["level"].as_str().unwrap() {
            "frame" => pack(&digits(vector)),
            "body" => pack(&differentiated([vec![0, 1, 1, 0, 0, 0, 1, 0], digits(vector)].concat())),
            "coded" => pack(&unscrambled_vhf(&digits(vector))),
            _ => continue,
        };
        let plain = Coder::new(Band::Vhf, Scrambling::MIN, Direction::Down);
        let coder = if vector["level"] == "coded" { plain } else { vector_coder(vector) };
        let frame = vector_frame(vector);
        assert_eq!(coder.receive(&bits).frame(), Some(frame), "{vector}");
        for wrong in vector["wrong_bits"].as_array().into_iter().flatten() {
            bits.flip(wrong.as_u64().unwrap() as usize);
        }
        bits.0[0] &= 0x7F;
        assert_eq!(coder.encode(&frame), bits, "{vector}");
        checked += 1;
    }
    assert_eq!(checked, 11);
}

fn differentiated(bits: Vec<u8>) -> Vec<u8> {
    bits.iter().zip([&0].into_iter().chain(&bits)).map(|(bit, before)| bit ^ before).collect()
}

/// The shortest way from coded bits to the air.
fn unscrambled_vhf(coded: &[u8]) -> Vec<u8> {
    let mut bits = [vec![0, 1, 1, 0, 0, 0, 1, 0], vec![0; 152]].concat();
    for (j, &bit) in coded.iter().enumerate() {
        bits[8 + 19 * [0, 4, 2, 6, 1, 5, 3, 7][j % 8] + 3 * (j / 8) % 19] = bit;
    }
    differentiated(bits)
}

#[test]
fn every_coder_is_found_from_one_frame_and_reads_its_own() {
    let mut random = Rng::with_seed(1);
    for band in BANDS {
        for scrambling in (0..).map_while(Scrambling::new) {
            for direction in [Direction::Down, Direction::Up] {
                let coder = Coder::new(band, scrambling, direction);
                for frame in [random_data(&mut random), random_voice(&mut random)] {
                    let bits = coder.encode(&frame);
                    assert_eq!(coder.receive(&bits).frame(), Some(frame));
                    assert_eq!(Coder::search(band, &bits), Some(coder), "{frame:?}");
                }
            }
        }
    }
}

#[test]
fn a_serialised_stream_is_one_differential_code_and_the_uplink_is_its_inverse() {
    let mut random = Rng::with_seed(2);
    let frames: Vec<_> = (0..20).map(|_| random_data(&mut random)).collect();
    let [down, up] = [Direction::Down, Direction::Up].map(|direction| {
        let (coder, mut serialiser) =
            (Coder::new(Band::Uhf, Scrambling::MAX, direction), Serialiser::default());
        frames.iter().flat_map(|frame| serialiser.push(&coder.encode(frame))).collect::<Vec<_>>()
    });
    assert!(down.iter().zip(up).all(|(down, up)| down ^ up == 1));
    let mut sum = 0;
    let integrated: Vec<_> = down
        .iter()
        .map(|bit| {
            sum ^= bit;
            sum
        })
        .collect();
    assert!(integrated.chunks(Bits::LENGTH).all(|frame| frame[..8] == [0, 1, 1, 0, 0, 0, 1, 0]));
}

#[test]
fn any_single_error_in_a_data_frame_is_corrected() {
    let frame = random_data(&mut Rng::with_seed(3));
    for coder in BANDS.map(downlink_coder) {
        for index in 0..Bits::LENGTH {
            let mut bits = coder.encode(&frame);
            bits.flip(index);
            assert_eq!(coder.receive(&bits).frame(), Some(frame), "{coder:?}, bit {index}");
        }
    }
}

#[test]
fn a_data_frame_with_six_errors_is_nearly_always_corrected() {
    let mut random = Rng::with_seed(4);
    for coder in BANDS.map(downlink_coder) {
        let mut corrected = 0;
        for _ in 0..500 {
            let frame = random_data(&mut random);
            let bits = with_errors(coder.encode(&frame), 6, &mut random);
            let reception = coder.receive(&bits);
            assert!(reception.errors().unwrap() <= 6, "a nearer frame was missed");
            corrected += usize::from(reception.frame() == Some(frame));
        }
        assert!(corrected >= 480, "{coder:?}: {corrected}");
    }
}

#[test]
fn an_error_in_a_voice_frame_costs_only_the_speech_bits_beside_it() {
    let Frame::Voice { asb, payload } = random_voice(&mut Rng::with_seed(5)) else { unreachable!() };
    for coder in BANDS.map(downlink_coder) {
        for index in 0..Bits::LENGTH {
            let mut bits = coder.encode(&Frame::Voice { asb, payload });
            bits.flip(index);
            let Some(Frame::Voice { asb: heard_asb, payload: heard }) = coder.receive(&bits).frame() else {
                panic!("{coder:?}, bit {index}: lost")
            };
            let wrong: u32 = heard.0.iter().zip(payload.0).map(|(a, b)| (a ^ b).count_ones()).sum();
            // On VHF no protected bit follows the last three, so nothing shows that they are inverted.
            let most = if (coder.band(), index) == (Band::Vhf, 157) { 3 } else { 2 };
            assert!(heard_asb == asb && wrong <= most, "{coder:?}, bit {index}: {wrong} wrong");
        }
    }
}

#[test]
fn noise_holds_no_frame() {
    let mut random = Rng::with_seed(6);
    for coder in BANDS.map(downlink_coder) {
        let noise = (0..2000).map(|_| octets(&mut random)).chain([[0; 20], [0xFF; 20]]);
        for bits in noise.map(Bits) {
            assert_eq!(coder.receive(&bits).frame(), None, "{bits:?}");
            assert_eq!(Coder::search(coder.band(), &bits), None, "{bits:?}");
        }
    }
}
