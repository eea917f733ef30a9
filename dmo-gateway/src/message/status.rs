//! The gateway's U-MM STATUS and D-MM STATUS (annex B).
//!
//! EN 300 392-2 defines the PDU types, the DMO carrier and how optional elements are flagged. Those are our reading.

use super::gateway::CalledParty;
use crate::{
    Ssi,
    bits::{Bits, DecodeError, Element, Reader, numbers},
};

const UPLINK_TYPE: u32 = 0b0011;
const DOWNLINK_TYPE: u32 = 0b1100;
/// Of tables B.25 and B.26.
const FIRST_STATUS: u32 = 0b01_0000;

numbers! {
    /// The short form of B.3.5.
    Carrier: 13;
}

/// Up to 15 DM-MS addresses (B.3.1, B.3.6).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Addresses(Vec<CalledParty>);

impl Addresses {
    /// Takes as many as fit.
    pub fn first_of(addresses: impl IntoIterator<Item = impl Into<CalledParty>>) -> Self {
        Self(addresses.into_iter().map(Into::into).take(15).collect())
    }

    pub fn ssis(&self) -> impl Iterator<Item = Ssi> {
        self.0.iter().map(|address| address.ssi)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Element for Addresses {
    fn put(&self, bits: &mut Bits) {
        bits.push(self.0.len() as u32, 4);
        self.0.iter().for_each(|address| bits.put(address));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        (0..reader.number(4)?).map(|_| reader.take()).collect::<Result<_, _>>().map(Self)
    }
}

/// B.2.2
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum UplinkStatus {
    Start(Addresses, Option<Carrier>),
    Continue(Option<Carrier>),
    Stop,
    Add(Addresses),
    Remove(Addresses),
    Replace(Addresses),
    RemovalAccepted,
    LabelChangeAccepted,
    StopAccepted,
}

/// B.2.1. The addresses of an acceptance are those that it leaves out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum DownlinkStatus {
    StartAccepted(Addresses),
    StartRejected,
    ContinueAccepted { has_addresses: bool },
    ContinueRejected,
    StopAccepted,
    AddressesAccepted(Addresses),
    Remove(Addresses),
    ChangeLabel,
    Stop,
}

fn encode(
    pdu_type: u32,
    status: u32,
    flag: bool,
    addresses: Option<&Addresses>,
    carrier: Option<Carrier>,
) -> Bits {
    let mut bits = Bits::default();
    bits.push(pdu_type, 4);
    bits.push(FIRST_STATUS + status, 6);
    bits.put(&flag);
    bits.reserve(7);
    addresses.into_iter().for_each(|addresses| bits.put(addresses));
    // Whether optional elements follow, whether this one does, and at last that no more do.
    if let Some(carrier) = carrier {
        bits.put(&Some(Some(carrier)));
    }
    bits.reserve(1);
    bits
}

/// Gives the status, counted from the first, and the flag after it.
fn take_head(reader: &mut Reader, pdu_type: u32) -> Result<(u32, bool), DecodeError> {
    let (value, status, flag) = (reader.number(4)?, reader.number(6)?, reader.take()?);
    reader.bits(7)?;
    match status.checked_sub(FIRST_STATUS).filter(|status| *status <= 8) {
        _ if value != pdu_type => Err(DecodeError::Reserved { element: "the PDU type", value }),
        Some(status) => Ok((status, flag)),
        None => Err(DecodeError::Reserved { element: "the status", value: status }),
    }
}

impl UplinkStatus {
    pub fn encode(&self) -> Bits {
        let (status, addresses, carrier) = match self {
            Self::Start(addresses, carrier) => (0, Some(addresses), *carrier),
            Self::Continue(carrier) => (1, None, *carrier),
            Self::Stop => (2, None, None),
            Self::Add(addresses) => (3, Some(addresses), None),
            Self::Remove(addresses) => (4, Some(addresses), None),
            Self::Replace(addresses) => (5, Some(addresses), None),
            Self::RemovalAccepted => (6, None, None),
            Self::LabelChangeAccepted => (7, None, None),
            Self::StopAccepted => (8, None, None),
        };
        encode(UPLINK_TYPE, status, false, addresses, carrier)
    }

    pub fn decode(bits: &Bits) -> Result<Self, DecodeError> {
        let reader = &mut bits.reader();
        Ok(match take_head(reader, UPLINK_TYPE)?.0 {
            0 => Self::Start(reader.take()?, reader.take::<Option<_>>()?.flatten()),
            1 => Self::Continue(reader.take::<Option<_>>()?.flatten()),
            2 => Self::Stop,
            3 => Self::Add(reader.take()?),
            4 => Self::Remove(reader.take()?),
            5 => Self::Replace(reader.take()?),
            6 => Self::RemovalAccepted,
            7 => Self::LabelChangeAccepted,
            _ => Self::StopAccepted,
        })
    }
}

impl DownlinkStatus {
    pub fn encode(&self) -> Bits {
        let (status, flag, addresses) = match self {
            Self::StartAccepted(addresses) => (0, false, Some(addresses)),
            Self::StartRejected => (1, false, None),
            Self::ContinueAccepted { has_addresses } => (2, *has_addresses, None),
            Self::ContinueRejected => (3, false, None),
            Self::StopAccepted => (4, false, None),
            Self::AddressesAccepted(addresses) => (5, false, Some(addresses)),
            Self::Remove(addresses) => (6, false, Some(addresses)),
            Self::ChangeLabel => (7, false, None),
            Self::Stop => (8, false, None),
        };
        encode(DOWNLINK_TYPE, status, flag, addresses, None)
    }

    pub fn decode(bits: &Bits) -> Result<Self, DecodeError> {
        let reader = &mut bits.reader();
        Ok(match take_head(reader, DOWNLINK_TYPE)? {
            (0, _) => Self::StartAccepted(reader.take()?),
            (1, _) => Self::StartRejected,
            (2, has_addresses) => Self::ContinueAccepted { has_addresses },
            (3, _) => Self::ContinueRejected,
            (4, _) => Self::StopAccepted,
            (5, _) => Self::AddressesAccepted(reader.take()?),
            (6, _) => Self::Remove(reader.take()?),
            (7, _) => Self::ChangeLabel,
            _ => Self::Stop,
        })
    }
}
