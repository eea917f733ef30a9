//! One RTP packet of a circuit.

use rtp_types::{RtpPacket, RtpPacketBuilder, RtpParseError};

use super::{AlawFrame, FRAME_SAMPLES, Signals};
use crate::i3::CallReference;

const ALAW: u8 = 8;
const KEEP_ALIVE: u8 = 123;
const ED137B: u16 = 0x0167;
/// The last bit of the signals' word.
const FEATURES_FOLLOW: u8 = 1;
/// Our own feature: type 14, one byte long.
const CALL_FEATURE: u8 = 0xe1;
/// The RTP header, and an extension of one word.
const HEADER_LEN: usize = 20;
/// Leaves room for a peer's extension features and padding.
const LONGEST_ACCEPTED: usize = 512;

/// The longest packet that we write.
pub const PACKET_LEN: usize = HEADER_LEN + FRAME_SAMPLES;

/// Room for any packet that we write.
pub type PacketBuffer = [u8; PACKET_LEN];

/// Why a datagram is not a circuit packet.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PacketError {
    #[error("the packet is longer than {LONGEST_ACCEPTED} bytes")]
    Oversized,
    #[error("not an RTP packet: {0}")]
    Rtp(#[from] RtpParseError),
    #[error("the ED-137B header extension is missing or empty")]
    NoExtension,
    #[error("the header extension has profile {0:#06x}, not ED-137B ({ED137B:#06x})")]
    Profile(u16),
    #[error("PTT type {0} is reserved")]
    PttType(u16),
    #[error("payload type {0} is neither A-law ({ALAW}) nor a keep-alive ({KEEP_ALIVE})")]
    PayloadType(u8),
    #[error("the packet holds {0} bytes of voice, not {FRAME_SAMPLES} (20 ms)")]
    VoiceLength(usize),
}

/// Voice, or a keep-alive. Both carry the sender's signals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Packet<'a> {
    pub ssrc: u32,
    pub sequence: u16,
    pub timestamp: u32,
    /// Marks the first voice of a talk spurt.
    pub marker: bool,
    pub signals: Signals,
    /// In a gate's voice: the transaction that it belongs to.
    pub call: Option<CallReference>,
    pub voice: Option<&'a AlawFrame>,
}

impl<'a> Packet<'a> {
    pub fn parse(datagram: &'a [u8]) -> Result<Self, PacketError> {
        if datagram.len() > LONGEST_ACCEPTED {
            return Err(PacketError::Oversized);
        }
        let rtp = RtpPacket::parse(datagram)?;
        let signals = match rtp.extension() {
            Some((ED137B, &[high, low, ..])) => Signals::from_word(u16::from_be_bytes([high, low]))?,
            Some((ED137B, _)) | None => return Err(PacketError::NoExtension),
            Some((profile, _)) => return Err(PacketError::Profile(profile)),
        };
        let call = match rtp.extension() {
            Some((_, &[_, low, CALL_FEATURE, call, ..])) if low & FEATURES_FOLLOW != 0 => {
                CallReference::new(call)
            }
            _ => None,
        };
        let payload = &datagram[rtp.payload_offset()..][..rtp.payload_len()];
        let voice = match rtp.payload_type() {
            ALAW => Some(payload.try_into().map_err(|_| PacketError::VoiceLength(payload.len()))?),
            KEEP_ALIVE => None,
            other => return Err(PacketError::PayloadType(other)),
        };
        Ok(Self {
            ssrc: rtp.ssrc(),
            sequence: rtp.sequence_number(),
            timestamp: rtp.timestamp(),
            marker: rtp.marker_bit(),
            signals,
            call,
            voice,
        })
    }

