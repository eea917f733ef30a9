//! Who is who.

use crate::bits::{Bits, DecodeError, Element, Reader, numbers};

numbers! {
    /// The short identity of a subscriber or a group.
    Ssi: 24;
    /// The identity of a network.
    Mni: 24;
    GatewayAddress: 10;
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tsi {
    pub mni: Mni,
    pub ssi: Ssi,
}

/// 14.3.2
impl Element for Tsi {
    fn put(&self, bits: &mut Bits) {
        bits.put(&self.mni);
        bits.put(&self.ssi);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Ok(Self { mni: reader.take()?, ssi: reader.take()? })
    }
}

/// An address of layer 2 (13.5.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum LinkAddress {
    True(Ssi),
    Pseudo(Ssi),
    #[default]
    Absent,
}

impl LinkAddress {
    pub(crate) fn identity(self) -> Option<Ssi> {
        if let Self::True(ssi) = self { Some(ssi) } else { None }
    }

    pub(crate) fn number(self) -> Ssi {
        match self {
            Self::True(ssi) | Self::Pseudo(ssi) => ssi,
            Self::Absent => Ssi::default(),
        }
    }
}

impl Element for LinkAddress {
    fn put(&self, bits: &mut Bits) {
        let (kind, ssi) = match *self {
            Self::True(ssi) => (0, Some(ssi)),
            Self::Pseudo(ssi) => (1, Some(ssi)),
            Self::Absent => (2, None),
        };
        bits.push(kind, 2);
        ssi.iter().for_each(|ssi| bits.put(ssi));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        match reader.number(2)? {
            0 => reader.take().map(Self::True),
            1 => reader.take().map(Self::Pseudo),
            2 => Ok(Self::Absent),
            value => Err(DecodeError::Reserved { element: "the address type", value }),
        }
    }
}
