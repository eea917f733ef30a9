//! PTT, RD and TI, and the ED-137B word that carries them.

use super::PacketError;

const TYPE_SHIFT: u16 = 13;
const SQUELCH: u16 = 0x1000;
const ID_SHIFT: u16 = 6;
const PTT_MUTE: u16 = 0x0020;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum PttType {
    #[default]
    Off = 0,
    Normal = 1,
    Coupling = 2,
    Priority = 3,
    Emergency = 4,
    Test = 5,
}

impl PttType {
    pub fn is_on(self) -> bool {
        self != Self::Off
    }
}

/// Tells one press from the next. Six bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PttId(u8);

impl PttId {
    const HIGHEST: u8 = 63;

    /// Keeps the low six bits.
    pub const fn new(id: u8) -> Self {
        Self(id & Self::HIGHEST)
    }

    /// The id for the following press. It is never 0, which idle packets carry.
    #[must_use]
    pub const fn next(self) -> Self {
        Self(self.0 % Self::HIGHEST + 1)
    }
}

/// What one end of a circuit signals to the other. The default is idle.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Signals {
    /// PTT from the DPS; TI from the gate.
    pub ptt: PttType,
    pub ptt_id: PttId,
    /// RD, from the gate.
    pub squelch: bool,
    /// From the gate: press `ptt_id` was refused or cut off. This use of the bit is ours.
    pub ptt_mute: bool,
}

impl Signals {
    /// PTT from the DPS, or TI from the gate.
    pub fn keyed(ptt: PttType, ptt_id: PttId) -> Self {
        Self { ptt, ptt_id, ..Self::default() }
    }

    /// The gate's word that a press was refused or cut off.
    pub fn refused(ptt_id: PttId) -> Self {
        Self { ptt_id, ptt_mute: true, ..Self::default() }
    }

    #[must_use]
    pub fn with_squelch(self, squelch: bool) -> Self {
        Self { squelch, ..self }
    }

    /// Whether this is TI for the given press.
    pub fn confirms(self, press: PttId) -> bool {
        self.ptt.is_on() && !self.ptt_mute && self.ptt_id == press
    }

    pub fn refuses(self, press: PttId) -> bool {
        self.ptt_mute && self.ptt_id == press
    }

    pub(super) fn from_word(word: u16) -> Result<Self, PacketError> {
        let ptt = match word >> TYPE_SHIFT {
            0 => PttType::Off,
            1 => PttType::Normal,
            2 => PttType::Coupling,
            3 => PttType::Priority,
            4 => PttType::Emergency,
            5 => PttType::Test,
            reserved => return Err(PacketError::PttType(reserved)),
        };
        let ptt_id = PttId::new((word >> ID_SHIFT) as u8);
        Ok(Self { ptt, ptt_id, squelch: word & SQUELCH != 0, ptt_mute: word & PTT_MUTE != 0 })
    }

    pub(super) fn word(self) -> u16 {
        let flag = |set, mask| if set { mask } else { 0 };
        (self.ptt as u16) << TYPE_SHIFT
            | u16::from(self.ptt_id.0) << ID_SHIFT
            | flag(self.squelch, SQUELCH)
            | flag(self.ptt_mute, PTT_MUTE)
    }
}
