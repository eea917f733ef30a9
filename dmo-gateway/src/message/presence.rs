//! The gateway's presence signal, DPRES-SYNC (tables 5 and 6).

use super::elements::{Power, PowerClass, Priority, RegistrationLabel};
use crate::{
    GatewayAddress, Link, Mni, Position, Ssi, Tsi,
    bits::{Bits, DecodeError, Element, Reader, coded, layouts, numbers},
};

numbers! {
    /// The frames that follow this one with the same message (13.4.7.2).
    Countdown: 2;
    /// 14.3.18
    RepeaterModes: 2;
    /// 14.3.19
    UplinkSpacing: 6;
    /// 14.3.21
    RepeaterTiming: 2;
    /// 14.3.6
    ChannelUsage: 2;
    /// 14.3.15
    PhaseTime: 4;
    /// A request goes in one of 2^M slots (14.3.13).
    AccessParameter: 3;
    /// 14.3.25
    PresenceInterval: 3;
    /// DN232 or DN233, less one (14.3.26).
    RepeatedFrames: 2;
    /// 14.3.12
    ValidityUnits: 6;
}

coded! {
    /// 14.3.17
    Registrations: 2 {
        NotPermitted = 0,
        OnlySolicited = 1,
        Permitted = 2,
        Solicited = 3,
    }

    /// 14.3.24
    ValidityUnit: 2 {
        Multiframe = 0,
        Multiframes60 = 1,
        Multiframes3600 = 2,
        Unrestricted = 3,
    }
}

layouts! {
    Validity {
        unit: ValidityUnit,
        count: ValidityUnits,
    }
}

impl Validity {
    pub const UNRESTRICTED: Self = Self { unit: ValidityUnit::Unrestricted, count: ValidityUnits::new(0) };

    pub(crate) fn multiframes(&self) -> Option<u64> {
        [1, 60, 3600].get(self.unit as usize).map(|unit| unit * u64::from(self.count.get()))
    }
}

impl PhaseTime {
    pub(crate) fn of(frames: u64) -> Self {
        Self::new(if frames <= 18 { frames / 6 } else { (frames.div_ceil(18) + 2).min(15) } as u32)
    }

    /// The most that it may stand for.
    pub(crate) fn frames(self) -> u64 {
        u64::from(if self.get() <= 3 { 6 * self.get() } else { 18 * (self.get() - 2) })
    }
}

impl PresenceInterval {
    pub(crate) fn of(multiframes: u16) -> Self {
        Self::new([0, 2, 5, 10, 15, 20, 30].into_iter().filter(|step| *step < multiframes).count() as u32)
    }
}

/// Who may use the gateway (14.3.1 to 14.3.4, 14.3.23).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Restriction {
    #[default]
    Open,
    ByArrangement,
    Network(Mni),
    Address(Tsi),
    /// The second is in the network of the first.
    TwoOfOneNetwork(Tsi, Ssi),
    /// The second is in the gateway's network.
    TwoAddresses(Tsi, Ssi),
    ThreeAddresses([Ssi; 3]),
    Proprietary([u8; 9]),
}

impl Restriction {
    /// Whether its addresses take in this one. `home` is the gateway's network.
    pub(crate) fn names(&self, Tsi { mni, ssi }: Tsi, home: Mni) -> bool {
        match *self {
            Self::Open | Self::ByArrangement | Self::Proprietary(_) => false,
            Self::Network(valid) => valid == mni,
            Self::Address(valid) => valid == Tsi { mni, ssi },
            Self::TwoOfOneNetwork(first, second) => mni == first.mni && [first.ssi, second].contains(&ssi),
            Self::TwoAddresses(first, second) => first == Tsi { mni, ssi } || (mni, ssi) == (home, second),
            Self::ThreeAddresses(valid) => mni == home && valid.contains(&ssi),
        }
    }
}

impl Element for Restriction {
    fn put(&self, bits: &mut Bits) {
        let (kind, words) = match *self {
            Self::Open => (0, [0; 3]),
            Self::ByArrangement => (1, [0; 3]),
            Self::Network(mni) => (2, [mni.get(), 0, 0]),
            Self::Address(tsi) => (3, [tsi.mni.get(), tsi.ssi.get(), 0]),
            Self::TwoOfOneNetwork(tsi, ssi) => (4, [tsi.mni.get(), tsi.ssi.get(), ssi.get()]),
            Self::TwoAddresses(tsi, ssi) => (5, [tsi.mni.get(), tsi.ssi.get(), ssi.get()]),
            Self::ThreeAddresses(addresses) => (6, addresses.map(Ssi::get)),
            Self::Proprietary(octets) => {
                (7, [0, 3, 6].map(|at| u32::from_be_bytes([0, octets[at], octets[at + 1], octets[at + 2]])))
            }
        };
        bits.push(kind, 4);
        words.into_iter().for_each(|word| bits.push(word, 24));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let (value, words) =
            (reader.number(4)?, [reader.number(24)?, reader.number(24)?, reader.number(24)?]);
        let (tsi, last) = (Tsi { mni: Mni::new(words[0]), ssi: Ssi::new(words[1]) }, Ssi::new(words[2]));
        Ok(match value {
            0 => Self::Open,
            1 => Self::ByArrangement,
            2 => Self::Network(tsi.mni),
            3 => Self::Address(tsi),
            4 => Self::TwoOfOneNetwork(tsi, last),
            5 => Self::TwoAddresses(tsi, last),
            6 => Self::ThreeAddresses(words.map(Ssi::new)),
            7 => Self::Proprietary(std::array::from_fn(|at| words[at / 3].to_be_bytes()[1 + at % 3])),
            _ => return Err(DecodeError::Reserved { element: "the usage restriction type", value }),
        })
    }
}

