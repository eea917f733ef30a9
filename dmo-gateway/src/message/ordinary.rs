//! The ordinary direct-mode messages. They carry the fields that EN 300 396-5 names, in our own layout.

use super::elements::*;
use crate::{
    Tsi,
    bits::{Bits, DecodeError, Element, Reader, coded, layouts},
};

coded! {
    /// Table 24. The first three values are our own.
    PreemptionType: 4 {
        Circuit = 0,
        ShortData = 1,
        LateEntry = 2,
        TrunkedTransaction = 3,
        Wait = 4,
        Break = 5,
        TimingChange = 6,
        TransactionTimer = 7,
        ByGateway = 8,
    }

    /// Table 26. The first four values are our own.
    CeaseCause: 4 else Unknown {
        Unknown = 0,
        Normal = 1,
        Preempted = 2,
        TimeLimit = 3,
        TrunkedTransaction = 4,
        Wait = 5,
        Break = 6,
        TimingChange = 7,
        TransactionTimer = 8,
    }

    /// Table 28. The first two values are our own.
    RejectCause: 4 else Unknown {
        Unknown = 0,
        PriorityTooLow = 1,
        NoShortData = 4,
        ByGateway = 5,
    }

    /// Our own.
    Receipt: 2 {
        Complete = 0,
        BadChecksum = 1,
        Incomplete = 2,
    }
}

layouts! {
    /// DM-SETUP, DM-SETUP PRES, DM-CONNECT ACK and DM-OCCUPIED.
    Announcement {
        may_linearize: bool,
        may_preempt: bool,
        power: Power,
        circuit: CircuitMode,
        priority: Priority,
        is_encrypted: bool,
        is_group: bool,
        is_external: bool,
    }

    TxCeased {
        reservation: Reservation,
        cause: CeaseCause,
    }

    Preempt {
        perceived: PerceivedState,
        priority: Priority,
        purpose: Purpose,
    }

    /// What a pre-emption is for.
    Purpose {
        is_new_call: bool,
        kind: PreemptionType,
    }
}

/// Table 29, and from 16 on the extensions of table 30. The first four values are our own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ReleaseCause {
    #[default]
    Unknown = 0,
    ByUser = 1,
    Preempted = 2,
    NoAnswer = 3,
    LinkFailed = 8,
    ByGateway = 9,
    ByNetwork = 10,
    SetupFailure = 11,
    ResourceLost = 12,
    NotAuthorized = 13,
    SameGateway = 14,
    SecurityMismatch = 17,
    Busy = 18,
    UnknownIdentity = 19,
    UnknownExternalIdentity = 20,
    EncryptionNotSupported = 21,
    EncryptionRequired = 22,
}

impl ReleaseCause {
    const EXTENDED: u32 = 15;
    const KNOWN: [Self; 16] = [
        Self::ByUser,
        Self::Preempted,
        Self::NoAnswer,
        Self::LinkFailed,
        Self::ByGateway,
        Self::ByNetwork,
        Self::SetupFailure,
        Self::ResourceLost,
        Self::NotAuthorized,
        Self::SameGateway,
        Self::SecurityMismatch,
        Self::Busy,
        Self::UnknownIdentity,
        Self::UnknownExternalIdentity,
        Self::EncryptionNotSupported,
        Self::EncryptionRequired,
    ];
}

impl Element for ReleaseCause {
    fn put(&self, bits: &mut Bits) {
        let code = *self as u32;
        bits.push(code.min(Self::EXTENDED), 4);
        code.checked_sub(16).into_iter().for_each(|extension| bits.push(extension, 5));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let code = match reader.number(4)? {
            Self::EXTENDED => 16 + reader.number(5)?,
            code => code,
        };
        Ok(Self::KNOWN.into_iter().find(|cause| *cause as u32 == code).unwrap_or_default())
    }
}

/// Tables 7 and 27, bit for bit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Info {
    Calling(Tsi),
    External(ExternalNumber),
    Both(Tsi, ExternalNumber),
}

impl Element for Info {
    fn put(&self, bits: &mut Bits) {
        let (kind, calling, number) = match self {
            Self::Calling(calling) => (0, Some(calling), None),
            Self::External(number) => (1, None, Some(number)),
            Self::Both(calling, number) => (2, Some(calling), Some(number)),
        };
        bits.push(kind, 3);
        calling.into_iter().for_each(|calling| bits.put(calling));
        number.into_iter().for_each(|number| bits.put(number));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        match reader.number(3)? {
            0 => reader.take().map(Self::Calling),
            1 => reader.take().map(Self::External),
            2 => Ok(Self::Both(reader.take()?, reader.take()?)),
            value => Err(DecodeError::Reserved { element: "the information type", value }),
        }
    }
}
