//! The elements of terminal management, key delivery and data. All of these layouts are our own.

use r6dc_tetrapol::Address;
use serde::{Deserialize, Serialize};

use super::{
    Key, TrafficChannel, Tsdu,
    coding::{Bits, Coding, Own, Reader, Writer},
    declare::records,
    fields::Value,
};
use crate::{
    link::FrameNumber,
    security::{Challenge, Secret, WrappedKey},
};

/// What a terminal is allowed (5.9).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    #[default]
    Enabled,
    /// It stays registered, and can do nothing else.
    TrafficDisabled,
    /// It may not register.
    ServiceDisabled,
    /// It has erased its keys, and never works again.
    AccessDisabled,
}

impl Standing {
    const ALL: [Self; 4] =
        [Self::Enabled, Self::TrafficDisabled, Self::ServiceDisabled, Self::AccessDisabled];

    /// The order of the first protocol (5.9.2.1).
    pub fn order(self, serial_nb: u32) -> Tsdu {
        match self {
            Self::Enabled => Tsdu::DTrafficEnabled {},
            Self::TrafficDisabled => Tsdu::DTrafficDisabled { serial_nb },
            Self::ServiceDisabled => Tsdu::DServiceDisabled { serial_nb },
            Self::AccessDisabled => Tsdu::DAccessDisabled { serial_nb },
        }
    }

    /// The order of the second protocol (5.9.2.2): the standing, a nonce, and a signature of both and the serial.
    pub fn signed_order(self, serial: u32, nonce: &Challenge, key: &Secret) -> Tsdu {
        let mut data = [&[self as u8], &nonce[..]].concat();
        data.extend(key.sign::<8>(&[&data[..], &serial.to_be_bytes()].concat()));
        Tsdu::DAbilityMngt { data }
    }

    pub(crate) fn of_signed_order(data: &[u8], serial: u32, key: &Secret) -> Option<Self> {
        let (signed, signature) = data.split_last_chunk::<8>()?;
        let is_genuine = key.sign(&[signed, &serial.to_be_bytes()].concat()) == *signature;
        Self::ALL.get(usize::from(*signed.first()?)).copied().filter(|_| is_genuine)
    }
}

/// How often a terminal wants to be polled (PAS 0001-1-3, 7.6.5.2.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Polling {
    #[default]
    Off,
    Slow,
    Medium,
    Fast,
}

/// Where packets may travel (PAS 0001-1-3, 7.2.4.3).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DataChannel {
    Control,
    Data,
    /// A data channel if one can be had at once.
    #[default]
    Either,
}

macro_rules! numbered {
    ($($type:ident: $($variant:ident)*;)*) => {$(
        impl Coding<$type> for Own {
            fn read(reader: &mut Reader) -> Option<$type> {
                [$($type::$variant),*].get(reader.bits(2)? as usize).copied()
            }

            fn write(value: &$type, writer: &mut Writer) {
                writer.bits(2, *value as u32);
            }

            fn show(value: &$type) -> Value {
                Value::number(*value as u8)
            }
        }
    )*};
}

numbered! {
    Polling: Off Slow Medium Fast;
}

/// What a terminal asks for in U_DATA_REQUEST.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DataProfile {
    pub channel: DataChannel,
    /// Of a data channel, in sixteenths: 1, 2, 4, 8 or 16.
    pub share: u8,
    pub may_wait: bool,
}

impl DataProfile {
    pub fn request(self) -> Tsdu {
        let trans_param2 = (self.channel as u16) << 9 | u16::from(self.may_wait) << 8 | u16::from(self.share);
        Tsdu::UDataRequest { trans_mode: 0, trans_param1: 0, trans_param2 }
    }

    /// From `trans_param2`.
    pub fn read(parameter: u16) -> Option<Self> {
        let channels = [DataChannel::Control, DataChannel::Data, DataChannel::Either];
        let share = Some(parameter as u8).filter(|share| share.is_power_of_two() && *share <= 16)?;
        Some(Self {
            channel: *channels.get(usize::from(parameter >> 9))?,
            share,
            may_wait: parameter >> 8 & 1 == 1,
        })
    }
}

records! {
    #[derive(Copy)]
    DeliveredKey {
        key: Key as Own,
        wrapped: WrappedKey as Own,
    }

    /// Where and when a subscriber to periodic emission transmits.
    #[derive(Copy)]
    DedicatedPlace {
        channel: TrafficChannel as Own,
        place: u8 as Bits<8>,
    }

    /// The `data` of a short datagram, as it is delivered.
    #[derive(Copy)]
    ShortDatagram {
        from: Address as Own,
        value: u16 as Bits<16>,
    }
}

impl DedicatedPlace {
    /// A report takes two slots, and each place comes once a second, clear of the BCH and the PCH.
    pub const PLACES: u8 = 22;

    pub(crate) fn begins_at(self, number: FrameNumber) -> bool {
        u16::from(number.get() % 50) == 4 + 2 * u16::from(self.place)
    }
}

impl ShortDatagram {
    pub fn encode(&self) -> Vec<u8> {
        let mut writer = Writer::default();
        Own::write(self, &mut writer);
        writer.finish(0)
    }

    pub fn decode(data: &[u8]) -> Option<Self> {
        Own::read(&mut Reader::new(data))
    }
}
