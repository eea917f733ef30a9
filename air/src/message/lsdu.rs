//! The messages of a voice channel (PAS 0001-3-4, 5.4 and 6.4).

use r6dc_tetrapol::{Address, TransmitPriority};

use super::{
    DecodeError,
    coding::{After, Bits, Coding, Own, Reader, Writer},
    declare::messages,
    fields::Value,
};

messages! {
    /// Controls the floor; carried in UI_VCH frames.
    VoiceControl;

    without layout {}

    0x00 "D_CHANNEL_FREE" Confirmed [min 3] DChannelFree {}
    0x01 "D_FORCED_LISTENING" Confirmed [min 3] DForcedListening {}
    0x02 "D_VOICE_STUFFING" Confirmed DVoiceStuffing { num_block: u8 as Bits<8>, transmit_priority: TransmitPriority as After<4, Bits<4>> }
    0x03 "D_START_SPEECH" Confirmed DStartSpeech { num_block: u8 as Bits<8>, transmit_priority: TransmitPriority as After<4, Bits<4>> }
    /// The layout is our own: that of D_VOICE_STUFFING.
    0x04 "D_VOICE_STUFFING_2" Ours DVoiceStuffing2 { num_block: u8 as Bits<8>, transmit_priority: TransmitPriority as After<4, Bits<4>> }
    0x10 "U_START_SPEECH" Confirmed UStartSpeech { transmit_priority: TransmitPriority as After<12, Bits<4>> }
    0x11 "U_END_SPEECH_1" Confirmed [min 3] UEndSpeech1 {}
    0x12 "U_END_SPEECH_2" Confirmed [min 3] UEndSpeech2 {}
    0x13 "U_END_SPEECH_3" Confirmed [min 3] UEndSpeech3 {}
}

messages! {
    /// Goes from the talker to the listeners unread by the network; carried in UI_CD frames.
    EndToEnd;

    without layout { 0x04 "TP_ADDRESS_CHIF" 0x06 "TP_ADDRESS_CHIF_INHIB" }

    0x01 "TP_ADDRESS" Confirmed TpAddress { talker: TalkerAddress as Own }
    0x02 "TP_ALIAS" Inferred TpAlias { modifier_number: u8 as Bits<4>, signature: u8 as Bits<4>, rt_alias: [u8; 9] as Own }
    /// `duration` counts steps of 4 s, from 0 for the first.
    0x03 "AMBIENCE_LISTENING" Inferred AmbienceListening {
        keypad_locked: bool as Bits<1>,
        duration: u8 as Bits<3>,
        transmit_priority: TransmitPriority as Bits<4>,
        called_adr: Address as Own,
    }
    /// The address is not to be shown.
    0x05 "TP_ADDRESS_INHIB" Inferred TpAddressInhib { talker: TalkerAddress as Own }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TalkerAddress {
    pub modifier_number: u8,
    pub signature: u8,
    pub rt_address: Address,
}

impl Coding<TalkerAddress> for Own {
    fn read(reader: &mut Reader) -> Option<TalkerAddress> {
        Some(TalkerAddress {
            modifier_number: Bits::<4>::read(reader)?,
            signature: Bits::<4>::read(reader)?,
            rt_address: Own::read(reader)?,
        })
    }

    fn write(talker: &TalkerAddress, writer: &mut Writer) {
        Bits::<4>::write(&talker.modifier_number, writer);
        Bits::<4>::write(&talker.signature, writer);
        Own::write(&talker.rt_address, writer);
        // The field has nine octets; the address fills five.
        Own::write(&[0xff; 4], writer);
    }

    fn show(talker: &TalkerAddress) -> Value {
        Value::inline([
            ("modifier_number", Value::number(talker.modifier_number)),
            ("signature", Value::number(talker.signature)),
            ("rt_address", Own::show(&talker.rt_address)),
        ])
    }
}