    /// Writes the packet, and gives the part of the buffer to send.
    pub fn write<'b>(&self, buffer: &'b mut PacketBuffer) -> &'b [u8] {
        let [high, low] = self.signals.word().to_be_bytes();
        let extension = match self.call {
            Some(call) => [high, low | FEATURES_FOLLOW, CALL_FEATURE, call.get()],
            None => [high, low, 0, 0],
        };
        let (payload_type, payload) = self.voice.map_or((KEEP_ALIVE, &[][..]), |voice| (ALAW, voice));
        let length = RtpPacketBuilder::<&[u8], &[u8]>::new()
            .payload_type(payload_type)
            .marker_bit(self.marker)
            .sequence_number(self.sequence)
            .timestamp(self.timestamp)
            .ssrc(self.ssrc)
            .extension(ED137B, &extension)
            .payload(payload)
            .write_into_unchecked(buffer);
        &buffer[..length]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::i1::{PttId, PttType};

    fn datagram(header: &str, voice_len: usize) -> Vec<u8> {
        [hex::decode(header.replace(' ', "")).unwrap(), vec![0xd5; voice_len]].concat()
    }

    #[test]
    fn known_bytes_parse_and_are_written_back() {
        let id = PttId::new(5);
        for (header, voice_len, signals) in [
            ("907b0001 00000000 00000001 01670001 00000000", 0, Signals::default()),
            ("90080002 000000a0 00000001 01670001 21400000", 160, Signals::keyed(PttType::Normal, id)),
            ("907b0003 00000140 00000002 01670001 11600000", 0, Signals::refused(id).with_squelch(true)),
        ] {
            let bytes = datagram(header, voice_len);
            let packet = Packet::parse(&bytes).unwrap();
            assert_eq!((packet.signals, packet.voice.is_some()), (signals, voice_len > 0));
            assert_eq!(packet.write(&mut [0xff; PACKET_LEN]), bytes);
        }
    }

    #[test]
    fn voice_may_name_its_call() {
        let bytes = datagram("90080002 000000a0 00000002 01670001 1001e107", 160);
        let packet = Packet::parse(&bytes).unwrap();
        assert_eq!(packet.call, CallReference::new(7));
        assert_eq!(packet.write(&mut [0; PACKET_LEN]), bytes);
    }

    #[test]
    fn extension_features_are_skipped() {
        let bytes = datagram("90080002 000000a0 00000002 01670001 10011178", 160);
        assert_eq!(Packet::parse(&bytes).unwrap().signals, Signals::default().with_squelch(true));
    }

    #[test]
    fn each_fault_is_named() {
        for (header, voice_len, cause) in [
            ("9008", 0, "not an RTP packet"),
            ("80080002 000000a0 00000001", 160, "extension is missing"),
            ("90080002 000000a0 00000001 01670000", 160, "missing or empty"),
            ("90080002 000000a0 00000001 00670001 00000000", 160, "profile 0x0067"),
            ("90080002 000000a0 00000001 01670001 e0000000", 160, "PTT type 7"),
            ("90000002 000000a0 00000001 01670001 00000000", 160, "payload type 0"),
            ("90080002 000000a0 00000001 01670001 00000000", 80, "80 bytes of voice"),
            ("90080002 000000a0 00000001 01670001 00000000", 2000, "longer than"),
        ] {
            let error = Packet::parse(&datagram(header, voice_len)).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #[test]
        fn a_damaged_packet_is_refused_or_survives_a_round_trip(
            damage in prop::collection::vec((0..HEADER_LEN, any::<u8>()), 0..4),
            length in prop_oneof![Just(PACKET_LEN), 0..PACKET_LEN],
        ) {
            let mut bytes = datagram("90080002 000000a0 00000001 01670001 21400000", 160);
            for (at, byte) in damage {
                bytes[at] = byte;
            }
            if let Ok(packet) = Packet::parse(&bytes[..length]) {
                let mut buffer = [0; PACKET_LEN];
                prop_assert_eq!(Packet::parse(packet.write(&mut buffer)).unwrap(), packet);
            }
        }
    }
}
