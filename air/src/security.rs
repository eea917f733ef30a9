//! Authentication, key delivery and voice ciphering. PAS 0001-16 is not public, so the algorithms are our own
//! choice of standard ones: HMAC-SHA-256, AES key wrap (RFC 3394) and FF1 with AES-128 (NIST SP 800-38G).

use std::fmt;

use aes::Aes128;
use aes_kw::KwAes128;
use fpe::ff1::{BinaryNumeralString, FF1};
use hmac::{Hmac, KeyInit, Mac};
use r6dc_tetrapol::Address;
use sha2::Sha256;

use crate::{VoiceFrame, bearer::ChannelId, vocoder};

pub type Challenge = [u8; 8];
pub type Response = [u8; 4];
pub type WrappedKey = [u8; 24];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Secret(pub [u8; 16]);

impl Secret {
    /// What a terminal and its home network both hold from the start. Anybody can derive it: it serves a
    /// simulation, and protects nothing.
    pub fn personal(address: Address) -> Self {
        Self(Self(*b"r6dc terminal id").sign(&address.get().to_be_bytes()))
    }

    pub fn sign<const N: usize>(&self, message: &[u8]) -> [u8; N] {
        let mut key = [0; 64];
        key[..self.0.len()].copy_from_slice(&self.0);
        let digest =
            <Hmac<Sha256> as KeyInit>::new(&key.into()).chain_update(message).finalize().into_bytes();
        std::array::from_fn(|index| digest[index])
    }

    pub fn respond(&self, challenge: &Challenge) -> Response {
        self.sign(challenge)
    }

    /// Ciphers a packet, or deciphers it: HMAC in counter mode, from the challenge of its transmission.
    pub fn cipher(&self, challenge: &Challenge, data: &mut [u8]) {
        for (block, counter) in data.chunks_mut(32).zip(0_u32..) {
            let stream: [u8; 32] = self.sign(&[&b"packet"[..], challenge, &counter.to_be_bytes()].concat());
            block.iter_mut().zip(stream).for_each(|(octet, mask)| *octet ^= mask);
        }
    }

    /// What every terminal makes of the modifier of a manual key.
    pub(crate) fn manual(modifier: u32) -> Self {
        Self(Self(*b"r6dc manual keys").sign(&modifier.to_be_bytes()))
    }

    pub fn wrap(&self, key: &Self) -> WrappedKey {
        let mut wrapped = [0; 24];
        // The lengths are fixed, and so it cannot fail.
        let _ = KwAes128::new(&self.0.into()).wrap_key(&key.0, &mut wrapped);
        wrapped
    }

    /// `None` if another key wrapped it.
    pub fn open(&self, wrapped: &WrappedKey) -> Option<Self> {
        let mut key = [0; 16];
        KwAes128::new(&self.0.into()).unwrap_key(wrapped, &mut key).ok()?;
        Some(Self(key))
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret")
    }
}

/// Ciphers the codec's bits of each frame, under the error correction. A frame has no room for a counter, so each
/// stands alone: a lost one spoils no other, and equal frames on one channel stay equal.
pub(crate) struct VoiceCipher {
    cipher: Box<FF1<Aes128>>,
    tweak: [u8; 2],
}

impl VoiceCipher {
    pub fn new(key: &Secret, channel: ChannelId) -> Option<Self> {
        Some(Self { cipher: Box::new(FF1::new(&key.0, 2).ok()?), tweak: channel.get().to_be_bytes() })
    }

    pub fn encipher(&self, frame: &VoiceFrame) -> Option<VoiceFrame> {
        vocoder::transform(frame, |bits| {
            let bits = self.cipher.encrypt(&self.tweak, &BinaryNumeralString::from_bytes_le(&bits)).ok()?;
            bits.to_bytes_le().try_into().ok()
        })
    }

    /// `None` for a frame beyond repair.
    pub fn decipher(&self, frame: &VoiceFrame) -> Option<VoiceFrame> {
        vocoder::transform(frame, |bits| {
            let bits = self.cipher.decrypt(&self.tweak, &BinaryNumeralString::from_bytes_le(&bits)).ok()?;
            bits.to_bytes_le().try_into().ok()
        })
    }
}

impl fmt::Debug for VoiceCipher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("VoiceCipher")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocoder::Encoder;

    #[test]
    fn a_key_is_wrapped_as_in_rfc_3394_and_opens_only_under_the_same_key() {
        let (outer, inner) =
            (Secret(std::array::from_fn(|n| n as u8)), Secret(std::array::from_fn(|n| 0x11 * n as u8)));
        let wrapped = outer.wrap(&inner);
        assert_eq!(hex::encode(wrapped), "1fa68b0a8112b447aef34bd8fb5a7b829d3e862371d2cfe5");
        assert_eq!([outer.open(&wrapped), inner.open(&wrapped)], [Some(inner), None]);
    }

    #[test]
    fn ciphered_speech_survives_bit_errors_and_needs_its_key_and_channel() {
        let cipher = |key, channel| VoiceCipher::new(&Secret([key; 16]), channel).unwrap();
        let clear = Encoder::new().encode(&std::array::from_fn(|n| (n as i16 % 40) * 400));
        let mut sent = cipher(1, ChannelId::MAX).encipher(&clear).unwrap();
        assert_ne!(sent, clear);
        sent.0[3] ^= 0x21;
        assert_eq!(cipher(1, ChannelId::MAX).decipher(&sent), Some(clear));
        assert_ne!(cipher(2, ChannelId::MAX).decipher(&sent), Some(clear));
        assert_ne!(cipher(1, ChannelId::MIN).decipher(&sent), Some(clear));
    }
}