/// 14.3.5, with the elements that depend on it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChannelState {
    Free { ends_registration: bool, timing: RepeaterTiming },
    Occupied(Priority),
    Reserved(Priority),
    Registration { priority: Priority, remaining: PhaseTime, access: AccessParameter },
}

impl Default for ChannelState {
    fn default() -> Self {
        Self::Free { ends_registration: false, timing: RepeaterTiming::default() }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Presence {
    /// Communication type 3, a DM-REP/GATE. Otherwise 2.
    pub is_repeater: bool,
    pub is_managed: bool,
    pub has_network: bool,
    /// Present if it offers a DM-REP function.
    pub repeater_modes: Option<RepeaterModes>,
    /// Present if it uses two carriers.
    pub spacing: Option<UplinkSpacing>,
    pub link: Link,
    pub usage: ChannelUsage,
    pub state: ChannelState,
    pub position: Position,
    pub power: Power,
    pub countdown: Countdown,
    pub registrations: Registrations,
    pub label: RegistrationLabel,
    /// DN232 and DN233. Like `interval`, they are not sent in a registration phase.
    pub repeated_frames: [RepeatedFrames; 2],
    pub interval: PresenceInterval,
    pub forwards_registrations: bool,
    pub is_network_encrypted: bool,
    pub lacks_wide_services: bool,
    pub gateway: GatewayAddress,
    pub mni: Mni,
    pub validity: Validity,
    pub highest_power: PowerClass,
    pub restriction: Restriction,
}

impl Presence {
    pub const NAME: &str = "DPRES-SYNC";
    /// 14.3
    pub(crate) const SYSTEM_CODE: u32 = 0b1101;
    pub(crate) const PDU_TYPE: u32 = 1;

    /// The 60 bits of SCH/S, then the 124 of SCH/H.
    pub fn encode(&self) -> Bits {
        let mut bits = Bits::default();
        let (state, flag, level) = match self.state {
            ChannelState::Free { ends_registration, timing } => (0, ends_registration, timing.get()),
            ChannelState::Occupied(priority) => (1, false, priority as u32),
            ChannelState::Reserved(priority) => (2, false, priority as u32),
            ChannelState::Registration { priority, .. } => (3, false, priority as u32),
        };
        bits.push(Self::SYSTEM_CODE, 4);
        bits.push(Self::PDU_TYPE, 2);
        let flags = [true, self.is_repeater, self.is_managed, self.has_network];
        bits.0.extend(flags.into_iter().chain([self.repeater_modes.is_some(), self.spacing.is_some()]));
        bits.put(&self.repeater_modes.unwrap_or_default());
        bits.put(&self.spacing.unwrap_or_default());
        bits.put(&self.link);
        bits.put(&self.usage);
        bits.push(state, 2);
        bits.put(&self.position);
        bits.put(&self.power);
        bits.put(&flag);
        bits.put(&self.countdown);
        bits.push(level, 2);
        bits.put(&self.registrations);
        bits.put(&self.label);
        if let ChannelState::Registration { remaining, access, .. } = self.state {
            bits.put(&remaining);
            bits.put(&access);
        } else {
            self.repeated_frames.iter().for_each(|frames| bits.put(frames));
            bits.put(&self.interval);
        }
        bits.0.extend([self.forwards_registrations, self.is_network_encrypted, self.lacks_wide_services]);
        bits.reserve(3);

        bits.put(&self.gateway);
        bits.put(&self.mni);
        bits.put(&self.validity);
        bits.put(&self.highest_power);
        bits.reserve(1);
        bits.put(&self.restriction);
        bits.reserve(2);
        bits
    }

    pub fn decode(bits: &Bits) -> Result<Self, DecodeError> {
        let reader = &mut bits.reader();
        let value = reader.number(7)?;
        if value != Self::SYSTEM_CODE << 3 | Self::PDU_TYPE << 1 | 1 {
            return Err(DecodeError::Reserved { element: "the start of a gateway's presence signal", value });
        }
        let mut it = Self {
            is_repeater: reader.take()?,
            is_managed: reader.take()?,
            has_network: reader.take()?,
            ..Self::default()
        };
        let (offers_repeater, has_two_carriers) = (reader.take()?, reader.take()?);
        it.repeater_modes = Some(reader.take()?).filter(|_| offers_repeater);
        it.spacing = Some(reader.take()?).filter(|_| has_two_carriers);
        (it.link, it.usage) = (reader.take()?, reader.take()?);
        let state = reader.number(2)?;
        (it.position, it.power) = (reader.take()?, reader.take()?);
        let ends_registration = reader.take()?;
        it.countdown = reader.take()?;
        let priority: Priority = reader.take()?;
        (it.registrations, it.label) = (reader.take()?, reader.take()?);
        it.state = match state {
            0 => ChannelState::Free { ends_registration, timing: RepeaterTiming::new(priority as u32) },
            1 => ChannelState::Occupied(priority),
            2 => ChannelState::Reserved(priority),
            _ => ChannelState::Registration { priority, remaining: reader.take()?, access: reader.take()? },
        };
        if state != 3 {
            (it.repeated_frames, it.interval) = ([reader.take()?, reader.take()?], reader.take()?);
        }
        (it.forwards_registrations, it.is_network_encrypted) = (reader.take()?, reader.take()?);
        it.lacks_wide_services = reader.take()?;
        reader.bits(3)?;

        (it.gateway, it.mni, it.validity) = (reader.take()?, reader.take()?, reader.take()?);
        it.highest_power = reader.take()?;
        reader.bits(1)?;
        it.restriction = reader.take()?;
        reader.bits(2)?;
        Ok(it)
    }
}
